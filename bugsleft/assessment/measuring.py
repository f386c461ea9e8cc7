"""Run the analyser as a project's settings say."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from bugsleft.analyzer.counting.task import Outcome, Receiver, Task
from bugsleft.analyzer.files.discovery import DiscoveredFiles, name_of
from bugsleft.analyzer.files.provenance import Origin, Provenance
from bugsleft.analyzer.files.selection import SUITES, Selection
from bugsleft.analyzer.files.sources import Tree, WorkingTree
from bugsleft.analyzer.git.revisions import resolve
from bugsleft.analyzer.git.snapshot import Snapshot
from bugsleft.analyzer.running.pipeline import measure_all
from bugsleft.analyzer.source import Source
from bugsleft.step_options import INDEX, SourceScope
from bugsleft.version import __version__

if TYPE_CHECKING:
    from concurrent.futures import Executor

Progress = Callable[[int, int], None]


class Contents(dict[str, bytes]):
    """Files held in memory, by name."""

    def read(self, names: Iterable[str]) -> Iterator[Source]:
        return (Source(name, self[name]) for name in names)


def tree_of(source: SourceScope) -> Tree:
    if source.revision is None:
        return WorkingTree(source.root)
    return Snapshot(source.root, None if source.revision == INDEX else resolve(source.root, source.revision))


def selection_of(source: SourceScope, tree: Tree) -> Selection:
    """A project inside the root that has settings of its own chooses its files by those."""
    selections: dict[Path, Selection] = {}
    suites = () if source.only_counted else SUITES

    def inner(name: str) -> Selection | None:
        scope = source.inner(name)
        if scope and scope.root not in selections:
            selections[scope.root] = Selection(
                *rules(scope), top=name_of(source.root, scope.root), suites=suites
            )
        return selections[scope.root] if scope else None

    def rules(scope: SourceScope) -> tuple[Sequence[str], bool, Callable[[str], bool], Provenance | None]:
        wanted: dict[Origin, bool] = {
            "vendored": scope.include_vendored,
            "generated": scope.include_generated,
        }
        unwanted = [origin for origin, included in wanted.items() if not included]
        return (
            scope.exclude,
            scope.include_tests,
            tree.exists,
            Provenance(tree, unwanted) if unwanted else None,
        )

    return Selection(*rules(source), inner, suites=suites)


def files_of(source: SourceScope, tree: Tree | None = None, *, offered: bool = False) -> DiscoveredFiles:
    """The source's files, as far as can be told without reading them."""
    tree = tree or tree_of(source)
    return DiscoveredFiles(tree, source.paths, selection_of(source, tree), offered)


def measure_files(
    source: SourceScope,
    tree: Tree | Contents,
    names: Collection[str],
    task: Task,
    receive: Receiver,
    executor: "Executor | None" = None,
    progress: Progress | None = None,
    keeps: Callable[[str, bytes], bool] = lambda name, content: True,
) -> None:
    """The outcome of a file that `keeps` turns down is None."""
    names, done = sorted(set(names)), 0

    def advance(name: str, outcome: Outcome) -> None:
        nonlocal done
        receive(name, outcome)
        done += 1
        if progress:
            progress(done, len(names))

    def kept() -> Iterator[Source]:
        for file in tree.read(names):
            if isinstance(file.content, str) or keeps(file.name, file.content):
                yield file
            else:
                advance(file.name, None)

    measure = partial(measure_all, task=task, jobs=source.jobs, executor=executor)
    if names and source.cache_folder:
        from bugsleft.analyzer.running.cache import Cache

        with closing(Cache(source.cache_folder, task, __version__)) as cache:
            measure(cache.uncached(kept(), advance), cache.keeping(advance))
    else:
        measure(kept(), advance)
