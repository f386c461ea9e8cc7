"""The recent fixes to the functions that a stopped change touches. Only their own past is read."""

import re
from collections.abc import Mapping
from contextlib import suppress

from bugsleft.analyzer.errors import SourceError
from bugsleft.analyzer.source import is_notebook
from bugsleft.hooks.cost import Comparison, PastFix, with_fixes
from bugsleft.hooks.risk import RISK_DAYS
from bugsleft.hooks.versions import FileVersion, Function
from bugsleft.step_options import HistoryOptions, SourceScope

_FUNCTIONS_LOOKED_UP = 8


def with_recent_fixes(
    comparison: Comparison, old: Mapping[str, FileVersion], source: SourceScope, options: HistoryOptions
) -> Comparison:
    spans = {(name, each.name): each for name, was in old.items() for each in was.functions}
    touched = sorted((-f.growth, each.module, f.name) for each in comparison.changes for f in each.functions)
    wanted = [
        (module, name) for _, module, name in touched if (module, name) in spans and not is_notebook(module)
    ]
    fixes: dict[tuple[str, str], tuple[PastFix, ...]] = {}
    # The verdict stands without them, as in a shallow clone.
    with suppress(SourceError):
        if wanted and comparison.revision:
            fixes = _fixes(
                {key: spans[key] for key in wanted[:_FUNCTIONS_LOOKED_UP]},
                comparison.revision,
                source,
                options,
            )
    return with_fixes(comparison, fixes)


def _fixes(
    functions: Mapping[tuple[str, str], Function], commit: str, source: SourceScope, options: HistoryOptions
) -> dict[tuple[str, str], tuple[PastFix, ...]]:
    """The fixes among the commits that wrote each function's lines, as `git blame` gives them."""
    from bugsleft.analyzer.git.main_line import calendar_day, main_line
    from bugsleft.analyzer.git.revisions import repository_of
    from bugsleft.assessment.measuring import selection_of, tree_of
    from bugsleft.records.history.fixes import find_fixes

    repository, selection = repository_of(source.root), selection_of(source, tree_of(source))
    line = main_line(repository, commit, source.cache_folder)
    since, until = calendar_day(line[-1].day - RISK_DAYS), calendar_day(line[-1].day)
    authors = {}
    for module in {module for module, _ in functions}:
        spans = {key: (each.line, each.end_line) for key, each in functions.items() if key[0] == module}
        ranges, path = (f"-L{first},{last}" for first, last in spans.values()), repository.prefix + module
        listing = repository.text(
            "blame", "--porcelain", "-w", f"--since={since}", *ranges, commit, "--", path
        )
        lines = re.findall(r"(?m)^([0-9a-f]{40,}) \d+ (\d+)", listing)
        for key, (first, last) in spans.items():
            authors[key] = {author for author, number in lines if first <= int(number) <= last}
    wrote = set().union(*authors.values())
    steps = [
        each
        for each in line
        if wrote.intersection((each.commit, *(d.id for m in each.merged for d in (m, *m.descendants()))))
    ]
    found = find_fixes(
        repository,
        steps,
        since,
        until,
        lambda path: selection.accepts(repository.name(path)),
        options,
        source.cache_folder,
    )
    return {
        key: tuple(
            PastFix(fix.commit, fix.moment.date(), fix.subject)
            for fix in reversed(found.fixes)
            if commits.intersection((fix.commit, *fix.aliases))
        )
        for key, commits in authors.items()
    }
