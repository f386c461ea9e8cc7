"""The two parsers agree on generated programs and on real ones, and radon's rule is radon's."""

import argparse
import random
import re
import textwrap
from pathlib import Path

import pytest
from radon.metrics import h_visit

from bugsleft.analyzer.counting.python_figures import figures_of
from bugsleft.analyzer.counting.syntax.builtin import parse
from bugsleft.analyzer.counting.syntax.concrete import parse_with_libcst
from bugsleft.analyzer.counting.task import Task

# Each kind's forms. The first few hold nothing that recurs, and end the growth.
GRAMMAR = {
    "N": ["a", "b", "größe", "match", "_"],
    "E": [
        *("<N>", "1", "1.0", "True", "None", "'s'", "b'\\0'", "'''s\n#'''", "0x1", "..."),
        *("(<E>)", "(\n<E>  # note\n)", "(<E>).<N>", "(-<E>)", "(not <E>)", "(<E> + <E> * <E>)"),
        *("(<E> and <E> and <E> or <E>)", "(<E> < <E> not in <E>)", "(<E> if <E> else <E>)", "(<N> := <E>)"),
        *("<N>(<E>, *<E>, k=<E>, **<E>)", "<N>(<E> for <N> in <E>)", "<N>[<E>]", "<N>[<E>:<E>, ::<E>]"),
        *("[<E>, *<E>]", "(<E>,)", "{<E>}", "{<E>: <E>, **<E>}", "[<E> async for <N> in <E> if <E>]"),
        *("{<E>: <E> for <N> in <E> for <N> in <E>}", "(lambda <A>: <E>)", "(await <N>)", "(yield <E>)"),
        *("(yield from <E>)", "f'<F><F>'", "('s' f'<F>' rf'\\d<F>')"),
    ],
    "F": [
        "",
        "t",
        "{{",
        "}}",
        "\\n",
        "\\N{BULLET}",
        "{<N>}",
        "{<N>!r}",
        "{<N> = }",
        "{<N>=:>{<N>}.2}",
        "{<N>:}",
    ],
    "A": ["", "p", "p, /, q=1", "*, p, q=None", "*p, **q", "p=1, *q, r"],
    "P": [
        *("1", "-1", "None", "'s'", "<N>", "a.b", "1+2j", "[]", "()", "{}"),
        *(
            "(<P>)",
            "[<P>, *<N>]",
            "(<P>, <P>)",
            "{1: <P>, **a}",
            "a(<P>, k=<P>)",
            "(<P> | <P>)",
            "(<P> as a)",
        ),
    ],
    "S": [
        *("pass", "break", "return", "raise", "'doc'", "import a.b as c", "from . import (a, b)", "global a"),
        *(
            "from a.b import *",
            "('''doc\n'''\n)",
            "<E>",
            "<N> = <N>, <N> = <E>",
            "<N> **= <E>",
            "a: <E> = <E>",
        ),
        *("return <E>, <E>", "raise <E> from <E>", "assert <E>, <E>", "del a, (b, a[<E>])", "<E>; <E>;"),
        *("if <E>:<B>elif <E>:<B>else:<B>", "while <E>:<B>else:<B>", "async for a, *b in <E>:<B>"),
        *(
            "with <E> as a, <E>:<B>",
            "with (<E>, <E>):<B>",
            "with (<E>,):<B>",
            "async with ((<E>, <E>)):<B>",
            "with (<E>, <E>) as a:<B>",
            "with <E>:<B>",
        ),
        *("try:<B>except <E> as e:<B>else:<B>finally:<B>", "try:<B>except* <E>:<B>"),
        *("@<E>\ndef f(<A>) -> <E>:<B>", "async def f(p: <E> = <E>):<B>", "class C(<E>, *<E>, k=<E>):<B>"),
        "match <E>:\n case <P> if <E>: pass\n case <P>, <P>: pass",
    ],
}
PLAIN_FORMS = 10


def generated(chance, kind, depth):
    if kind == "B":
        block = "\n".join(generated(chance, "S", depth) for _ in range(chance.randint(1, 2)))
        return "\n" + textwrap.indent(block, "    ") + "\n"
    form = chance.choice(GRAMMAR[kind] if depth > 0 else GRAMMAR[kind][:PLAIN_FORMS])
    return re.sub("<([A-Z])>", lambda slot: generated(chance, slot[1], depth - 1), form)


def figures(parser, text, metric="full"):
    return figures_of(Task(metric, functions=True), parser(text), text)


@pytest.mark.parametrize("seed", range(40))
def test_generated_programs(seed):
    chance = random.Random(seed)
    text = "".join(generated(chance, "S", 3) + "\n" for _ in range(10))
    for metric in ("full", "radon"):
        assert figures(parse_with_libcst, text, metric) == figures(parse, text, metric), text


def test_a_module_of_the_standard_library():
    text = Path(textwrap.__file__).read_text(encoding="utf-8")
    for metric in ("full", "complexity"):
        assert figures(parse_with_libcst, text, metric) == figures(parse, text, metric)


@pytest.mark.parametrize("module", [argparse, random, textwrap])
def test_radons_rule_gives_radons_figures(module):
    text = Path(module.__file__).read_text(encoding="utf-8")
    total = h_visit(text).total
    assert figures(parse, text, "radon")["counts"] == (total.h1, total.h2, total.N1, total.N2)
