"""Ledgers kept between runs, each named for its commit. Whatever goes wrong here costs time and no more."""

import json
import zlib
from collections.abc import Sequence
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from bugsleft.analyzer.files.atomic import write_atomically
from bugsleft.analyzer.files.cache_folder import code_stamp, prepare_cache_folder
from bugsleft.analyzer.following.line_origins import FileChange, FileMove, LineOrigins, TouchedLines
from bugsleft.analyzer.git.main_line import MainlineCommit

KEPT = 8


class Checkpoints:
    """`reading` is whatever, besides the commit, decides what a ledger holds."""

    def __init__(self, cache_folder: Path, reading: object) -> None:
        self._folder = cache_folder / "lines"
        here = Path(__file__).parent
        code = [*sorted(here.glob("*.py")), here.with_name("git") / "patches.py"]
        stamp = sha256(ascii((reading, code_stamp(code))).encode())
        self._suffix = f".{stamp.hexdigest()[:16]}"

    def latest(self, landings: Sequence[MainlineCommit]) -> LineOrigins:
        """The ledger that has got furthest along these landings; failing that, an empty one."""
        kept = {file.stem: file for file in self._folder.glob(f"*{self._suffix}")}
        for landing in reversed(landings):
            if file := kept.get(landing.commit):
                with suppress(OSError, ValueError, TypeError, RecursionError, zlib.error):
                    ledger = _decoded(file.read_bytes())
                    with suppress(OSError):
                        file.touch()
                    return ledger
        return LineOrigins()

    def keep(self, ledger: LineOrigins, commit: str) -> None:
        with suppress(OSError):
            prepare_cache_folder(self._folder.parent)
            write_atomically(self._folder / (commit + self._suffix), _encoded(ledger), durable=False)
            for file in sorted(self._folder.iterdir(), key=lambda file: -file.stat().st_mtime_ns)[KEPT:]:
                file.unlink()


def _encoded(ledger: LineOrigins) -> bytes:
    tables = ledger.edits, ledger.touches, ledger.moves, ledger.heirs.items()
    columns = [list(zip(*rows, strict=True)) for rows in tables]
    # zlib's checksum is what shows damage.
    return zlib.compress(json.dumps([ledger.landings, ledger.files, ledger.unread, *columns]).encode(), 1)


def _decoded(content: bytes) -> LineOrigins:
    landings, files, unread, *columns = json.loads(zlib.decompress(content))
    edits, touches, moves, heirs = (zip(*table, strict=True) for table in columns)
    return LineOrigins(
        landings,
        files,
        list(map(FileChange._make, edits)),
        list(map(TouchedLines._make, touches)),
        list(map(FileMove._make, moves)),
        dict(heirs),
        unread,
    )
