"""Limits for a project that has none: ones that only an unusual change breaks."""

import math
from collections.abc import Sequence

# One past change in this many is to be stopped.
ONE_IN = 20
# With fewer past changes than this, the limit is the cost of `USUAL_LINES` new lines.
ENOUGH_CHANGES = 40
USUAL_LINES, FEWEST_LINES = 150, 40
TOTAL_HEADROOM = 0.1


def change_limit(costs: Sequence[float], per_line: float) -> float:
    """From what each past change added, and the defects in a usual new line."""
    if len(costs) < ENOUGH_CHANGES:
        return rounded_up(USUAL_LINES * per_line)
    last_to_pass = sorted(costs, reverse=True)[len(costs) // ONE_IN]
    return rounded_up(max(last_to_pass, FEWEST_LINES * per_line))


def total_limit(today: float, for_a_change: float) -> float:
    """A small project needs more room to grow than a share of its size would give."""
    return rounded_up(today + max(TOTAL_HEADROOM * today, 2 * for_a_change))


def rounded_up(value: float) -> float:
    """To two significant digits."""
    if value <= 0:
        return 0
    digits = 1 - math.floor(math.log10(value))
    # A hair over a round figure is that figure.
    result = round(math.ceil(value * 10**digits - 0.01) / 10**digits, digits)
    return int(result) if result == int(result) else float(result)
