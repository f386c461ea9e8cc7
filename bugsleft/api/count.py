"""Halstead's counts for each module."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple, Unpack

from analyzer.discovery import discover, discover_at
from analyzer.revisions import resolve
from analyzer.sources import Snapshot, Tree, WorkingTree
from analyzer.task import Figures, Outcome, Task
from bugsleft.api.measuring import Progress, measure_files, selection_of
from bugsleft.errors import InputError, public
from bugsleft.project import Paths, Project, open_project
from bugsleft.scale import Counting, Scale, scale_of
from bugsleft.settings import Settings
from estimators.halstead import Halstead

if TYPE_CHECKING:
    from concurrent.futures import Executor


class FunctionCount(NamedTuple):
    """One `def`, by its qualified name. Functions defined inside it have rows of their own."""

    name: str
    line: int
    distinct_operators: int
    distinct_operands: int
    operators: int
    operands: int
    volume: float


class ModuleCount(NamedTuple):
    """`ceiling` and `exempt` come from a comment in the file. `functions` is empty unless asked for."""

    module: str
    sloc: int
    distinct_operators: int
    distinct_operands: int
    operators: int
    operands: int
    volume: float
    difficulty: float
    effort: float
    predicted: float
    ceiling: float | None = None
    exempt: bool = False
    functions: tuple[FunctionCount, ...] = ()


class Unread(NamedTuple):
    module: str
    message: str


class CountResult(NamedTuple):
    """`modules` is in order of name. `left_out` counts files, and one for a folder that is left out whole."""

    counting: Counting
    modules: tuple[ModuleCount, ...]
    errors: tuple[Unread, ...]
    left_out: int
    warnings: tuple[str, ...]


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

    A file that cannot be read is listed in `errors`. `executor` does the counting in place of our own
    processes, and `progress` is called with the number of files done and the number in all.
    """
    project = open_project(paths, settings)
    scale = scale_of(project, lenient=True)
    result = count_project(project, scale, functions=functions, executor=executor, progress=progress)
    return result._replace(warnings=scale.warnings + result.warnings)


@public
def count_project(
    project: Project,
    scale: Scale,
    *,
    revision: str | None = None,
    functions: bool = False,
    executor: "Executor | None" = None,
    progress: Progress | None = None,
) -> CountResult:
    """Count the project's paths as they are or, with no checkout, as they were at `revision`."""
    tree: Tree
    if revision is None:
        tree = WorkingTree(project.root)
        found = discover(project.root, project.paths, selection_of(project, tree))
    else:
        tree = Snapshot(project.root, resolve(project.root, revision))
        found = discover_at(tree, project.root, project.paths, selection_of(project, tree))
    counted = count_files(
        project, scale, tree, found.names, functions=functions, executor=executor, progress=progress
    )
    result = counted._replace(
        errors=tuple(sorted((*counted.errors, *map(Unread._make, found.unreadable.items())))),
        left_out=counted.left_out + found.left_out,
        warnings=tuple(sorted(found.warnings)),
    )
    if revision is None and not result.modules and not result.errors:
        raise _nothing_to_analyse(project, result.left_out)
    return result


def count_files(
    project: Project,
    scale: Scale,
    tree: Tree,
    names: Iterable[str],
    *,
    functions: bool = False,
    executor: "Executor | None" = None,
    progress: Progress | None = None,
) -> CountResult:
    """Count exactly these files of `tree`."""
    names = set(names)
    modules: list[ModuleCount] = []
    errors: list[Unread] = []

    def receive(name: str, outcome: Outcome) -> None:
        if isinstance(outcome, str):
            errors.append(Unread(name, outcome))
        elif outcome:
            modules.append(_module(name, outcome, scale))

    task = Task(scale.counting, project.settings["engine"], functions)
    measure_files(project, tree, names, task, receive, executor, progress)
    in_other_languages = len(names) - len(modules) - len(errors)
    return CountResult(scale.counting, tuple(sorted(modules)), tuple(sorted(errors)), in_other_languages, ())


def _module(name: str, figures: Figures, scale: Scale) -> ModuleCount:
    halstead = Halstead(*figures["counts"])
    volume, effort = halstead.volume, halstead.effort
    measures = volume, halstead.difficulty, effort, scale.predicted(volume, effort)
    functions = tuple(
        FunctionCount._make((function, line, *counts, Halstead(*counts).volume))
        for function, line, counts in figures["functions"]
    )
    directives = figures["ceiling"], figures["exempt"]
    return ModuleCount._make((name, figures["sloc"], *halstead, *measures, *directives, functions))


def _nothing_to_analyse(project: Project, left_out: int) -> InputError:
    places = ", ".join(map(str, project.paths or (project.root,)))
    if not left_out:
        return InputError(
            f"nothing to analyse: there is no Python source in {places}. Name a folder with some."
        )
    return InputError(
        f"nothing to analyse in {places}: all its source is left out ({left_out:,} files or folders) "
        "as tests, environments or build output, or by .gitignore or `exclude`. Name the folder itself, "
        "pass --include-tests, or change the patterns."
    )
