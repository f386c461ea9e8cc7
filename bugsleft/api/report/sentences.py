"""The report's answer, in words that need no knowledge of the method."""

from bugsleft.api.report.results import Rollup
from bugsleft.assessment.result import Lead
from bugsleft.wording import about, count_span, percent, period, plural


def untested(total: Rollup) -> str:
    if total.untested is None:
        return ""
    return f" About {about(total.untested)} of the defects left lie in lines that no test runs."


def answer(total: Rollup, first: Lead, horizon: float | None, unit: str | None, level: float) -> str:
    left = f"{about(total.residual.value)} defects are left in {plural(total.modules, 'module')}"
    left_range, likely = count_span(total.residual), f"{percent(level)} likely"
    if horizon is None:
        return f"About {left} ({likely}: {left_range})."
    ahead = f"Expect about {about(total.forecast.value)}"
    when, ahead_range = f"to be found in the next {period(horizon, unit)}", count_span(total.forecast)
    if surfacing := total.surfacing:
        soon = f"{about(surfacing.value)} of them to be found in the next {period(horizon, unit)}"
        coming = total.forecast.value - surfacing.value
        more = f", and {about(coming)} more in code not yet written" if coming >= 0.05 else ""
        return f"About {left} ({likely}: {left_range}). Expect about {soon} ({count_span(surfacing)}){more}."
    if first == "forecast":
        return f"{ahead} defects {when} ({likely}: {ahead_range}). Roughly {left} ({left_range})."
    return f"About {left} ({likely}: {left_range}). {ahead} {when} ({ahead_range})."
