"""Ledgers kept between runs, each for a stretch of the main line from its start."""

from collections.abc import Sequence
from contextlib import closing
from functools import partial
from hashlib import sha256
from itertools import starmap
from pathlib import Path
from typing import Any

from bugsleft.analyzer.following.line_origins import FileChange, FileMove, LineOrigins, TouchedLines
from bugsleft.analyzer.following.returning import Block
from bugsleft.analyzer.git.main_line import MainlineCommit
from bugsleft.analyzer.store import Store

# A ledger is also kept at a round number of commits, some way back, for a rebase or another branch.
_ROUND = 50
_KEPT, _ROUNDS_KEPT = 6, 2
# So few commits are read again in less time than it takes to store a large ledger.
_FEW_COMMITS, _MANY_EDITS = 5, 5000
_CODE = [Path(__file__).parents[1] / folder for folder in ("following", "git", "languages")]


class Checkpoints:
    """The ledgers in the cache for a line, of which so many commits at the start are read `in_strides`."""

    def __init__(
        self,
        cache_folder: Path | None,
        line: Sequence[MainlineCommit],
        patterns: Sequence[str],
        in_strides: int,
    ) -> None:
        self._open = partial(Store, cache_folder, (patterns, in_strides), _CODE)
        # A reading cannot go on from the middle of the strides.
        self._due = (max((len(line) // _ROUND - 1) * _ROUND, in_strides), len(line)) if cache_folder else ()
        self._stored_steps = 0
        # A commit's id is not enough: later commits, or a deeper clone, can change the days and the start.
        self._commits = [f"{each.commit} {each.code_day} {each.mechanical}" for each in line]

    def latest(self) -> LineOrigins:
        """The ledger that has got furthest along the line; failing that, an empty one."""
        with closing(self._open()) as store:
            for steps, name in sorted(_index(store), reverse=True):
                if name == self._name(steps) and (stored := store.get(store.key(name))):
                    self._stored_steps = steps
                    return _decoded(steps, *stored)
        return LineOrigins()

    def keep_if_due(self, ledger: LineOrigins) -> None:
        if ledger.steps not in self._due or ledger.unread:  # What the clone lacks may be fetched later.
            return
        if ledger.steps - self._stored_steps < _FEW_COMMITS and len(ledger.edits) > _MANY_EDITS:
            return
        name = self._name(ledger.steps)
        with closing(self._open()) as store:
            index = [(ledger.steps, name), *(each for each in _index(store) if each[1] != name)]
            rounds = [each for each in index if not each[0] % _ROUND][:_ROUNDS_KEPT]
            kept = [*rounds, *(each for each in index if each not in rounds)][:_KEPT]
            for _, old in set(index) - set(kept):
                store.put(store.key(old), None)
            store.put(store.key(name), _encoded(ledger))
            store.put(store.key("index"), kept)

    def _name(self, steps: int) -> str:
        return sha256(" ".join(self._commits[:steps]).encode()).hexdigest()


def _index(store: Store) -> list[tuple[int, str]]:
    return [(steps, name) for steps, name in store.get(store.key("index")) or ()]


def _encoded(ledger: LineOrigins) -> object:
    blocks = [
        [
            (each.edit, each.day, each.path, b"\n".join(each.keys).decode("latin-1"), each.lines)
            for each in kind
        ]
        for kind in (ledger.removed, ledger.added)
    ]
    tables = ledger.edits, ledger.touches, ledger.moves, ledger.heirs.items()
    return [ledger.files, blocks, *(list(zip(*rows, strict=True)) for rows in tables)]


def _decoded(steps: int, files: dict[str, list[int]], blocks: Any, *columns: Any) -> LineOrigins:
    edits, touches, moves, heirs = (zip(*table, strict=True) for table in columns)
    removed, added = (list(starmap(_block, kind)) for kind in blocks)
    changes = list(map(FileChange._make, edits)), list(map(TouchedLines._make, touches))
    return LineOrigins(steps, files, *changes, list(map(FileMove._make, moves)), dict(heirs), removed, added)


def _block(edit: int, day: int, path: str, keys: str, lines: list[int]) -> Block:
    return Block(edit, day, path, keys.encode("latin-1").split(b"\n") if keys else [], lines)
