"""The size of each line and function of Python source. Expected sizes are counted by hand."""

import ast
from pathlib import Path

import pytest
from radon.complexity import cc_visit

from bugsleft.analyzer.counting.line_sizes import unpack
from bugsleft.analyzer.counting.measure import measure
from bugsleft.analyzer.counting.task import MeasureRequest, Task

PLAIN = """\
def area(width, height=1):
    if width < 0 or height < 0:
        raise ValueError("negative")
    total = width * height
    return total
"""
TYPED = '''\
"""Shapes."""
from __future__ import annotations
import typing as t
from typing import TYPE_CHECKING, overload
if TYPE_CHECKING:
    from decimal import Decimal
N = t.TypeVar("N", int, float)
Side = t.Union[int, float]
class Sized(t.Protocol[N]):
    width: N
    def area(self) -> N: ...
@overload
def area(width: int) -> int: ...
def area(
    width: Side,
    # A square by default.

    height: dict[str, Decimal] | None = 1,
) -> float:
    """The area.

    Never negative.
    """
    total: float
    if (width < 0
            or height < 0): raise ValueError("negative")
    total: float = t.cast("list[int]", width * height)
    return total  # Done.
'''


def figures(source, metric="full", parsers="python"):
    return measure(MeasureRequest(Task(metric, "auto", True, True), parsers), "m.py", source.encode())


def sizes(source, **how):
    return list(unpack(figures(source, **how)["line_sizes"]))


@pytest.mark.parametrize("metric", ["full", "radon"])
def test_each_line_has_its_operators_and_operands(metric):
    # def area width height = 1 / if width < 0 or height < 0 / raise ValueError call "negative" / ...
    assert sizes(PLAIN, metric=metric) == [6, 8, 4, 5, 2]
    assert figures(PLAIN, metric)["spans"] == [(1, 5, 2, 25)]


@pytest.mark.parametrize("parsers", ["python", "libcst, then python"])
def test_types_prose_and_layout_have_no_size(parsers):
    found = sizes(TYPED, parsers=parsers)
    assert sum(found) == 25
    counted = figures(TYPED, parsers=parsers)
    assert counted["types"] == sum(counted["counts"][2:]) - 25
    assert [line for line, size in enumerate(found, 1) if size] == [14, 15, 18, 25, 26, 27, 28]


@pytest.mark.parametrize(
    ("start", "row", "end"),
    [
        ("CODES = {\n", "    'c{0}': ({0}, -1.5),\n", "}\n"),
        ("RULES = [\n", "    Rule('r{0}', kind=Kind.WORD),\n", "]\n"),
        ("register([\n", "    Handler{0},\n", "])\n"),
        ("class Key:\n", "    K{0} = {0}\n    'A key.'\n", ""),
        ("", "C{0}: Colour = Colour({0}, 0, 0)\n", ""),
    ],
)
def test_a_table_is_never_larger_than_a_long_function(start, row, end):
    short, long = (sum(sizes(start + "".join(map(row.format, range(n))) + end)) for n in (300, 3000))
    assert 200 < short < long < 410


def test_a_long_run_of_logic_is_no_table():
    assert sum(sizes("".join(f"v{n} = a + {n}\n" for n in range(200)))) == 200 * 5
    rows = "".join(f"    a + {n},\n" for n in range(200))
    assert sum(sizes(f"x = [\n{rows}]\n")) == 3 + 200 * 3


def test_lines_are_numbered_as_git_numbers_them():
    found = figures("a = 1\rb = 2\r\n\x0c\ndef f():\r  pass")
    assert (list(unpack(found["line_sizes"])), found["spans"]) == ([6, 0, 3], [(3, 3, 0, 3)])
    assert sizes("") == []


def test_a_nested_function_has_its_own_size():
    source = "@cache\ndef outer():\n    def inner():\n        return 1\n    return inner\n"
    assert figures(source)["spans"] == [(2, 5, 0, 6), (3, 4, 0, 4)]


def test_branches_are_those_of_radon():
    source = """\
def f(a):
    for b in a:
        assert b
    else:
        a = [c for c in a if c] if a and b else None
    try: pass
    except E: pass
    else: pass
    match a:
        case 1: pass
        case _: pass
"""
    assert figures(source)["spans"][0][2] == cc_visit(ast.unparse(ast.parse(source)))[0].complexity - 1 == 10


@pytest.mark.parametrize("name", ["rules.py", "statements.py", "syntax/lowering.py"])
def test_real_code_has_the_same_size_in_another_layout(name):
    source = (Path(__file__).parents[2] / "analyzer" / "counting" / name).read_text()
    found = sizes(source)
    assert sum(found) == sum(sizes(ast.unparse(ast.parse(source))))
    assert not any(
        size for size, line in zip(found, source.splitlines(), strict=True) if line.strip()[:1] in "#"
    )
