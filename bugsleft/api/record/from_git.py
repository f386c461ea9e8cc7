"""Fixes from the git history."""

from collections.abc import Callable

from bugsleft.analyzer.git.revisions import repository_of
from bugsleft.api.record.offer import NewEntries, ReplacedEntries
from bugsleft.assessment.e0_setting import load_e0_setting
from bugsleft.assessment.evidence import read_git
from bugsleft.assessment.sizes import sizes_of
from bugsleft.records.history.logged_fixes import log_id, successors
from bugsleft.records.log.file import FIX, Entry
from bugsleft.step_options import E0Options, RecordSources, SourceScope
from bugsleft.wording import listed


def from_git(
    source: SourceScope, records: RecordSources, e0: E0Options, progress: Callable[[int, int], None] | None
) -> NewEntries:
    # The modules are found as a report finds them, so that the two agree on every fix.
    whole = source._replace(paths=())
    sizes = sizes_of(whole, records, load_e0_setting(e0, lenient=True), progress=progress)
    history = read_git(whole, records, sizes, progress)
    entries = [
        Entry(fix.found.moment, FIX, module, log_id(fix.found.commit), note=fix.found.subject)
        for fix in history.commits
        for module in fix.modules
    ]

    def renewal(logged: list[Entry]) -> ReplacedEntries:
        following, strays = successors(repository_of(source.root), history, logged)
        notes = []
        if reverted := [name for name, successor in following.items() if not successor]:
            notes.append(f"These fixes were reverted, so they are removed from the log: {listed(reverted)}.")
        if strays:
            notes.append(
                f"The log has fixes whose commits are not on this branch: {listed(strays)}. "
                "If they were squashed or dropped, delete their rows."
            )
        return ReplacedEntries(following, tuple(notes))

    origins = {log_id(fix.found.commit): (fix.found.commit, fix.found.reason) for fix in history.commits}
    read = history.failures
    return NewEntries(lambda _: entries, read.reading, read.notes, read.warnings, renewal, origins)
