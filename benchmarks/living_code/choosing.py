"""Measure what is usual in some projects, and choose the constants that would have predicted them best."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np
from cases import Case
from scipy.special import gammaln

from bugsleft.estimators.residual.code_age.expected_fixes import ExpectedFixes, expected_fixes
from bugsleft.estimators.residual.code_age.observations import HistoryTotals, totals
from bugsleft.estimators.residual.code_age.priors import PRIORS, AgeModelPriors
from bugsleft.estimators.residual.code_age.rates import Rates, learn

ONE_TO_TWO_YEARS = 4
FOR_SHARES = {
    "power": (0.2, 0.35, 0.5, 0.65),
    "prior_years": (0.1, 0.3),
    "highest": (1.5, 2.0, 3.0, np.inf),
    "record_power": (0.25, 0.5, 0.75),
    "record_prior": (1.0, 3.0),
}
FOR_TOTALS = {
    "half_life": (1.0, 2.0, 4.0),
    "fix_rate_power": (0.4, 0.6, 0.8, 1.0),
    "replacement_power": (0.0, 0.25, 0.5),
}
BY_MODULE = "residual", "surfacing", "forecast", "past"
_seen: dict[tuple[str, str, float], HistoryTotals] = {}


def with_choice(choice: dict) -> AgeModelPriors:
    of_activity = {name: value for name, value in choice.items() if name in PRIORS.activity_model._fields}
    others = {name: value for name, value in choice.items() if name not in of_activity}
    return PRIORS._replace(**others, activity_model=PRIORS.activity_model._replace(**of_activity))


def seen_in(case: Case, half_life: float) -> HistoryTotals:
    if (key := (case.project, case.kind, half_life)) not in _seen:
        _seen[key] = totals(case.code, half_life)
    return _seen[key]


def predict(case: Case, priors: AgeModelPriors) -> tuple[HistoryTotals, Rates, ExpectedFixes]:
    seen, here = seen_in(case, priors.half_life), len(case.names)
    rates = learn(seen, priors)
    ahead = expected_fixes(case.code.living, seen, rates, case.horizon)
    return seen, rates, ahead._replace(**{name: getattr(ahead, name)[:here] for name in BY_MODULE})


def log_ratio(case: Case, priors: AgeModelPriors) -> float:
    return float(np.log(case.surfaced.sum() / predict(case, priors)[2].surfacing.sum()))


def measured(cases: Sequence[Case], priors: AgeModelPriors) -> AgeModelPriors:
    """Each cut has about the same weight, so that no large project decides alone."""
    seen = [seen_in(case, priors.half_life) for case in cases]
    exposure = np.array([each.changed @ each.exposure for each in seen])
    replaced = np.array([each.changed @ each.replaced for each in seen])
    fixes = np.array([each.changed @ each.fixes_by_age for each in seen])
    weight = 1 / (fixes.sum(axis=1) + 30)
    curve = np.ones(exposure.shape[1])
    for _ in range(50):
        curve = weight @ fixes / (weight * fixes.sum(axis=1) / (exposure @ curve) @ exposure)
        curve /= curve[ONE_TO_TWO_YEARS]
    per_exposure = 1 / exposure.sum(axis=1)
    changes = np.array([each.changes.sum() for each in seen])
    priors = priors._replace(
        fix_curve=tuple(curve),
        replacement=tuple(per_exposure @ replaced / (per_exposure @ exposure)),
        activity=np.exp(np.log(changes / (exposure @ curve)).mean()),
    )
    plain = priors._replace(fix_rate_power=1.0, carry_over=1.0)
    for _ in range(3):
        plain = plain._replace(
            fix_rate=np.exp(np.mean([np.log(learn(each, plain).project) for each in seen]))
        )
    return priors._replace(fix_rate=plain.fix_rate)


def calibrated(cases: Sequence[Case], priors: AgeModelPriors) -> AgeModelPriors:
    """With the level and the spread that leave the totals neither too high nor too sure."""
    predictions = [predict(case, priors._replace(carry_over=1.0)) for case in cases]
    expected = [ahead.surfacing for *_, ahead in predictions]
    actual = np.array([case.surfaced.sum() for case in cases])
    errors = np.log(actual / [each.sum() for each in expected])
    chance = np.mean(1 / actual + [rates.log_error**2 for _, rates, _ in predictions])
    drift = np.sqrt(max(errors.var() - chance, 0.01))

    def likelihood(shape: float) -> float:
        score = 0.0
        for case, mean, (seen, *_) in zip(cases, expected, predictions, strict=True):
            found, size = case.surfaced, shape + seen.fixes[: mean.size] / 2
            mean = mean * found.sum() / mean.sum() + 1e-3
            terms = gammaln(found + size) - gammaln(size) + found * np.log(mean / (mean + size))
            score += (terms - size * np.log1p(mean / size)).sum() / found.sum() ** 0.5
        return score

    shape = max((0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0), key=likelihood)
    return priors._replace(carry_over=np.exp(errors.mean()), drift=drift, module_shape=shape)


def chooser(cases: Sequence[Case]) -> Callable[[str | None], AgeModelPriors]:
    """Gives the constants that are best without one project. Each choice is scored once, on every case."""

    def share_loss(case: Case, priors: AgeModelPriors) -> float:
        expected = predict(case, priors)[2].surfacing + 1e-3
        return -case.surfaced @ np.log(expected / expected.sum()) / (case.surfaced.sum() + 30)

    def tried(grid: dict, loss: Callable[[Case, AgeModelPriors], float]) -> tuple[list[dict], np.ndarray]:
        choices = [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
        return choices, np.array([[loss(case, with_choice(each)) for case in cases] for each in choices])

    (for_shares, losses), (for_totals, errors) = tried(FOR_SHARES, share_loss), tried(FOR_TOTALS, log_ratio)

    def without(project: str | None) -> AgeModelPriors:
        kept = np.array([case.project != project for case in cases])
        choice = (
            for_shares[losses[:, kept].sum(axis=1).argmin()]
            | for_totals[errors[:, kept].var(axis=1).argmin()]
        )
        others = list(itertools.compress(cases, kept))
        return calibrated(others, measured(others, with_choice(choice)))

    return without
