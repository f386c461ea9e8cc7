"""A comparison in plain sentences."""

import math
from collections.abc import Sequence

from bugsleft.api.compare.results import ModelScore
from bugsleft.estimators.growth.judging.trend import Trend
from bugsleft.estimators.growth.model_choice import DECISIVE
from bugsleft.wording import plural


def suggestion(trend: Trend) -> str:
    if trend.peaked and trend.growing:
        return "That suggests an S-shaped model, such as delayed-s, inflection-s or weibull."
    return {
        "growth": "That suggests a growth model.",
        "stable": "That suggests the constant model. Any estimate of the faults left would be weak.",
        "decay": "Do not trust any estimate of the faults left until the rate falls.",
        "unknown": "There is too little data to choose a model.",
    }[trend.verdict]


def summary(verdict: str, trend: Trend, ranked: Sequence[ModelScore]) -> str:
    sentences = [verdict, suggestion(trend)]
    distinct = [score for score in ranked if not score.same_as]
    if len(distinct) < 2:
        return " ".join(sentences)
    best, *others = distinct
    named = f"{best.model} (the {best.title} model)"
    if best.u_plot is None:
        sentences.append(f"The record is too short to test predictions. By AIC, {named} fits best.")
    elif best.ruled_out:
        sentences.append(
            "Every model said that something was impossible, and it happened. Trust none of them."
        )
    else:
        ratios = (score.log_prequential_ratio for score in others)
        close = sum(ratio is not None and ratio > -math.log(DECISIVE) for ratio in ratios)
        rivals = f"but {plural(close, 'other')} did almost as well" if close else "by a clear margin"
        sentences.append(f"The best predictions came from {named}, {rivals}.")
        if best.u_plot.distance > best.u_plot.critical:
            sentences.append("Even its predictions were biased, as its u-plot shows.")
    return " ".join(sentences)
