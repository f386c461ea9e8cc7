"""The charts of a report."""

from bugsleft.api.results import Report
from bugsleft.output.plots.chart import Chart, Series
from bugsleft.wording import number, percent

WORST = 15


def charts(report: Report) -> list[Chart]:
    return [_worst(report), *evidence_charts(report)]


def evidence_charts(report: Report) -> list[Chart]:
    """Those that a page shows beside its own map and table."""
    return [_against_known(report)] if any(each.found for each in report.modules) else []


def _worst(report: Report) -> Chart:
    modules = report.modules[:WORST]
    rows = range(len(modules))
    value, lower, upper = ([each.residual[end] for each in modules] for end in range(3))
    series = (
        Series(f"{percent(report.level)} range", "range", rows, lower, upper),
        Series("expected", "points", value, rows),
    )
    names = [each.module for each in modules]
    return Chart("Modules with most left", "", "Defects left", "", series, names=names)


def _against_known(report: Report) -> Chart:
    known = [each for each in report.modules if each.known]
    # Failures are only the part of the defects that has come to light.
    share = report.exposed or 1.0
    predicted, found = [each.predicted * share for each in known], [each.found for each in known]
    edge = [0.0, max(*predicted, *found)]
    scaled = f", times the {share:.0%} exposed so far" if report.exposed else ""
    return Chart(
        "Predicted against known defects",
        f"A point for each module: what its size predicts at E0 = {number(report.e0.value)}{scaled}, "
        "and what was found. Those far above the line have had more defects than their size explains.",
        "Predicted by size (defects)",
        "Known (defects)",
        [Series("as predicted", "guide", edge, edge), Series("modules", "points", predicted, found)],
        scale="counts",
    )
