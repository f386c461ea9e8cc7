"""Gather what the gate compares with: the code at a git revision, or what a baseline keeps of it."""

import json
import os
import posixpath
from collections.abc import Mapping
from concurrent.futures import Executor
from pathlib import Path

from bugsleft.analyzer.files.sources import Tree
from bugsleft.analyzer.git.command import repository_root
from bugsleft.analyzer.git.revisions import (
    INDEX,
    SOURCE_FILES,
    changed_files,
    find_commit,
    last_to_change,
    tracked_though_ignored,
)
from bugsleft.analyzer.git.snapshot import Snapshot
from bugsleft.assessment import baseline_file
from bugsleft.assessment.baseline_file import CURE, Baseline, as_stored, file_settings_of, terms_of
from bugsleft.assessment.e0_setting import E0Setting
from bugsleft.assessment.measuring import tree_of
from bugsleft.assessment.old_code import contents, count_contents, in_scope, old_code, places_of, size_of
from bugsleft.assessment.sizes import Sizes
from bugsleft.errors import InputError
from bugsleft.hooks.baseline import (
    BaselineEntry,
    MeasuredSize,
    digest_of,
    is_upgrade,
    outside_then,
    renewed,
    same_volume,
    versions_of,
)
from bugsleft.hooks.cost import EarlierCode
from bugsleft.hooks.judged_change import JudgedChange
from bugsleft.hooks.outline import outline_of
from bugsleft.hooks.past import FileVersion, trace, with_untouched
from bugsleft.remarks import Remarks, warning
from bugsleft.step_options import BaselinePlace, RecordSources, SourceScope


def against_base(
    source: SourceScope, e0_setting: E0Setting, sizes: Sizes, base: str, executor: Executor | None
) -> tuple[EarlierCode, Remarks]:
    starts = JudgedChange(source.root, source.revision, base).starts
    today = {each.module: each.size for each in sizes.modules}
    traced, counted = old_code(source, e0_setting, tree_of(source), starts, today, executor=executor)
    warnings = tuple(
        f"{each.module} could not be read at {base}, so its size there is a rough one"
        for each in counted.errors
    )
    return EarlierCode(base, traced, starts[0].commit), Remarks(warnings=warnings)


def against_baseline(
    place: BaselinePlace, source: SourceScope, records: RecordSources, e0_setting: E0Setting, sizes: Sizes
) -> tuple[EarlierCode | None, Remarks]:
    """None if the project has no baseline."""
    tree, terms = tree_of(source), terms_of(records, e0_setting)
    if not (baseline := _found(place, source, tree)):
        return None, Remarks()
    entries, today = baseline.modules, {each.module: each.size for each in sizes.modules}
    texts = {} if records.metrics else contents(tree, entries.keys() | today.keys())
    digests = {name: digest_of(text) for name, text in texts.items()}
    measured = {each.module: MeasuredSize(each.volume, each.size) for each in sizes.modules}
    old = versions_of(entries, baseline.terms, terms, measured, digests)
    differing = (old.keys() & (texts.keys() | today.keys())) | (today.keys() - entries.keys())
    if differing and not records.metrics and repository_root(source.root):
        is_other = baseline.terms.method != terms.method
        more, others = _from_history(place, source, e0_setting, tree, baseline, old, today, is_other)
        old |= more
        texts |= others
        differing |= others.keys()
    new = {
        name: FileVersion(today.get(name), outline_of(name, texts[name]) if name in texts else None)
        for name in differing
    }
    assessed = {name for name in entries if places_of(source, name)}
    traced = with_untouched(trace(old, new), today, new, assessed)
    if place.root != source.root:  # Its figures were worked out under another project's settings.
        return EarlierCode("the baseline", traced), Remarks()
    accepted = {name: entries[name].residual for name in assessed}
    upgraded = is_upgrade(baseline.terms, terms)
    earlier = EarlierCode(
        "the baseline", traced, None, accepted, upgraded, as_written=baseline.choice is None
    )
    if (then := baseline.terms.scale) != terms.scale:
        return earlier, warning(
            f"{place.file} was written with {then}, but this run has {terms.scale}. {CURE}"
        )
    return earlier, Remarks()


