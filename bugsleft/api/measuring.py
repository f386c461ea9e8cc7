"""Run the analyser as a project's settings say."""

from collections.abc import Callable, Collection
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING

from analyzer.pipeline import measure_all
from analyzer.selection import Selection
from analyzer.sources import Tree
from analyzer.task import Outcome, Receiver, Task
from bugsleft.project import Project
from bugsleft.version import __version__

if TYPE_CHECKING:
    from concurrent.futures import Executor

Progress = Callable[[int, int], None]


def selection_of(project: Project, tree: Tree) -> Selection:
    return Selection(project.settings["exclude"], project.settings["include_tests"], tree.exists)


def measure_files(
    project: Project,
    tree: Tree,
    names: Collection[str],
    task: Task,
    receive: Receiver,
    executor: "Executor | None" = None,
    progress: Progress | None = None,
) -> None:
    names, done = sorted(set(names)), 0

    def advance(name: str, outcome: Outcome) -> None:
        nonlocal done
        receive(name, outcome)
        done += 1
        if progress:
            progress(done, len(names))

    measure = partial(measure_all, task=task, jobs=project.settings["jobs"], executor=executor)
    if names and project.settings["cache"]:
        from analyzer.cache import Cache

        with closing(Cache(project.cache_folder, task, __version__)) as cache:
            measure(cache.uncached(tree.read(names), advance), cache.keeping(advance))
    else:
        measure(tree.read(names), advance)
