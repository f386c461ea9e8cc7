"""The key of a line of code, and its weight: a rough size, for code that is gone and cannot be counted."""

import re
from collections.abc import Sequence

from bugsleft.analyzer.following.lines import HEAVIEST

# A line's key is its code without these.
LAYOUT = b" \t\r\n\f\"',()\\;"
# Code that runs on for longer than this without a definition, a branch or a loop is a table.
LONGEST_STRETCH = 40

_STRING = re.compile(rb""""[^"]*"|'[^']*'""")
_ALL_BUT_SIGNS = bytes(set(range(256)) - set(b"=([.,:+-*/<>%&|!@"))
# Looking for a number in bytes is several times quicker than looking for bytes.
_QUOTE, _APOSTROPHE = b"\"'"
_LOGIC = re.compile(
    rb"[\s}]*(?:def|async|class|if|elif|else|for|while|try|with|return|case|switch|match|func|fn|function|end)\b"
    rb"|.*+(?<=\) \{)"
)


def weights(code: Sequence[bytes]) -> list[int]:
    """Of consecutive lines. A table fades out: however long it is, it weighs as much as a long function."""
    result, stretch = [_weight(line) if len(line) > 3 else 0 for line in code], 0
    for at, weight in enumerate(result if len(code) > LONGEST_STRETCH else ()):
        if weight:
            stretch = 0 if _LOGIC.match(code[at]) else stretch + 1
            if stretch > LONGEST_STRETCH:
                result[at] = weight * LONGEST_STRETCH**2 // stretch**2
    return result


def _weight(code: bytes) -> int:
    """About as many as the code has operators and operands: each sign comes with one operand."""
    if _QUOTE in code or _APOSTROPHE in code:
        code = _STRING.sub(b"", code)
    weight = 1 + 2 * len(code.translate(None, _ALL_BUT_SIGNS))
    return weight if weight < HEAVIEST else HEAVIEST
