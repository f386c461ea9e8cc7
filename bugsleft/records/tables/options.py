"""The settings that say how tables are read."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Literal, NamedTuple

from bugsleft.settings import Settings


class TableOptions(NamedTuple):
    """The settings for one table. `alone` means that `column` and `sheet` can be meant for no other."""

    column: Mapping[str, str]
    sheet: str | None
    times: Literal["gaps", "cumulative"] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    decimal: Literal["point", "comma"] | None
    encoding: str | None
    since: date | None
    until: date | None
    alone: bool


def table_options(path: Path, settings: Settings) -> TableOptions:
    tables = (
        settings.get("failures"),
        settings.get("defects"),
        settings.get("metrics"),
        settings.get("changes"),
    )
    return TableOptions(
        column=settings.get("column") or {},
        sheet=settings.get("sheet"),
        times=settings.get("times"),
        date_order=settings.get("date_order"),
        decimal=settings.get("decimal"),
        encoding=settings.get("encoding"),
        since=settings.get("since"),
        until=settings.get("until"),
        alone=[Path(table).absolute() for table in tables if table] in ([], [path.absolute()]),
    )
