"""Plain text that is safe on a terminal. It does without rich, whose import alone is the hook's budget."""

import math
import sys
import unicodedata
from collections.abc import Iterable, Sequence

from estimators.estimate import Estimate

WIDTH = 100


def safe(text: str) -> str:
    """Show line breaks and control codes as escapes, and defuse what a CI runner reads as a command."""
    if not text.isprintable():
        text = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
    text = text.replace("##[", "#\\#[").replace("##vso[", "#\\#vso[")
    return f"\\{text}" if text.lstrip().startswith("::") else text


def complain(kind: str, message: str) -> None:
    print(f"bugsleft: {kind}: {safe(message)}", file=sys.stderr)


def number(value: float | None) -> str:
    """About three significant digits, with no exponent at everyday sizes."""
    if value is None or math.isnan(value):
        return "-"
    if math.isinf(value):
        return "no bound"
    if value and not 1e-4 <= abs(value) < 1e12:
        return f"{value:.3g}"
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:.3g}"


def defects(value: float) -> str:
    """A number of defects: tenths are as fine as any estimate here can be."""
    return number(value) if value >= 99.95 else f"{value:.1f}"


def span(estimate: Estimate) -> str:
    if math.isinf(estimate.upper):
        return f"{number(estimate.lower)} or more"
    return f"{number(estimate.lower)} to {number(estimate.upper)}"


def plural(count: float, noun: str) -> str:
    return f"{count:,.10g} {noun}{'' if count == 1 else 's'}"


def paragraph(text: str, indent: str = "") -> str:
    from textwrap import wrap

    lines = wrap(safe(text), WIDTH - len(indent), break_long_words=False, break_on_hyphens=False)
    return "\n".join(indent + safe(line) for line in lines)


def table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> str:
    """Columns padded to fit; `align` has `<` or `>` for each. No cell is ever cut short."""
    cells = [[safe(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(_pad, row, widths, align)).rstrip() for row in cells)


def _pad(cell: str, width: int, side: str) -> str:
    fill = " " * (width - _width(cell))
    return cell + fill if side == "<" else fill + cell


def _width(cell: str) -> int:
    if cell.isascii():
        return len(cell)
    letters = (letter for letter in cell if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)
