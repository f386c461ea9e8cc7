"""Run the analyser as a project's settings say."""

from collections.abc import Callable, Collection, Iterable, Iterator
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
from bugsleft.analyzer.running.pipeline import Progress as Progress
from bugsleft.analyzer.running.pipeline import measure_all
from bugsleft.analyzer.source import Source
from bugsleft.step_options import INDEX, SourceScope
from bugsleft.version import __version__

if TYPE_CHECKING:
    from concurrent.futures import Executor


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

    def inner(name: str) -> Selection | None:
        scope = source.inner(name)
        if scope and scope.root not in selections:
            selections[scope.root] = made_for(scope, None)
        return selections[scope.root] if scope else None

    def made_for(scope: SourceScope, inner: Callable[[str], Selection | None] | None) -> Selection:
        wanted: dict[Origin, bool] = {
            "vendored": scope.include_vendored,
            "generated": scope.include_generated,
        }
        unwanted = [origin for origin, included in wanted.items() if not included]
        return Selection(
            scope.exclude,
            scope.include_tests,
            tree.exists,
            Provenance(tree, unwanted) if unwanted else None,
            inner,
            top=name_of(source.root, scope.root),
            suites=() if source.only_counted else SUITES,
            languages=scope.languages,
            has_python=partial(_has_python, scope),
        )

    return made_for(source, inner)


def _has_python(source: SourceScope) -> bool:
    """The whole project on disk decides, whichever paths or revision are read, so all commands agree."""
    tree = WorkingTree(source.root)
    selection = selection_of(source._replace(languages=("python",)), tree)
    return bool(DiscoveredFiles(tree, (), selection, until_python=True).names)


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
        from bugsleft.analyzer.running.cache import CountCache

        with closing(CountCache(source.cache_folder, task, __version__)) as cache:
            measure(cache.uncached(kept(), advance), cache.keeping(advance))
    else:
        measure(kept(), advance)
