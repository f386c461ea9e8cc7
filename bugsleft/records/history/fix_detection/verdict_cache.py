"""Judgements kept between runs. Whatever goes wrong here costs time and nothing else."""

import json
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from bugsleft.analyzer.files.atomic import write_atomically
from bugsleft.analyzer.files.cache_folder import code_stamp, prepare_cache_folder
from bugsleft.analyzer.git import merged_commits
from bugsleft.records.history.fix_detection.judge import CommitVerdicts, FixVerdict
from bugsleft.records.history.fix_detection.repeats import FixFingerprint

_FILE = "fixes.json"
# Room for other branches and windows, beside the landings that are asked for.
_MOST_SPARE = 20_000


class VerdictCache:
    """By landing. `conditions` are all else that a judgement depends on, but which paths are source."""

    def __init__(self, folder: Path | None, conditions: object) -> None:
        self._folder = folder
        self._stamp = zlib.crc32(ascii(conditions).encode(), _judge_stamp()) if folder else 0
        self.judgements: dict[str, CommitVerdicts] = {}
        if folder:
            with suppress(OSError, ValueError, TypeError, AttributeError, RecursionError):
                self.judgements = self._parsed((folder / _FILE).read_bytes())

    def keep(self, in_use: Mapping[str, CommitVerdicts]) -> None:
        if not self._folder:
            return
        spare = [item for item in self.judgements.items() if item[0] not in in_use][-_MOST_SPARE:]
        listing = json.dumps({**dict(spare), **in_use}, separators=(",", ":")).encode()
        with suppress(OSError):
            prepare_cache_folder(self._folder)
            write_atomically(self._folder / _FILE, self._sealed(listing), durable=False)

    def _sealed(self, listing: bytes) -> bytes:
        """One checksum shows both damage and a change of code or conditions."""
        return b"[%d,\n%b]" % (zlib.crc32(listing, self._stamp), listing)

    def _parsed(self, content: bytes) -> dict[str, CommitVerdicts]:
        listing = content.partition(b"\n")[2][:-1]
        if content != self._sealed(listing):
            return {}
        return {
            landing: CommitVerdicts(
                source, others, changes, [_verdict(FixVerdict(*row)) for row in verdicts], *rest
            )
            for landing, (source, others, changes, verdicts, *rest) in json.loads(listing).items()
        }


def _verdict(as_read: FixVerdict) -> FixVerdict:
    return as_read._replace(trace=FixFingerprint._make(as_read.trace))


def _judge_stamp() -> int:
    """Of the code that judges, and its model."""
    return code_stamp([Path(merged_commits.__file__), *sorted(Path(__file__).parent.glob("*.*"))])
