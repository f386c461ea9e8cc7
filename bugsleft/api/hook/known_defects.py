"""The defects on record for the modules of a commit, read without the numerical libraries."""

import os
from collections.abc import Mapping, Sequence

from bugsleft.assessment.e0_setting import E0Setting
from bugsleft.assessment.measuring import files_of
from bugsleft.estimators.size.halstead import DEFAULT_SHAPE
from bugsleft.hooks.commit import FAILURES_EXPOSED, KNOWN_DEFECTS_EXPOSED, DefectRecord
from bugsleft.step_options import RecordSources, SourceScope


def records_of(
    source: SourceScope, sources: RecordSources, e0_setting: E0Setting, modules: Sequence[str]
) -> tuple[dict[str, list[DefectRecord]], list[str]]:
    """Each module's records, and the warnings that reading them gave."""
    saved = e0_setting.calibration
    shape = saved.shape if saved else DEFAULT_SHAPE
    tables = [(saved.defects, KNOWN_DEFECTS_EXPOSED)] if saved else []
    warnings: list[str] = []
    if modules and (file := sources.failures or sources.log):
        from bugsleft.records.failures.reader import read_failures

        failures = read_failures(file, sources.reading)
        tables.append(({name: found for name, found in failures.found().items() if name}, FAILURES_EXPOSED))
        warnings += failures.warnings
    records: dict[str, list[DefectRecord]] = {module: [] for module in modules}
    for table, exposed in tables:
        for module, found in _found_in(source, modules, table).items():
            records[module].append(DefectRecord(found, exposed, shape))
    return records, warnings


def _found_in(source: SourceScope, modules: Sequence[str], table: Mapping[str, float]) -> dict[str, float]:
    found = {module: table[module] for module in modules if module in table}
    loose = [name for name in table if name not in found and not os.path.isfile(source.root / name)]
    if not loose:
        return found
    from bugsleft.records.module_names import match_modules

    # `utils.py` may fit one file of this commit and yet several of the project, so all have their say.
    if fitting := match_modules(loose, modules):
        everything = files_of(source).names
        for name, module in match_modules(fitting, everything | set(modules)).items():
            if module in modules:
                found[module] = found.get(module, 0) + table[name]
    return found
