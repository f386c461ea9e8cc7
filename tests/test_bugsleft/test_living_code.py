"""`report --git` on made-up histories."""

import json

import pytest

import bugsleft
from tests.projects import by_module, functions


def mend(repo, name, number, day):
    file = repo.path / name
    file.write_text(file.read_text().replace(f"_{number} * rate", f"_{number} / rate"))
    repo.commit(f"fix: wrong total {number}", day)


@pytest.fixture
def shop(repo):
    """Two modules of one size and age, of which one has needed six fixes."""
    repo.write("busy.py", functions("busy", 100))
    repo.write("quiet.py", functions("calm", 100))
    repo.commit("Start", "2021-01-01")
    return repo


def with_fixes(repo):
    for number in range(6):
        mend(repo, "busy.py", number, f"2023-0{number + 1}-01")


def left(**settings):
    return {each.module: each.residual.value for each in bugsleft.report(git=True, **settings).modules}


def test_the_figures_nest_and_add_up(shop, run):
    with_fixes(shop)
    result = run("report", "--git", "--format", "json").json
    for row in (*result["modules"], *result["packages"], result["total"]):
        assert 0 < row["surfacing"]["value"] < row["residual"]["value"]
        assert row["surfacing"]["value"] <= row["forecast"]["value"]
    busy, quiet = map(by_module(result).get, ("busy.py", "quiet.py"))
    assert result["total"]["residual"]["value"] == pytest.approx(
        busy["residual"]["value"] + quiet["residual"]["value"]
    )
    assert busy["residual"]["value"] > 2 * quiet["residual"]["value"]
    # Six lines of 7 operators and operands are new, among 100 functions of 4 + 7 + 6 + 10.
    assert (busy["found"], busy["age"]["new"], quiet["age"]["new"]) == (6, pytest.approx(42 / 2700), 0)
    assert sum(band["fixes"] for band in result["ages"]) == pytest.approx(6, abs=1e-3)
    far = bugsleft.report(git=True, horizon=365 * 500).total
    assert far.surfacing.value == pytest.approx(far.residual.value)


def test_a_young_repository_gets_a_wide_answer_and_says_why(shop):
    report = bugsleft.report(git=True)
    value, lower, upper = report.total.residual
    assert 2 < value < 60  # 800 lines
    assert upper > 10 * max(lower, 1)
    assert "the rates of other projects count most" in report.basis


@pytest.mark.parametrize("day", ["2021-01-02", "2023-06-01"])
@pytest.mark.parametrize("table", ["rows", "functions"])
def test_untouched_code_moves_no_other_module(shop, day, table):
    rows = "ROWS = [\n" + "".join(f"    Row({number}, Kind.A),\n" for number in range(8000)) + "]\n"
    start = shop.git("rev-parse", "HEAD")
    with_fixes(shop)
    before = left()
    shop.git("reset", "-q", "--hard", start)
    if day > "2023":
        with_fixes(shop)
    shop.write("table.py", rows if table == "rows" else functions("row", 1500))
    shop.commit("Add a table", day)
    if day < "2023":
        with_fixes(shop)
    after = left()
    assert {name: after[name] for name in before} == pytest.approx(before, rel=0.01)
    assert table == "functions" or after["table.py"] < after["busy.py"]


def test_a_part_of_the_project_has_the_figures_that_it_has_in_the_whole(shop):
    with_fixes(shop)
    assert bugsleft.report("quiet.py", git=True).total.residual.value == pytest.approx(left()["quiet.py"])


def test_uncommitted_code_is_new_unless_it_only_moved(shop):
    with_fixes(shop)
    before = left()
    (shop.path / "busy.py").rename(shop.path / "moved.py")
    assert left()["moved.py"] == pytest.approx(before["busy.py"])
    shop.write("fresh.py", functions("fresh", 100))
    shop.write("quiet.py", functions("calm", 100) + functions("more", 100))
    modules = {each.module: each for each in bugsleft.report(git=True).modules}
    assert [modules[name].age.new for name in ("fresh.py", "quiet.py")] == [1, 0.5]


def test_fixes_go_with_the_code_and_not_with_the_stub(shop):
    with_fixes(shop)
    before = left()
    shop.git("mv", "busy.py", "engine.py")
    shop.write("busy.py", "from engine import *\n")
    shop.commit("Move the code", "2023-06-01")
    after = left()
    assert after["engine.py"] == pytest.approx(before["busy.py"], rel=0.02)
    assert after["busy.py"] < 0.1


