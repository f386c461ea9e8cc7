"""Notices for the verdict: what a change takes out of scope, and what of it is not assessed."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, cast

from bugsleft.analyzer.files.sources import Tree
from bugsleft.assessment.measuring import files_of
from bugsleft.errors import InputError
from bugsleft.hooks.versions import FileVersion, ModulePast
from bugsleft.settings import DEFAULTS, validated
from bugsleft.settings_file import table_in
from bugsleft.step_options import SourceScope
from bugsleft.wording import listed

_SCOPE_SETTINGS = ("exclude", "include_tests", "include_vendored", "include_generated", "languages")


def by_settings(
    source: SourceScope, tree: Tree, start: str, then: Mapping[str, bytes], now: Mapping[str, bytes]
) -> Iterator[str]:
    """`then` and `now` hold the settings files that differ."""
    old_source, may_differ = source._replace(revision=start), False
    for name in sorted(then.keys() | now.keys()):
        if name.endswith(".gitattributes"):
            may_differ = True
            continue
        old, new = (_settings(name, side.get(name, b"")) for side in (then, now))
        edited = sorted(key for key in old.keys() | new.keys() if old.get(key) != new.get(key))
        if edited and old:
            yield f"This change edits the settings in {name}: {', '.join(edited).replace('_', '-')}."
        if "/" not in name and (
            scope := {key: (DEFAULTS | old)[key] for key in edited if key in _SCOPE_SETTINGS}
        ):
            old_source, may_differ = old_source._replace(**cast(Any, scope)), True
    if may_differ:
        before, after = files_of(old_source._replace(paths=())), files_of(source._replace(paths=()), tree)
        yield from no_longer_assessed(set(filter(tree.exists, {*before.names} - {*after.names})))


def no_longer_assessed(names: Collection[str]) -> tuple[str, ...]:
    return (f"No longer assessed: {listed(names)}.",) if names else ()


def marked_as_generated(names: Collection[str]) -> tuple[str, ...]:
    return (f"New, and left out as generated or vendored code: {listed(names)}.",) if names else ()


def in_other_languages(names: Collection[str]) -> tuple[str, ...]:
    if not names:
        return ()
    from bugsleft.analyzer.languages.registry import language_of, title_of

    titles = listed(set(filter(None, map(title_of, names))))
    cure = " `--languages all` includes it." if any(map(language_of, names)) else ""
    return (f"This change edits {titles} code, which is not assessed: {listed(names)}.{cure}",)


def moved_out(outside: Mapping[str, ModulePast], assessed: Collection[str]) -> Iterator[str]:
    """`outside` has the changed files that are no modules today, and `assessed` those that were."""
    yield from no_longer_assessed([name for name in outside if name in assessed])
    for name, past in sorted(outside.items()):
        if sources := [each.name for each in past.origins if each.name in assessed and each.name != name]:
            yield f"Code moved from {listed(sources)} to {name}, which is not assessed."


def new_comments(old: Mapping[str, FileVersion], new: Mapping[str, FileVersion]) -> Iterator[str]:
    for name, now in sorted(new.items()):
        if now.comment and (name not in old or old[name].comment != now.comment):
            yield f"{name} has a new comment: `bugsleft: {now.comment}`."


def _settings(name: str, content: bytes) -> dict[str, Any]:
    """A file that was damaged then set nothing."""
    try:
        return dict(validated(table_in(Path(name), content.decode("utf-8-sig", "replace")) or {}))
    except InputError:
        return {}
