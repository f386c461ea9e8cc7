"""Cut what landed into changes: a commit, or a merged request with all its commits."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import starmap
from typing import NamedTuple

from bugsleft.analyzer.git.merged_commits import (
    CommitMessage,
    FileEdit,
    MergedCommit,
    read_edits,
    read_messages,
)
from bugsleft.analyzer.git.revisions import Repository
from bugsleft.records.history.fix_detection.titles import Wording, kind_of_branch, wording_of

_LONG_LIVED = re.compile(
    r"(?:origin/|upstream/)?(?:dev|devel|develop|development|staging|next|trunk|stable|hotfixes"
    r"|(?:releases?|maint|maintenance|stable|support)(?:[/_-]v?\d[\w.-]*)?|v?\d+(?:\.(?:\d+|x))+(?:-\w+)?)"
)


class ChangeCommit(NamedTuple):
    """One of a change's commits."""

    id: str
    message: CommitMessage
    wording: Wording


class UnitOfWork(NamedTuple):
    """A commit, or a merged pull request. `head` is the commit or the merge, and `parts` hold the work.

    `branch` is the name of the branch that it was merged with, if that brought in other units too.
    """

    head: ChangeCommit
    parts: tuple[ChangeCommit, ...]
    edits: list[FileEdit]
    branch: str = ""

    @property
    def title(self) -> str:
        return self.head.wording.title or self.parts[0].wording.title

    @property
    def commit(self) -> ChangeCommit:
        """A request of one commit goes by that, so it keeps the id that it had on its branch."""
        return self.parts[0] if len(self.parts) == 1 else self.head


class MergedWork(NamedTuple):
    """`edits` are those of the first-parent commit as a whole."""

    id: str
    edits: list[FileEdit]
    changes: list[UnitOfWork]


def read_landed(
    repository: Repository, landings: Sequence[MergedCommit], may_stay_whole: Callable[[ChangeCommit], bool]
) -> list[MergedWork]:
    """A merge that `may_stay_whole` refuses is opened, as one that brings in a line of work is."""
    ids = [each.id for landing in landings for each in (landing, *landing.descendants())]
    merges = {
        each.id for landing in landings for each in (landing, *landing.descendants()) if each.parents[1:]
    }
    parts = {
        commit: ChangeCommit(commit, message, wording_of(message.text, commit in merges))
        for commit, message in read_messages(repository, ids).items()
    }
    heads = {landing.id: list(_heads(landing, parts, may_stay_whole)) for landing in landings}
    edits = read_edits(repository, [*landings, *(head for each in heads.values() for head, _ in each)])

    def change(head: MergedCommit, branch: str) -> UnitOfWork:
        work = tuple(parts[each.id] for each in _work(head))
        return UnitOfWork(parts[head.id], work, edits[head.id], branch)

    return [MergedWork(name, edits[name], list(starmap(change, each))) for name, each in heads.items()]


def _work(arrival: MergedCommit) -> list[MergedCommit]:
    return [each for each in (arrival, *arrival.descendants()) if len(each.parents) < 2]


def _heads(
    landing: MergedCommit, parts: Mapping[str, ChangeCommit], may_stay_whole: Callable[[ChangeCommit], bool]
) -> Iterator[tuple[MergedCommit, str]]:
    pending = [(landing, "")]
    while pending:
        arrival, branch = pending.pop()
        if len(arrival.parents) < 2 or (_is_one_change(arrival, parts) and may_stay_whole(parts[arrival.id])):
            yield arrival, branch
        else:
            pending += [(each, parts[arrival.id].wording.branch) for each in reversed(arrival.merged)]


def _is_one_change(merge: MergedCommit, parts: Mapping[str, ChangeCommit]) -> bool:
    wording = parts[merge.id].wording
    if len(merge.parents) > 2 or not (wording.request or wording.title or kind_of_branch(wording.branch)):
        return False
    work = _work(merge)
    if not work or any(not each.parents for each in work):  # The latter is another repository's history.
        return False
    if len(work) > 1 and _LONG_LIVED.fullmatch(wording.branch):
        return False
    requests = {parts[each.id].wording.title for each in merge.descendants() if _is_request(each, parts)}
    # Some people end each commit of one request with its issue's number, as a host does a squashed request.
    numbers = {number for title in requests for number in re.findall(r"\(#(\d+)\)$", title) or [title]}
    return len(numbers) < 2


def _is_request(arrival: MergedCommit, parts: Mapping[str, ChangeCommit]) -> bool:
    return parts[arrival.id].wording.request and (bool(arrival.merged) or len(arrival.parents) < 2)
