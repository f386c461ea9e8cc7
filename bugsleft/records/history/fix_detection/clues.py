"""What the model sees of a change: its words, the files that it touched and the lines that it changed."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from bugsleft.analyzer.git.merged_commits import FileEdit
from bugsleft.records.history.fix_detection.change_notes import is_note
from bugsleft.records.history.fix_detection.difference import Difference
from bugsleft.records.history.fix_detection.kinds import ChangeType, Declaration
from bugsleft.records.history.fix_detection.titles import Labelled, kind_of_branch

Clues = Mapping[str, float]

_BODY_READ = 1200
_COMMITS_READ = 10

_QUOTED = re.compile(r"`+[^`]*`+")
# No part of a name such as `fix_path`, `--fix` or `lint.py` is a word.
_TOKEN = re.compile(r"https?://\S+|#\d+|--?\w[\w-]*|[\w']+(?:\.\w+)*(?:\(\))?")
_PLAIN_WORD = re.compile(r"[A-Za-z][\w']+")
_NAMES_ERROR = re.compile(r"Error\b|Exception\b|Traceback")
_NAME = re.compile(r"[_.(/]|^-")
_ERROR = re.compile(r"[a-z](?:Error|Exception)$|^NPE$")
_ENDING = re.compile(r"(?<=\w{3})(?:ing|ed|es|(?<!s)s|e)$")
_CLOSING = re.compile(
    r"(?!\A)\b(?:fix(?:e[sd])?|close[sd]?|resolve[sd]?):? (?:(?:issue|gh|ticket)[ -]?#?\d+"
    r"|[\w/-]*#\d+|https?://\S+)",
    re.IGNORECASE,
)
_FIXED_AS_ADJECTIVE = re.compile(r"\bfixed[ -](?=size|width|length|point|seed)", re.IGNORECASE)
_ALSO_TESTED = re.compile(r"(?:[,;+&]|\band|\bwith) *(?:add(?:ed|s)? )?(?:an? |regression |unit )*tests?\b.*")
_SIGNATURE = re.compile(r"^[\w-]+-(?:by|id): .*|<!--.*?-->", re.IGNORECASE | re.MULTILINE)


def _stem(word: str) -> str:
    return _ENDING.sub("", word)


# Too few changes are labelled to learn a rare word, so each also speaks for its family.
_FAMILIES = {
    "fix": "fix bugfix hotfix bug repair mend",
    "failure": "crash regression segfault deadlock race leak hang infinite traceback panic overflow corrupt "
    "corruption broken break vulnerability someerror freeze stuck",
    "wrong": "wrong wrongly incorrect incorrectly spurious erroneous erroneously false accidentally "
    "mistakenly unexpected bogus invalid inconsistent mismatch stale lost silently twice",
    "right": "correct correctly properly proper actually again restore respect honor honour preserve",
    "guard": "handle prevent avoid ensure guard catch don't not never always reject escape workaround",
    "case": "when if with empty none null missing edge corner without",
    "new": "add implement introduce support new expose enable provide feature option",
    "tidy": "refactor cleanup clean simplify rename move extract tidy unused dead reorganize split unify "
    "modernize replace migrate inline consolidate deduplicate convert",
    "speed": "speed speedup faster fast optimize optimise optimization performance perf slow efficient",
    "retire": "deprecate deprecation drop remove delete bump upgrade release version update",
    "prose": "typo spelling grammar wording doc docs docstring documentation document readme comment "
    "changelog example tutorial link sphinx",
    "style": "lint linter linting flake8 pyflakes pylint ruff black isort pep8 style formatting whitespace "
    "nit cosmetic noqa pyupgrade",
    "types": "typing mypy pyright annotation annotate hint typehint",
    "checks": "test ci flaky doctest unittest coverage benchmark",
    "unfinished": "wip review feedback fixup minor small misc rebase conflict",
}
_FAMILY_OF = {_stem(word): family for family, words in _FAMILIES.items() for word in words.split()}
_UPKEEP = ("prose", "style", "types", "checks", "unfinished")

_TEST = re.compile(
    r"(?:^|/)(?:tests?|testing|specs?|__tests__|test[-_ ]\w+|\w+[-_]tests?|unittests?|t)/|(?:^|/)test_[^/]*$"
    r"|(?:[._-](?:test|spec)s?|[a-z](?:Test|Spec)s?)\.\w+$|\.test$"
)
_DOCUMENT = re.compile(r"(?:^|/)docs?/|\.(?:md|rst|adoc)$")
_LINE_KINDS = {
    "condition": re.compile(rb"^(?:\} )?(?:if|elif|else|and|or|unless)\b|^&&|^\|\|", re.MULTILINE),
    "handler": re.compile(rb"^(?:\} )?(?:try|except|catch|finally|rescue)\b", re.MULTILINE),
    "definition": re.compile(rb"^(?:async |pub |export )?(?:def|class|fn|func|function)\b", re.MULTILINE),
    "import": re.compile(rb"^(?:import|from|use|#include)\b", re.MULTILINE),
    "raise": re.compile(rb"^(?:raise|throw)\b", re.MULTILINE),
}


class MessageText(NamedTuple):
    """The text of a unit of work. `title` is without its labels, and `commits` are a pull request's."""

    title: str
    areas: str
    label: Declaration | None
    body: str
    branch: str
    commits: Sequence[Labelled]


