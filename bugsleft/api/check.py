"""The CI gate."""

from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from bugsleft.analyzer.git.filters import filtered
from bugsleft.analyzer.git.revisions import changed_files, repository_of
from bugsleft.api.hook.known_defects import records_of
from bugsleft.api.report.results import Check, Report
from bugsleft.api.report.run import ReportRun, run_report
from bugsleft.api.report.verdict import versions_of
from bugsleft.assessment.baseline_file import Baseline, terms_of
from bugsleft.assessment.comparison import save_baseline, steady_rates
from bugsleft.assessment.measuring import Progress
from bugsleft.errors import InputError, public
from bugsleft.hooks.gate import gate_passes
from bugsleft.hooks.judged_change import revision_for_gate
from bugsleft.hooks.ruling import with_inner
from bugsleft.hooks.versions import BaselineEntry
from bugsleft.project import Paths, Project, gated_inside, open_project
from bugsleft.settings import Settings
from bugsleft.wording import listed

_NEEDS_BASE = "--max-added limits what a change adds since --base"
_NEEDS_A_PAST = "max-change limits what is added since --base or since the baseline"


@public
def check(
    paths: Paths = (),
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **settings: Unpack[Settings],
) -> Check:
    """Judge the project by its limits. With a base revision or a baseline, only what got worse fails."""
    project = _opened(paths, settings)
    limits = project.limits
    if settings.get("max_added") is not None and limits.base is None:
        raise InputError(f"{_NEEDS_BASE}: give that too, such as --base origin/main")
    worked = run_report(project, executor=executor, progress=progress)
    report, checked = worked.report, worked.verdict.limits if limits.any_set else ()
    findings, warnings = report.findings if limits.any_set else (), list(report.warnings)
    if limits.max_added is not None and not (report.comparison and report.comparison.revision):
        warnings.append(f"{_NEEDS_BASE}, so with no base it is not checked")
    if limits.max_change is not None and not report.comparison:
        if not limits._replace(max_change=None).any_on_the_state:
            raise InputError(f"{_NEEDS_A_PAST}. Give --base, or write a baseline with --update-baseline.")
        warnings.append(f"{_NEEDS_A_PAST}, so with neither it is not checked")
    if locked := _locked(project, report):
        report = replace(report, errors=tuple(each for each in report.errors if each.module not in locked))
        warnings.append(
            f"{listed(locked)}: not assessed, as git stores it through a filter that this clone lacks"
        )
    for folder, inner, own in gated_inside(project, worked.sizes.names):
        its = run_report(inner, executor=executor, progress=progress).verdict
        findings = with_inner(findings, its.findings, folder, own)
        checked = tuple(each for each in checked if each.module not in own)
        checked += tuple(
            each._replace(module=f"{folder}/{each.module or ''}".rstrip("/")) for each in its.limits
        )
        warnings += its.remarks.warnings
    if not (checked or limits.any_on_the_state):
        raise InputError(
            f"{_NEEDS_BASE}, and there is no base and no other limit. Give --base, such as origin/main."
            if limits.any_set
            else "no limit is set, so there is nothing to check. Run `bugsleft init` to choose limits, or "
            "give --max-residual, --max-module-residual, or --max-change with --base."
        )
    report = replace(report, findings=findings, warnings=tuple(dict.fromkeys(warnings)))
    return Check(**vars(report), passed=gate_passes(findings, report.errors), limits=checked)


@public
def update_baseline(
    paths: Paths = (), *, progress: Progress | None = None, **settings: Unpack[Settings]
) -> Path:
    """Accept today's code, so that `check` fails only on what gets worse. Returns the file written."""

    def write(project: Project) -> list[str]:
        worked = run_report(project, compare=False, progress=progress)
        require_all_read(worked.report, "no baseline was written")
        accept(project, worked)
        return worked.sizes.names

    outer = _opened(paths, settings)
    for _, inner, _ in gated_inside(outer, write(outer)):
        if inner.baseline.root == inner.root:
            write(inner)
    return outer.baseline_file


def accept(project: Project, worked: ReportRun) -> Path:
    """Write the baseline, with what the hook needs to judge a change as the gate would."""
    source, records, assessment = project.source, project.records, worked.assessment
    e0_setting = worked.e0_setting
    today, residuals = versions_of(worked.sizes, e0_setting), assessment.residual.expected.tolist()
    failures = {} if records.metrics else records_of(source, records, e0_setting, list(today)).failures
    entries = {
        name: BaselineEntry(residual, version.volume, version.size, rate=steady_rates(basis)[0])
        for (name, version), residual, basis in zip(
            today.items(), residuals, assessment.modules, strict=False
        )
    }
    entries |= {name: entries[name]._replace(failures=record.found) for name, record in failures.items()}
    new_module = assessment.new_module.lifetime if assessment.new_module else None
    baseline = Baseline(terms_of(records, e0_setting), None, entries, new_module)
    over = any(each.rule == "total-residual" for each in worked.report.findings)
    return save_baseline(project.baseline_file, source, today, baseline, project.limits.max_residual, over)


def _locked(project: Project, report: Report) -> set[str]:
    """Unreadable files that git stores through a filter, and that the change since the base left alone."""
    if not (report.errors and report.comparison and report.comparison.revision):
        return set()
    repository = repository_of(project.root)
    paths = filtered(repository.top, (repository.prefix + each.module for each in report.errors))
    changed = changed_files(project.root, report.comparison.revision, project.revision)
    return set(map(repository.name, paths)) - changed.keys()


def require_all_read(report: Report, consequence: str) -> None:
    if report.errors:
        unread = "; ".join(f"{error.module}: {error.message}" for error in report.errors[:5])
        raise InputError(f"{consequence}, as some source could not be read. Fix or exclude it. {unread}")


def _opened(paths: Paths, settings: Settings) -> Project:
    project = open_project(paths, settings)
    return project._replace(revision=revision_for_gate(project.root))
