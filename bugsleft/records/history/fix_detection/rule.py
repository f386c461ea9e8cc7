"""Whose word decides that a change is a fix: the user's, then the maintainers', then the model's."""

import re
from collections.abc import Mapping, Sequence, Set

from bugsleft.records.history.fix_detection.change_notes import ChangeNotes
from bugsleft.records.history.fix_detection.changes import ChangeCommit, UnitOfWork
from bugsleft.records.history.fix_detection.clues import MessageText
from bugsleft.records.history.fix_detection.kinds import ChangeType, Declaration, is_chore
from bugsleft.records.history.fix_detection.repeats import undoing
from bugsleft.records.history.fix_detection.tickets import References, Tracker
from bugsleft.records.history.fix_detection.titles import declared_in_body, labelled

_BOT = re.compile(
    r"\[bot\]|(?:^|[\s<_.+-])(?:ro)?bot(?: <|@)|dependabot|renovate|pre-commit-ci|github-actions"
    r"|pyup|deepsource",
    re.IGNORECASE,
)
_UNFINISHED = re.compile(r"(?:fixup|squash|amend)! ")


class FixRules:
    """`patterns` take the place of everything built in, and `vetoes` apply either way."""

    def __init__(
        self, patterns: Sequence[str] = (), vetoes: Sequence[str] = (), tickets: Mapping[str, bool] = {}
    ) -> None:
        self.tracker = Tracker(tickets)
        self._patterns = [re.compile(pattern, re.IGNORECASE) for pattern in patterns]
        self._vetoes = [re.compile(pattern, re.IGNORECASE) for pattern in vetoes]

    def may_stay_whole(self, merge: ChangeCommit) -> bool:
        """If the user's patterns say nothing of a request, they may yet name some of its commits."""
        return not self._patterns or bool(_matching([*self._patterns, *self._vetoes], merge))

    def declaration(
        self, change: UnitOfWork, notes: ChangeNotes, modules: Set[str], references: References
    ) -> Declaration | None:
        """None leaves it to the model. `modules` are the names in the paths of the changed source."""
        if _matching(self._vetoes, change.head) or all(
            _matching(self._vetoes, part) for part in change.parts
        ):
            return Declaration(ChangeType.OTHER, "matches not-fix-patterns")
        undone = undoing(change.title)
        is_revert = undone and not undone.restores
        if not is_revert and (by_tracker := self.tracker.declaration(references.addressed)):
            return by_tracker
        if self._patterns:
            if pattern := _matching(self._patterns, change.head):
                return Declaration(ChangeType.FIX, f"matches the pattern {pattern}")
            return Declaration(ChangeType.OTHER, "matches none of fix-patterns")
        if notes.declaration:
            return notes.declaration
        if is_revert:
            return Declaration(ChangeType.OTHER, "a revert")
        if all(_BOT.search(part.message.author) for part in change.parts):
            return Declaration(ChangeType.OTHER, "made by a bot")
        if _UNFINISHED.match(change.title):
            return Declaration(ChangeType.OTHER, "meant to be squashed")
        plain, _, by_label = labelled(_title(change), modules)
        if is_chore(plain):
            return Declaration(ChangeType.OTHER, "upkeep")
        declared = by_label or declared_in_body(change.head.wording.body) or _by_commits(change, modules)
        mentioned = self.tracker.declaration(references.mentioned)
        return declared or (mentioned if mentioned and mentioned.kind is ChangeType.FIX else None)


def said_of(change: UnitOfWork, notes: ChangeNotes, modules: Set[str]) -> MessageText:
    plain, areas, _ = labelled(_title(change), modules)
    bodies = dict.fromkeys(part.wording.body for part in (change.head, *change.parts[:3]))
    subjects = [part.wording.title for part in change.parts] if change.head not in change.parts else []
    return MessageText(plain, areas, "\n".join((notes.text, *bodies)), change.head.wording.branch, subjects)


def _title(change: UnitOfWork) -> str:
    undone = undoing(change.title)
    return undone.title if undone and undone.restores else change.title


def _matching(patterns: Sequence[re.Pattern[str]], part: ChangeCommit) -> str:
    """The first that the subject or the title matches."""
    if not patterns:
        return ""
    texts = [part.message.text.partition("\n")[0], part.wording.title]
    if undone := undoing(part.wording.title):
        # The words that a revert quotes are another commit's, unless it puts that commit back.
        texts = [*texts, undone.title] if undone.restores else [part.wording.title.replace(undone.title, "")]
    return next((each.pattern for each in patterns if any(map(each.search, filter(None, texts)))), "")


def _by_commits(change: UnitOfWork, modules: Set[str]) -> Declaration | None:
    """A request with no label of its own is what its first commit is labelled, or what most of them are."""
    if change.head in change.parts:
        return None
    labels = [labelled(part.wording.title, modules) for part in change.parts]
    declared = [None if is_chore(each.plain) else each.declaration for each in labels]
    fixes = [each for each in declared if each and each.kind is ChangeType.FIX]
    if fixes and (declared[0] == fixes[0] or 2 * len(fixes) > len(declared)):
        return Declaration(ChangeType.FIX, f"a commit of the request is {fixes[0].reason}")
    return declared[0] if all(declared) and not fixes else None
