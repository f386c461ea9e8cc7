"""Judge the changes of some landings, opening no more files than that takes."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, filterfalse
from typing import NamedTuple

from bugsleft.analyzer.git.merged_commits import FileEdit, read_versions
from bugsleft.analyzer.git.revisions import Repository
from bugsleft.records.history.fix_detection import clues
from bugsleft.records.history.fix_detection.behaviour import changes_behaviour
from bugsleft.records.history.fix_detection.change_notes import is_note, noted, to_open
from bugsleft.records.history.fix_detection.changes import MergedWork, UnitOfWork
from bugsleft.records.history.fix_detection.classifier import FixClassifier
from bugsleft.records.history.fix_detection.difference import Difference, difference
from bugsleft.records.history.fix_detection.kinds import ChangeType, Declaration
from bugsleft.records.history.fix_detection.renames import landed_names, with_renames
from bugsleft.records.history.fix_detection.repeats import FixFingerprint, reverted_by, trace_of
from bugsleft.records.history.fix_detection.rule import FixRules, said_of
from bugsleft.records.history.fix_detection.tickets import References, references_of

TOO_WIDE, NO_EFFECT = "too wide", "no effect"

# Mending these mends the build or the documentation, not the product.
_CHORES = re.compile(r"(setup|noxfile)\.py$|(examples?|demos?|benchmarks?)/")
_VERSION_LINE = re.compile(
    rb"\W*(?:\w+ )*_*version(?:_info|_tuple)?_*\W* ?[:=] ?\W*v?\d[\w.,+ '\"-]*\W*", re.IGNORECASE
)
# About this many files are in memory together.
_OPEN_AT_ONCE = 200


class FixVerdict(NamedTuple):
    """Of a fix, a revert, or a change that reads as a fix and is `left_out`. Only a fix has a `reason`."""

    commit: str
    seconds: int
    subject: str
    reason: str
    paths: Sequence[str]
    parts: Sequence[str]
    trace: FixFingerprint
    left_out: str = ""
    tickets: Sequence[str] = ()


class CommitVerdicts(NamedTuple):
    """The verdicts on the work that one main-line commit brought in.

    They hold while `source` is source, `others` are not, and the tracker has `tickets` for the `references`.
    """

    source: Sequence[str]
    others: Sequence[str]
    changes: int
    verdicts: Sequence[FixVerdict]
    references: Sequence[str]
    tickets: Mapping[str, bool]


class FixCandidate(NamedTuple):
    """A change to source. `names` leads from its paths to those in the landing."""

    landing: str
    change: UnitOfWork
    names: Mapping[str, str]
    source: Sequence[FileEdit]
    declaration: Declaration | None
    clues: clues.Clues
    references: References


class FixDetector(NamedTuple):
    repository: Repository
    is_source: Callable[[str], bool]
    rule: FixRules
    model: FixClassifier
    max_files: int

    def judgements(self, landings: Sequence[MergedWork]) -> dict[str, CommitVerdicts]:
        cases = list(self.cases(landings))
        verdicts: dict[str, list[FixVerdict | None]] = {landed.id: [] for landed in landings}
        references: dict[str, list[str]] = {landed.id: [] for landed in landings}
        for case, versions in opened(self.repository, cases, self._worth_opening):
            verdicts[case.landing].append(self._verdict(case, versions))
            references[case.landing] += chain(*case.references)
        return {each.id: self._judgement(each, verdicts[each.id], references[each.id]) for each in landings}

    def still_holds(self, known: CommitVerdicts) -> bool:
        return (
            all(map(self.is_source, known.source))
            and not any(map(self.is_source, known.others))
            and self.rule.tracker.types(known.references) == known.tickets
        )

    def _judgement(
        self, landed: MergedWork, verdicts: Sequence[FixVerdict | None], references: Sequence[str]
    ) -> CommitVerdicts:
        paths = sorted({edit.path for edit in chain(landed.edits, *(each.edits for each in landed.changes))})
        source, others = list(filter(self.is_source, paths)), list(filterfalse(self.is_source, paths))
        tickets = self.rule.tracker.types(references)
        return CommitVerdicts(source, others, len(verdicts), [*filter(None, verdicts)], references, tickets)

    def cases(self, landings: Sequence[MergedWork], *, with_clues: bool = False) -> Iterator[FixCandidate]:
        """`with_clues` gathers those of declared changes too, for the model to learn from."""
        found = []
        for landed in landings:
            names = landed_names(self.repository, landed, self.is_source)
            found += [
                FixCandidate(landed.id, change, names, source, None, {}, references_of(change))
                for change in landed.changes
                if (source := [edit for edit in change.edits if edit.path in names])
            ]
        for case, versions in opened(self.repository, found, lambda case: to_open(self._notes(case))):
            notes = noted(self._notes(case), versions)
            modules = {name for edit in case.source for name in re.split("[/.]", edit.path.lower())}
            declaration, seen = self.rule.declaration(case.change, notes, modules, case.references), {}
            if with_clues or not declaration:
                paths = (edit.path for edit in case.change.edits)
                others = [path for path in paths if path not in case.names and not is_note(path)]
                seen = clues.of_words(said_of(case.change, notes, modules))
                seen |= clues.of_files(len(case.source), not all(e.old_blob for e in case.source), others)
            yield case._replace(declaration=declaration, clues=seen)

    def differences(self, case: FixCandidate, versions: Mapping[str, bytes]) -> dict[FileEdit, Difference]:
        return {
            edit: difference(edit.path, versions[edit.old_blob], versions[edit.blob])
            for edit in with_renames(case.source, versions)
        }

    def mended(
        self, case: FixCandidate, differences: Mapping[FileEdit, Difference], versions: Mapping[str, bytes]
    ) -> dict[str, Difference]:
        """A defect lay in code that was there before the fix, and that the fix made behave differently."""
        return {
            case.names[edit.path]: lines
            for edit, lines in differences.items()
            if edit.old_blob
            and edit.blob
            and not _CHORES.match(self.repository.name(case.names[edit.path]))
            and not (lines.added and all(map(_VERSION_LINE.fullmatch, lines.added + lines.removed)))
            and changes_behaviour(edit.path, versions[edit.old_blob], versions[edit.blob], lines)
        }

    def _notes(self, case: FixCandidate) -> list[FileEdit]:
        return [edit for edit in case.change.edits if is_note(edit.path) and edit.path not in case.names]

    def _may_be_fix(self, case: FixCandidate) -> bool:
        if case.declaration:
            return case.declaration.kind is ChangeType.FIX
        return self.model.score(case.clues) >= self.model.screen

    def _is_too_wide(self, edits: Iterable[FileEdit]) -> bool:
        """A file that was renamed is both before and after, and counts once."""
        versions = [(bool(edit.old_blob), bool(edit.blob)) for edit in edits]
        return max(map(sum, zip(*versions, strict=True))) > self.max_files

    def _worth_opening(self, case: FixCandidate) -> Sequence[FileEdit]:
        return case.source if self._may_be_fix(case) and not self._is_too_wide(case.source) else ()

    def _verdict(self, case: FixCandidate, versions: Mapping[str, bytes]) -> FixVerdict | None:
        change, left_out = case.change, ""
        parts = [part.id for part in dict.fromkeys((change.head, *change.parts))]
        paths = [case.names[edit.path] for edit in case.source]
        verdict = FixVerdict(
            change.commit.id, change.head.message.committed, change.title, "", paths, parts, FixFingerprint()
        )
        if self._worth_opening(case):
            differences = self.differences(case, versions)
            if reason := self._reason(case, list(differences.values())):
                if mended := self.mended(case, differences, versions):
                    trace = trace_of(change, mended, aside=change.head.id != case.landing)
                    tickets = list(self.rule.tracker.named(case.references))
                    return verdict._replace(reason=reason, paths=sorted(mended), trace=trace, tickets=tickets)
                left_out = NO_EFFECT
        elif self._may_be_fix(case) and self._reason(case, None):
            left_out = TOO_WIDE
        undoes = reverted_by(change)
        return (
            verdict._replace(trace=FixFingerprint(undoes=undoes), left_out=left_out)
            if undoes or left_out
            else None
        )

    def _reason(self, case: FixCandidate, differences: Sequence[Difference] | None) -> str:
        if case.declaration:
            return case.declaration.reason
        seen = case.clues | (clues.of_lines(differences) if differences else {})
        return self.model.reason(seen) if self.model.score(seen) >= self.model.threshold else ""


def opened(
    repository: Repository,
    cases: Sequence[FixCandidate],
    wanted: Callable[[FixCandidate], Sequence[FileEdit]],
) -> Iterator[tuple[FixCandidate, Mapping[str, bytes]]]:
    """Each case in order, with the versions of the files that are `wanted` of it."""
    batch: list[FixCandidate] = []
    edits: list[FileEdit] = []
    for position, case in enumerate(cases, 1):
        batch.append(case)
        edits += wanted(case)
        if len(edits) >= _OPEN_AT_ONCE or position == len(cases):
            versions = read_versions(repository, edits)
            yield from ((each, versions) for each in batch)
            batch, edits = [], []