@lru_cache(maxsize=1 << 16)
def _word(token: str) -> str:
    if token[0] == "#" or token[0].isdigit():
        return "0"
    if _ERROR.search(token):
        return "someerror"
    if re.fullmatch(r"(?:[BCDEFW]|PL[CERW]|RUF|SIM|UP)\d{3,4}", token):
        return "lint"
    return "_" if _NAME.search(token) else _stem(token.lower())


def _words(text: str) -> list[str]:
    # People write "fixes #12" to close any issue, a wish as well as a bug.
    text = _CLOSING.sub("closesissue", _FIXED_AS_ADJECTIVE.sub("", _QUOTED.sub("_", text)))
    return list(map(_word, _TOKEN.findall(text)))


def _families(words: Iterable[str]) -> set[str]:
    return {_FAMILY_OF[word] for word in words if word in _FAMILY_OF}


def is_about_upkeep(text: MessageText) -> bool:
    """Whether the title speaks of documentation, style, types or tests, and of nothing that went wrong."""
    families = _families(_words(f"{text.areas} {text.title}"))
    return not families.isdisjoint(_UPKEEP) and families.isdisjoint(("failure", "wrong"))


def of_message(said: MessageText) -> dict[str, float]:
    title = _words(_ALSO_TESTED.sub("", said.title))
    families = _families(title)
    names = [f"title {word}" for word in title] + [f"title is {family}" for family in families]
    names += [f"opens {word}" for word in title[:1]] + [f"opens as {each}" for each in _families(title[:1])]
    names += [f"area is {family}" for family in _families(_words(said.areas))]
    if "fix" in families:
        names.append("fixes upkeep" if families.intersection(_UPKEEP) else "fixes something")
    if {"guard", "failure"} <= families:
        names.append("fixes something")
    if kind := kind_of_branch(said.branch):
        names.append(f"branch is {kind.value}")
    clues = dict.fromkeys(names, 1.0)

    body = _SIGNATURE.sub("", said.body[:_BODY_READ])
    # The body's single words added nothing to their families on projects left out of training.
    found = _families(map(_word, set(_PLAIN_WORD.findall(body))))
    found |= {"closing"} if _CLOSING.search(f" {body}") else set()
    found |= {"error"} if _NAMES_ERROR.search(body) else set()
    clues |= dict.fromkeys((f"body is {family}" for family in found), 0.7)
    commits = said.commits[:_COMMITS_READ]
    for plain, _, declaration in commits:
        found = _families(_words(plain)) | (
            {"fix"} if declaration and declaration.kind is ChangeType.FIX else set()
        )
        found -= {"fix"} if found.intersection(_UPKEEP) else set()
        for family in found:
            clues[f"commits are {family}"] = clues.get(f"commits are {family}", 0) + 1 / len(commits)
    return clues


def is_test(path: str) -> bool:
    return bool(_TEST.search(path))


def of_files(source: Sequence[FileEdit], others: Sequence[FileEdit]) -> dict[str, float]:
    """`others` are the changed files that are not source."""
    names = [f"files over {least}" for least in (1, 2, 4) if len(source) > least]
    paths = [edit.path for edit in others if not is_note(edit.path)]
    names += ["adds a module"] * (not all(edit.old_blob for edit in source))
    names += ["with a test"] * any(map(is_test, paths))
    names += ["with documentation"] * any(map(_DOCUMENT.search, paths))
    return dict.fromkeys(names, 1.0)


def of_lines(differences: Sequence[Difference]) -> dict[str, float]:
    added = [line for each in differences for line in each.added]
    removed = [line for each in differences for line in each.removed]
    names = [f"adds over {least}" for least in (0, 5, 15, 40, 100) if len(added) > least]
    names += [f"removes over {least}" for least in (0, 5, 15, 40) if len(removed) > least]
    names += ["shrinks"] * (len(removed) > len(added))
    new, old = b"\n".join(added), b"\n".join(removed)
    for kind, pattern in _LINE_KINDS.items():
        more, fewer = len(pattern.findall(new)), len(pattern.findall(old))
        if more or fewer:
            names.append(f"{'more' if more > fewer else 'fewer' if more < fewer else 'other'} {kind}")
    return dict.fromkeys(names, 1.0)
