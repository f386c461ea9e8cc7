"""The main job: the defects left in each module."""

from concurrent.futures import Executor
from typing import TYPE_CHECKING, NamedTuple, Unpack

from bugsleft.analyzer.git.command import repository_root
from bugsleft.api.report import sentences
from bugsleft.api.report.details import details_of
from bugsleft.api.report.results import Report
from bugsleft.api.report.rows import rows_of
from bugsleft.api.report.verdict import GateVerdict, verdict_on
from bugsleft.assessment.e0_setting import E0Setting, load_e0_setting
from bugsleft.assessment.evidence import gather, known_defects
from bugsleft.assessment.measuring import Progress
from bugsleft.assessment.method import assess
from bugsleft.assessment.result import Assessment
from bugsleft.assessment.sizes import Sizes, sizes_of
from bugsleft.errors import public
from bugsleft.project import Paths, Project, open_project
from bugsleft.remarks import Remarks, joined
from bugsleft.settings import Settings
from bugsleft.step_options import EstimateOptions

if TYPE_CHECKING:
    from bugsleft.api.fit.results import FitResult


class ReportRun(NamedTuple):
    """A report with the working behind it, for the commands that go further."""

    report: Report
    assessment: Assessment
    sizes: Sizes
    verdict: GateVerdict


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
    return run_report(
        project, load_e0_setting(project.e0_options), details=details, executor=executor, progress=progress
    ).report


def run_report(
    project: Project,
    e0_setting: E0Setting,
    *,
    details: bool = False,
    compare: bool = True,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> ReportRun:
    source, records, options = project.source, project.records, project.estimate_options
    sizes = sizes_of(source, records, e0_setting, functions=details, executor=executor, progress=progress)
    evidence = gather(source, records, sizes, progress)
    assessment = assess(sizes, e0_setting, evidence, known_defects(records, sizes), options)
    modules, packages, total = rows_of(assessment, sizes, options.level)
    verdict = verdict_on(project, e0_setting, sizes, assessment, compare=compare, executor=executor)

    calibrated_on = e0_setting.calibration.defects if e0_setting.calibration else {}
    in_detail = details_of(source, sizes.modules, progress) if details and not records.metrics else {}
    modules = [
        each._replace(
            before=verdict.before.get(each.module),
            details=in_detail.get(each.module),
            calibrated_on=calibrated_on.get(each.module),
        )
        for each in modules
    ]
    unit = assessment.placed.record.unit if assessment.placed else None
    remarks = joined(
        Remarks(warnings=e0_setting.warnings),
        sizes.remarks,
        evidence.remarks,
        assessment.remarks,
        verdict.remarks,
    )
    result = Report(
        summary=sentences.answer(total, assessment.lead, assessment.horizon, unit, options.level),
        lead=assessment.lead,
        basis=assessment.basis,
        e0=assessment.e0,
        e0_origin=assessment.origin,
        counting="metrics" if records.metrics else e0_setting.counting,
        formula=e0_setting.formula,
        level=options.level,
        horizon=assessment.horizon,
        unit=unit,
        trend=assessment.trend,
        exposed=assessment.exposed,
        fits=assessment.fits,
        total=total,
        packages=tuple(sorted(packages, key=lambda each: (-each.residual.value, each.package))),
        modules=tuple(sorted(modules, key=lambda each: (-each.residual.value, each.module))),
        comparison=verdict.comparison,
        confidence=project.limits.confidence,
        findings=verdict.findings,
        growth=_curves(assessment, options) if details else None,
        repository_folder=source.root.relative_to(repository_root(source.root) or source.root).as_posix(),
        left_out=sizes.left_out,
        notes=remarks.notes,
        warnings=remarks.warnings,
        errors=sizes.errors,
        ages=assessment.ages,
    )
    return ReportRun(result, assessment, sizes, verdict)


def _curves(assessment: Assessment, options: EstimateOptions) -> "FitResult | None":
    from bugsleft.api.fit.run import fit_record

    if not (assessment.placed and assessment.horizon and assessment.placed.latest.data().failures):
        return None
    record = assessment.placed.record if options.model in (None, "auto") else assessment.placed.latest
    return fit_record(record, model=options.model, horizon=assessment.horizon, level=options.level)
