"""From sizes and evidence to the combined model's inputs, and its answer."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

import numpy as np

from bugsleft.api.evidence import Evidence, Placed, known_defects, last_day, place
from bugsleft.api.sizes import Sizes
from bugsleft.project import Project
from bugsleft.records.names import match_modules
from bugsleft.scale import Scale
from estimators.calibration import Fitted, e0_interval, fit_e0
from estimators.combination import activity, curve
from estimators.combination.combine import Combined, combine
from estimators.combination.own import ENOUGH_FAILURES
from estimators.combination.posterior import Found, Prior
from estimators.estimate import Estimate, tails
from estimators.failures import Array, FailureData
from estimators.halstead import DEFAULT_E0, DEFAULT_SHAPE
from estimators.trend import trend

Origin = Literal["default", "given", "saved", "defects", "failures"]

UNCALIBRATED = Fitted(DEFAULT_E0, 1.0, DEFAULT_SHAPE)
# An E0 given as a bare number is taken to be about as good as a calibrated one.
GIVEN_ERROR = 0.25
YEAR = 365.0
EXPONENTIAL_MODELS = (None, "auto", "jm", "go", "musa")


@dataclass(frozen=True)
class Assessment:
    """The mixtures in `combined` have a column per module, then per package, then one for the total."""

    combined: Combined
    packages: Mapping[str, list[int]]
    e0: Estimate
    origin: Origin
    found: Found
    placed: Placed | None
    system: FailureData | None
    long_records: Mapping[int, FailureData]
    horizon: float | None
    # Each module's share of the defects over its share of the size; None without change activity.
    activity_factors: Array | None


def assess(project: Project, scale: Scale, sizes: Sizes, evidence: Evidence) -> Assessment:
    """What the reader should know of the steps taken is added to `evidence`."""
    settings, names = project.settings, sizes.names
    size = np.array([module.size for module in sizes.modules])
    known = known_defects(project, sizes, evidence)
    placed = place(project, names, evidence.record, evidence) if evidence.record else None
    if placed and not (placed.record.end or placed.record.rows):
        placed = None
    system = placed.latest.data() if placed and placed.latest.end else None

    known_counts = np.array([known.get(name, math.nan) for name in names])
    origin, stated, fitted_to = _stated_e0(scale, size, known_counts, known)
    if placed:
        found = Found(np.array([placed.found[name] for name in names], dtype=float), placed.unplaced)
        believed = _without_double_counting(stated, fitted_to, names, placed, evidence)
    else:
        found, believed = Found(known_counts, calibrated=origin == "defects"), stated

    expected = size / believed.e0
    shared_out = _by_activity(project, names, expected, evidence)
    changing = shared_out is not None
    horizon = None
    long_records: dict[int, FailureData] = {}
    detection = curve.untimed() if placed or known else curve.untested()
    if placed and system:
        horizon = settings["horizon"] or (YEAR if placed.record.start else system.end)
        detection = _detection(settings["model"], system, horizon)
        if placed.latest is placed.record:
            _note_shared_failures(placed, system, evidence)
            long_records = _long_records(names, placed, changing)
        else:
            detection = curve.as_last_part(detection, system.failures, placed.record.data().failures)
    packages = _packages(names)
    combined = combine(
        Prior(expected if shared_out is None else shared_out, believed.log_error, believed.shape),
        found,
        detection,
        [*packages.values(), range(len(names))],
        long_records=long_records if settings["model"] in EXPONENTIAL_MODELS else {},
        horizon=horizon or 0.0,
        changing=changing,
    )

    if origin != "default":
        e0 = e0_interval(stated.e0, stated.log_error, settings["level"])
    else:
        e0 = _learned_e0(combined, settings["level"]) if placed or known else _textbook_e0(settings["level"])
        origin = "failures" if placed or known else "default"
    factors = None if shared_out is None else shared_out / np.maximum(expected, 1e-300)
    return Assessment(combined, packages, e0, origin, found, placed, system, long_records, horizon, factors)


def _stated_e0(
    scale: Scale, size: Array, counts: Array, known: Mapping[str, float]
) -> tuple[Origin, Fitted, Mapping[str, float]]:
    """Where E0 comes from, what it is, and the defects that it was fitted to."""
    if scale.origin == "given":
        return "given", Fitted(scale.e0, GIVEN_ERROR, DEFAULT_SHAPE), {}
    listed = ~np.isnan(counts)
    if counts[listed].sum() and size[listed].sum():
        return "defects", fit_e0(size[listed], counts[listed]), known
    if saved := scale.calibration:
        return "saved", Fitted(saved.e0, saved.log_error, saved.shape), saved.defects
    return "default", UNCALIBRATED, {}


def _without_double_counting(
    stated: Fitted, fitted_to: Mapping[str, float], names: list[str], placed: Placed, evidence: Evidence
) -> Fitted:
    """Weaken a calibration by the share of its defects that the failure record may hold too."""
    here = {name: fitted_to[name] for name in names if name in fitted_to}
    twice = sum(min(count, placed.found[name]) for name, count in here.items()) + placed.unplaced
    if not here or not twice:
        return stated
    overlap = min(twice, sum(here.values())) / max(sum(fitted_to.values()), 1e-9)
    if overlap < 0.5:
        return stated._replace(log_error=stated.log_error / math.sqrt(1 - overlap))
    evidence.notes.append(
        "The failure record may hold the same defects that E0 was calibrated on. They are counted once, "
        "as failures, so the calibration sets the predicted figures but not what is left."
    )
    return UNCALIBRATED


def _by_activity(project: Project, names: list[str], expected: Array, evidence: Evidence) -> Array | None:
    today = last_day(project, evidence)
    if evidence.changes is None or today is None:
        return None
    changed = {change.module for change in evidence.changes}
    matched = {name: name for name in names} if evidence.from_git else match_modules(changed, names)
    index = {name: at for at, name in enumerate(names)}
    past = [each for each in evidence.changes if each.module in matched and each.day <= today]
    if not past:
        evidence.warnings.append(f"no change up to {today} names a module that was analysed; none is used")
        return None
    modules = np.array([index[matched[change.module]] for change in past], dtype=float)
    ages = np.array([(today - change.day).days for change in past], dtype=float)
    weights = activity.WEIGHTS
    return activity.reshared(expected, activity.activity(modules, ages, len(names), weights), weights)


def _detection(model: str | None, system: FailureData, horizon: float) -> curve.Curve:
    if model in EXPONENTIAL_MODELS:
        return curve.exponential(system, horizon)
    from estimators.growth import exposure

    log_weight, seen, ahead = exposure(str(model), system, horizon)
    return curve.tabulated(log_weight, seen, ahead)


def _note_shared_failures(placed: Placed, system: FailureData, evidence: Evidence) -> None:
    if (rows := placed.record.found().total()) > system.failures:
        evidence.notes.append(
            f"A failure counts as found in each module that it names, which makes {rows:,} in all."
        )


def _long_records(names: list[str], placed: Placed, changing: bool) -> dict[int, FailureData]:
    """In changing code a lull is usually a lull in the work, so only clear growth earns a curve."""
    records = placed.record.by_module()
    long = {
        at: records[name].data() for at, name in enumerate(names) if placed.found[name] >= ENOUGH_FAILURES
    }
    return {at: data for at, data in long.items() if not changing or trend(data).verdict == "growth"}


def _packages(names: list[str]) -> dict[str, list[int]]:
    """Every folder, with all the modules below it. Modules at the top make up the package `.`."""
    packages: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        parts = name.split("/")
        for package in ["/".join(parts[:depth]) for depth in range(1, len(parts))] or ["."]:
            packages.setdefault(package, []).append(index)
    return packages


def _textbook_e0(level: float) -> Estimate:
    return _around(DEFAULT_E0, UNCALIBRATED.log_error, level)


def _learned_e0(combined: Combined, level: float) -> Estimate:
    return _around(DEFAULT_E0 / combined.held, combined.held_error, level)


def _around(e0: float, log_error: float, level: float) -> Estimate:
    """V/E0 is a mean number of defects, so the middle of E0's own distribution lies above `e0`."""
    lower, upper = (
        e0 * math.exp(log_error**2 / 2 + log_error * NormalDist().inv_cdf(t)) for t in tails(level)
    )
    return Estimate(e0, min(lower, e0), upper)
