"""What the readers give: evidence in plain Python, so that the hook can read it without numpy."""

from collections import Counter
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from estimators.halstead import Halstead

if TYPE_CHECKING:
    from estimators.failures import FailureData


class Failure(NamedTuple):
    """One row. In a table of counts, `time` is the end of the row's interval and `number` its count."""

    time: float
    module: str | None = None
    id: str | None = None
    version: str | None = None
    fixed: bool = True
    number: int = 1


class FailureRecord(NamedTuple):
    """Failures in order of time, observed from 0 to `end`.

    `reading` is the line that says how the source was read. Where the times are dates, `start` is the
    day at which time 0 falls, and the unit is days. `interval_ends` is given for counts alone.
    """

    rows: tuple[Failure, ...]
    end: float
    reading: str
    unit: str | None = None
    start: date | None = None
    interval_ends: tuple[float, ...] | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def found(self) -> Counter[str | None]:
        """Faults found in each module named, and under `None` those that name none."""
        found: Counter[str | None] = Counter()
        for row in self.rows:
            if row.fixed and row.number:
                found[row.module] += row.number
        return found

    def data(self, *, keep_unfixed: bool = False) -> "FailureData":
        """What a growth model takes. Rows that share an id are one failure, at the earliest of them."""
        from estimators.failures import FailureData

        seen: set[str] = set()
        counts: Counter[float] = Counter()
        for row in self.rows:
            if (row.fixed or keep_unfixed) and row.id not in seen:
                counts[row.time] += row.number
                if row.id:
                    seen.add(row.id)
        if self.interval_ends is None:
            return FailureData.from_times(list(counts.elements()), self.end)
        return FailureData.from_counts(self.interval_ends, [counts[end] for end in self.interval_ends])

    def by_module(self) -> "dict[str, FailureRecord]":
        """Each named module's rows, over the whole time observed."""
        groups: dict[str, list[Failure]] = {}
        for row in self.rows:
            if row.module:
                groups.setdefault(row.module, []).append(row)
        return {module: self._replace(rows=tuple(rows)) for module, rows in sorted(groups.items())}


class Change(NamedTuple):
    day: date
    module: str
    lines: float


class Measured(NamedTuple):
    """A row of `--metrics`. `counts` is there when the table has the four Halstead counts."""

    module: str
    volume: float
    counts: Halstead | None = None
    sloc: int | None = None
    defects: float | None = None
