"""With no model named, the figures are the pool's. This picks the single model that describes the record."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from bugsleft.estimators.estimate import Estimate
from bugsleft.estimators.failures import FailureData
from bugsleft.estimators.growth.averaging.findings import RateChange, is_poor_fit, present_trend, rate_change
from bugsleft.estimators.growth.averaging.model_average import ModelAverage, VersionStart, average_models
from bugsleft.estimators.growth.fitting.fit import Fit, fit_model
from bugsleft.estimators.growth.fitting.posterior import posterior
from bugsleft.estimators.growth.fitting.search import Surface
from bugsleft.estimators.growth.forecast import Outlook
from bugsleft.estimators.growth.judging.trend import Trend
from bugsleft.estimators.growth.model import Method
from bugsleft.estimators.growth.numerics import quiet
from bugsleft.estimators.growth.registry import get_model

Reason = Literal["named", "short", "stable", "decay", "growth", "endless"]

ENOUGH_FAILURES = 5
SINGLE_MODELS = ("go", "mo", "weibull", "delayed-s", "power")
# A model that is this many times likelier than another is clearly the better.
DECISIVE = 20.0


class ModelChoice(NamedTuple):
    """`fit` describes the record, and `outlook` gives every figure of what lies ahead.

    `weights` are those of the curves behind the outlook. `belied` says that the record contradicts `fit`.
    """

    fit: Fit
    outlook: Outlook
    reason: Reason
    trend: Trend
    change: RateChange | None
    weights: dict[str, float]
    belied: bool = False

    def residual(self, level: float) -> Estimate | None:
        if self.reason == "named":
            return self.fit.residual(level)
        return self.outlook.residual(level) if self.reason == "growth" else None

    @property
    def foresees(self) -> bool:
        """Whether the record shows how the rate will go on, so that a plan can rest on it."""
        if self.reason == "named":
            return self.fit.status == "ok" or (self.fit.has_total and self.fit.sample.failures > 0)
        return self.reason in ("growth", "endless")


@quiet
def named(fit: Fit, data: FailureData, checked: bool = True) -> ModelChoice:
    """The figures are that model's alone. If `checked`, the pool says whether the record bears it out."""
    pool = average_models(data) if checked else None
    change, name = rate_change(pool) if pool else None, "constant" if fit.stood_in else fit.model.name
    trend, belied = present_trend(data, change), bool(pool and is_poor_fit(pool, fit))
    return ModelChoice(fit, Outlook.of(fit), "named", trend, change, {name: 1.0}, belied)


@quiet
def choose(
    data: FailureData,
    every_failure: FailureData,
    method: Method = "mle",
    versions: Sequence[VersionStart] = (),
) -> ModelChoice:
    """`every_failure` also has those whose fix did not hold, which count unless the rate is falling."""
    pool = average_models(data, versions)
    change = rate_change(pool)
    trend, outlook = present_trend(data, change), Outlook.of_pool(pool)
    reason: Reason
    if trend.growing and data.failures >= ENOUGH_FAILURES:
        fit, reason = _best_curve(pool, outlook, method)
    elif trend.verdict == "decay" and data.failures >= ENOUGH_FAILURES:
        fit, reason = fit_model("power", data, method), "decay"
    else:
        fit = fit_model("constant", every_failure, method)
        reason = "short" if trend.verdict == "unknown" or data.failures < ENOUGH_FAILURES else "stable"
        if every_failure.failures > data.failures:
            pool = average_models(every_failure, versions)
            outlook = Outlook.of_pool(pool)
    return ModelChoice(fit, outlook, reason, trend, change, pool.weights)


def _best_curve(pool: ModelAverage, outlook: Outlook, method: Method) -> tuple[Fit, Reason]:
    """Faults are taken to run out, unless an endless curve is clearly the best and no end is in sight."""
    data = pool.sample.data
    surfaces = {name: Surface(get_model(name), pool.sample.coarse) for name in SINGLE_MODELS}
    evidence = {name: posterior(each, pool.dispersion).log_evidence for name, each in surfaces.items()}
    ranked = sorted(evidence, key=lambda name: -evidence[name])
    for name in ranked:
        close = evidence[name] > evidence[ranked[0]] - np.log(DECISIVE)
        if close and get_model(name).finite and (fit := fit_model(name, data, method)).has_total:
            return fit, "growth"
    return fit_model(ranked[0], data, method), "endless" if outlook.left > data.failures else "growth"
