"""What an estimate by test time rests on, in words that need no knowledge of the method."""

from datetime import timedelta

from bugsleft.assessment.result import E0Origin
from bugsleft.estimators.growth.averaging.findings import RateChange
from bugsleft.estimators.growth.judging.trend import Trend
from bugsleft.records.failure_record import FailureRecord
from bugsleft.wording import number, period, plural

RATE_FROM = {
    "default": "a textbook rate that has not been calibrated for this project",
    "given": "the rate that you gave",
    "saved": "this project's calibrated rate",
    "defects": "a rate fitted to the known defects",
    "failures": "a rate learned from the record",
}


def _size(origin: E0Origin) -> str:
    return f"the size of the code, at {RATE_FROM[origin]}"


def basis_without_times(origin: E0Origin, just_begun: bool, any_known: bool) -> str:
    if just_begun:
        return f"This rests on {_size(origin)}. The record covers no time yet, so it adds little."
    if any_known:
        return (
            f"This rests on {_size(origin)}. The defects found so far have no times, so nothing shows how "
            "many remain: about as many again are assumed."
        )
    return f"This rests only on {_size(origin)}. No failures are recorded."


def basis_with_record(
    origin: E0Origin, found: int, trend: Trend, change: str, model: str | None, seen: float
) -> str:
    if not found:
        return f"This rests on {_size(origin)}, and on testing that has shown no failure yet."
    failures = plural(found, "recorded failure")
    if trend.growing:
        curves = f"the growth curve ({model}) suggests" if model else "the growth curves together suggest"
        share = "over 99%" if seen > 0.99 else f"{seen:.0%}"
        rests_on = (
            f"This rests on {_size(origin)}, and on {failures}. They are becoming rarer, and {curves} "
            f"that {share} of the defects have been found."
        )
    else:
        pace = "have become more frequent" if trend.verdict == "decay" else "show no clear slowing"
        rests_on = (
            f"The forecast rests on {failures}. They {pace}, so they cannot tell how many defects are left: "
            "that figure rests on the size of the code, and on what is usual for code of that size."
        )
    return f"{change} {rests_on}".lstrip()


def change_of_rate(change: RateChange, record: FailureRecord) -> str:
    if record.start:
        when = f"around {record.start + timedelta(change.time // 1)}"
    else:
        when = f"after about {number(change.time)} {record.unit or 'time units'}"
    before = "almost 0" if change.before < change.after / 1000 else number(change.before)
    rates = f"from {before} to {number(change.after)} per {period(1, record.unit)}"
    if change.after > change.before:
        return f"There was a relapse {when}: the failure rate rose {rates}."
    return f"The failure rate changed {when}: it dropped {rates}, which less testing would also explain."


def poor_fit_warning(model: str) -> str:
    return (
        f"the record contradicts the {model} model: other curves follow it clearly better, so these figures "
        "may be far off. Name no model to combine them"
    )


def module_basis(changing: bool, recorded: bool, watched: bool, own_curve: bool) -> str:
    parts = ["size"]
    if changing:
        parts.append("changes")
    if recorded:
        parts.append("failures" if watched else "system failures")
    elif watched:
        parts.append("known defects")
    if own_curve:
        parts.append("own curve")
    return " + ".join(parts)
