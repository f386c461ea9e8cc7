"""Failures from test reports."""

from collections import Counter
from pathlib import Path

from bugsleft.api.record.offer import NewEntries, own_modules
from bugsleft.records.junit.attribution import Attribution
from bugsleft.records.junit.reader import read_junit, reports_in
from bugsleft.records.log.file import RUN, TEST, Entry
from bugsleft.step_options import SourceScope
from bugsleft.wording import listed, plural


def from_reports(source: SourceScope, reports: list[Path]) -> NewEntries:
    reports, others = reports_in(reports)
    runs = {report: read_junit(report) for report in reports}
    attribution = Attribution(source.root, own_modules(source, include_tests=False))
    entries, warnings = [], []
    for report, run in runs.items():
        if not run.tests:
            warnings.append(f"{report}: holds no test, so it adds no test time")
            continue
        name = f"run-{run.id}"
        entries.append(Entry(run.start, RUN, "", "", name, run.seconds, plural(run.tests, "test")))
        faults = [(attribution.fault(test), test.seconds) for test in run.failed]
        # A fixture that fails the tests of several modules belongs to none of them.
        owners = Counter(identity for identity, _ in {(fault.id, fault.module) for fault, _ in faults})
        for fault, seconds in faults:
            owner = fault.module if owners[fault.id] == 1 else ""
            entries.append(Entry(run.start, TEST, owner, f"test-{fault.id}", name, seconds, fault.note))
        if 2 * sum(fault.traced for fault, _ in faults) < len(faults):
            warnings.append(
                f"{report}: most failures have no Python traceback, so each counts as a fault of its own. "
                "With pytest, use any --tb but `line` and `no`."
            )
    tests, failed = sum(run.tests for run in runs.values()), sum(len(run.failed) for run in runs.values())
    reading = f"{plural(len(runs), 'report')}: {plural(tests, 'test')}, {failed:,} failed"
    notes = (
        (f"These files are not test reports, and were skipped: {listed(file.name for file in others)}.",)
        if others
        else ()
    )
    return NewEntries(lambda _: entries, reading, notes, tuple(warnings))
