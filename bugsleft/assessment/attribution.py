"""Attribute recorded failures to the modules that were analysed."""

import os
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bugsleft.estimators.failures import Array
from bugsleft.records.failure_record import FailureRecord
from bugsleft.records.module_names import match_modules
from bugsleft.remarks import Remarks, joined, note, warning
from bugsleft.wording import listed


@dataclass(frozen=True)
class AttributedFailures:
    """A record whose rows carry the analysed modules' names.

    `unplaced` failures belong to these modules but do not say which. Those `elsewhere` lie in code that
    was not analysed: they count for the system and its curve, and say nothing of these modules' sizes.
    `latest` is the part that a single model is fitted to: the last version, where there are several.
    """

    record: FailureRecord
    latest: FailureRecord
    found: Counter[str]
    unplaced: int
    elsewhere: int
    remarks: Remarks
    by_module: Array

    @property
    def within(self) -> int:
        """The failures in these modules, whether or not they say which."""
        return self.found.total() + self.unplaced


def attribute(
    record: FailureRecord, modules: list[str], root: Path | None, *, exact: bool = False
) -> AttributedFailures:
    """`root` is where the modules' files lie, if they do. `exact` names are paths, never short forms."""
    recorded, remarks = record.found(), []
    names = [name for name in recorded if name]
    # A name that is itself a file of the project is no other module's short form.
    absent = set(names) - set(modules)
    elsewhere = {name for name in absent if exact or (root and os.path.isfile(root / name))}
    matched = match_modules([name for name in names if name not in elsewhere], modules)
    still_counted = "those failures still count for the system"
    if unknown := [name for name in names if name not in matched and name not in elsewhere]:
        remarks.append(warning(f"no source matches the recorded {listed(unknown)}; {still_counted}"))
    outside = sum(recorded[name] for name in elsewhere)
    if outside and exact:
        remarks.append(
            note(f"Fixes in files that are gone or not analysed ({outside}) count for the system.")
        )
    elif outside:
        remarks.append(
            warning(f"the recorded {listed(elsewhere)} is not among the source analysed; {still_counted}")
        )
    found: Counter[str] = Counter()
    for name, module in matched.items():
        found[module] += recorded[name]
    rows = tuple(row._replace(module=matched.get(row.module or "")) for row in record.rows)
    record = record._replace(rows=rows)
    latest, on_versions = _latest(record)
    named = [row.id for row in rows if row.id and row.fixed]
    if len(set(named)) < len(named) and not exact:
        in_all = recorded.total()
        remarks.append(
            note(f"A failure counts as found in each module that it names, which makes {in_all:,}.")
        )
    by_module = np.array([found[name] for name in modules], dtype=float)
    unplaced = recorded.total() - found.total() - outside
    return AttributedFailures(
        record, latest, found, unplaced, outside, joined(*remarks, on_versions), by_module
    )


def _latest(record: FailureRecord) -> tuple[FailureRecord, Remarks]:
    versions = [(name, part) for name, part in record.by_version().items() if part.end]
    if len(versions) < 2:
        return record, Remarks()
    name, part = versions[-1]
    return part, note(
        f"The record has {len(versions)} versions. All their failures count as found, and the failure rate "
        f"may start afresh with each. The latest is {name}."
    )
