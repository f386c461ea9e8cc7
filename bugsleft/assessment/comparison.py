"""A baseline as something to compare with, and how it is written."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from bugsleft.analyzer.files.sources import Tree
from bugsleft.analyzer.git.command import repository_root
from bugsleft.analyzer.git.revisions import (
    INDEX,
    by_suffix,
    changed_files,
    find_commit,
    last_to_change,
    tracked_though_ignored,
)
from bugsleft.analyzer.git.snapshot import Snapshot
from bugsleft.assessment import baseline_file
from bugsleft.assessment.baseline_file import Baseline, as_stored, file_settings_of, terms_of
from bugsleft.assessment.e0_setting import E0Setting
from bugsleft.assessment.measuring import selection_of, tree_of
from bugsleft.assessment.old_code import contents, counted_versions, in_scope, outlined, places_of
from bugsleft.assessment.scope_changes import no_longer_assessed
from bugsleft.errors import InputError
from bugsleft.hooks.baseline import (
    digest_of,
    is_upgrade,
    outside_then,
    renewed,
    same_volume,
    steady_rate,
    versions_of,
)
from bugsleft.hooks.cost import EarlierCode
from bugsleft.hooks.outline import encoded, outline_of
from bugsleft.hooks.past import trace
from bugsleft.hooks.versions import FileVersion
from bugsleft.remarks import Remarks
from bugsleft.step_options import BaselinePlace, RecordSources, SourceScope

if TYPE_CHECKING:
    from bugsleft.assessment.result import ModuleBasis


def steady_rates(basis: "ModuleBasis") -> tuple[float | None, float | None]:
    """A module's `new_code_rate` and `new_code_fixes`, without the factor for recent activity.

    The change itself raises that factor, so a baseline could not hold it. It also predicts changes no better.
    """
    rate, fixes, activity = basis.new_code_rate, basis.new_code_fixes, basis.activity or 1
    return rate and rate / activity, fixes and fixes / activity


def against_baseline(
    place: BaselinePlace,
    source: SourceScope,
    records: RecordSources,
    e0_setting: E0Setting,
    today: Mapping[str, FileVersion],
) -> tuple[EarlierCode | None, Remarks]:
    """None if the project has no baseline."""
    tree, terms = tree_of(source), terms_of(records, e0_setting)
    if not (baseline := baseline_file.find(place, source, tree)):
        return None, Remarks()
    entries = baseline.modules
    texts = {} if records.metrics else contents(tree, entries.keys() | today.keys())
    digests = {name: digest_of(text) for name, text in texts.items()}
    old = versions_of(entries, baseline.terms, terms, today, digests, baseline.format < baseline_file.FORMAT)
    differing = (old.keys() & (texts.keys() | today.keys())) | (today.keys() - entries.keys())
    if (differing or old) and not records.metrics and repository_root(source.root):
        is_other = baseline.terms.method != terms.method
        more, others = _from_history(place, source, e0_setting, tree, baseline, old, today, is_other)
        old |= more
        texts |= others
        differing |= others.keys()
    new = {name: outlined(name, texts[name], today.get(name)) if texts else today[name] for name in differing}
    assessed = {name for name in entries if places_of(source, name)}
    left = (assessed & texts.keys()) - today.keys()
    notices = no_longer_assessed(left - in_scope(source, tree, left, texts))
    gone = {name: old[name] for name in assessed & old.keys() - new.keys()}
    earlier = EarlierCode("the baseline", trace(old, new), gone, notices=notices)
    if place.root != source.root:  # Its figures were worked out under another project's settings.
        return earlier, Remarks()
    earlier = earlier._replace(
        accepted={name: entries[name].residual for name in assessed},
        upgraded=is_upgrade(baseline.terms, terms),
        as_written=baseline.choice is None,
    )
    return earlier, Remarks(
        warnings=tuple(baseline_file.other_scale(baseline, place.file, records, e0_setting))
    )


def save_baseline(
    file: Path,
    source: SourceScope,
    today: Mapping[str, FileVersion],
    baseline: Baseline,
    limit: float | None,
    over: bool,
) -> Path:
    """Accept today's code, with the figures in `baseline`. Entries outside the paths analysed are kept."""
    fresh = {name: as_stored(entry) for name, entry in baseline.modules.items()}
    for name, text in contents(tree_of(source), (name for name in fresh if today[name].is_counted)).items():
        outline = encoded(outline_of(name, text, today[name].line_sizes))
        fresh[name] = fresh[name]._replace(digest=digest_of(text), outline=outline)
    terms, rate = baseline.terms, baseline_file.stored_rate(baseline.new_module_rate)
    try:
        old = baseline_file.load(file) if file.exists() else None
    except InputError:
        if source.paths:
            raise
        old = None  # To write it again is the cure for a merge conflict.
    if old and old.terms == terms:
        fresh, rate = renewed(old.modules, fresh, limit, over), steady_rate(old.new_module_rate, rate)
    if old and (kept := {name: entry for name, entry in old.modules.items() if not places_of(source, name)}):
        fresh = kept | fresh
        if (old.terms.rule, old.terms.method) != (terms.rule, terms.method):
            terms = terms._replace(method=None)  # The sizes that are kept were counted in another way.
    baseline_file.save(file, Baseline(terms, file_settings_of(source), fresh, rate))
    return file


def _from_history(
    place: BaselinePlace,
    source: SourceScope,
    e0_setting: E0Setting,
    tree: Tree,
    baseline: Baseline,
    old: Mapping[str, FileVersion],
    today: Mapping[str, FileVersion],
    is_other: bool,
) -> tuple[dict[str, FileVersion], dict[str, bytes]]:
    """What a baseline does not hold, from the commit that brought it: the sizes that older formats lack, and
    code that was outside its scope. Returns old versions, and today's text of further files that differ.

    `is_other` says that another version of bugsleft wrote it.
    """
    root, entries = source.root, baseline.modules
    if not (end := find_commit(root, source.revision if source.revision not in (None, INDEX) else "HEAD")):
        return {}, {}
    name = baseline_file.relative_name(place.file, root)
    is_committed = (root / name).resolve().is_relative_to(repository_root(root) or root) and (
        name not in changed_files(root, end, source.revision)
    )
    brought = last_to_change(root, name, end) if is_committed else None
    parent = brought and find_commit(root, f"{brought}^")
    snapshots = [Snapshot(root, commit) for commit in (brought or end, parent) if commit]

    versions: dict[str, FileVersion] = {}
    for snapshot in snapshots:
        held = contents(snapshot, (name for name in old.keys() - versions if old[name].is_rough))
        for name, version in counted_versions(source, e0_setting, held).items():
            digest, volume = entries[name].digest, entries[name].volume
            if digest == digest_of(held[name]) if digest else same_volume(version.volume, volume):
                versions[name] = outlined(name, held[name], version)

    changed = changed_files(
        root, brought or end, source.revision, *by_suffix(selection_of(source, tree).suffixes)
    )
    names = (changed.keys() | today.keys()) - entries.keys()
    then = contents(snapshots[0], names)
    chosen_then = source._replace(**baseline.choice._asdict()) if baseline.choice else source
    chosen = in_scope(chosen_then, tree, then, then)
    older = set(filter(snapshots[1].exists, chosen)) if parent else set()
    outside = outside_then(then, chosen, older, tracked_though_ignored(root) if chosen else (), is_other)
    versions |= {name: outlined(name, then[name]) for name in outside}
    return versions, contents(tree, (name for name in names - (then.keys() - outside) if changed.get(name)))
