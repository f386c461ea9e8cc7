"""The CI gate: which limits are broken, and which of those are old news."""

from typing import Literal, NamedTuple

Rule = Literal["total-residual", "module-residual", "intensity", "reliability"]
Status = Literal["new", "worse", "accepted", "exempt"]

# Sums of floating-point figures must not break a limit that they equal.
ROUNDING = 1e-9


class Figure(NamedTuple):
    """`judged` is what the limit applies to: the expected value, or its bound at some confidence.

    `before` is the expected value at the base revision or in the baseline.
    """

    rule: Rule
    module: str | None
    limit: float
    judged: float
    expected: float
    before: float | None = None
    exempt: bool = False


class Finding(NamedTuple):
    """A figure on the wrong side of its limit, by `excess`. `growth` is its rise since `before`."""

    rule: Rule
    module: str | None
    status: Status
    figure: float
    limit: float
    excess: float
    growth: float | None

    @property
    def fails(self) -> bool:
        return self.status in ("new", "worse")


def judge(figure: Figure, tolerance: float) -> Finding | None:
    excess = figure.limit - figure.judged if figure.rule == "reliability" else figure.judged - figure.limit
    if excess <= ROUNDING * figure.limit:
        return None
    growth = None if figure.before is None else figure.expected - figure.before
    status = "exempt" if figure.exempt else _status(figure, tolerance)
    return Finding(figure.rule, figure.module, status, figure.judged, figure.limit, excess, growth)


def _status(figure: Figure, tolerance: float) -> Status:
    if figure.before is None:
        return "new"
    growth = figure.expected - figure.before
    if growth <= 0:
        return "accepted"
    # A bound moves in proportion to the expected value, near enough to tell which side it was on.
    if figure.judged * figure.before / figure.expected <= figure.limit:
        return "new"
    return "worse" if growth > tolerance else "accepted"
