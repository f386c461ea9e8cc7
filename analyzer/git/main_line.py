"""The main line of a history: the chain of commits along which work was done, with the day of each."""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from bugsleft.analyzer.git.command import read_blobs
from bugsleft.analyzer.git.dates import FIRST_REAL_DAY, SECONDS_A_DAY, corrected_days, tomorrow
from bugsleft.analyzer.git.graph import line_of_work, read_graph
from bugsleft.analyzer.git.revisions import Repository

_EPOCH = date(1970, 1, 1)
_IGNORED_REVISIONS = ".git-blame-ignore-revs"


class MergedCommit(NamedTuple):
    """A commit, with the first-parent line of each branch that it was the first to merge, oldest first.

    At a merge that is `opened`, the main line comes through git's second parent. That is then first in
    `parents`, and `merged` has the other side. Such a merge is no unit of work itself.
    """

    id: str
    parents: tuple[str, ...]
    merged: tuple["MergedCommit", ...]
    opened: bool = False

    def descendants(self) -> Iterator["MergedCommit"]:
        """Every commit that it brought in, at any depth."""
        pending = list(reversed(self.merged))
        while pending:
            yield (commit := pending.pop())
            pending += reversed(commit.merged)


class MainlineCommit(NamedTuple):
    """A commit of the main line, with what it merged: see `MergedCommit`. Days count from 1970, in UTC.

    `day` is when it joined the line, and `first_day` that of the oldest commit that it merged. It is
    `mechanical` if the project hides it from `git blame`, and `postdated` if it claims a day in the future.
    """

    commit: str
    day: int
    parents: tuple[str, ...]
    first_day: int
    merged: tuple[MergedCommit, ...] = ()
    opened: bool = False
    mechanical: bool = False
    postdated: bool = False

    def as_merged(self) -> MergedCommit:
        return MergedCommit(self.commit, self.parents, self.merged, self.opened)


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def calendar_day(number: int) -> date:
    """Git takes any number for a time, and the calendar does not."""
    return _EPOCH + timedelta(min(number, day_number(date.max)))


def main_line(repository: Repository, tip: str) -> list[MainlineCommit]:
    """Oldest first."""
    graph = read_graph(repository, tip)
    path = line_of_work(graph)
    days = corrected_days([graph[each].authored for each in path], [graph[each].committed for each in path])
    unclaimed = {commit: node.parents for commit, node in graph.items()}
    ignored, future = _ignored(repository, path[-1]), (tomorrow() + 1) * SECONDS_A_DAY
    line: list[MainlineCommit] = []
    for commit, day in zip(path, days, strict=True):
        parents = unclaimed.pop(commit)
        if opened := bool(line) and parents[0] != line[-1].commit:
            parents = parents[::-1]
        merge = _claim(commit, parents, unclaimed) if parents[1:] else MergedCommit(commit, parents, ())
        work = [each.id for each in merge.descendants() if len(each.parents) < 2]
        worked = (graph[each].committed // SECONDS_A_DAY for each in work)
        first_day = min([day, *(each for each in worked if each >= FIRST_REAL_DAY)])
        mechanical = commit in ignored or ignored.issuperset(work or [commit])
        postdated = graph[commit].committed >= future
        line.append(
            MainlineCommit(commit, day, parents, first_day, merge.merged, opened, mechanical, postdated)
        )
    return line


def _claim(commit: str, parents: tuple[str, ...], unclaimed: dict[str, tuple[str, ...]]) -> MergedCommit:
    """A merge with those of the `unclaimed` commits that it leads to, which are taken from there."""
    # Merges nest deeper than Python recurses where two people pull from each other for years.
    merged: dict[str, list[tuple[str, tuple[str, ...]]]] = {}
    pending = [(commit, parents)]
    while pending:
        merge, its_parents = pending.pop()
        merged[merge] = []
        for head in its_parents[1:]:
            line = []
            while head in unclaimed:
                line.append((head, unclaimed.pop(head)))
                head = "".join(line[-1][1][:1])
            merged[merge] += reversed(line)
        pending += reversed(merged[merge])
    built: dict[str, tuple[MergedCommit, ...]] = {}
    for merge, line in reversed(merged.items()):
        built[merge] = tuple(MergedCommit(each, its_parents, built[each]) for each, its_parents in line)
    return MergedCommit(commit, parents, built[commit])


def _ignored(repository: Repository, tip: str) -> set[str]:
    (listing,) = read_blobs(repository.top, [f"{tip}:{_IGNORED_REVISIONS}"])
    return set(re.findall(r"(?m)^[ \t]*([0-9a-f]{40,})", (listing or b"").decode("latin-1").lower()))


def files_at(repository: Repository, commit: str) -> list[str]:
    return repository.text("ls-tree", "-r", "-z", "--name-only", commit).split("\0")[:-1]


def shallow_ends(repository: Repository) -> set[str]:
    """The commits whose parents were not fetched. Each would seem to add every file."""
    listing = repository.top / repository.text("rev-parse", "--git-path", "shallow")
    return set(listing.read_text().split()) if listing.is_file() else set()
