"""The defects left, and those that will be found: a prior for each module, updated by the failures recorded.

The prior is V/E0 or, with a history, the estimate by code age. With no record it stands as it is.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from bugsleft.estimators.failures import Array
from bugsleft.estimators.residual.growth_update.combine import Groups, Observation, combine
from bugsleft.estimators.residual.growth_update.posterior import Prior
from bugsleft.estimators.residual.mixture import Mixture
from bugsleft.estimators.residual.quadrature import unit_lognormal

_PACES = 21


class AgeForecast(NamedTuple):
    """What a history adds to the prior, for each module.

    `surfacing` is the part of the prior that will be found within the horizon, and `coming` the defects then
    found in code not yet written. `log_error` is the standard error that the modules share in both.
    `unrecorded` is the part of the prior in code that was written after the record of failures ended.
    `record_goes_on` is the chance that defects will also be found at that record's own pace.
    """

    surfacing: Array
    coming: Array
    log_error: float
    unrecorded: Array
    record_goes_on: float = 0.0


class DefectCounts(NamedTuple):
    """The estimate. Each mixture has a column per module, then one per group; the last group is a total.

    `held` is the defects that the code has held per defect of the prior, and `held_error` the standard error
    of its log. `seen` is the share of them that the record has found. `raised` is each module's factor where
    the record has raised its figure, and else 1.
    """

    residual: Mixture
    forecast: Mixture
    surfacing: Mixture | None
    held: float
    held_error: float
    seen: float
    raised: Array


def estimate(
    prior: Prior, observation: Observation, groups: Groups, by_age: AgeForecast | None = None
) -> DefectCounts:
    modules = prior.expected.size
    covered = prior.expected - by_age.unrecorded if by_age else prior.expected
    updated = combine(prior._replace(expected=covered.clip(0)), observation, groups)
    left = updated.residual.expected[:modules]
    raised = np.maximum(np.divide(left, covered, out=np.ones(modules), where=covered > 1e-9), 1)
    about_record = updated.held, updated.held_error, updated.seen
    if by_age is None:
        return DefectCounts(updated.residual, updated.forecast, None, *about_record, raised)

    shapes = prior.shape + (np.zeros(modules) if prior.earlier is None else prior.earlier)
    # Code that was mostly written later takes little from what the record says of the rest.
    raised **= np.divide(covered, prior.expected, out=np.ones(modules), where=prior.expected > 0)
    residual = counts(by_age.unrecorded * raised, shapes, groups, prior.log_error, updated.residual)
    left = residual.expected[:modules]
    moved = np.divide(left, prior.expected, out=np.ones(modules), where=prior.expected > 0)
    error = math.sqrt(by_age.log_error**2 + max(_log_variance(residual) - prior.log_error**2, 0))

    # Defects are found as the code ages and, if the record goes on, at its pace as well.
    goes_on = by_age.record_goes_on
    by_record = np.divide(updated.forecast.expected[:modules], left, out=np.zeros(modules), where=left > 0)

    def within_horizon(coming: Array | float) -> Mixture:
        in_use = by_age.surfacing * moved
        alone = counts(in_use + coming, shapes, groups, error)
        if not goes_on:
            return alone
        both = counts(in_use * (1 - by_record.clip(0, 1)) + coming, shapes, groups, error, updated.forecast)
        return alone.mixed_with(both, goes_on)

    surfacing = within_horizon(0.0)._replace(ceiling=residual)
    return DefectCounts(residual, within_horizon(by_age.coming * raised), surfacing, *about_record, raised)


def counts(
    expected: Array, shapes: Array, groups: Groups, log_error: float, base: Mixture | None = None
) -> Mixture:
    """Counts with these means and Gamma shapes, times a log-normal factor that they all share.

    They are added to those of `base`, whose components run from low to high. The shared factor does too.
    """
    mean, variance = (
        np.append(each, [each[list(group)].sum() for group in groups])
        for each in (expected, expected**2 / shapes)
    )
    if base is None:
        factor, weight = unit_lognormal(log_error, _PACES)
        return Mixture(weight, np.outer(factor, mean), np.outer(factor**2, variance))
    middles = (base.weight.cumsum() - base.weight / 2).clip(1e-9, 1 - 1e-9)
    factor = np.exp(log_error * np.array([NormalDist().inv_cdf(each) for each in middles]))
    factor /= base.weight @ factor
    return Mixture(
        base.weight, base.mean + np.outer(factor, mean), base.variance + np.outer(factor**2, variance)
    )


def _log_variance(mixture: Mixture) -> float:
    """Of the total's mean."""
    logs = np.log(mixture.mean[:, -1] + 1e-12)
    return float(mixture.weight @ (logs - mixture.weight @ logs) ** 2)
