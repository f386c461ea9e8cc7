"""Limits for a project that has none: ones that it passes today, and that an unusual change breaks."""

import math
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

# The size of module that is worth a word anywhere: the textbook's ten defects, or about 730 lines.
LARGE_VOLUME, LARGE_LINES = 30_000, 730
# A project whose modules run larger gets a higher limit, up to this many times that.
MOST_STRETCH = 2
# So many modules may stand over the limit before it is raised: one in twenty, and three at least.
SHARE_OVER, LEAST_OVER = 0.05, 3
# The largest modules may be tables, or tested to the end; the limit must still leave room for new code.
LEAST_SHARE_LEFT = 0.25
TOTAL_HEADROOM = 0.1


class ModuleFigures(NamedTuple):
    """A module. `predicted` is the hook's figure, from its size; `residual` is the gate's."""

    lines: int
    volume: float
    predicted: float
    residual: float


def hook_limit(modules: Sequence[ModuleFigures], *, by_lines: bool) -> float:
    """`by_lines` is for a counting rule whose volumes are on another scale."""
    size = sum(each.lines if by_lines else each.volume for each in modules)
    predicted = sorted((each.predicted for each in modules), reverse=True)
    if not size or not sum(predicted):
        return 10
    large = (LARGE_LINES if by_lines else LARGE_VOLUME) * sum(predicted) / size
    allowed_over = max(LEAST_OVER, int(SHARE_OVER * len(predicted)))
    usual_at_most = max(predicted[allowed_over:], default=0)
    return rounded_up(min(max(usual_at_most, large), MOST_STRETCH * large))


def module_limit(modules: Sequence[ModuleFigures], for_the_hook: float, calibration: float = 1) -> float:
    """What the gate typically finds in a module of the size at which the hook objects.

    `calibration` is the project's own rate of defects over the hook's.
    """
    ranked = sorted((each for each in modules if each.predicted), key=lambda each: -each.predicted)
    largest = ranked[: max(LEAST_OVER, len(ranked) // 4)]
    typical = median([each.residual / each.predicted for each in largest] or [1])
    return rounded_up(for_the_hook * max(typical, LEAST_SHARE_LEFT * calibration))


def total_limit(today: float, for_a_module: float) -> float:
    """A small project needs more room to grow than a share of its size would give."""
    return rounded_up(today + max(TOTAL_HEADROOM * today, for_a_module / 2))


def rounded_up(value: float) -> float:
    """To two significant digits; from 3 on, to a whole number."""
    if value <= 0:
        return 0
    digits = 1 - math.floor(math.log10(value))
    digits = min(digits, 0) if value >= 3 else digits
    # A hair over a round figure is that figure.
    result = round(math.ceil(value * 10**digits - 0.01) / 10**digits, digits)
    return int(result) if result == int(result) else float(result)
