"""The architect's page: a treemap, a table of modules, and each module's evidence on a click."""

from bugsleft.api.report.results import ModuleReport, Report
from bugsleft.estimators.estimate import Estimate
from bugsleft.output.findings import failing, sentence
from bugsleft.output.html.page import render_page
from bugsleft.output.plots.report import evidence_charts
from bugsleft.output.tables import main_packages, module_table
from bugsleft.output.text.report import notes
from bugsleft.wording import about, count_span, defects, number, percent, period, span


def render(report: Report) -> str:
    packages = module_table(report, [*main_packages(report), report.total])
    data = {
        "range": f"{percent(report.level)} range",
        "ahead": f"Next {period(report.horizon, report.unit)}" if report.horizon else None,
        "lead": report.lead,
        "unit": "usual lines" if report.ages else "bits",
        "per": 1000 if report.ages else 10_000,
        "modules": [_module(each) for each in report.modules],
    }
    return render_page(
        "report.html",
        evidence_charts(report),
        report=report,
        e0="",
        data=data,
        packages=packages._replace(header=["Package", *packages.header[1:]]),
        findings=[sentence(finding, report) for finding in failing(report)] if report.comparison else [],
        notes=[*notes(report, verbose=True), *report.warnings],
    )


def _module(row: ModuleReport) -> dict[str, object]:
    """Only what the page shows, rounded: five thousand modules must still load at once."""
    details = row.details
    return {
        "name": row.module,
        "lines": row.sloc,
        "volume": round(row.volume),
        "size": round(row.age.lines if row.age else 0, 1) if row.surfacing else round(row.volume),
        "predicted": None if row.surfacing else round(row.predicted, 3),
        "found": row.found if row.known else None,
        "residual": _estimate(row.residual),
        "forecast": _estimate(row.surfacing or row.forecast),
        "with_new_code": row.surfacing and _estimate(row.forecast),
        "new": row.age and round(row.age.new, 3),
        "age": row.age and f"{row.age.years:.1f} years on average",
        "rate": row.age and f"{about(row.age.rate)} times a year per 1,000 lines",
        "record": row.age and number(row.age.record),
        "basis": row.basis,
        "activity": row.activity and number(row.activity),
        "fits": [
            [
                fit.model.upper(),
                f"{defects(fit.residual.value)} left ({span(fit.residual)})"
                if fit.residual
                else "no finite estimate",
            ]
            for fit in row.fits
        ],
        "complexity": details and details.complexity,
        "maintainability": details and details.maintainability and round(details.maintainability),
        "functions": [
            (each.name, each.line, round(each.volume), f"{each.share:.0%}", each.complexity)
            for each in (details.functions if details else ())
        ],
    }


def _estimate(estimate: Estimate) -> dict[str, object] | None:
    if not estimate.value >= 0:
        return None
    return {
        **{end: float(f"{figure:.5g}") for end, figure in estimate._asdict().items()},
        "span": count_span(estimate),
    }
