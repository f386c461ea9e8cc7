"""The CI gate."""

from concurrent.futures import Executor
from pathlib import Path
from typing import Unpack

from bugsleft.api.earlier import save_baseline
from bugsleft.api.limits import has_limit
from bugsleft.api.measuring import Progress
from bugsleft.api.report import work_out
from bugsleft.api.results import Check, Limit, Report
from bugsleft.errors import InputError, public
from bugsleft.project import Paths, open_project
from bugsleft.scale import scale_of
from bugsleft.settings import Settings
from hooks.gate import Figure


@public
def check(
    paths: Paths = (),
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **settings: Unpack[Settings],
) -> Check:
    """Judge the project by its limits. With a base revision or a baseline, only what got worse fails."""
    project = open_project(paths, settings)
    if not has_limit(project.settings):
        raise InputError(
            "no limit is set, so there is nothing to check. Give --max-residual or --max-module-residual, "
            "or let `bugsleft init` propose them."
        )
    report, _, _, figures = work_out(project, scale_of(project), executor=executor, progress=progress)
    passed = not report.errors and not any(finding.fails for finding in report.findings)
    return Check(**vars(report), passed=passed, limits=_closest(figures))


@public
def update_baseline(
    paths: Paths = (), *, progress: Progress | None = None, **settings: Unpack[Settings]
) -> Path:
    """Accept today's figures, so that `check` fails only on what gets worse. Returns the file written."""
    project = open_project(paths, settings)
    scale = scale_of(project)
    report = work_out(project, scale, compare=False, progress=progress).report
    require_all_read(report, "no baseline was written")
    return save_baseline(project, scale, report.modules)


def require_all_read(report: Report, consequence: str) -> None:
    if report.errors:
        unread = "; ".join(f"{error.module}: {error.message}" for error in report.errors[:5])
        raise InputError(f"{consequence}, as some source could not be read. Mend or exclude it. {unread}")


def _closest(figures: list[Figure]) -> tuple[Limit, ...]:
    worst: dict[str, Figure] = {}
    for figure in sorted(
        (each for each in figures if not each.exempt), key=lambda each: each.judged - each.limit
    ):
        worst[figure.rule] = figure
    return tuple(
        Limit(rule, each.limit, each.judged, each.module)
        for rule, each in sorted(worst.items(), reverse=True)
    )
