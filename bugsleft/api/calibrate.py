"""Fit E0 to modules whose defects are known."""

from concurrent.futures import Executor
from pathlib import Path
from typing import NamedTuple, Unpack

import numpy as np

from bugsleft.assessment.e0_setting import Calibration, save_calibration, uncalibrated
from bugsleft.assessment.evidence import KnownDefects, gather, known_defects
from bugsleft.assessment.measuring import Progress
from bugsleft.assessment.module_counts import Unread
from bugsleft.assessment.sizes import Sizes, sizes_of
from bugsleft.errors import InputError, public
from bugsleft.estimators.estimate import Estimate
from bugsleft.estimators.size.calibration import e0_interval, fit_e0, leave_one_out
from bugsleft.estimators.size.halstead import DEFAULT_E0
from bugsleft.estimators.size.labels import chance_of_defect, fit_to_labels
from bugsleft.project import Paths, open_project
from bugsleft.records.defect_column import Labels
from bugsleft.records.module_tables import read_defects
from bugsleft.remarks import joined, note, warning
from bugsleft.settings import Settings
from bugsleft.step_options import RecordSources, SourceScope


class CalibratedModule(NamedTuple):
    """`left_out` is what an E0 fitted to the other modules predicts for this one."""

    module: str
    volume: float
    defects: float
    predicted: float
    left_out: float


class LeaveOneOut(NamedTuple):
    """Mean absolute errors per module: with an E0 fitted to the others, and with E0 = 3000.

    With labels, they are root mean square errors of the chance of a defect.
    """

    calibrated: float
    default: float


class CalibrationResult(NamedTuple):
    """`unknown` counts the modules with no known figure; they take no part. `saved` is the file written.

    `labelled` says that each module's `defects` is only 1 for at least one, or 0.
    """

    e0: Estimate
    level: float
    counting: str
    formula: str
    shape: float
    leave_one_out: LeaveOneOut | None
    modules: tuple[CalibratedModule, ...]
    unknown: int
    saved: Path | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    errors: tuple[Unread, ...]
    labelled: bool = False


@public
def calibrate(
    paths: Paths = (),
    *,
    save: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **settings: Unpack[Settings],
) -> CalibrationResult:
    """Fit E0 to a defects table, a metrics table's `defects`, or the fixes in git. `save` stores it."""
    project = open_project(paths, settings)
    e0_setting, level = uncalibrated(project.e0_options), project.estimate_options.level
    sizes = sizes_of(project.source, project.records, e0_setting, executor=executor, progress=progress)
    known, remarks = _known(project.source, project.records, sizes, progress)
    listed = [each for each in sizes.modules if each.module in known]
    size = np.array([each.size for each in listed])
    defects = np.array([known[each.module] for each in listed], dtype=float)
    labelled = _are_labels(project.records, sizes)
    if labelled:
        fitted, left_out = fit_to_labels(size, defects := np.minimum(defects, 1))
    else:
        fitted, left_out = fit_e0(size, defects), leave_one_out(size, defects)

    errors = None
    if np.isfinite(left_out).all():
        guesses = (left_out, size / DEFAULT_E0)
        if labelled:
            misses = (chance_of_defect(guess, fitted.shape) - defects for guess in guesses)
            errors = LeaveOneOut(*(float(np.sqrt((miss**2).mean())) for miss in misses))
        else:
            errors = LeaveOneOut(*(float(np.abs(guess - defects).mean()) for guess in guesses))
    counting = "metrics" if project.records.metrics else e0_setting.counting
    saved = project.calibration_file if save and not sizes.errors else None
    if saved:
        e0, error, shape = (float(f"{figure:.10g}") for figure in fitted)
        save_calibration(saved, Calibration(e0, error, shape, counting, e0_setting.formula, dict(known)))
    elif save:
        remarks = joined(remarks, warning("the calibration was not saved, as some source could not be read"))
    modules = (
        CalibratedModule(each.module, each.volume, known[each.module], each.size / fitted.e0, guess)
        for each, guess in zip(listed, left_out.tolist(), strict=True)
    )
    return CalibrationResult(
        e0=e0_interval(fitted.e0, fitted.log_error, level),
        level=level,
        counting=counting,
        formula=e0_setting.formula,
        shape=fitted.shape,
        leave_one_out=errors,
        modules=tuple(sorted(modules, key=lambda each: (-each.predicted, each.module))),
        unknown=len(sizes.modules) - len(listed),
        saved=saved,
        notes=(*sizes.remarks.notes, *remarks.notes),
        warnings=(*sizes.remarks.warnings, *remarks.warnings),
        errors=sizes.errors,
        labelled=labelled,
    )


def _are_labels(records: RecordSources, sizes: Sizes) -> bool:
    known = read_defects(records.defects, records.reading).content if records.defects else sizes.defects
    return bool(known) and isinstance(known, Labels)


def _known(
    source: SourceScope, records: RecordSources, sizes: Sizes, progress: Progress | None
) -> KnownDefects:
    if (known := known_defects(records, sizes)).by_module:
        return known
    evidence = gather(source, records, sizes, progress)
    if not (placed := evidence.placed_in(sizes.names)):
        raise InputError(
            "calibrating needs modules whose defects are known. Give --defects FILE, --git, "
            "--failures FILE, or --metrics FILE with a `defects` column."
        )
    meaning = note("E0 is fitted to the failures put down to a module in this period; none means zero.")
    found = {name: placed.found[name] for name in sizes.names}
    return KnownDefects(found, joined(evidence.remarks, placed.remarks, meaning))
