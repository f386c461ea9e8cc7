"""How much of the whole a record of failures has exposed: by the pool of curves, or by a named model."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from bugsleft.assessment.attribution import AttributedFailures
from bugsleft.assessment.basis_sentences import change_of_rate, poor_fit_warning
from bugsleft.assessment.result import GrowthFit
from bugsleft.estimators.failures import FailureData
from bugsleft.estimators.growth.averaging.cells import in_cells
from bugsleft.estimators.growth.averaging.findings import is_poor_fit, present_trend, rate_change
from bugsleft.estimators.growth.averaging.model_average import (
    ModelAverage,
    VersionStart,
    average_models,
    record_weight,
)
from bugsleft.estimators.growth.fitting.fit import fit_model
from bugsleft.estimators.growth.judging.trend import Trend
from bugsleft.estimators.residual.by_test_time import share_found
from bugsleft.estimators.residual.by_test_time.module_curve import Timing
from bugsleft.estimators.residual.by_test_time.share_found import ExposureCurves
from bugsleft.records.failure_record import FailureRecord
from bugsleft.remarks import Remarks, warning

EXPONENTIAL_MODELS = ("jm", "go", "musa")


class Detection(NamedTuple):
    """`change` is a sentence on a change of rate, or empty."""

    curve: ExposureCurves
    timing: Timing
    dispersion: float
    trend: Trend
    change: str
    remarks: Remarks


def versions_of(record: FailureRecord) -> list[VersionStart]:
    """Where each version after the first starts."""
    found = Counter[str | None]()
    for row in record.rows:
        found[row.version] += row.number
    return [VersionStart(start, found[name]) for name, start, _ in record.spans() if start]


def detection_of(
    placed: AttributedFailures, names: list[str], model: str | None, horizon: float
) -> Detection:
    record, remarks = placed.record, Remarks()
    pool = average_models(record.data(), versions_of(record))
    data, change = pool.sample.data, rate_change(pool)
    if model is None:
        curve = share_found.pooled(pool, horizon)
    else:
        curve, latest = _named(model, data, horizon, pool.dispersion), placed.latest.data()
        if placed.latest is not record:
            part = _named(model, latest, horizon, pool.dispersion)
            part = share_found.as_last_part(part, latest.failures, data.failures)
            curve = share_found.mixed(curve, part, record_weight(latest.failures))
        if is_poor_fit(pool if placed.latest is record else average_models(latest), fit_model(model, latest)):
            remarks = warning(poor_fit_warning(model))
    return Detection(
        curve=curve,
        timing=_timing(record, names, pool),
        dispersion=pool.dispersion,
        trend=present_trend(data, change),
        change=change_of_rate(change, record) if change else "",
        remarks=remarks,
    )


def textbook_fits(data: FailureData, level: float) -> tuple[GrowthFit, ...]:
    """The two textbook models, each on the failures alone."""
    fits = {name: fit_model(name, data) for name in ("jm", "go") if data.failures > 1 and data.end}
    return tuple(
        GrowthFit(name, fit.status, dict(fit.parameters), fit.residual(level)) for name, fit in fits.items()
    )


def _named(model: str, data: FailureData, horizon: float, dispersion: float) -> ExposureCurves:
    exponential = share_found.exponential(data, horizon, dispersion)
    if model in EXPONENTIAL_MODELS:
        return exponential
    from bugsleft.estimators.growth.shares import exposure

    # The first few failures cannot shape a curve, whose prior would then overrule size.
    own = share_found.tabulated(*exposure(model, data, horizon))
    return share_found.mixed(exponential, own, record_weight(data.failures))


def _timing(record: FailureRecord, names: list[str], pool: ModelAverage) -> Timing:
    index = {name: at for at, name in enumerate(names)}
    rows = [(row.time, row.number, index[row.module]) for row in record.rows if row.fixed and row.module]
    times, numbers, owners = np.array(rows, dtype=float).reshape(-1, 3).T
    grouped = record.interval_ends is not None
    counts = in_cells(pool.cells.edges, times / record.end, numbers, owners.astype(int), len(names), grouped)
    return Timing(counts / pool.discount, pool.clock)
