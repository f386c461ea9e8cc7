"""The report's answer, and what it rests on, in words that need no knowledge of the method."""

from collections.abc import Sequence
from typing import Literal

from bugsleft.api.assessment import EXPONENTIAL_MODELS, Assessment
from bugsleft.api.results import GrowthFit, Rollup
from bugsleft.wording import about, count_span, percent, period, plural

Lead = Literal["residual", "forecast"]

RATE_FROM = {
    "default": "a textbook rate that has not been calibrated for this project",
    "given": "the rate that you gave",
    "saved": "this project's calibrated rate",
    "defects": "a rate fitted to the known defects",
    "failures": "a rate learned from the record",
}


def lead(assessment: Assessment, trend: str | None) -> Lead:
    """Without growth the record cannot say what is left, but it can say what is coming."""
    system = assessment.system
    return "forecast" if system and system.failures and trend != "growth" else "residual"


def answer(total: Rollup, first: Lead, horizon: float | None, unit: str | None, level: float) -> str:
    left = f"{about(total.residual.value)} defects are left in {plural(total.modules, 'module')}"
    left_range, likely = count_span(total.residual), f"{percent(level)} likely"
    if horizon is None:
        return f"About {left} ({likely}: {left_range})."
    ahead = f"Expect about {about(total.forecast.value)}"
    when, ahead_range = f"to be found in the next {period(horizon, unit)}", count_span(total.forecast)
    if first == "forecast":
        return f"{ahead} defects {when} ({likely}: {ahead_range}). Roughly {left} ({left_range})."
    return f"About {left} ({likely}: {left_range}). {ahead} {when} ({ahead_range})."


def basis(assessment: Assessment, trend: str | None, fits: Sequence[GrowthFit], model: str | None) -> str:
    size = f"the size of the code, at {RATE_FROM[assessment.origin]}"
    system = assessment.system
    if system is None:
        if assessment.placed or assessment.found.watched.any():
            return (
                f"This rests on {size}. The defects found so far have no times, so nothing shows how many "
                "remain: about as many again are assumed."
            )
        return f"This rests only on {size}. No failures are recorded."
    if not system.failures:
        return f"This rests on {size}, and on testing that has shown no failure yet."
    failures = plural(system.failures, "recorded failure")
    if trend == "growth" and all(fit.residual for fit in fits):
        curve = "Jelinski-Moranda and Goel-Okumoto" if model in EXPONENTIAL_MODELS else model
        return (
            f"This rests on {size}, and on {failures}. They are becoming rarer, and the growth curve "
            f"({curve}) suggests that {assessment.combined.seen:.0%} of the defects have been found."
        )
    seen = "are becoming more frequent" if trend == "decay" else "show no clear slowing"
    return (
        f"The forecast rests on {failures}. They {seen}, so they cannot tell how many defects are left: "
        "that figure rests on the size of the code, and on what is usual for code of that size."
    )


def module_basis(assessment: Assessment, index: int) -> str:
    parts = ["size"]
    if assessment.activity_factors is not None:
        parts.append("changes")
    if assessment.placed:
        parts.append("failures" if assessment.found.watched[index] else "system failures")
    elif assessment.found.watched[index]:
        parts.append("known defects")
    if index in assessment.long_records:
        parts.append("own curve")
    return " + ".join(parts)
