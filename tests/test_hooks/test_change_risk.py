"""`backtest --git` checks the risk of the changes after the cut."""

from datetime import date

import pytest

from bugsleft import backtest, check
from bugsleft.hooks.risk import risk_of
from tests.projects import functions


def test_the_risk_can_be_worked_out_by_hand():
    assert risk_of([(100, 0.006), (300, 0.003)])[:2] == pytest.approx((1.5, 1 - 4**-0.5))
    assert risk_of([(400 * 32, 0.001)]).fixes == pytest.approx(12.8 / 2)
    assert risk_of([])[:2] == (0, 0)


def test_the_backtest_counts_the_changes_that_needed_a_fix(repo):
    repo.write("start.py", functions("start", 40))
    repo.commit("Start", day="2020-01-01")
    for name, size in (("large", 60), ("medium", 20), ("small", 5)):
        repo.write(f"{name}.py", functions(name, size))
        repo.commit(f"Add the {name} part", day="2021-02-01")
    repo.write("medium.py", functions("medium", 20).replace("medium_3 * rate", "medium_3 / rate"))
    repo.commit("fix: wrong total", day="2021-06-01")
    repo.commit("Release", day="2022-06-01")
    result = backtest(git=True, cut=date(2021, 1, 1), horizon=365)
    # The medium change is rated above the small one and the fix, and below the large one.
    assert (result.risk.changes, result.risk.needed, result.risk.auc) == (4, 1, pytest.approx(2 / 3))
    assert "Of 4 changes after the cut" in result.summary


ROWS = [f'"rate_{n}": pick(order.rate_{n}, fallback.rate_{n})' for n in range(12)]
TABLE = "def rates(order, fallback):\n    return {{\n{}    }}\n"
ONE_ROW_A_LINE = TABLE.format("".join(f"        {row},\n" for row in ROWS))
PRICE = "export function price(order{0}) {{\n  const net{1} = order.net\n  return net * 2{2}\n}}\n"


def risk_of_edit(repo, name, before, after):
    repo.write(name, before)
    repo.commit("Start", day="2024-01-01")
    repo.write(name, after)
    return check(git=True, base="HEAD", max_change=1).comparison.risk.fixes


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        ("a.py", ONE_ROW_A_LINE, ONE_ROW_A_LINE.replace("pick(", "pick(\n            ")),
        (
            "a.py",
            "def net(order):\n    return order.net\n",
            "def net(order):\n    return cast(int, order.net)\n",
        ),
        ("a.ts", PRICE.format("", "", ""), PRICE.format(": Order", ": number", " // with tax")),
        ("a.ts", PRICE.format("", "", ""), PRICE.format("", "", "").replace(" * 2", "\n    * 2")),
    ],
)
def test_layout_types_and_comments_have_no_risk(repo, name, before, after):
    assert risk_of_edit(repo, name, before, after) == 0


@pytest.mark.parametrize("edit", ["high < low", "low <= high", "low < high + 1", "lowest < high"])
def test_an_edit_has_a_risk_although_its_words_are_much_the_same(repo, edit):
    source = "def rises(low, high):\n    return {}\n"
    assert risk_of_edit(repo, "a.py", source.format("low < high"), source.format(edit)) > 0
