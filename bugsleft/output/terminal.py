"""Plain text that is safe on a terminal. It does without rich, whose import alone is the hook's budget."""

import sys
import unicodedata
from collections.abc import Iterable, Sequence

WIDTH = 100


def safe(text: str) -> str:
    """Show line breaks and control codes as escapes, and defuse what a CI runner reads as a command."""
    if not text.isprintable():
        text = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
    text = text.replace("##[", "#\\#[").replace("##vso[", "#\\#vso[")
    return f"\\{text}" if text.lstrip().startswith("::") else text


def complain(kind: str, message: str) -> None:
    print(f"bugsleft: {kind}: {safe(message)}", file=sys.stderr)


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
