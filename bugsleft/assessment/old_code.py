"""Read and count the code as it was before a change, for `hooks.past` to compare."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

from bugsleft.analyzer.files.sources import Tree, WorkingTree
from bugsleft.analyzer.git.revisions import SOURCE_FILES, changed_files
from bugsleft.analyzer.git.snapshot import Snapshot
from bugsleft.analyzer.source import Source
from bugsleft.analyzer.suffixes import is_source
from bugsleft.assessment.e0_setting import E0Setting
from bugsleft.assessment.measuring import selection_of
from bugsleft.assessment.module_counts import CountedSource, ModuleCount, count_files
from bugsleft.estimators.size import halstead
from bugsleft.hooks.judged_change import Start
from bugsleft.hooks.past import (
    FileVersion,
    Text,
    TracedModules,
    merged,
    needs_outlines,
    outlined,
    trace,
    with_untouched,
)
from bugsleft.step_options import SourceScope

if TYPE_CHECKING:
    from concurrent.futures import Executor


class OldCode(NamedTuple):
    """`counted` has the old versions of the modules that differ, and those that could not be read."""

    traced: TracedModules
    counted: CountedSource


def old_code(
    source: SourceScope,
    e0_setting: E0Setting,
    tree: Tree,
    starts: list[Start],
    sizes: Mapping[str, float],
    *,
    few: bool = False,
    executor: "Executor | None" = None,
) -> OldCode:
    """The pasts of the modules in `sizes`. Any Python file of the repository may have given or taken code.

    For the hook's `few` modules no more is read than it needs, and the old functions are counted too.
    """
    present: dict[str, bool] = {}
    for start in starts:
        present |= changed_files(source.root, start.commit, source.revision, *SOURCE_FILES)
    names = {*present, *(name for name in sizes if few or not is_source(name))}
    commits = {commit for start in starts for commit in start if commit}
    snapshots = {commit: Snapshot(source.root, commit, only=names if few else ()) for commit in commits}
    first = snapshots[starts[0].commit] if starts else None
    names |= {name for name in sizes if not (first and first.exists(name))}
    at = {commit: contents(snapshot, names) for commit, snapshot in snapshots.items()}
    now = contents(tree, (name for name in names if name in sizes or present[name]))

    then: dict[str, Text] = {}
    for name in names:
        text: Text | None = at[starts[0].commit].get(name) if starts else None
        for commit, parted in starts[1:]:
            text = merged(name, text, at[commit].get(name), at[parted].get(name) if parted else None)
        if text == now.get(name):
            now.pop(name, None)
        elif text is not None:
            then[name] = text
    assessed = set(sizes).intersection(then) | in_scope(source, tree, then.keys() - sizes.keys(), then)
    held = {name: text for name in assessed if isinstance(text := then[name], bytes)}
    counted = count_contents(source, e0_setting, held, functions=few, executor=executor)
    old_sizes = dict.fromkeys(then) | {each.module: size_of(e0_setting, each) for each in counted.modules}
    outline = outlined if not few or needs_outlines(old_sizes, now) else lambda name, text: None
    traced = trace(
        {name: FileVersion(old_sizes[name], outline(name, text)) for name, text in then.items()},
        {name: FileVersion(sizes.get(name), outline(name, text)) for name, text in now.items()},
    )
    return OldCode(with_untouched(traced, sizes, now, assessed), counted)


def size_of(e0_setting: E0Setting, module: ModuleCount) -> float:
    return halstead.size(e0_setting.formula, module.volume, module.effort)


def contents(tree: Tree, names: Iterable[str]) -> dict[str, bytes]:
    """Of those files that are there. One that cannot be had is empty, and so excuses nothing."""
    files = tree.read(filter(tree.exists, names))
    return {name: content if isinstance(content, bytes) else b"" for name, content in files}


def in_scope(source: SourceScope, tree: Tree, names: Collection[str], texts: Mapping[str, Text]) -> set[str]:
    """Those that would be modules, whether or not they are in `tree`."""
    if not names:
        return set()
    selection, chosen = selection_of(source, tree), set()
    for name in names:
        text = texts.get(name)
        for within in places_of(source, name):
            origin = selection.origin(name, within, text if isinstance(text, bytes) else b"")
            if within == name or (selection.covers(name, within) and not origin):
                chosen.add(name)
    return chosen


def places_of(source: SourceScope, name: str) -> list[str]:
    """The names of the source's paths that hold a file, or are it."""
    if name.startswith("../"):
        return []
    paths = (path for path in source.paths or (source.root,) if path.is_relative_to(source.root))
    places = ("/".join(path.relative_to(source.root).parts) for path in paths)
    return [place for place in places if not place or f"{name}/".startswith(f"{place}/")]


def count_contents(
    source: SourceScope,
    e0_setting: E0Setting,
    files: Mapping[str, bytes],
    *,
    functions: bool = False,
    executor: "Executor | None" = None,
) -> CountedSource:
    class InMemory(WorkingTree):
        def read(self, names: Iterable[str]) -> Iterator[Source]:
            return (Source(name, files[name]) for name in names)

    return count_files(
        source, e0_setting, InMemory(source.root), files, functions=functions, executor=executor
    )
