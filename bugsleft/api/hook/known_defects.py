"""The defects on record for the modules of a commit, read without the numerical libraries."""

import os
from collections.abc import Mapping, Sequence

from bugsleft.assessment.e0_setting import E0Setting
from bugsleft.assessment.measuring import files_of
from bugsleft.estimators.size.halstead import DEFAULT_SHAPE
from bugsleft.hooks.commit import FAILURES_EXPOSED, DefectRecord
from bugsleft.step_options import RecordSources, SourceScope


def calibration_records(
    source: SourceScope, e0_setting: E0Setting, modules: Sequence[str]
) -> dict[str, DefectRecord]:
    if not (saved := e0_setting.calibration):
        return {}
    known = _found_in(source, modules, saved.defects)
    return {name: DefectRecord(found, saved.exposed, saved.shape) for name, found in known.items()}


def failure_records(
    source: SourceScope, sources: RecordSources, e0_setting: E0Setting, modules: Sequence[str]
) -> tuple[dict[str, DefectRecord], tuple[str, ...]]:
    """From the table of failures and the failure log, with the warnings that reading them gave."""
    if not (modules and (sources.failures or sources.log)):
        return {}, ()
    from bugsleft.assessment.known_defects import recorded_failures

    record, remarks = recorded_failures(sources)
    table = {name: found for name, found in (record.found() if record else {}).items() if name}
    shape = e0_setting.calibration.shape if e0_setting.calibration else DEFAULT_SHAPE
    known = _found_in(source, modules, table)
    return {
        name: DefectRecord(found, FAILURES_EXPOSED, shape) for name, found in known.items()
    }, remarks.warnings


def _found_in(source: SourceScope, modules: Sequence[str], table: Mapping[str, float]) -> dict[str, float]:
    found = {module: table[module] for module in modules if module in table}
    loose = [name for name in table if name not in found and not os.path.isfile(source.root / name)]
    if not loose:
        return found
    from bugsleft.records.module_names import match_modules

    # `utils.py` may fit one file of this commit and yet several of the project, so all are asked.
    if fitting := match_modules(loose, modules):
        everything = files_of(source._replace(paths=())).names
        for name, module in match_modules(fitting, everything | set(modules)).items():
            if module in modules:
                found[module] = found.get(module, 0) + table[name]
    return found
