"""Follow every line along the main line, reading only the commits that no earlier run has read."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from itertools import groupby
from pathlib import Path

from bugsleft.analyzer.files.sources import WorkingTree
from bugsleft.analyzer.following.checkpoints import ROUND, Checkpoints
from bugsleft.analyzer.following.code_text import CodeTexts, lines_of
from bugsleft.analyzer.following.line_origins import LineOrigins
from bugsleft.analyzer.git.main_line import LONG_MERGE_DAYS as LONG_MERGE_DAYS
from bugsleft.analyzer.git.main_line import MainlineCommit
from bugsleft.analyzer.git.patches import Hunk, Patch, commit_patches, uncommitted_patches
from bugsleft.analyzer.git.revisions import Repository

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
        earlier = next((at for at, each in enumerate(line) if each.day >= observed_from), len(line))
        in_strides = earlier // _BLOCK * _BLOCK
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
        ledger = self.ledger
        outer: list[tuple[dict[str, list[int]], CodeTexts]] = []
        with closing(commit_patches(self._repository, list(steps.values()), self._patterns)) as changes:
            for done, ((step, commit), patches) in enumerate(zip(steps.items(), changes, strict=True), 1):
                ledger.steps = step
                if commit.imported and not commit.parents:  # Its files are kept apart until it is merged.
                    outer.append((ledger.files, self._texts))
                    ledger.files, self._texts = {}, CodeTexts(self._repository.top)
                if commit.imports:
                    ledger.offer({path: self._texts.keys(path) for path in ledger.files}, commit.day)
                    ledger.files, self._texts = outer.pop()
                ledger.apply(patches, self._texts.apply(patches), commit.code_day, commit.mechanical)
                if not outer:
                    after_each()
                if self._progress:
                    self._progress(done, len(steps))


def _strides(line: Sequence[MainlineCommit]) -> dict[int, MainlineCommit]:
    """Each stride as one commit in the middle of its days, by the index of its last commit."""

    def stride_of(at: int) -> int:
        if line[at].mechanical or line[at].imports or not line[at].parents:
            return -1 - at  # It is read alone.
        return int(_STRIDES * math.log2(1 + max(line[-1].day - line[at].day, 0) / 365))

    strides = {}
    for _, indices in groupby(range(len(line)), stride_of):
        run = list(indices)
        day, parents = line[run[len(run) // 2]].code_day, line[run[0]].parents
        strides[run[-1]] = line[run[-1]]._replace(parents=parents, code_day=day)
    return strides
