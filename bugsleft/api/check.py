"""The CI gate."""

from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from bugsleft.api.report.results import Check, Report
from bugsleft.api.report.run import run_report
from bugsleft.assessment.comparison import save_baseline
from bugsleft.assessment.e0_setting import E0Setting, load_e0_setting
from bugsleft.assessment.measuring import Progress
from bugsleft.errors import InputError, public
from bugsleft.hooks.baseline import BaselineEntry
from bugsleft.hooks.gate import gate_passes
from bugsleft.hooks.judged_change import revision_for_gate
from bugsleft.hooks.ruling import with_inner
from bugsleft.project import Paths, Project, gated_inside, open_project
from bugsleft.settings import Settings

_NEEDS_BASE = "--max-added limits what a change adds since --base"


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
    worked = run_report(project, load_e0_setting(project.e0_options), executor=executor, progress=progress)
    report, checked = worked.report, worked.verdict.limits if limits.any_set else ()
    findings, warnings = report.findings if limits.any_set else (), list(report.warnings)
    if limits.max_added is not None and not (report.comparison and report.comparison.revision):
        warnings.append(f"{_NEEDS_BASE}, so with no base it is not checked")
    for folder, inner, own in gated_inside(project, worked.sizes.names):
        its = run_report(
            inner, load_e0_setting(inner.e0_options), executor=executor, progress=progress
        ).verdict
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
            else "no limit is set, so there is nothing to check. Give --max-residual or "
            "--max-module-residual, or --max-added with --base, or let `bugsleft init` propose limits."
        )
    report = replace(report, findings=findings, warnings=tuple(dict.fromkeys(warnings)))
    return Check(**vars(report), passed=gate_passes(findings, report.errors), limits=checked)


@public
def update_baseline(
    paths: Paths = (), *, progress: Progress | None = None, **settings: Unpack[Settings]
) -> Path:
    """Accept today's code, so that `check` fails only on what gets worse. Returns the file written."""

    def write(project: Project) -> Report:
        e0_setting = load_e0_setting(project.e0_options)
        report = run_report(project, e0_setting, compare=False, progress=progress).report
        require_all_read(report, "no baseline was written")
        accept(project, e0_setting, report)
        return report

    outer = _opened(paths, settings)
    for _, inner, _ in gated_inside(outer, [each.module for each in write(outer).modules]):
        if inner.baseline.root == inner.root:
            write(inner)
    return outer.baseline_file


def accept(project: Project, e0_setting: E0Setting, report: Report) -> Path:
    figures = {
        each.module: BaselineEntry(each.residual.value, each.volume, each.predicted * report.e0.value)
        for each in report.modules
    }
    over = any(each.rule == "total-residual" for each in report.findings)
    source, limit = project.source, project.limits.max_residual
    return save_baseline(project.baseline_file, source, project.records, e0_setting, figures, limit, over)


def require_all_read(report: Report, consequence: str) -> None:
    if report.errors:
        unread = "; ".join(f"{error.module}: {error.message}" for error in report.errors[:5])
        raise InputError(f"{consequence}, as some source could not be read. Mend or exclude it. {unread}")


def _opened(paths: Paths, settings: Settings) -> Project:
    project = open_project(paths, settings)
    return project._replace(revision=revision_for_gate(project.root))