def save_baseline(
    file: Path,
    source: SourceScope,
    records: RecordSources,
    e0_setting: E0Setting,
    figures: Mapping[str, BaselineEntry],
    limit: float | None,
    over: bool,
) -> Path:
    """Accept today's code and `figures`. Entries outside the paths analysed are kept."""
    texts = {} if records.metrics else contents(tree_of(source), figures)
    fresh = {name: as_stored(entry) for name, entry in figures.items()}
    for name, text in texts.items():
        fresh[name] = fresh[name]._replace(digest=digest_of(text), outline=outline_of(name, text))
    baseline = Baseline(terms_of(records, e0_setting), file_settings_of(source), fresh)
    try:
        old = baseline_file.load(file) if file.exists() else baseline
    except InputError:
        if source.paths:
            raise
        old = baseline  # To write it again is the cure for a merge conflict.
    if old.terms == baseline.terms:
        fresh = renewed(old.modules, fresh, limit, over)
    if kept := {name: entry for name, entry in old.modules.items() if not places_of(source, name)}:
        # The sizes that are kept may have been counted in another way than today's.
        same = (old.terms.rule, old.terms.method) == (baseline.terms.rule, baseline.terms.method)
        baseline = baseline._replace(terms=baseline.terms if same else baseline.terms._replace(method=None))
    baseline_file.save(file, baseline._replace(modules=kept | fresh))
    return file


def _found(place: BaselinePlace, source: SourceScope, tree: Tree) -> Baseline | None:
    """With names from the source's root. A commit is judged by the baseline that it holds."""
    name = _name_of(place.file, source.root)
    if source.revision and tree.exists(name):
        content = contents(tree, [name])[name]
        baseline = baseline_file.load(place.file, content.decode(json.detect_encoding(content), "replace"))
    elif place.file.exists():
        baseline = baseline_file.load(place.file)
    elif place.required:
        raise InputError(
            f"{place.file}: there is no such baseline. Write it with `bugsleft check --update-baseline`."
        )
    else:
        return None
    if place.root == source.root:
        return baseline
    inner = _name_of(source.root, place.root)
    modules = {
        name.removeprefix(f"{inner}/") if name.startswith(f"{inner}/") else _up(inner) + name: entry
        for name, entry in baseline.modules.items()
    }
    return baseline._replace(choice=None, modules=modules)


def _from_history(
    place: BaselinePlace,
    source: SourceScope,
    e0_setting: E0Setting,
    tree: Tree,
    baseline: Baseline,
    old: Mapping[str, FileVersion],
    today: Mapping[str, float],
    is_other: bool,
) -> tuple[dict[str, FileVersion], dict[str, bytes]]:
    """What a baseline does not hold, from the commit that brought it: the outlines that format 1 lacks, and
    code that was outside its scope. Returns old versions, and today's text of further files that differ.

    `is_other` says that another version of bugsleft wrote it.
    """
    root, entries = source.root, baseline.modules
    if not (end := find_commit(root, source.revision if source.revision not in (None, INDEX) else "HEAD")):
        return {}, {}
    name = _name_of(place.file, root)
    is_committed = (root / name).resolve().is_relative_to(repository_root(root) or root) and (
        name not in changed_files(root, end, source.revision)
    )
    brought = last_to_change(root, name, end) if is_committed else None
    parent = brought and find_commit(root, f"{brought}^")
    snapshots = [Snapshot(root, commit) for commit in (brought or end, parent) if commit]

    versions: dict[str, FileVersion] = {}
    for snapshot in snapshots:
        held = contents(snapshot, (name for name in old.keys() - versions if old[name].outline is None))
        for each in count_contents(source, e0_setting, held).modules:
            if same_volume(each.volume, entries[each.module].volume):
                outline = outline_of(each.module, held[each.module])
                versions[each.module] = FileVersion(size_of(e0_setting, each), outline)

    changed = changed_files(root, brought or end, source.revision, *SOURCE_FILES)
    names = (changed.keys() | today.keys()) - entries.keys()
    then = contents(snapshots[0], names)
    chosen_then = source._replace(**baseline.choice._asdict()) if baseline.choice else source
    chosen = in_scope(chosen_then, tree, then, then)
    older = set(filter(snapshots[1].exists, chosen)) if parent else set()
    outside = outside_then(then, chosen, older, tracked_though_ignored(root) if chosen else (), is_other)
    versions |= {name: FileVersion(None, outline_of(name, then[name])) for name in outside}
    return versions, contents(tree, (name for name in names - (then.keys() - outside) if changed.get(name)))


def _name_of(path: Path, root: Path) -> str:
    try:
        return posixpath.normpath(Path(os.path.relpath(path, root)).as_posix())
    except ValueError:  # On another drive.
        return path.as_posix()


def _up(folder: str) -> str:
    return "../" * (folder.count("/") + 1)
