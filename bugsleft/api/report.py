"""The main job: the defects left in each module."""

import math
from concurrent.futures import Executor
from typing import TYPE_CHECKING, NamedTuple, Unpack

from analyzer.revisions import repository_root
from bugsleft.api import summary
from bugsleft.api.assessment import Assessment, assess
from bugsleft.api.details import details_of
from bugsleft.api.earlier import earlier
from bugsleft.api.evidence import gather
from bugsleft.api.limits import figures_of, findings_of
from bugsleft.api.measuring import Progress
from bugsleft.api.results import Comparison, GrowthFit, ModuleReport, Report, Rollup
from bugsleft.api.sizes import Sizes, sizes_of
from bugsleft.errors import public
from bugsleft.project import Paths, Project, open_project
from bugsleft.scale import Scale, scale_of
from bugsleft.settings import Settings
from estimators.estimate import Estimate
from estimators.failures import FailureData
from estimators.trend import trend
from hooks.gate import Figure

if TYPE_CHECKING:
    from bugsleft.api.fit_results import FitResult

UNKNOWN = Estimate(math.nan, math.nan, math.nan)


class Worked(NamedTuple):
    """A report with the working behind it, for the commands that go further."""

    report: Report
    assessment: Assessment
    sizes: Sizes
    figures: list[Figure]


@public
def report(
    paths: Paths = (),
    *,
    details: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **settings: Unpack[Settings],
) -> Report:
    """Estimate the defects left in each module, from its size and from whatever failures are recorded.

    `details` adds each module's functions and complexity, and the growth curves. A source file that
    cannot be read is listed in the result's `errors`.
    """
    project = open_project(paths, settings)
    return work_out(project, scale_of(project), details=details, executor=executor, progress=progress).report


def work_out(
    project: Project,
    scale: Scale,
    *,
    details: bool = False,
    compare: bool = True,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Worked:
    settings, evidence = project.settings, gather(project)
    sizes = sizes_of(project, scale, functions=details, executor=executor, progress=progress)
    assessment = assess(project, scale, sizes, evidence)
    modules, packages, total = rows_of(assessment, sizes, settings["level"])

    comparison = None
    if compare and (before := earlier(project, scale, sizes, modules, executor)):
        modules = [each._replace(before=before.residuals.get(each.module)) for each in modules]
        here = {*sizes.names, *(error.module for error in sizes.errors)}
        removed = {name: value for name, value in sorted(before.residuals.items()) if name not in here}
        comparison = Comparison(before.against, sum(before.residuals.values()), removed)
        evidence.warnings += before.warnings
    if scale.calibration:
        known = scale.calibration.defects
        modules = [each._replace(calibrated_on=known.get(each.module)) for each in modules]
    if details and not settings["metrics"]:
        found = details_of(project, sizes.modules, progress)
        modules = [each._replace(details=found[each.module]) for each in modules]

    figures = figures_of(project, assessment, sizes, modules, comparison)
    system = assessment.system
    verdict = trend(system).verdict if system else None
    fits = _growth_fits(system, settings["level"]) if system and system.failures > 1 else ()
    unit = assessment.placed.record.unit if assessment.placed else None
    lead = summary.lead(assessment, verdict)
    repository = repository_root(project.root) or project.root
    result = Report(
        summary=summary.answer(total, lead, assessment.horizon, unit, settings["level"]),
        lead=lead,
        basis=summary.basis(assessment, verdict, fits, settings["model"]),
        e0=assessment.e0,
        e0_origin=assessment.origin,
        counting="metrics" if settings["metrics"] else scale.counting,
        formula=scale.formula,
        level=settings["level"],
        horizon=assessment.horizon,
        unit=unit,
        trend=verdict,
        exposed=assessment.combined.seen if system else None,
        fits=fits,
        total=total,
        packages=tuple(sorted(packages, key=lambda each: (-each.residual.value, each.package))),
        modules=tuple(sorted(modules, key=lambda each: (-each.residual.value, each.module))),
        comparison=comparison,
        confidence=settings["confidence"],
        findings=findings_of(figures, settings["tolerance"]),
        growth=_curves(project, assessment) if details else None,
        repository_folder=project.root.relative_to(repository).as_posix(),
        left_out=sizes.left_out,
        notes=(*sizes.notes, *evidence.notes),
        warnings=(
            *scale.warnings,
            *(w for w in sizes.warnings if w not in scale.warnings),
            *evidence.warnings,
        ),
        errors=sizes.errors,
    )
    return Worked(result, assessment, sizes, figures)


def rows_of(
    assessment: Assessment, sizes: Sizes, level: float
) -> tuple[list[ModuleReport], list[Rollup], Rollup]:
    """Modules in the order of `sizes`, packages, and the total."""
    residuals = assessment.combined.residual.estimates(level)
    forecasts = (
        assessment.combined.forecast.estimates(level) if assessment.horizon else [UNKNOWN] * len(residuals)
    )
    factors, modules = assessment.activity_factors, []
    for at, (each, found) in enumerate(zip(sizes.modules, assessment.found.by_module.tolist(), strict=True)):
        own = assessment.long_records.get(at)
        modules.append(
            ModuleReport(
                module=each.module,
                sloc=each.sloc,
                volume=each.volume,
                predicted=each.size / assessment.e0.value,
                found=0 if math.isnan(found) else _whole(found),
                residual=residuals[at],
                forecast=forecasts[at],
                basis=summary.module_basis(assessment, at),
                known=not math.isnan(found),
                activity=None if factors is None else float(factors[at]),
                fits=_growth_fits(own, level) if own and trend(own).verdict == "growth" else (),
            )
        )
    groups = [*assessment.packages.items(), ("", range(len(modules)))]
    *packages, total = (
        _rollup(name, [modules[index] for index in members], residuals[at], forecasts[at])
        for at, (name, members) in enumerate(groups, start=len(modules))
    )
    if placed := assessment.placed:
        total = total._replace(found=total.found + placed.unplaced + placed.elsewhere)
    return modules, packages, total


def _rollup(name: str, members: list[ModuleReport], residual: Estimate, forecast: Estimate) -> Rollup:
    lines = [each.sloc for each in members if each.sloc is not None]
    return Rollup(
        package=name,
        modules=len(members),
        sloc=sum(lines) if lines else None,
        volume=sum(each.volume for each in members),
        predicted=sum(each.predicted for each in members),
        found=sum(each.found for each in members),
        residual=residual,
        forecast=forecast,
    )


def _whole(count: float) -> float:
    return int(count) if count.is_integer() else count


def _growth_fits(data: FailureData, level: float) -> tuple[GrowthFit, ...]:
    from estimators.growth import fit_model

    fits = {name: fit_model(name, data) for name in ("jm", "go")}
    return tuple(
        GrowthFit(name, fit.status, dict(fit.parameters), fit.residual(level)) for name, fit in fits.items()
    )


def _curves(project: Project, assessment: Assessment) -> "FitResult | None":
    from bugsleft.api.fit import fit_record

    if not (assessment.placed and assessment.system and assessment.system.failures):
        return None
    settings = project.settings
    return fit_record(
        assessment.placed.latest, model=settings["model"], horizon=assessment.horizon, level=settings["level"]
    )
