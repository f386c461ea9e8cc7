"""`--coverage`, on reports that coverage.py writes for a made-up project."""

import shutil
import subprocess
import sys

import pytest

from tests.conftest import Folder
from tests.projects import by_module, functions

# `half` and `wrapped` differ only in their line breaks.
ORDERS = '''\
"""Orders."""


def called(order, rate):
    total = order.price * rate + order.tax * rate + order.fee * rate + order.tip * rate
    if total > order.limit and rate:
        total = total - order.price / 2 + rate * order.tax - order.fee / order.tip + order.limit
    return total


def half(order, rate):
    if rate:
        return order.price * rate + order.tax
    return order.price * rate + order.fee


def wrapped(order, rate):
    if rate:
        return (
            order.price * rate
            + order.tax
        )
    return (
        order.price * rate
        + order.fee
    )


def never(
    order,
    rate,
):
    return order.price * rate


class Cart:
    def size(self):
        return len(self.items)
'''
EXCLUDED = {
    "pragma": "def debug(x):  # pragma: no cover\n    print(x)\n",
    "own_comment": "def debug(x):  # nocov\n    print(x)\n",
    "stub": "def later(x): ...\n",
    "typing": "TYPE_CHECKING = False\nif TYPE_CHECKING:\n    def hint(x):\n        return x\n",
    "script": 'if __name__ == "__main__":\n    def main():\n        return 1\n',
    "special": "class A:\n    def __repr__(self):\n        return 'A'\n",
    "abstract": "import abc\nclass A:\n    @abc.abstractmethod\n    def f(self):\n        return 1\n",
    "protocol": "from typing import Protocol\nclass A(Protocol):\n    def f(self):\n        return 1\n",
    "text": 'NOTE = """\n\n# no comment\n"""\n\x0c\n@staticmethod\nasync def f():\n    """Only this."""\n',
}
SETTINGS = """\
[report]
exclude_also =
    nocov
    if TYPE_CHECKING:
    if __name__ ==
    def __repr__
    abstractmethod
    class .*Protocol
"""
TESTS = """\
from types import SimpleNamespace
from shop.orders import *
order = SimpleNamespace(price=9, tax=1, fee=1, tip=1, limit=1)
called(order, 1), half(order, 1), wrapped(order, 1), Cart.size(SimpleNamespace(items=[]))
"""


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    """The project's files, with both reports. They are written in another folder than the one assessed."""
    project = Folder(tmp_path_factory.mktemp("measured"))
    files = {f"shop/{name}.py": f"x = 1\n\n\n{text}" for name, text in EXCLUDED.items()}
    files |= {"shop/__init__.py": "", "shop/orders.py": ORDERS, "shop/crlf.py": "x = 1\r\n\r\ny = 2"}
    files |= {"shop/omitted.py": functions("omitted", 1), ".coveragerc": SETTINGS, "test_shop.py": TESTS}
    for name, text in files.items():
        project.write(name, text)
    omit = "--omit=shop/omitted.py"
    for command in (
        ["run", "--branch", "--source=shop", omit, "test_shop.py"],
        ["xml", omit],
        ["lcov", omit],
    ):
        subprocess.run([sys.executable, "-m", "coverage", *command], cwd=project.path, check=True)
    return files | {name: (project.path / name).read_text() for name in ("coverage.xml", "coverage.lcov")}


@pytest.fixture(params=["coverage.xml", "coverage.lcov"])
def coverage(request, measured, folder):
    for name, text in measured.items():
        folder.write(name, text)
    return request.param


def detailed(run, *arguments):
    return run("report", "--details", "--format", "json", *arguments).json


def functions_of(document, module="shop/orders.py"):
    return {each["name"]: each for each in by_module(document)[module]["details"]["functions"]}


def test_it_divides_the_estimate_and_does_not_change_it(run, coverage):
    plain, divided = detailed(run), detailed(run, "--coverage", coverage)
    assert plain["total"]["untested"] is None
    assert divided["total"]["residual"] == plain["total"]["residual"]
    assert [each["residual"] for each in divided["modules"]] == [
        each["residual"] for each in plain["modules"]
    ]
    for name, each in functions_of(divided).items():
        assert each["residual"] == functions_of(plain)[name]["residual"]
    known = [each["untested"] for each in divided["modules"] if each["untested"] is not None]
    assert divided["total"]["untested"] == pytest.approx(sum(known))
    in_functions = sum(each["untested"] for each in functions_of(divided).values())
    assert by_module(divided)["shop/orders.py"]["untested"] == pytest.approx(in_functions)


