"""Everything that is known of a project besides its size."""

from collections.abc import Mapping
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from bugsleft.assessment.attribution import AttributedFailures, place
from bugsleft.assessment.measuring import Progress, selection_of, tree_of
from bugsleft.assessment.sizes import Sizes
from bugsleft.errors import InputError
from bugsleft.records.failure_record import FailureRecord
from bugsleft.records.failures.reader import read_failures
from bugsleft.records.history.followed_files import AssessedFiles
from bugsleft.records.module_names import match_modules
from bugsleft.records.module_tables import Change, read_changes, read_defects
from bugsleft.remarks import Remarks, joined, note, warning
from bugsleft.step_options import RecordSources, SourceScope
from bugsleft.wording import listed

if TYPE_CHECKING:
    from bugsleft.records.history.reader import History


class Evidence(NamedTuple):
    """`changes` is None where nothing is known of change activity. `from_git` is said of the record.

    `root` is where the modules' files lie; None where they were measured elsewhere.
    `history` is there where the record is git's.
    """

    root: Path | None
    record: FailureRecord | None = None
    changes: tuple[Change, ...] | None = None
    from_git: bool = False
    remarks: Remarks = Remarks()
    history: "History | None" = None

    def placed_in(self, modules: list[str]) -> AttributedFailures | None:
        return self.record and place(self.record, modules, self.root, exact=self.from_git)

    def last_day(self) -> date | None:
        if self.record and self.record.start:
            return self.record.start + timedelta(days=self.record.end)
        return max((change.day for change in self.changes or ()), default=None)


class KnownDefects(NamedTuple):
    by_module: Mapping[str, float]
    remarks: Remarks = Remarks()


def gather(
    source: SourceScope, records: RecordSources, sizes: Sizes | None = None, progress: Progress | None = None
) -> Evidence:
    """A table that is named comes before git, and git before the project's own log."""
    record, changes, history, remarks = None, None, None, []
    if records.git:
        from bugsleft.records.history.reader import read_history

        history = read_history(source, records.history, analysed(source, records, sizes), progress)
        record, changes = history.failures, history.changes() if records.failures else None
    table = records.failures or (None if records.git else records.log)
    if table:
        record = read_failures(table, records.reading)
    if record:
        remarks.append(Remarks((record.reading, *record.notes), record.warnings))
    if records.git and table:
        remarks.append(note("Git supplies change activity alone, since a failure record is given."))
    elif records.git and records.log:
        remarks.append(note("The failure log is not read with --git: it may hold the same faults."))
    if records.changes:
        read = read_changes(records.changes, records.reading)
        changes = read.content
        remarks.append(read.remarks)
    root = None if records.metrics else source.root
    return Evidence(
        root, record, changes, records.git and not table, joined(*remarks), None if table else history
    )


def analysed(source: SourceScope, records: RecordSources, sizes: Sizes | None) -> AssessedFiles:
    selection, not_own = selection_of(source, tree_of(source)), sizes.not_own if sizes else ()
    return AssessedFiles(
        lambda name: selection.accepts(name) and name not in not_own,
        sizes.names if sizes else (),
        bool(sizes and records.metrics),
    )


def known_defects(records: RecordSources, sizes: Sizes) -> KnownDefects:
    """The defects table, else the metrics table's own column."""
    if not (table := records.defects):
        return KnownDefects(sizes.defects)
    read = read_defects(table, records.reading)
    matched, remarks = match_modules(read.content, sizes.names), [read.remarks]
    if not matched:
        raise InputError(
            f"{table}: none of its modules ({listed(read.content) or 'it has none'}) was analysed. "
            f"Name each by its path from the project root, such as {(sizes.names or ['app/models.py'])[0]}."
        )
    unmatched = [name for name in read.content if name not in matched]
    if not_own := match_modules(unmatched, sizes.not_own):
        remarks.append(
            note(f"{table}: the defects of vendored or generated code ({listed(not_own)}) are left out.")
        )
    if unknown := [name for name in unmatched if name not in not_own]:
        remarks.append(warning(f"{table}: no source matches {listed(unknown)}; those defects are left out"))
    known: dict[str, float] = {}
    for name, module in matched.items():
        known[module] = known.get(module, 0.0) + read.content[name]
    return KnownDefects(known, joined(*remarks))
