"""Every line of the files followed, with its origin, and the lines that were replaced on the way here."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from bugsleft.analyzer.following.lines import DAY_SHIFT, EDIT_SHIFT, HEAVIEST, day_of
from bugsleft.analyzer.following.patching import patched
from bugsleft.analyzer.git.patches import Patch

# For a patch and the weight of its new lines: the day of each, by index, where that is not the landing's.
Dating = Callable[[Patch, int], Mapping[int, int]]


class FileChange(NamedTuple):
    """What one landing, given by its index, did to one file. `written` is the weight of its new lines."""

    landing: int
    path: str
    written: int


class FileMove(NamedTuple):
    """A file was renamed, or most of its code left it, and more went to `target` than anywhere else."""

    landing: int
    path: str
    target: str


class TouchedLines(NamedTuple):
    """Lines that an edit replaced or, if it only added, was next to: the edit and day that wrote them."""

    edit: int
    author: int
    born: int
    weight: int
    replaced: bool


@dataclass
class LineOrigins:
    """`heirs` leads from an edit to the last one that replaced a line of it.

    `unread` has the files of which the clone lacks a version.
    """

    landings: int = 0
    files: dict[str, list[int]] = field(default_factory=dict)
    edits: list[FileChange] = field(default_factory=list)
    touches: list[TouchedLines] = field(default_factory=list)
    moves: list[FileMove] = field(default_factory=list)
    heirs: dict[int, int] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)

    def by_file(self) -> "LineOrigins":
        """The same lines with no past: each file is one edit's, so later touches say where code is now."""
        mask = (1 << EDIT_SHIFT) - 1
        files = {
            path: [edit << EDIT_SHIFT | line & mask for line in lines]
            for edit, (path, lines) in enumerate(self.files.items())
        }
        return LineOrigins(self.landings, files, [FileChange(self.landings - 1, path, 0) for path in files])

    def land(self, patches: Sequence[Patch], day: int, dating: Dating | None = None) -> None:
        """Apply the next landing."""
        self.unread += (patch.old_path or "" for patch in patches if patch.unread)
        before = [self.files.pop(patch.old_path or "", []) for patch in patches]
        for patch, old, new in zip(patches, before, patched(patches, before), strict=True):
            edit, lines = len(self.edits), new.lines
            written = sum(lines[at] for at in new.fresh)
            days = dating(patch, written) if dating else {}
            for at in new.fresh:
                lines[at] |= edit << EDIT_SHIFT | (min(days.get(at, day), day) if days else day) << DAY_SHIFT
            if patch.path and lines:
                self.files[patch.path] = lines
            self._note_touches(edit, new.replaced, new.neighbours)
            self._note_moves(patch, old, new.left_for, patches)
            self.edits.append(FileChange(self.landings, patch.path or patch.old_path or "", written))
        self.landings += 1

    def _note_touches(self, edit: int, replaced: list[int], neighbours: list[int]) -> None:
        by_origin: defaultdict[int, int] = defaultdict(int)
        for line in replaced or neighbours:
            by_origin[line & ~HEAVIEST] += line & HEAVIEST
        for origin, weight in by_origin.items():
            if weight:
                self.touches.append(
                    TouchedLines(edit, origin >> EDIT_SHIFT, day_of(origin), weight, bool(replaced))
                )
        self.heirs |= {line >> EDIT_SHIFT: edit for line in replaced}

    def _note_moves(
        self, patch: Patch, lines: list[int], flow: Counter[int] | None, patches: Sequence[Patch]
    ) -> None:
        if not patch.old_path:
            return
        target = patch.path
        if flow and (not target or 2 * flow.total() > sum(line & HEAVIEST for line in lines)):
            target = patches[flow.most_common(1)[0][0]].path
        if target and target != patch.old_path:
            self.moves.append(FileMove(self.landings, patch.old_path, target))