@pytest.mark.parametrize("name", ["LITERAL_PATHSPECS", "GLOB_PATHSPECS", "NOGLOB_PATHSPECS", "DIFF_OPTS"])
def test_gits_environment_and_settings_change_nothing(shop, monkeypatch, name):
    with_fixes(shop)
    plain = left(cache=False)
    monkeypatch.setenv(f"GIT_{name}", "-u9" if name == "DIFF_OPTS" else "1")
    for key, value in {"diff.noprefix": "true", "diff.interHunkContext": "9", "color.ui": "always"}.items():
        shop.git("config", key, value)
    shop.write(".git/info/attributes", "*.py -diff\n")
    assert left(cache=False) == plain


def test_a_metrics_table_has_its_files_followed_in_any_language(repo, run):
    def code(name, sign):
        return "".join(
            f"int {name}{n}(int a) {{\n    return a {sign if n else '*'} {name}[{n}];\n}}\n"
            for n in range(30)
        )

    repo.write("old/cart.c", code("cart", "*"))
    repo.write("src/tax.c", code("tax", "*"))
    repo.commit("Start", "2021-01-01")
    repo.write("old/cart.c", code("cart", "*").replace("* cart[7]", "+ cart[7]"))
    repo.commit("fix: wrong total", "2022-01-01")
    repo.git("mv", "old/cart.c", "src/cart.c")
    repo.commit("Move", "2023-06-01")
    repo.write("sizes.csv", "module,volume\nsrc/cart.c,3000\ntax.c,3000\nsrc/unknown.c,3000\n")
    outcome = run("report", "--git", "--metrics", "sizes.csv", "--format", "json")
    seen = {name: (row["found"], row["age"]["new"]) for name, row in by_module(outcome.json).items()}
    assert seen == {"src/cart.c": (1, 0), "tax.c": (0, 0), "src/unknown.c": (0, 1)}
    assert "no file in git is named src/unknown.c" in outcome.err
    repo.write("sizes.csv", "module,volume\nCartService,3000\n")
    assert "Name each module by its file's path" in run("report", "--git", "--metrics", "sizes.csv").err


def test_a_notebook_weighs_as_its_code_and_not_as_its_outputs(shop):
    outputs = [{"output_type": "stream", "name": "stdout", "text": functions("out", 300).splitlines(True)}]
    cell = {
        "cell_type": "code",
        "metadata": {},
        "source": functions("cell", 100).splitlines(True),
        "outputs": outputs,
    }
    shop.write("study.ipynb", json.dumps({"nbformat": 4, "metadata": {}, "cells": [cell]}, indent=1))
    shop.commit("Add a study", "2021-01-01")
    after = left()
    assert after["study.ipynb"] == pytest.approx(after["quiet.py"], rel=0.05)


def test_a_table_of_changes_takes_the_place_of_gits(shop):
    shop.commit("Release", "2023-01-01")
    shop.write(
        "changes.csv", "date,module,lines\n" + "".join(f"2022-0{n}-01,quiet.py,5\n" for n in range(1, 9))
    )
    after = left(changes="changes.csv")
    assert after["quiet.py"] > 1.5 * after["busy.py"]


def test_a_given_e0_sets_the_rate_until_the_history_does(shop):
    total = bugsleft.report(git=True, e0=500).total
    assert total.residual.value == pytest.approx(total.volume / 500, rel=0.1)


def test_explain_says_how_old_the_module_is(shop, run):
    with_fixes(shop)
    text = " ".join(run("explain", "busy.py", "--git").out.split())
    assert "of it is under a year old; its mean age is 2.4 years" in text
    assert f"Left {left()['busy.py']:.1f}" in text


def test_a_cut_on_the_first_day_leaves_less(shop):
    before = left()["busy.py"]
    shop.write("busy.py", functions("busy", 90))
    assert 0.7 * before < left()["busy.py"] < before


@pytest.mark.parametrize("day", ["2021-01-01", "2025-01-01"])
def test_a_split_changes_no_total_and_new_code_counts_by_its_size(shop, day):
    shop.commit("Release", day)
    before = sum(left().values())
    parts = functions("calm", 100).split("def calm_50(")
    shop.write("quiet.py", parts[0])
    shop.write("other.py", f"def calm_50({parts[1]}")
    assert sum(left().values()) == pytest.approx(before, rel=0.01)
    shop.write("small.py", functions("small", 10))
    shop.write("large.py", functions("large", 400))
    assert left()["large.py"] == pytest.approx(40 * left()["small.py"])
