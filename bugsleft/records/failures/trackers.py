"""Find the rows of a tracker's export that are defects. Each label is matched as a whole."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import compress
from typing import TypeVar

from bugsleft.records.tables.header import header_words, plain
from bugsleft.records.tables.numerals import UNKNOWN
from bugsleft.records.tables.reader import FLAGS, Table
from bugsleft.wording import plural

T = TypeVar("T")

_BUG = "bugs?|bugfix|defects?|regressions?|crash(es)?|fehler|anomalie|bogue|缺陷|故障|バグ"
# These name a defect when they stand alone, but also a topic, as in "type error" or "error handling".
_TROUBLE = "fault|failure|error|incident|problem|exception"
_DEGREE = "report|fix|confirmed|critical|major|minor|blocker|high|medium|low|p\\d"
_BUG_LABEL = re.compile(rf"(.* )?({_BUG})( ({_DEGREE}))?|{_TROUBLE}")
_BUG_TYPE = re.compile(rf"(?<![a-z])({_BUG}|{_TROUBLE})(?![a-z])")
_NEGATED = re.compile(r"\b(not|non|no|isn t|isnt|maybe)\b")
_TOPIC = re.compile(r"area|a|component|comp|module|topic|team|feature|scope")
_WISH = "feature( request)?|new feature|enhancement|improvement|suggestion|wish(list)?|proposal|idea|rfe"
_OTHER_WORK = re.compile(
    rf"(.* )?({_WISH}|story|(sub)?task|epic|question|documentation|docs|spike|chore|pull request|test case"
    r"|support|backlog item|requirement|feedback)"
)
_NO_DEFECT = re.compile(
    r"((closed|resolved|verified|done|as|is|r) )*"
    r"(duplicated?( of.*)?|dupe?|invalid|rejected|not ?an? ?(bug|defect|problem|issue|error)"
    r"|non ?(bug|issue)|no bug"
    r"|(cannot|can t|cant|can not|could not|not|unable to) ?reproduc\w+|(un|ir)reproducible|works ?for ?me"
    r"|((works|working) )?(as|by) ?(design(ed)?|intended|expected)|no change required"
    r"|not ?planned|(won ?t|will not) ?(fix|do|implement)|declined|cancell?ed|obsolete|out of scope"
    r"|user error|duplikat|重复)"
)
_UNTYPED = ("", "issue", "ticket")


def defect_rows(table: Table) -> list[bool]:
    """Whether each row is a defect. A note tells what is left out, and why."""
    kept = [True] * len(table)

    def leave_out(role: str, unwanted: list[bool], reason: str = "") -> None:
        table.describe(role, role.replace("_", " "))
        cells = table.peek(role)
        dropped = Counter(cells[index] for index, out in enumerate(unwanted) if out and kept[index])
        kept[:] = [keep and not out for keep, out in zip(kept, unwanted, strict=True)]
        if dropped:
            reason = reason or ", ".join(cell[:40] or "blank" for cell, _ in dropped.most_common(5))
            table.note(f"{plural(dropped.total(), 'row')} left out ({reason}). --column {role}= keeps them.")

    if "pull_request" in table:
        leave_out("pull_request", _judged(table, "pull_request", _is_set), "pull requests")
    types, labelled = _judged(table, "type", _kind), _judged(table, "labels", _has_bug_label)
    if "type" in table:
        # Under a bare "Type", names such as "UI" or "Logic" may be kinds of defect.
        only_bugs = "bug" in types and plain(table.header("type")) != "type"
        out = ["work", *(["unknown"] if only_bugs else [])]
        out += ["untyped"] if only_bugs and "labels" not in table else []
        leave_out("type", [kind in out for kind in types])
    if "labels" in table:
        untyped = [kind == "untyped" for kind in types]
        if any(labelled) or "bug" in types:
            leave_out("labels", [a and not b for a, b in zip(untyped, labelled, strict=True)], "no bug label")
        elif any(untyped) and any(table.peek("labels")):
            work = _judged(table, "labels", lambda cell: _any_label(_OTHER_WORK, cell))
            leave_out("labels", [a and b for a, b in zip(untyped, work, strict=True)])
            table.warn("no row is labelled as a bug, so all count, except features and other work.")
    for role in ("labels", "resolution", "reason", "status"):
        if any(marked := _judged(table, role, lambda cell: _any_label(_NO_DEFECT, cell))):
            leave_out(role, marked)
    for role in ("severity", "priority"):
        if any(marked := _judged(table, role, lambda cell: _any_label(_OTHER_WORK, cell))):
            leave_out(role, marked)
    if any(marked := _judged(table, "duplicate", _is_set)):
        leave_out("duplicate", marked, "duplicates")
    if kept and not any(kept):
        table.warn("no row is marked as a defect, so there are no failures. See the notes.")
    return kept


def other_ids(table: Table, defects: list[bool]) -> tuple[str, ...]:
    """The ids of the issues that are no defects. A pull request is no issue, and may well fix a defect."""
    ids, pull_requests = table.peek("id"), _judged(table, "pull_request", _is_set)
    excluded = {"", *compress(ids, defects), *compress(ids, pull_requests)}
    return tuple(str(name) for name in dict.fromkeys(ids) if name not in excluded)


def _judged(table: Table, role: str, judge: Callable[[str], T]) -> list[T]:
    once = cache(lambda cell: judge(unicodedata.normalize("NFKC", cell)))
    return list(map(once, table.peek(role)))


def _is_set(cell: str) -> bool:
    return FLAGS.get(cell.lower(), cell.lower() not in UNKNOWN)


def _kind(cell: str) -> str:
    words = header_words(cell)
    if words in _UNTYPED:
        return "untyped"
    if _BUG_TYPE.search(words) and not _NEGATED.search(words):
        return "bug"
    return "work" if _OTHER_WORK.fullmatch(words) or _NO_DEFECT.fullmatch(words) else "unknown"


def _labels(cell: str) -> list[list[str]]:
    """Each label as its scopes and its value: "type::bug" as ["type", "bug"]."""
    labels = (
        list(filter(None, map(header_words, re.split(r"[:/]", label)))) for label in re.split(r"[;,|]", cell)
    )
    return [label for label in labels if label and not (len(label) > 1 and _TOPIC.fullmatch(label[0]))]


def _any_label(pattern: re.Pattern[str], cell: str) -> bool:
    return any(pattern.fullmatch(label[-1]) for label in _labels(cell))


def _has_bug_label(cell: str) -> bool:
    return any(
        any(map(_BUG_LABEL.fullmatch, label)) and not _NEGATED.search(" ".join(label))
        for label in _labels(cell)
    )
