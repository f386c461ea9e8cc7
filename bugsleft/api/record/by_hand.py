"""One failure, described by hand."""

import os
from datetime import UTC, date, datetime, time
from pathlib import Path

from bugsleft.analyzer.files.discovery import name_of
from bugsleft.api.record.offer import NewEntries, own_modules
from bugsleft.errors import InputError, suggestion
from bugsleft.records.junit.reader import fingerprint
from bugsleft.records.log.file import MANUAL, Entry
from bugsleft.records.module_names import ModuleIndex
from bugsleft.step_options import RecordSources, SourceScope


def by_hand(
    source: SourceScope,
    records: RecordSources,
    names: list[str],
    when: date | None,
    given_id: str | None,
    note: str,
) -> NewEntries:
    modules = _named_modules(source, records, names)
    moment = _moment(when)
    if given_id is not None and not (given_id.strip() and given_id.isprintable()):
        raise InputError(f"--id must be a name on one line, such as BUG-12, not {given_id!r}")

    def entries(logged: list[Entry]) -> list[Entry]:
        # The log's length keeps apart two failures that are described alike.
        name = given_id or f"manual-{fingerprint(moment.isoformat(), modules, note, len(logged))}"
        return [Entry(moment, MANUAL, module, name.strip(), note=note) for module in modules]

    return NewEntries(entries, "one failure, by hand")


def _named_modules(source: SourceScope, records: RecordSources, names: list[str]) -> list[str]:
    if metrics := records.metrics:
        from bugsleft.records.module_tables import read_metrics

        modules = {row.module for row in read_metrics(metrics, records.reading, source.root).content}
    else:
        modules = own_modules(source, source.include_tests)
    index, found = ModuleIndex(modules), set()
    for name in names:
        nearby = name_of(source.root, Path(os.path.abspath(name)))
        module = nearby if nearby in modules else index.find(name)
        if module is None:
            cure = suggestion(name, sorted(modules)) or " Give its path from the project root."
            raise InputError(f"--module {name}: is not exactly one module of {source.root}.{cure}")
        found.add(module)
    return sorted(found)


def _moment(when: date | None) -> datetime:
    now = datetime.now(UTC)
    moment = when or now
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time())
    # Somewhere it is already tomorrow.
    if (moment.date() - now.date()).days > 1:
        raise InputError(f"--date {moment.date()} is in the future. Give the day of the failure.")
    moment = moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
    return moment.replace(microsecond=moment.microsecond // 1000 * 1000)
