"""Apply one landing's patches to the lines of its files, so that what only moved keeps its origin."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

from bugsleft.analyzer.following.lines import HEAVIEST
from bugsleft.analyzer.following.matching import NEW, line_key, match_both_ways
from bugsleft.analyzer.following.weights import weights
from bugsleft.analyzer.git.patches import Patch
from bugsleft.analyzer.suffixes import is_notebook

# The neighbours of a place are this many lines of code on each side, if they lie within reach.
_NEIGHBOURS, _REACH = 2, 12
_LISTED_STRING = re.compile(rb'.\s*"((?:[^"\\]|\\.){0,500})",?\s*')
_unsigned: Callable[[bytes], bytes] = itemgetter(slice(1, None))


class PatchedFile(NamedTuple):
    """One file afterwards. Its new lines of code, at the indices `fresh`, have a weight and no origin yet.

    `neighbours` are those of its new lines, if it `replaced` none. `left_for` has the weight that moved to
    each other file, by the index of its patch.
    """

    lines: list[int]
    fresh: list[int]
    replaced: list[int]
    neighbours: list[int]
    left_for: Counter[int] | None


class _Side(NamedTuple):
    """The removed or the added lines of all the patches, end to end, with the index of each one's patch."""

    texts: list[bytes]
    files: list[int]


def patched(patches: Sequence[Patch], before: Sequence[list[int]]) -> Iterator[PatchedFile]:
    gone, old, new = _laid_out(patches, before)
    old_keys, new_keys = list(map(line_key, old.texts)), list(map(line_key, new.texts))
    sources, dropped = match_both_ways(old_keys, new_keys, old.files, new.files)

    replaced: list[list[int]] = [[] for _ in patches]
    for at in dropped:
        if gone[at] & HEAVIEST:
            replaced[old.files[at]].append(gone[at])
    flows: defaultdict[int, Counter[int]] = defaultdict(Counter)
    for source, file in zip(sources, new.files, strict=True) if len(patches) > 1 else ():
        if source != NEW and old.files[source] != file:
            flows[old.files[source]][file] += gone[source] & HEAVIEST

    at = 0
    for number, (patch, lines) in enumerate(zip(patches, before, strict=True)):
        result, done = PatchedFile([], [], replaced[number], [], flows.get(number)), 0
        after, fresh = result.lines, result.fresh
        for start, removed, added in patch.hunks:
            after += lines[done:start]
            done, fresh_so_far = start + len(removed), len(fresh)
            for weight in weights(new.texts[at : at + len(added)]):
                if (source := sources[at]) == NEW or gone[source] <= HEAVIEST:
                    if weight:
                        fresh.append(len(after))
                    after.append(weight)
                else:
                    rewrapped = old_keys[source] != new_keys[at]
                    after.append(gone[source] & ~HEAVIEST | weight if rewrapped else gone[source])
                at += 1
            if not result.replaced and len(fresh) > fresh_so_far:
                result.neighbours.extend(_code_around(lines, start, done))
        after += lines[done:]
        yield result


def _laid_out(patches: Sequence[Patch], before: Sequence[list[int]]) -> tuple[list[int], _Side, _Side]:
    """The lines that the patches remove, and the text of both sides."""
    gone: list[int] = []
    old, new = _Side([], []), _Side([], [])
    for number, (patch, lines) in enumerate(zip(patches, before, strict=True)):
        text_of = _cell_text if is_notebook(patch.path or patch.old_path or "") else _unsigned
        for start, removed, added in patch.hunks:
            # The lines of a file that was unread are not known.
            lines += [0] * (start + len(removed) - len(lines))
            gone += lines[start : start + len(removed)]
            old.texts.extend(map(text_of, removed))
            new.texts.extend(map(text_of, added))
        for texts, files in (old, new):
            files += [number] * (len(texts) - len(files))
    return gone, old, new


def _code_around(lines: list[int], start: int, end: int) -> list[int]:
    above, below = reversed(lines[max(start - _REACH, 0) : start]), lines[end : end + _REACH]
    return [line for side in (above, below) for line in islice(filter(HEAVIEST.__and__, side), _NEIGHBOURS)]


def _cell_text(line: bytes) -> bytes:
    """A notebook's code is in lists of strings, a line each. Its other entries have keys."""
    found = _LISTED_STRING.fullmatch(line)
    return found[1].removesuffix(b"\n").replace(b'"', b'"') if found else b""
