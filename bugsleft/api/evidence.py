"""Everything that is known of a project besides its size, under the names of its modules."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path

from bugsleft.api.sizes import Sizes
from bugsleft.errors import InputError
from bugsleft.project import Project
from bugsleft.records.failures import read_failures
from bugsleft.records.model import Change, FailureRecord
from bugsleft.records.modules import read_changes, read_defects
from bugsleft.records.names import match_modules

NAMES_SHOWN = 10


@dataclass
class Evidence:
    """`changes` is None where nothing is known of change activity. `from_git` is said of the record."""

    record: FailureRecord | None = None
    changes: tuple[Change, ...] | None = None
    from_git: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Placed:
    """A record whose rows carry the analysed modules' names.

    `unplaced` failures belong to these modules but do not say which. Those `elsewhere` lie in code that
    was not analysed: they count for the system and its curve, and say nothing of these modules' sizes.
    `latest` is the part that a growth curve is fitted to: the last version, where there are several.
    """

    record: FailureRecord
    latest: FailureRecord
    found: Counter[str]
    unplaced: int
    elsewhere: int


def has_evidence(project: Project) -> bool:
    settings = project.settings
    given = settings["git"] or settings["failures"] or settings["defects"] or settings["changes"]
    return bool(given) or project.failure_log.exists()


def gather(project: Project, revision: str = "HEAD") -> Evidence:
    """A table that is named comes before git, and git before the project's own log."""
    settings, evidence = project.settings, Evidence()
    if settings["git"]:
        from bugsleft.records.history import read_history

        history = read_history(project, revision)
        evidence = Evidence(history.failures, history.changes, from_git=True)
    if settings["failures"] or (not settings["git"] and project.failure_log.exists()):
        evidence.record = read_failures(Path(settings["failures"] or project.failure_log), settings)
        evidence.from_git = False
    if record := evidence.record:
        evidence.notes += [record.reading, *record.notes]
        evidence.warnings += record.warnings
    if settings["git"] and not evidence.from_git:
        evidence.notes.append("Git supplies change activity alone, since a failure record is given.")
    elif settings["git"] and project.failure_log.exists():
        evidence.notes.append("The failure log is not read with --git: it may hold the same faults.")
    if settings["changes"]:
        read = read_changes(Path(settings["changes"]), settings)
        evidence.changes = read.content
        evidence.notes += [read.reading, *read.notes]
        evidence.warnings += read.warnings
    return evidence


def known_defects(project: Project, sizes: Sizes, evidence: Evidence) -> Mapping[str, float]:
    """The defects table, else the metrics table's own column. What is said of it goes to `evidence`."""
    table = project.settings["defects"]
    if not table:
        return sizes.defects
    read = read_defects(Path(table), project.settings)
    matched = match_modules(read.content, sizes.names)
    if not matched:
        raise InputError(
            f"{table}: none of its modules ({listed(read.content) or 'it has none'}) was analysed. "
            f"Name each by its path from the project root, such as {(sizes.names or ['app/models.py'])[0]}."
        )
    evidence.notes += [read.reading, *read.notes]
    evidence.warnings += read.warnings
    if unknown := [name for name in read.content if name not in matched]:
        evidence.warnings.append(f"{table}: no source matches {listed(unknown)}; those defects are left out")
    known: dict[str, float] = {}
    for name, module in matched.items():
        known[module] = known.get(module, 0.0) + read.content[name]
    return known


def place(project: Project, modules: list[str], record: FailureRecord, evidence: Evidence) -> Placed:
    """Put each failure down to its module, and add to `evidence` a word on those that fit none."""
    recorded = record.found()
    names = [name for name in recorded if name]
    analysed = set(modules)
    # A name that is itself a file of the project is no other module's short form.
    absent = [name for name in names if name not in analysed]
    elsewhere = {name for name in absent if evidence.from_git or os.path.isfile(project.root / name)}
    if project.settings["metrics"] and not evidence.from_git:
        elsewhere = set()
    matched = match_modules([name for name in names if name not in elsewhere], modules)
    if unknown := [name for name in names if name not in matched and name not in elsewhere]:
        evidence.warnings.append(
            f"no source matches the recorded {listed(unknown)}; those failures still count for the system"
        )
    outside = sum(recorded[name] for name in elsewhere)
    if outside and evidence.from_git:
        evidence.notes.append(
            f"Fixes in files that are gone or not analysed ({outside}) count for the system."
        )
    elif outside:
        evidence.warnings.append(
            f"the recorded {listed(elsewhere)} is not among the source analysed; "
            "those failures still count for the system"
        )
    found: Counter[str] = Counter()
    for name, module in matched.items():
        found[module] += recorded[name]
    rows = tuple(row._replace(module=matched.get(row.module or "")) for row in record.rows)
    record = record._replace(rows=rows)
    return Placed(
        record, _latest(record, evidence), found, recorded.total() - found.total() - outside, outside
    )


def _latest(record: FailureRecord, evidence: Evidence) -> FailureRecord:
    versions = [(name, part) for name, part in record.by_version().items() if part.end]
    if len(versions) < 2:
        return record
    name, part = versions[-1]
    evidence.notes.append(
        f"The record has {len(versions)} versions. All their failures count as found, but the growth curve "
        f"is fitted to {name} alone; `--column version=` pools them."
    )
    return part


def last_day(project: Project, evidence: Evidence) -> date | None:
    """The day from which the forecast starts."""
    record = evidence.record
    if project.settings["until"]:
        return project.settings["until"]
    if record and record.start:
        return record.start + timedelta(days=record.end)
    return max((change.day for change in evidence.changes or ()), default=None)


def listed(names: Iterable[str]) -> str:
    ordered = sorted(names)
    more = f" and {len(ordered) - NAMES_SHOWN} more" if len(ordered) > NAMES_SHOWN else ""
    return ", ".join(ordered[:NAMES_SHOWN]) + more
