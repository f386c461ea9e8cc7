"""The main line of a history: a commit, its first parent, and so on back. Each of them is a landing."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from bugsleft.analyzer.git.revisions import Repository

_EPOCH = date(1970, 1, 1)
_SECONDS_A_DAY = 86_400


class MainlineCommit(NamedTuple):
    """`day` is when it was committed, counted in UTC from 1970."""

    commit: str
    day: int
    parents: tuple[str, ...]


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def calendar_day(number: int) -> date:
    return _EPOCH + timedelta(number)


def day_at(seconds: str | bytes) -> int:
    """Git takes any number for a time, and the calendar does not."""
    return min(max(int(seconds) // _SECONDS_A_DAY, 0), day_number(date.max))


def main_line(repository: Repository, tip: str) -> list[MainlineCommit]:
    """Oldest first."""
    return _commits(repository, "--first-parent", "--reverse", tip)


def first_days_of_merged_work(repository: Repository, landings: Sequence[MainlineCommit]) -> dict[str, int]:
    """For each merge among consecutive landings, the day of the oldest commit that it brought in."""
    merges = [landing for landing in landings if len(landing.parents) > 1]
    if not merges:
        return {}
    unclaimed = {
        each.commit: each for each in _commits(repository, merges[-1].commit, f"^{merges[0].parents[0]}")
    }
    first_days = {}
    for landing in landings:
        pending, days = [landing.commit], [landing.day]
        while pending:
            if commit := unclaimed.pop(pending.pop(), None):
                days.append(commit.day)
                pending += commit.parents
        if len(landing.parents) > 1:
            first_days[landing.commit] = min(days)
    return first_days


def files_at(repository: Repository, commit: str) -> list[str]:
    return repository.text("ls-tree", "-r", "-z", "--name-only", commit).split("\0")[:-1]


def shallow_ends(repository: Repository) -> set[str]:
    """The commits whose parents were not fetched. Each would seem to add every file."""
    listing = repository.top / repository.text("rev-parse", "--git-path", "shallow")
    return set(listing.read_text().split()) if listing.is_file() else set()


def _commits(repository: Repository, *which: str) -> list[MainlineCommit]:
    listing = repository.text("rev-list", "--timestamp", "--parents", *which, "--")
    rows = map(str.split, listing.splitlines())
    return [MainlineCommit(commit, day_at(seconds), tuple(parents)) for seconds, commit, *parents in rows]
