"""Numbers as people write them: either decimal mark, and digits grouped in thousands."""

import re
from collections.abc import Iterable

from bugsleft.records.tables.grid import Exact

_SPACING = str.maketrans(
    {"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "'": " ", "\u2019": " ", "\uff0e": "."}
)


def parse_number(cell: str, mark: str) -> float:
    """`cell` with `mark` as its decimal mark. Raises ValueError."""
    if isinstance(cell, Exact):
        return float(cell)
    text = cell.translate(_SPACING).strip()
    grouping = "," if mark == "." else "."
    if grouping in text or " " in text:
        whole, _, fraction = text.partition(mark)
        if not re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([ {grouping}]\d{{2,3}})*[ {grouping}]\d{{3}}", whole):
            raise ValueError(cell)
        text = f"{whole.replace(grouping, '').replace(' ', '')}{mark}{fraction}"
    if "_" in text:
        raise ValueError(cell)
    return float(text.replace(mark, "."))


def evident_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark, from the first cell that is a number with one mark and not with the other."""
    for cell in cells:
        if ("," in cell or "." in cell) and len(marks := _marks(cell)) == 1:
            return marks[0]
    return None


def doubtful(cells: Iterable[str]) -> str | None:
    """The first cell, such as 1,234, that is a different number with each mark."""
    return next((cell for cell in cells if ("," in cell or "." in cell) and len(_marks(cell)) == 2), None)


def _marks(cell: str) -> list[str]:
    return [] if isinstance(cell, Exact) else [mark for mark in ".," if _parses(cell, mark)]


def _parses(cell: str, mark: str) -> bool:
    try:
        parse_number(cell, mark)
    except ValueError:
        return False
    return True
