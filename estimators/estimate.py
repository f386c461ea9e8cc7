from typing import NamedTuple

DEFAULT_LEVEL = 0.9


class Estimate(NamedTuple):
    """A figure with its interval. An end with no bound is infinite, and `null` in JSON."""

    value: float
    lower: float
    upper: float


def tails(level: float) -> tuple[float, float]:
    """The probabilities at the two ends of a central interval."""
    return (1 - level) / 2, (1 + level) / 2
