"""Find the fixes among what landed on the main line."""

import sys
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime, time
from functools import cache
from pathlib import Path
from typing import NamedTuple

from bugsleft.analyzer.git.main_line import MainlineCommit, calendar_day, day_number, shallow_ends
from bugsleft.analyzer.git.merged_commits import arrivals, moment_of
from bugsleft.analyzer.git.revisions import Repository
from bugsleft.analyzer.running.garbage_collector import collector_paused
from bugsleft.records.history.fix_detection.changes import read_landed
from bugsleft.records.history.fix_detection.classifier import trained
from bugsleft.records.history.fix_detection.judge import (
    NO_EFFECT,
    TOO_WIDE,
    CommitVerdicts,
    FixDetector,
    FixVerdict,
)
from bugsleft.records.history.fix_detection.repeats import sift
from bugsleft.records.history.fix_detection.rule import FixRules
from bugsleft.records.history.fix_detection.verdict_cache import VerdictCache
from bugsleft.remarks import Remarks
from bugsleft.step_options import HistoryOptions
from bugsleft.wording import plural

# A fix early in the window may repeat one from shortly before it.
_DAYS_LOOKED_BACK = 60
_LANDINGS_AT_A_TIME = 500


class FoundFix(NamedTuple):
    """`landing` is the first-parent commit that brought `commit` in, and `paths` have their names there.

    `aliases` are the other commits that are the same fix: those of its pull request, its repeats, and later
    work on its ticket. `tickets` are the ids of the tracker export that they name.
    """

    commit: str
    landing: str
    moment: datetime
    subject: str
    reason: str
    paths: tuple[str, ...]
    aliases: tuple[str, ...] = ()
    tickets: tuple[str, ...] = ()


class FoundFixes(NamedTuple):
    """`fixes` are oldest first. `changes` counts the changes to source that were judged.

    `withdrawn` are the commits of the fixes that were reverted.
    """

    fixes: tuple[FoundFix, ...]
    changes: int
    remarks: Remarks
    withdrawn: tuple[str, ...] = ()


def find_fixes(
    repository: Repository,
    line: Sequence[MainlineCommit],
    since: date,
    until: date,
    is_source: Callable[[str], bool],
    options: HistoryOptions,
    cache_folder: Path | None,
    progress: Callable[[int, int], None] | None = None,
) -> FoundFixes:
    """Judge what landed on the main `line`. `is_source` takes a path from git's top."""
    first, last = day_number(since) - _DAYS_LOOKED_BACK, day_number(until)
    wanted = [landing for landing in line if first <= landing.day <= last]
    rule = FixRules(options.fix_patterns, options.not_fix_patterns, options.tickets)
    judge = FixDetector(repository, cache(is_source), rule, trained(), options.max_fix_files)
    # Which edits change behaviour depends on the syntax that this Python knows.
    conditions = (list(options.fix_patterns), list(options.not_fix_patterns), options.max_fix_files)
    with collector_paused():
        kept = VerdictCache(
            cache_folder, (conditions, repository.prefix, sorted(shallow_ends(repository)), sys.version)
        )
        judgements = _judgements(judge, line, wanted, kept, progress)
        return _found(wanted, judgements, since, options)


def _judgements(
    judge: FixDetector,
    line: Sequence[MainlineCommit],
    wanted: Sequence[MainlineCommit],
    kept: VerdictCache,
    progress: Callable[[int, int], None] | None,
) -> dict[str, CommitVerdicts]:
    judgements = {
        landing.commit: known
        for landing in wanted
        if (known := kept.judgements.get(landing.commit)) and judge.still_holds(known)
    }
    if unread := [landing for landing in wanted if landing.commit not in judgements]:
        arrived = arrivals(judge.repository, line[line.index(unread[0]) : line.index(unread[-1]) + 1])
        for start in range(0, len(unread), _LANDINGS_AT_A_TIME):
            batch = [arrived[landing.commit] for landing in unread[start : start + _LANDINGS_AT_A_TIME]]
            judgements |= judge.judgements(read_landed(judge.repository, batch, judge.rule.may_stay_whole))
            if progress:
                progress(start + len(batch), len(unread))
        kept.keep(judgements)
    return judgements


def _found(
    landings: Sequence[MainlineCommit],
    judgements: dict[str, CommitVerdicts],
    since: date,
    options: HistoryOptions,
) -> FoundFixes:
    judged = [(landing, verdict) for landing in landings for verdict in judgements[landing.commit].verdicts]
    moments = [_moment(landing, verdict) for landing, verdict in judged]
    within = {position for position, moment in enumerate(moments) if moment.date() >= since}
    standing, reverted = sift([(verdict.trace, verdict.paths) for _, verdict in judged])

    def commits(group: list[int]) -> list[str]:
        return [commit for position in group for commit in judged[position][1].parts]

    def fix_of(group: list[int]) -> FoundFix:
        (landing, first), moment = judged[group[0]], moments[group[0]]
        aliases = tuple(commit for commit in commits(group) if commit != first.commit)
        tickets = tuple(dict.fromkeys(name for position in group for name in judged[position][1].tickets))
        paths = tuple(first.paths)
        return FoundFix(
            first.commit, landing.commit, moment, first.subject, first.reason, paths, aliases, tickets
        )

    fixes = sorted((fix_of(group) for group in standing if group[0] in within), key=lambda fix: fix.moment)
    left_out = Counter(judged[position][1].left_out for position in within)
    reasons = {
        "repeated an earlier one": sum(len(within.intersection(group[1:])) for group in standing),
        "reverted": sum(len(within.intersection(group)) for group in reverted),
        f"changed more than {plural(options.max_fix_files, 'module')}": left_out[TOO_WIDE],
        "changed only comments, types, examples or new files": left_out[NO_EFFECT],
    }
    listed = "; ".join(f"{number:,} {reason}" for reason, number in reasons.items() if number)
    return FoundFixes(
        _one_for_each_ticket(fixes, options.tickets),
        sum(judgements[each.commit].changes for each in landings if each.day >= day_number(since)),
        Remarks((f"Changes that read as fixes but are left out: {listed}.",) if listed else ()),
        tuple(commit for group in reverted for commit in commits(group)),
    )


def _moment(landing: MainlineCommit, verdict: FixVerdict) -> datetime:
    """Work keeps the date that it has on its own line, unless a wrong clock put that after its landing."""
    return min(moment_of(verdict.seconds), datetime.combine(calendar_day(landing.day), time(23, 59, 59)))


def _one_for_each_ticket(fixes: Sequence[FoundFix], is_defect: Mapping[str, bool]) -> tuple[FoundFix, ...]:
    """A later fix for the same defect of the tracker becomes a part of the first."""
    joined: list[FoundFix] = []
    place: dict[str, int] = {}
    for fix in fixes:
        at = next((place[name] for name in fix.tickets if name in place), len(joined))
        place |= {name: at for name in fix.tickets if is_defect[name] and name not in place}
        if at == len(joined):
            joined.append(fix)
        else:
            joined[at] = joined[at]._replace(
                paths=tuple(sorted({*joined[at].paths, *fix.paths})),
                aliases=(*joined[at].aliases, fix.commit, *fix.aliases),
                tickets=tuple(dict.fromkeys((*joined[at].tickets, *fix.tickets))),
            )
    return tuple(joined)
