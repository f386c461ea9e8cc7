"""A backtest's verdict in words."""

from collections.abc import Iterator
from datetime import date

from bugsleft.api.backtest.results import ResidualScore, Score
from bugsleft.estimators.estimate import Estimate
from bugsleft.wording import about, count_span, percent, plural


def outcome(
    cut: date | float, ahead: str, level: float, code: ResidualScore | None, forecast: Estimate, actual: int
) -> Iterator[str]:
    start, likely = f"Cut at {cut if isinstance(cut, date) else f'{cut:g}'}", f"{percent(level)} likely"
    within = "within" if forecast.lower <= actual <= forecast.upper else "outside"
    if not code:
        yield f"{start}, the forecast for the next {ahead} was {about(forecast.value)}"
        yield f"({likely}: {count_span(forecast)})."
        yield f"Then {plural(actual, 'defect')} followed, {within} that range."
        return
    yield f"{start}, about {about(code.residual.value)} defects were left, and {about(code.surfacing.value)}"
    yield f"of them were to be found in the next {ahead} ({likely}: {count_span(code.surfacing)})."
    yield f"That code then needed {about(code.surfaced)} fixes,"
    yield f"{'within' if code.covered else 'outside'} that range."
    yield f"With the code written since, the forecast was {about(forecast.value)} ({count_span(forecast)})"
    yield f"and {actual:,} came, {within} that range."


def unbeaten(scores: tuple[Score, ...]) -> list[str]:
    return [each.method for each in scores if each.lead and each.lead.value <= 0]


def ranking(scores: tuple[Score, ...]) -> str:
    if not scores:
        return "No ranking can be scored: that needs two modules, and a later failure that names one."
    if rivals := unbeaten(scores):
        return f"On this project bugsleft does not beat {' or '.join(rivals)} at ranking modules."
    close = [each.method for each in scores if each.lead and each.lead.lower <= 0]
    doubt = f", though its lead over {' and '.join(close)} could be chance" if close else ""
    return f"At ranking modules bugsleft beats both simple rivals{doubt}."
