"""A quick look into git's index file. Starting git would add an eighth to the time of a hook run."""

import os
from functools import cached_property
from pathlib import Path

from bugsleft.analyzer.git.command import git_folder

_HEADER_BYTES, _BYTES_BEFORE_A_PATH = 12, 62
_SEARCHES_WORTH_A_LIST = 20


class Tracked:
    """The tracked paths, from the top of the work tree; a folder's ends with `/`.

    What is found is tracked. What is not may be too, in an index of another form, and git must be asked.
    """

    def __init__(self, top: Path) -> None:
        self._top, self._searches = top, 0

    def __contains__(self, path: str) -> bool:
        self._searches += 1
        if self._searches > _SEARCHES_WORTH_A_LIST or not path or path.endswith("/"):
            return path in self._paths
        entry = os.fsencode(path)  # It stands between its length and a zero.
        return len(entry) < 256 and b"\0%c%b\0" % (len(entry), entry) in self._index

    @cached_property
    def _paths(self) -> set[str]:
        index, start, paths = self._index, _HEADER_BYTES + _BYTES_BEFORE_A_PATH, []
        for _ in range(int.from_bytes(index[8:_HEADER_BYTES])):
            end = index.find(0, start)
            if end <= start or index[start - 1] != (end - start) & 255:
                break
            paths.append(index[start:end])
            start += (_BYTES_BEFORE_A_PATH + end - start + 8) & ~7  # Entries are padded to 8 bytes.
        return with_folders(set(os.fsdecode(b"\0".join(paths)).split("\0"))) if paths else set()

    @cached_property
    def _index(self) -> bytes:
        try:
            return (git_folder(self._top) / "index").read_bytes()
        except OSError:
            return b""


def with_folders(paths: set[str]) -> set[str]:
    """The paths, and every folder above them. The top is empty."""
    names = paths
    while names := {name[: name.rfind("/", 0, -1) + 1] for name in names} - paths:
        paths |= names
    return paths
