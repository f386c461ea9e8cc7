"""The estimate from size and from failures on a clock of testing or use."""

import math
from datetime import date
from statistics import NormalDist

import numpy as np

from bugsleft.assessment.attribution import AttributedFailures
from bugsleft.assessment.basis_sentences import basis_with_record, basis_without_times, module_basis
from bugsleft.assessment.detection import detection_of, textbook_fits
from bugsleft.assessment.e0_setting import E0Setting
from bugsleft.assessment.evidence import Evidence, KnownDefects
from bugsleft.assessment.result import YEAR, Assessment, E0Origin, GrowthFit, ModuleBasis, packages_of
from bugsleft.assessment.size_prior import size_prior, stated_e0
from bugsleft.assessment.sizes import Sizes
from bugsleft.estimators.estimate import Estimate, tails
from bugsleft.estimators.failures import Array, FailureData
from bugsleft.estimators.growth.judging.trend import trend
from bugsleft.estimators.residual.by_test_time import activity, share_found
from bugsleft.estimators.residual.by_test_time.combine import Combined, combine
from bugsleft.estimators.residual.by_test_time.shared_unknowns import FoundCounts
from bugsleft.estimators.size.calibration import FittedE0, e0_interval
from bugsleft.records.module_names import match_modules
from bugsleft.remarks import Remarks, joined, note, warning
from bugsleft.step_options import EstimateOptions

ENOUGH_FOR_FITS = 10


def assess(
    sizes: Sizes,
    e0_setting: E0Setting,
    evidence: Evidence,
    known_defects: KnownDefects,
    options: EstimateOptions,
) -> Assessment:
    names, known = sizes.names, known_defects.by_module
    size = np.array([module.size for module in sizes.modules])
    placed = evidence.placed_in(names)
    remarks = [known_defects.remarks, placed.remarks if placed else Remarks()]
    if placed and not (placed.record.end or placed.record.rows):
        placed = None
    model = None if options.model == "auto" else options.model

    stated = stated_e0(e0_setting, names, size, known)
    prior, on_overlap = size_prior(stated, names, size, placed)
    shared_out, on_activity = _by_activity(
        names, prior.expected, evidence, options.until or evidence.last_day()
    )
    remarks += [on_overlap, on_activity]
    changing = shared_out is not None

    recorded = FoundCounts(np.array([known.get(name, math.nan) for name in names]))
    system, horizon, detection = None, None, None
    if placed:
        found = recorded = FoundCounts(
            np.array([placed.found[name] for name in names], float), placed.unplaced
        )
        curve = share_found.just_begun()
    elif known and stated.origin != "defects":
        found, curve = recorded, share_found.untimed()
    else:
        # Defects that E0 was fitted to are in the prior already.
        found, curve = FoundCounts(np.full(size.size, math.nan)), share_found.untested()
    if placed and placed.record.end:
        system = placed.record.data()
        horizon = options.horizon or (YEAR if placed.record.start else placed.record.end)
        detection = detection_of(placed, names, model, horizon)
        curve = detection.curve
        remarks += [detection.remarks, _on_shared_failures(placed, system)]

    packages = packages_of(names)
    combined = combine(
        prior if shared_out is None else prior._replace(expected=shared_out),
        found,
        curve,
        [*packages.values(), range(len(names))],
        timing=detection.timing if detection else None,
        dispersion=detection.dispersion if detection else 1.0,
        reach=horizon / system.end if horizon and system else 0.0,
        changing=changing,
    )

    origin: E0Origin = "failures" if stated.origin == "default" and (placed or known) else stated.origin
    factors = None if shared_out is None else shared_out / np.maximum(prior.expected, 1e-300)
    moved = float(prior.expected.sum() * stated.fitted.e0 / size.sum()) if size.any() else 1.0
    own_fits = _module_fits(placed, options.level)
    modules = [
        ModuleBasis(
            module_basis(changing, bool(placed), bool(watched), name in own_fits),
            float(recorded.by_module[at]),
            None if factors is None else float(factors[at]),
            own_fits.get(name, ()),
        )
        for at, (name, watched) in enumerate(zip(names, recorded.watched, strict=True))
    ]
    verdict = detection.trend.verdict if detection else None
    latest = placed.latest.data() if placed and system else None
    if placed and system and detection:
        rests_on = basis_with_record(
            origin, system.failures, detection.trend, detection.change, model, combined.seen
        )
    else:
        rests_on = basis_without_times(origin, bool(placed), bool(known or np.any(prior.earlier)))
    return Assessment(
        residual=combined.residual,
        forecast=combined.forecast,
        horizon=horizon,
        modules=modules,
        packages=packages,
        e0=_e0(origin, stated.fitted, combined, moved, options.level),
        origin=origin,
        placed=placed,
        trend=verdict,
        exposed=combined.seen if system else None,
        fits=textbook_fits(latest, options.level) if latest else (),
        # Without growth the record cannot say what is left, but it can say what is coming.
        lead="forecast"
        if system and system.failures and not (detection and detection.trend.growing)
        else "residual",
        basis=rests_on,
        remarks=joined(*remarks),
    )


def _by_activity(
    names: list[str], expected: Array, evidence: Evidence, today: date | None
) -> tuple[Array | None, Remarks]:
    if evidence.changes is None or today is None:
        return None, Remarks()
    changed = {change.module for change in evidence.changes}
    matched = {name: name for name in names} if evidence.from_git else match_modules(changed, names)
    index = {name: at for at, name in enumerate(names)}
    past = [each for each in evidence.changes if each.module in matched and each.day <= today]
    if not past:
        return None, warning(f"no change up to {today} names a module that was analysed; none is used")
    modules = np.array([index[matched[change.module]] for change in past], dtype=float)
    ages = np.array([(today - change.day).days for change in past], dtype=float)
    weights = activity.WEIGHTS
    return activity.reshared(
        expected, activity.activity(modules, ages, len(names), weights), weights
    ), Remarks()


def _on_shared_failures(placed: AttributedFailures, system: FailureData) -> Remarks:
    if (rows := placed.record.found().total()) > system.failures:
        return note(f"A failure counts as found in each module that it names, which makes {rows:,} in all.")
    return Remarks()


def _module_fits(placed: AttributedFailures | None, level: float) -> dict[str, tuple[GrowthFit, ...]]:
    """To be shown beside the figures of each module whose own failures are becoming rarer."""
    if not (placed and placed.record.end and placed.latest is placed.record):
        return {}
    records = placed.record.by_module()
    long = {name: records[name].data() for name, found in placed.found.items() if found >= ENOUGH_FOR_FITS}
    return {
        name: textbook_fits(data, level) for name, data in long.items() if trend(data).verdict == "growth"
    }


def _e0(origin: E0Origin, stated: FittedE0, combined: Combined, moved: float, level: float) -> Estimate:
    if origin == "failures":
        return _around(stated.e0 / moved / combined.held, combined.held_error, level)
    return (_around if origin == "default" else e0_interval)(stated.e0, stated.log_error, level)


def _around(e0: float, log_error: float, level: float) -> Estimate:
    """V/E0 is a mean number of defects, so the middle of E0's own distribution lies above `e0`."""
    lower, upper = (
        e0 * math.exp(log_error**2 / 2 + log_error * NormalDist().inv_cdf(t)) for t in tails(level)
    )
    return Estimate(e0, min(lower, e0), upper)
