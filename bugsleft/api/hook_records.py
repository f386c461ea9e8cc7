"""The defects on record for the modules of a commit, read without the numerical libraries."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from analyzer.discovery import discover
from analyzer.sources import WorkingTree
from bugsleft.api.measuring import selection_of
from bugsleft.project import Project
from bugsleft.scale import Scale
from estimators.halstead import DEFAULT_SHAPE
from hooks.commit import FAILURES_EXPOSED, KNOWN_DEFECTS_EXPOSED, Record


def records_of(
    project: Project, scale: Scale, modules: Sequence[str]
) -> tuple[dict[str, list[Record]], list[str]]:
    """Each module's records, and the warnings that reading them gave."""
    settings, saved = project.settings, scale.calibration
    shape = saved.shape if saved else DEFAULT_SHAPE
    tables = [(saved.defects, KNOWN_DEFECTS_EXPOSED)] if saved else []
    warnings: list[str] = []
    if modules and (settings["failures"] or project.failure_log.exists()):
        from bugsleft.records.failures import read_failures

        failures = read_failures(Path(settings["failures"] or project.failure_log), settings)
        tables.append(({name: found for name, found in failures.found().items() if name}, FAILURES_EXPOSED))
        warnings += failures.warnings
    records: dict[str, list[Record]] = {module: [] for module in modules}
    for table, exposed in tables:
        for module, found in _found_in(project, modules, table).items():
            records[module].append(Record(found, exposed, shape))
    return records, warnings


def _found_in(project: Project, modules: Sequence[str], table: Mapping[str, float]) -> dict[str, float]:
    found = {module: table[module] for module in modules if module in table}
    loose = [name for name in table if name not in found and not os.path.isfile(project.root / name)]
    if not loose:
        return found
    from bugsleft.records.names import match_modules

    # `utils.py` may fit one file of this commit and yet several of the project, so all have their say.
    if fitting := match_modules(loose, modules):
        everything = discover(project.root, (), selection_of(project, WorkingTree(project.root))).names
        for name, module in match_modules(fitting, everything | set(modules)).items():
            if module in modules:
                found[module] = found.get(module, 0) + table[name]
    return found
