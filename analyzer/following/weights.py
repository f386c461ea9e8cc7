"""How much code each of some consecutive lines is, as far as defects go."""

import re
from collections.abc import Callable, Sequence

from bugsleft.analyzer.following.lines import HEAVIEST
from bugsleft.analyzer.following.matching import line_weight

# Code that runs on for longer than this without a definition, a branch or a loop is a table.
LONGEST_STRETCH = 40

_LOGIC = re.compile(
    rb"[\s}]*(?:def|async|class|if|elif|else|for|while|try|with|return|case|switch|match|func|fn|function|end)\b"
    rb"|.*+(?<=\) \{)"
)


def weights(lines: Sequence[bytes], weigh: Callable[[bytes], int] = line_weight) -> list[int]:
    """A table fades out, so that however long it is, it weighs as much as a long function."""
    result = [weight if weight < HEAVIEST else HEAVIEST for weight in map(weigh, lines)]
    stretch = 0
    for at, weight in enumerate(result if len(lines) > LONGEST_STRETCH else ()):
        if weight:
            stretch = 0 if _LOGIC.match(lines[at]) else stretch + 1
            if stretch > LONGEST_STRETCH:
                result[at] = weight * LONGEST_STRETCH**2 // stretch**2
    return result
