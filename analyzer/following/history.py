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
from bugsleft.analyzer.git.main_line import MainlineCommit
from bugsleft.analyzer.git.patches import Hunk, Patch, commit_patches, days_written, uncommitted_patches
from bugsleft.analyzer.git.revisions import Repository

# Code is as old as the merge that brought it in. But if the merged work began longer ago than this, it is an
# imported project or a line of releases, and its code is as old as its own commits.
LONG_MERGE_DAYS = 180
# Asking git that of a file is slow, so less new code than this, about 20 lines, is not asked about.
_WEIGHT_WORTH_DATING = 150
# Before the time observed, only the rough age of a line matters, so that part is read in strides. It grows
# in blocks of so many commits, since each growth means a new reading.
_BLOCK = 500
# Its last year takes this many strides, the two years before as many, and so on.
_STRIDES = 8


class LineFollower:
    """A reader of patches into a ledger, for the files that match git's `patterns`."""

    def __init__(
        self,
        repository: Repository,
        patterns: Sequence[str],
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        self._repository, self._patterns, self._progress = repository, patterns, progress
        self._texts = CodeTexts(repository.top)
        self.ledger = LineOrigins()

    def follow(self, line: Sequence[MainlineCommit], observed_from: int, cache_folder: Path | None) -> None:
        """Read the line from its start. From the day `observed_from` on, each commit has its own edits."""
        in_strides = sum(each.day < observed_from for each in line) // _BLOCK * _BLOCK
        checkpoints = Checkpoints(cache_folder, (self._patterns, in_strides))
        self.ledger = checkpoints.latest(line)
        stops = (len(line) // ROUND - 1) * ROUND, len(line)
        steps = {} if self.ledger.steps else _strides(line[:in_strides])
        steps |= {at: line[at] for at in range(max(self.ledger.steps, in_strides), len(line))}
        self._read(steps, lambda: checkpoints.keep(self.ledger, line) if self.ledger.steps in stops else None)

    def follow_afresh(self, line: Sequence[MainlineCommit]) -> None:
        """Forget which edits wrote the lines so far, and read the rest of the line."""
        self.ledger = self.ledger.by_file()
        self._read({at: line[at] for at in range(self.ledger.steps, len(line))}, lambda: None)

    def add_uncommitted(self, head: str, day: int, disk: WorkingTree | None, wanted: Iterable[str]) -> None:
        """Add what is staged or, given the `disk`, what is there, with any untracked `wanted` file."""
        patches = uncommitted_patches(self._repository, head, self._patterns, staged=disk is None)
        tracked = self.ledger.files.keys() - {each.old_path for each in patches}
        untracked = set(wanted) - tracked - {each.path for each in patches}
        for path, content in disk.read(sorted(untracked)) if disk else ():
            if isinstance(content, bytes):
                patches.append(Patch(None, path, [Hunk(0, 0, lines_of(content))]))
        self.ledger.apply(patches, self._texts.apply(patches), day)

    def _read(self, steps: Mapping[int, MainlineCommit], after_each: Callable[[], None]) -> None:
        with closing(commit_patches(self._repository, list(steps.values()), self._patterns)) as changes:
            for done, ((step, commit), patches) in enumerate(zip(steps.items(), changes, strict=True), 1):
                is_long = commit.day - commit.first_day > LONG_MERGE_DAYS
                dating = partial(self._days_in_merge, commit) if is_long else None
                self.ledger.steps = step
                self.ledger.apply(patches, self._texts.apply(patches), commit.day, dating, commit.mechanical)
                after_each()
                if self._progress:
                    self._progress(done, len(steps))

    def _days_in_merge(self, merge: MainlineCommit, patch: Patch, written: int) -> Mapping[int, int]:
        worth_asking = written >= (1 if merge.opened else _WEIGHT_WORTH_DATING)
        return days_written(self._repository, merge, patch) if worth_asking else {}


def _strides(line: Sequence[MainlineCommit]) -> dict[int, MainlineCommit]:
    """Each stride as one commit in the middle of its days, by the index of its last commit."""

    def stride_of(at: int) -> tuple[int, bool, bool]:
        return (
            int(_STRIDES * math.log2(1 + (line[-1].day - line[at].day) / 365)),
            line[at].mechanical,
            at == 0,
        )

    strides = {}
    for (_, mechanical, _), indices in groupby(range(len(line)), stride_of):
        run = list(indices)
        day, parents = line[run[len(run) // 2]].day, line[run[0]].parents
        strides[run[-1]] = MainlineCommit(line[run[-1]].commit, day, parents, day, mechanical=mechanical)
    return strides
