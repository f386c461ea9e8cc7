"""Follow every line along the main line, reading only the commits that no earlier run has read."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from functools import partial
from itertools import groupby
from pathlib import Path

from bugsleft.analyzer.files.sources import WorkingTree
from bugsleft.analyzer.following.checkpoints import ROUND, Checkpoints
from bugsleft.analyzer.following.code_text import CodeTexts, lines_of
from bugsleft.analyzer.following.line_origins import LineOrigins
from bugsleft.analyzer.git.main_line import MainlineCommit, first_days_of_merged_work
from bugsleft.analyzer.git.patches import Hunk, Patch, days_written, landed_patches, uncommitted_patches
from bugsleft.analyzer.git.revisions import Repository

# Code is as old as its landing. But a merge of work that began longer ago than this is an imported
# project or a line of releases, and its code is as old as its own commits say.
LONG_MERGE_DAYS = 180
# Asking git that of a file is slow, so less new code than this, about 20 lines, is not asked about.
_WEIGHT_WORTH_DATING = 150
# Before the time observed, only the rough age of a line matters, so that part is read in strides. It grows
# in blocks of so many landings, since each growth means a new reading.
_BLOCK = 500
# Its last year takes this many strides, the two years before as many, and so on.
_STRIDES = 8


def follow(
    repository: Repository,
    landings: Sequence[MainlineCommit],
    patterns: Sequence[str],
    observed_from: int,
    cache_folder: Path | None,
    progress: Callable[[int, int], None] | None = None,
) -> LineOrigins:
    """The ledger after the last of `landings`, for the files that match git's `patterns`.

    From the day `observed_from` on, it has each landing's own edits.
    """
    earlier = next((at for at, each in enumerate(landings) if each.day >= observed_from), len(landings))
    in_strides = earlier // _BLOCK * _BLOCK
    kept = cache_folder and Checkpoints(cache_folder, (patterns, in_strides))
    ledger = kept.latest(landings) if kept else LineOrigins()
    first, last = ledger.steps, len(landings)

    def advance(done: int) -> None:
        if progress:
            progress(done - first, last - first)

    if ledger.steps < in_strides:
        _read_in_strides(ledger, repository, landings[:in_strides], patterns, advance)
    for stop in ((last // ROUND - 1) * ROUND, last) if kept else (last,):
        if stop >= max(ledger.steps, first + 1):
            read_on(ledger, repository, landings[:stop], patterns, advance)
            if kept:
                kept.keep(ledger, landings)
    return ledger


def read_on(
    ledger: LineOrigins,
    repository: Repository,
    landings: Sequence[MainlineCommit],
    patterns: Sequence[str],
    advance: Callable[[int], None] = lambda landings: None,
) -> None:
    """Bring the ledger up to the last of `landings`."""
    unread = landings[ledger.steps :]
    began = first_days_of_merged_work(repository, unread)
    texts = CodeTexts(repository.top)
    with closing(landed_patches(repository, unread, patterns)) as changes:
        for landing, patches in zip(unread, changes, strict=True):
            is_long = landing.day - began.get(landing.commit, landing.day) > LONG_MERGE_DAYS
            dating = partial(_days_in_merge, repository, landing) if is_long else None
            ledger.apply(patches, texts.apply(patches), landing.day, dating)
            advance(ledger.steps)


def _read_in_strides(
    ledger: LineOrigins,
    repository: Repository,
    landings: Sequence[MainlineCommit],
    patterns: Sequence[str],
    advance: Callable[[int], None],
) -> None:
    """Each stride is read as one landing, in the middle of its days."""

    def stride_of(at: int) -> int:
        return int(_STRIDES * math.log2(1 + max(landings[-1].day - landings[at].day, 0) / 365))

    strides = [[0], *(list(run) for _, run in groupby(range(1, len(landings)), stride_of))]
    steps = [
        MainlineCommit(landings[run[-1]].commit, landings[run[len(run) // 2]].day, landings[run[0]].parents)
        for run in strides
    ]
    texts = CodeTexts(repository.top)
    with closing(landed_patches(repository, steps, patterns)) as changes:
        for run, step, patches in zip(strides, steps, changes, strict=True):
            ledger.steps = run[-1]
            ledger.apply(patches, texts.apply(patches), step.day)
            advance(ledger.steps)


def land_uncommitted(
    ledger: LineOrigins,
    repository: Repository,
    head: str,
    patterns: Sequence[str],
    day: int,
    disk: WorkingTree | None,
    wanted: Iterable[str],
) -> None:
    """Add what is staged or, given the `disk`, what is there, with any `wanted` file that is not tracked."""
    patches = uncommitted_patches(repository, head, patterns, staged=disk is None)
    tracked = ledger.files.keys() - {each.old_path for each in patches} | {each.path for each in patches}
    for path, content in disk.read(sorted(set(wanted) - tracked)) if disk else ():
        if isinstance(content, bytes):
            patches.append(Patch(None, path, [Hunk(0, 0, lines_of(content))]))
    ledger.apply(patches, CodeTexts(repository.top).apply(patches), day)


def _days_in_merge(
    repository: Repository, merge: MainlineCommit, patch: Patch, written: int
) -> Mapping[int, int]:
    return days_written(repository, merge, patch) if written >= _WEIGHT_WORTH_DATING else {}
