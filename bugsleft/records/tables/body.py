"""Gather the cells below a header, column by column, so that unused columns cost no memory."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from bugsleft.errors import InputError
from bugsleft.records.tables.grid import MAX_ROWS, Exact, Row, too_large
from bugsleft.records.tables.header import HeaderMatch, is_value, plain, width

_TOTALS = frozenset(
    "total totals grandtotal sum average mean summe gesamt totale somme итого 合计 总计 合計".split()  # noqa: SIM905
)
_SIGN_OFFS = ("generated", "exported", "printed", "source:", "note:", "notes:", "end of")
SAMPLE_ROWS = 1000


class Body(NamedTuple):
    """The data of a table: each row's number in the file (`lines`), and each role's column (`cells`).

    `sample` is the first rows with all their cells, and `last` the last one.
    """

    lines: list[int]
    cells: dict[str, list[str]]
    sample: list[list[str]]
    last: list[str]
    notes: list[str]
    warnings: list[str]


def read_body(path: Path, found: HeaderMatch) -> Body:
    sample: list[list[str]] = []
    cells: list[str] = []
    notes: list[str] = []
    lines: list[int] = []
    columns: dict[int, list[str]] = {at: [] for places in found.columns.values() for at in places}
    adders = [(at, column.append) for at, column in columns.items()]
    breadth, reach = len(found.header), max(columns, default=0) + 1
    for number, cells in _data_rows(path, found, notes):
        if len(cells) != breadth:
            breadth = breadth or max(width(cells), reach)
            if width(cells) > breadth:
                problem = f"has {width(cells)} cells where {breadth} are expected"
                cure = "Put quotes around a cell that holds the separator, or mend the header."
                raise InputError(f"{path}, {found.grid.place} {number}: {problem}. {cure}")
            cells = cells + [""] * (reach - len(cells))
        for at, add in adders:
            add(cells[at])
        lines.append(number)
        if len(lines) <= SAMPLE_ROWS:
            sample.append(cells)
        if number > MAX_ROWS:
            raise too_large(path, f"{MAX_ROWS:,} rows")
    trimmed = {
        at: [cell if type(cell) is Exact else cell.strip() for cell in columns.pop(at)] for at, _ in adders
    }
    by_role = {role: _joined([trimmed[at] for at in places]) for role, places in found.columns.items()}
    return Body(lines, by_role, sample, cells, notes, _blank_lines(path, lines) if breadth == 1 else [])


def _blank_lines(path: Path, lines: list[int]) -> list[str]:
    """With one column, a blank line may be an empty cell; but not where every other line is blank."""
    if not lines or not 0 < lines[-1] - lines[0] + 1 - len(lines) < len(lines) - 1:
        return []
    first = next(a + 1 for a, b in pairwise(lines) if b > a + 1)
    return [f"{path.name}: line {first} holds no value, and is passed over. If one is missing, fill it in."]


def _joined(columns: list[list[str]]) -> list[str]:
    if len(columns) == 1:
        return columns[0]
    return ["; ".join(filter(None, cells)) for cells in zip(*columns, strict=True)]


def _data_rows(path: Path, found: HeaderMatch, notes: list[str]) -> Iterator[Row]:
    """The rows below the header, without blank ones, rules, comments, repeats of the header and footers."""
    held: list[Row] = []
    empty: Row | None = None
    breadth = 0
    opening = found.header[0] if found.header else None
    for row in found.grid.rows():
        number, cells = row
        if number <= found.after or not cells:
            continue
        if not cells[0][:1].isdigit():
            first = next(filter(None, map(str.strip, cells)), "")
            if not first and len(cells) == 1 == breadth >= len(found.header):
                empty = empty or row  # the one cell of its row, unless only such rows follow
            if not first.strip("\x1a") or (first[0] in "-=:`" and _is_rule(cells)):
                continue
            if cells[0].strip() == opening and [cell.strip() for cell in cells] == found.header:
                continue
            if first.startswith("# ") and (len(cells) == 1 or width(cells) < len(found.header)):
                continue
            if _is_footer(first, cells):
                held.append(row)
                continue
        if held:
            yield from _not_totals(path, found, held)
            held.clear()
        if empty:
            yield empty
            empty = None
        breadth = breadth or len(cells)
        yield row
    for number, cells in held:
        text = " ".join(filter(None, cells))[:40]
        notes.append(f"{path.name}: {found.grid.place} {number} ({text}) is a footer, and is left out.")


def _is_rule(cells: list[str]) -> bool:
    text = "".join(cells)
    return text.startswith("```") or (("---" in text or "===" in text) and not text.strip("-=:+ "))


def _is_footer(first: str, cells: list[str]) -> bool:
    if len(first) < 13 and plain(first) in _TOTALS:
        return True
    if first.lower().startswith("end of") and any(is_value(cell.strip()) for cell in cells):
        return False  # it tells when testing ended
    return (
        " " in first and first.lower().startswith(_SIGN_OFFS) and sum(map(bool, cells)) < max(len(cells), 2)
    )


def _not_totals(path: Path, found: HeaderMatch, rows: list[Row]) -> list[Row]:
    """Amid the data, "mean" may be a module's name, but a total would be counted twice."""
    for number, cells in rows:
        if "total" in plain(next(filter(None, cells))[:12]):
            raise InputError(f"{path}, {found.grid.place} {number}: a total stands amid the data. Remove it.")
    return rows
