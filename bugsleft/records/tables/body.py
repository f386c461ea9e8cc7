"""Gather the cells below a header, column by column, so that unused columns cost no memory."""

from collections.abc import Iterator
from pathlib import Path

from bugsleft.errors import InputError
from bugsleft.records.tables.grid import MAX_ROWS, Exact, Row, too_large
from bugsleft.records.tables.header import Found, plain, width

_TOTALS = frozenset(
    "total totals grandtotal sum average mean summe gesamt totale somme итого 合计 总计 合計".split()  # noqa: SIM905
)
_SIGN_OFFS = ("generated", "exported", "printed", "source:", "note:", "notes:", "end of")


def read_body(path: Path, found: Found) -> tuple[list[int], dict[str, list[str]], list[str]]:
    """Each row's number in the file, each role's cells, and notes on rows that are not data."""
    notes: list[str] = []
    lines: list[int] = []
    columns: dict[int, list[str]] = {at: [] for places in found.columns.values() for at in places}
    adders = [(at, column.append) for at, column in columns.items()]
    breadth, reach = len(found.header), max(columns) + 1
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
        if number > MAX_ROWS:
            raise too_large(path, f"{MAX_ROWS:,} rows")
    trimmed = {
        at: [cell if type(cell) is Exact else cell.strip() for cell in columns.pop(at)] for at, _ in adders
    }
    return (
        lines,
        {role: _joined([trimmed[at] for at in places]) for role, places in found.columns.items()},
        notes,
    )


def _joined(columns: list[list[str]]) -> list[str]:
    if len(columns) == 1:
        return columns[0]
    return ["; ".join(filter(None, cells)) for cells in zip(*columns, strict=True)]


def _data_rows(path: Path, found: Found, notes: list[str]) -> Iterator[Row]:
    """The rows below the header, without blank ones, rules, comments, repeats of the header and footers."""
    held: list[Row] = []
    opening = found.header[0] if found.header else None
    for row in found.grid.rows():
        number, cells = row
        if number <= found.after or not cells:
            continue
        if not cells[0][:1].isdigit():
            first = next(filter(None, map(str.strip, cells)), "")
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
    return (
        " " in first and first.lower().startswith(_SIGN_OFFS) and sum(map(bool, cells)) < max(len(cells), 2)
    )


def _not_totals(path: Path, found: Found, rows: list[Row]) -> list[Row]:
    """Amid the data, "mean" may be a module's name, but a total would be counted twice."""
    for number, cells in rows:
        if "total" in plain(next(filter(None, cells))[:12]):
            raise InputError(f"{path}, {found.grid.place} {number}: a total stands amid the data. Remove it.")
    return rows