def test_a_function_is_divided_by_the_size_of_its_lines(run, coverage):
    found = functions_of(detailed(run, "--coverage", coverage))
    shares = {name: each["untested"] / each["residual"] for name, each in found.items()}
    # `def half order rate` is 4, `if rate` 2, and each `return order . price * rate + order . fee` 10.
    missed = 10 / (4 + 2 + 10 + 10)
    assert shares == pytest.approx(
        {"called": 0, "half": missed, "wrapped": missed, "never": 1, "Cart.size": 0}
    )
    assert found["never"]["reason"].startswith("no test runs it")
    assert found["half"]["reason"].startswith(f"{missed:.0%} untested")


def test_a_file_that_the_report_lacks_is_unknown(run, coverage):
    document = detailed(run, "--coverage", coverage)
    assert by_module(document)["shop/omitted.py"]["untested"] is None
    assert functions_of(document, "shop/omitted.py")["omitted_0"]["untested"] is None
    assert functions_of(document, "shop/pragma.py")["debug"]["untested"] is None
    rows = run("report", "--coverage", coverage).out.splitlines()
    assert next(row for row in rows if row.startswith("shop/omitted.py ")).endswith("unknown")


def test_functions_where_a_new_test_reaches_most_come_first(run, coverage):
    assert detailed(run)["start"][0]["function"] == "called"
    document = detailed(run, "--coverage", coverage)
    untested = [each["untested"] for each in document["start"]]
    assert untested == sorted(untested, reverse=True)
    assert [each["function"] for each in document["start"]][:3] == ["never", "half", "wrapped"]
    assert list(functions_of(document)) == ["never", "half", "wrapped", "called", "Cart.size"]


def test_a_report_of_another_project_is_an_error(run, coverage, folder):
    shutil.rmtree(folder.path / "shop")
    folder.write("other/main.py", functions("main", 1))
    outcome = run("report", "--coverage", coverage)
    assert (outcome.code, outcome.out) == (2, "")
    assert f"{coverage}: none of its files" in outcome.err


def test_a_fresh_report_gets_no_warning(run, coverage):
    assert detailed(run, "--coverage", coverage)["warnings"] == []


@pytest.mark.parametrize(
    "today",
    [
        pytest.param(ORDERS.partition("\n\ndef never")[0], id="shorter"),
        pytest.param(f"import os\n{ORDERS}", id="line added at the top"),
        pytest.param(ORDERS.replace("    return total\n", "    total += 1\n    return total\n"), id="inside"),
        pytest.param(ORDERS.replace("    return total\n", "") + "x = 1\n", id="line removed"),
        pytest.param(ORDERS + "\n\n" + functions("added", 1), id="function added"),
        pytest.param(ORDERS + "\n    def clear(self):\n        self.items = []\n", id="method added"),
        pytest.param(ORDERS + "\n\nclass Box:\n    def f(self):\n        return 1\n", id="class added"),
        pytest.param(
            "def other():\n" + "    x = 1\n" * 9 + "x = 1\n" * 2 + "def f():\n" + "    x = 1\n" * 30, id="new"
        ),
    ],
)
def test_a_stale_report_gets_a_warning(run, coverage, folder, today):
    folder.write("shop/orders.py", today)
    outcome = run("report", "--coverage", coverage)
    assert outcome.code == 0
    assert f"{coverage} does not fit today's source of shop/orders.py, so" in outcome.err


def test_the_setting_and_check_and_explain_agree(run, coverage, folder):
    document = detailed(run, "--coverage", coverage)
    folder.write("pyproject.toml", f'[tool.bugsleft]\ncoverage = "{coverage}"\n')
    assert detailed(run)["total"] == document["total"]
    assert run("check", "--max-residual", 99, "--format", "json").json["total"] == document["total"]
    explained = run("explain", "shop/orders.py", "--format", "json").json
    assert explained["untested"] == by_module(document)["shop/orders.py"]["untested"] > 0
    assert explained["functions"] == list(functions_of(document).values())
    assert "in lines that no test runs" in run("explain", "shop/orders.py").out


def test_a_report_on_one_file_has_the_same_figure(run, coverage):
    whole = by_module(detailed(run, "--coverage", coverage))["shop/orders.py"]["untested"]
    assert detailed(run, "shop/orders.py", "--coverage", coverage)["total"]["untested"] == pytest.approx(
        whole
    )
