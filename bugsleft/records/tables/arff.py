"""Weka's ARFF, in which the NASA MDP and PROMISE tables are published."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from bugsleft.errors import InputError
from bugsleft.records.tables.grid import Grid, Row

_ATTRIBUTE = re.compile(r"""@attribute\s+(?:'([^']*)'|"([^"]*)"|([^\s{]+))\s*(.*)""", re.IGNORECASE)


def arff_grid(path: Path, text: str) -> Grid:
    def rows() -> Iterator[Row]:
        lines = enumerate(map(str.strip, io.StringIO(text, newline=None)), 1)
        names, zeros = [], []
        for number, line in lines:
            if match := _ATTRIBUTE.match(line):
                names.append(match[1] or match[2] or match[3] or "")
                zeros.append(_cells(match[4].strip("{} "))[0] if re.match(r"\{\s*\w", match[4]) else "0")
            elif line.lower().startswith("@data") and names:
                yield number, names
                break
        else:
            raise InputError(f"{path}: this ARFF file lacks its @attribute or @data lines. Give it whole.")
        for number, line in lines:
            if line and not line.startswith("%"):
                cells = _sparse_cells(line, zeros) if line.startswith("{") else _cells(line)
                if len(cells) < len(names):
                    problem = f"has no value for each of the {len(names)} attributes of this ARFF file"
                    raise InputError(f"{path}, line {number}: {problem}. Write ? for one that is not known.")
                yield number, cells

    return Grid(rows, "ARFF", "line", headed=True)


def _cells(line: str) -> list[str]:
    if "'" not in line and '"' not in line:
        return line.partition("%")[0].split("," if "," in line else None)
    quote = "'" if "'" in line else '"'
    return next(csv.reader([line], quotechar=quote, escapechar="\\", skipinitialspace=True))


def _sparse_cells(line: str, zeros: list[str]) -> list[str]:
    """A sparse row lists the place and value of what is not zero. Empty if it is damaged."""
    cells = list(zeros)
    for entry in filter(str.strip, line.strip("{}").split(",")):
        place, _, value = entry.strip().partition(" ")
        if not place.isdecimal() or len(place) > 9 or int(place) >= len(cells):
            return []
        cells[int(place)] = value.strip("'\" ")
    return cells
