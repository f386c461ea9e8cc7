"""What git would ignore, also where there is no repository."""

import os
from functools import cached_property
from pathlib import Path

from analyzer.errors import SourceError
from analyzer.git import git, repository_root
from analyzer.patterns import Patterns
from analyzer.selection import folders_above


class Ignores:
    """The .gitignore files that bear on the folder `start`, a name relative to `root`.

    Since `start` was asked for, a file that ignores it, or a folder above it, has no say.
    """

    def __init__(self, root: Path, start: str) -> None:
        repository = repository_root(root)
        self._top = repository or root
        self._in_repository = repository is not None
        self._prefix = "".join(f"{part}/" for part in root.relative_to(self._top).parts)
        self._start = f"{self._prefix}{start}/" if start else self._prefix
        self._files: dict[str, Patterns | None] = {}

    def ignores(self, name: str) -> bool:
        """A folder's name ends with `/`. What git tracks is never ignored."""
        name = self._prefix + name
        for folder in reversed(["", *(f"{above}/" for above in folders_above(name.rstrip("/")))]):
            if folder not in self._files:
                self._files[folder] = self._read(folder)
            patterns = self._files[folder]
            if patterns and (verdict := patterns.verdict(name[len(folder) :])) is not None:
                return verdict and name not in self._tracked
        return False

    def _read(self, folder: str) -> Patterns | None:
        files = [".gitignore"] if folder else [".git/info/exclude", ".gitignore"]
        lines = [line for file in files for line in _lines(os.path.join(self._top, folder, file))]
        if not lines:
            return None
        patterns = Patterns(lines)
        is_above_start = len(folder) < len(self._start)
        return None if is_above_start and patterns.verdict(self._start[len(folder) :]) else patterns

    @cached_property
    def _tracked(self) -> set[str]:
        try:
            listing = git(self._top, "ls-files", "-z") if self._in_repository else b""
        except SourceError:  # Counting must work without git, and in a repository that git distrusts.
            return set()
        files = set(os.fsdecode(listing).split("\0"))
        folders = {file.rpartition("/")[0] for file in files}
        return files | {f"{above}/" for folder in folders for above in folders_above(f"{folder}/")}


def _lines(file: str) -> list[str]:
    try:
        with open(file, encoding="utf-8-sig", errors="surrogateescape") as stream:
            return [line.rstrip("\n") for line in stream if line.strip() and not line.startswith("#")]
    except OSError:
        return []
