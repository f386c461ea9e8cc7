"""Halstead's counts for each module."""

from typing import TYPE_CHECKING, Unpack

from bugsleft.assessment.e0_setting import load_e0_setting
from bugsleft.assessment.measuring import Progress
from bugsleft.assessment.module_counts import CountResult, count_project
from bugsleft.errors import public
from bugsleft.project import Paths, open_project
from bugsleft.settings import Settings

if TYPE_CHECKING:
    from concurrent.futures import Executor


@public
def count(
    paths: Paths = (),
    *,
    functions: bool = False,
    executor: "Executor | None" = None,
    progress: Progress | None = None,
    **settings: Unpack[Settings],
) -> CountResult:
    """Count the operators and operands of each module under `paths`, or in the project.

    Vendored and generated code is counted like any other.
    A file that cannot be read is listed in `errors`. `executor` does the counting in place of our own
    processes, and `progress` is called with the number of files done and the number in all.
    """
    project = open_project(paths, {**settings, "include_vendored": True, "include_generated": True})
    e0_setting = load_e0_setting(project.e0_options, lenient=True)
    counted = count_project(
        project.source._replace(only_counted=True),
        e0_setting,
        functions=functions,
        executor=executor,
        progress=progress,
    )
    warnings = e0_setting.warnings + counted.warnings
    left_out = counted.left_out + len(counted.not_own)
    return CountResult(
        counted.counting,
        counted.modules,
        counted.errors,
        left_out,
        warnings,
        counted.notes,
        counted.unassessed,
    )
