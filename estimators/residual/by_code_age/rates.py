"""How often this project's code is fixed and replaced, by its age and by module.

Code that nobody changes has no weight in anything that modules share, however much of it there is.
"""

from typing import NamedTuple

import numpy as np

from bugsleft.estimators.failures import Array
from bugsleft.estimators.residual.by_code_age.observations import Totals
from bugsleft.estimators.residual.by_code_age.priors import AgeModelPriors

# The changes that the usual weighs as much as, for a project's activity and for its rate of replacing code.
_CHANGES_PRIOR = 10.0
# One rewrite in a short history must not be taken for the pace of years.
_WIDEST_RATIO = 4.0
# In units, about 15 lines. One change to a smaller module would make it seem the busiest by far.
_SMALLEST = 0.1


class Rates(NamedTuple):
    """A unit of code is fixed `project * curve[band] * activity[module] * record[module]` times a year.

    `replacement` is by band too. `log_error` is the standard error of the log of `project`.
    """

    project: float
    log_error: float
    curve: Array
    replacement: Array
    activity: Array
    record: Array


def learn(seen: Totals, typical: AgeModelPriors) -> Rates:
    usual_curve, power = np.array(typical.fix_curve), typical.module_activity_power
    usual_changes = typical.activity * seen.exposure @ usual_curve
    pace = (seen.changes.sum() + _CHANGES_PRIOR) / (seen.changed @ usual_changes + _CHANGES_PRIOR)
    # A module's weight is its activity against the project's, with no benefit of the doubt.
    weight = (seen.changes / np.maximum(pace * usual_changes, 1e-12)) ** power

    by_band, dated = weight @ seen.exposure, seen.fixes_by_age.sum(axis=0)
    expected = by_band * usual_curve * dated.sum() / max(by_band @ usual_curve, 1e-12)
    curve = usual_curve * (dated + typical.band_prior) / (expected + typical.band_prior)

    fixes = seen.fixes.sum() + typical.project_prior
    excess = fixes / (typical.fix_rate * by_band @ curve + typical.project_prior)

    def against(events: Array, exposure: Array, prior_years: float) -> Array:
        """The benefit of the doubt is in proportion to size, so that splitting a module changes no total."""
        prior = prior_years * np.maximum(seen.size, _SMALLEST)
        return np.asarray((events + prior) / (exposure + prior))

    changes = seen.changes / (pace * typical.activity)
    activity = against(changes, seen.exposure @ usual_curve, typical.activity_prior) ** power
    record = against(
        seen.fixes / (typical.fix_rate * excess), activity * (seen.exposure @ curve), typical.record_prior
    )
    return Rates(
        project=float(typical.fix_rate * excess**typical.fix_rate_power * typical.carry_over),
        log_error=float(fixes**-0.5),
        curve=curve,
        replacement=_replacement(seen, seen.changed, typical),
        activity=activity,
        record=record**typical.record_power,
    )


def _replacement(seen: Totals, weight: Array, typical: AgeModelPriors) -> Array:
    """Code goes in a few large strokes, so it is the number of changes that says how much has been seen."""
    usual = np.array(typical.replacement)
    trust = seen.changes.sum() / (seen.changes.sum() + _CHANGES_PRIOR)
    ratio = (weight @ seen.replaced).sum() / max(weight @ seen.exposure @ usual, 1e-12)
    ratio = np.clip(ratio, 1 / _WIDEST_RATIO, _WIDEST_RATIO) if trust else 1
    return np.asarray(usual * (trust * ratio + 1 - trust) ** typical.replacement_power)
