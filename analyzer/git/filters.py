"""Files that git stores through a clean and smudge filter, as git-crypt does."""

import os
import posixpath
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from bugsleft.analyzer.errors import SourceError
from bugsleft.analyzer.git.command import git, git_folder


def filtered(top: Path, paths: Iterable[str]) -> set[str]:
    """Those that have a filter other than LFS. git is asked only if an attributes file names a filter."""
    paths, folders = list(paths), {""}
    for path in paths:
        while (path := posixpath.dirname(path)) not in folders:
            folders.add(path)
    files = [git_folder(top) / "info" / "attributes", *(top / each / ".gitattributes" for each in folders)]
    if not paths or not any(map(_names_a_filter, files)):
        return set()
    answer = git(top, "check-attr", "-z", "--stdin", "filter", stdin=os.fsencode("\0".join(paths)))
    fields = os.fsdecode(answer).split("\0")
    pairs = zip(fields[::3], fields[2::3], strict=False)
    return {path for path, name in pairs if name not in ("unspecified", "unset", "set", "lfs")}


def smudged(top: Path, path: str, blob: str) -> bytes | None:
    """The content as a checkout would write it. None if the filter fails."""
    with suppress(SourceError):
        return git(top, "cat-file", "--filters", f"--path={path}", blob)
    return None


def _names_a_filter(file: Path) -> bool:
    with suppress(OSError):
        return file.is_file() and b"filter=" in file.read_bytes()
    return False
