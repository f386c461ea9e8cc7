"""JSON in the shapes that tables take: records, columns, rows, JSON Lines, and trackers' API pages."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bugsleft.errors import InputError
from bugsleft.records.tables.grid import Exact, Grid, Row

_HOLDERS = ("issues", "items", "nodes", "data", "rows", "records", "failures", "modules", "results", "value")
_LABELS = ("name", "value", "title", "key", "nodes", "url")


def json_grid(path: Path, text: str) -> Grid:
    try:
        documents = list(_documents(text))
        if len(documents) > 1 and not all(map(_is_page, documents)):
            documents = [documents]  # JSON Lines
        records = [record for document in documents for record in _records(document)]
        rows = _rows(records)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: is not valid JSON ({error.msg}). Mend it.") from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{path}: this JSON is no table. Give a list of objects, one for each row."
        ) from None
    return Grid(lambda: iter(rows), "JSON", "record")


def _documents(text: str) -> Iterator[Any]:
    decoder, blank = json.JSONDecoder(parse_float=Exact, parse_int=Exact), re.compile(r"\s*")
    position = 0
    while (space := blank.match(text, position)) and space.end() < len(text):
        document, position = decoder.raw_decode(text, space.end())
        yield document


def _is_page(document: Any) -> bool:
    if isinstance(document, list):
        return all(isinstance(item, dict) for item in document)
    return isinstance(document, dict) and any(isinstance(document.get(key), list) for key in _HOLDERS[:2])


def _records(document: Any) -> list[Any]:
    if isinstance(document, list):
        pages = all(isinstance(item, list | dict) and _is_page(item) for item in document)
        return [record for page in document for record in _records(page)] if pages else document
    if not isinstance(document, dict):
        raise ValueError
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return [dict(zip(map(str, document["columns"]), row, strict=True)) for row in document["data"]]
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    nested = [key for key, items in lists.items() if any(isinstance(item, dict | list) for item in items)]
    holders = [key for key in _HOLDERS if key in nested or (lists.get(key) == [] and not nested)] or nested
    if holders:
        return lists[holders[0]]
    if lists:
        return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    inner = [value for value in document.values() if isinstance(value, dict)]
    if len(inner) == len(document) and all(key.isdigit() for column in inner for key in column):
        return _records({key: list(column.values()) for key, column in document.items()})  # as pandas saves
    if len(inner) == 1 and any(isinstance(value, dict | list) for value in inner[0].values()):
        return _records(inner[0])
    if len(inner) == len(document):
        return [{"module": key, **value} for key, value in document.items()]
    return [document]


def _rows(records: list[Any]) -> list[Row]:
    if not records or not all(isinstance(record, dict) for record in records):
        listed = (record if isinstance(record, list) else [record] for record in records)
        return [(number, [_text(value) for value in values]) for number, values in enumerate(listed, 1)]
    # Jira keeps all but the key under "fields".
    flat = [{**row, **row["fields"]} if isinstance(row.get("fields"), dict) else row for row in records]
    keys = list(dict.fromkeys(key for row in flat for key in row if key != "fields"))
    return [(0, keys), *((n, [_text(row.get(key)) for key in keys]) for n, row in enumerate(flat, 1))]


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, list):
        return "; ".join(map(_text, value))
    if isinstance(value, dict):
        return next((_text(value[key]) for key in _LABELS if key in value), "{...}" if value else "")
    return "" if value is None else str(value)
