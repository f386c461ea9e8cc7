"""Score the estimate by code age on real histories, and choose its constants.

Usage: python benchmarks/living_code INDEX CLONES WORK

INDEX is a table of projects (name, end) and CLONES has a clone of each under its name. WORK keeps what was
read; empty it when the sizes, the following of lines or the finding of fixes change. Each project is scored
with constants chosen on the others alone. Last come those chosen on all, for code_age/priors.py.
"""

import sys
from pathlib import Path

import numpy as np
from cases import CUTS, Case, load
from choosing import chooser, predict
from scipy.stats import spearmanr

from bugsleft.estimators.residual.code_age.expected_fixes import shared_error
from bugsleft.estimators.residual.code_age.priors import AgeModelPriors
from bugsleft.estimators.residual.estimate import counts

HEADER = (
    "| Cut | Years scored | Projects | Off by a factor of | Held | Upper over lower end | Modules held "
    "| Rank correlation | The same for lines | Left over fixes, at most | Forecast off by |"
)


def score(case: Case, priors: AgeModelPriors) -> list[float]:
    seen, rates, ahead = predict(case, priors)
    modules, actual, code = len(case.names), case.surfaced.sum(), case.lines > 0
    error = shared_error(rates, priors, case.horizon)
    mixture = counts(ahead.surfacing, priors.module_shape + seen.fixes[:modules] / 2, [range(modules)], error)
    *each, total = mixture.estimates(0.9)
    _, lower, upper = np.array(each).T
    return [
        abs(np.log(total.value / actual)),
        total.lower <= actual <= total.upper,
        np.log(total.upper / max(total.lower, 1)),
        np.mean(((lower <= case.surfaced) & (case.surfaced <= upper))[code]),
        spearmanr(ahead.surfacing[code], case.surfaced[code])[0],
        spearmanr(case.lines[code], case.surfaced[code])[0],
        ahead.residual.sum() / actual,
        abs(np.log(ahead.forecast.sum() / case.all_fixes.sum())),
    ]


def table(cases: list[Case], priors: dict[str, AgeModelPriors]) -> None:
    print(HEADER, "|---|" + "--:|" * 10, sep="\n")
    for kind, (_, horizon) in CUTS.items():
        scores = np.array([score(case, priors[case.project]) for case in cases if case.kind == kind])
        error, held, spread, modules, ours, lines, _, forecast = scores.mean(axis=0)
        left = scores[:, 6].max()
        print(
            f"| {kind} | {horizon} | {len(scores)} | {np.exp(error):.2f} | {held:.0%} | {np.exp(spread):.1f} "
            f"| {modules:.0%} | {ours:.3f} | {lines:.3f} | {left:.1f} | {np.exp(forecast):.2f} |"
        )


def main(index: Path, clones: Path, work: Path) -> None:
    cases = load(index, clones, work)
    without = chooser(cases)
    table(cases, {project: without(project) for project in {case.project for case in cases}})
    for name, value in without(None)._asdict().items():
        print(f"{name}={np.round(value, 3).tolist()},".replace("[", "(").replace("]", ")"))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
