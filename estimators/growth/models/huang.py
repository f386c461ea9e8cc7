"""Huang and Lin's leading and dependent faults.

A share p of the faults lead: m1 = ap(1 - exp(-rt)). The rest can be found only as those are removed:
m2' = f(a(1 - p) - m2) * m1 / a.
"""

import numpy as np

from estimators.failures import Array
from estimators.growth.curve import FiniteCurve
from estimators.growth.model import Axis, Shape

ALL_LEAD = "no fault depends on another, so the fit is Goel-Okumoto's and f has no meaning"


class Huang(FiniteCurve):
    name, title = "huang", "Huang dependent-fault"
    axes = (
        Axis("r", 1e-5, 1e6, typical=3, spread=2),
        Axis("f", 1e-5, 1e7, typical=6, spread=2),
        Axis("p", 1e-6, 1, typical=0.3, spread=1, closed="high", at_high=ALL_LEAD),
    )

    def log_left(self, time: Array, shape: Shape) -> Array:
        leading, dependent = self._log_shares_left(time, shape)
        share = shape[2]
        found = -share * np.expm1(leading) - (1 - share) * np.expm1(dependent)
        late = np.logaddexp(np.log(share) + leading, np.log(np.maximum(1 - share, 0)) + dependent)
        return np.where(found < 0.5, np.log1p(-found), late)

    def log_rate(self, time: Array, shape: Shape) -> Array:
        leading, dependent = self._log_shares_left(time, shape)
        speed, follow, share = shape
        uncovered = np.log(-np.maximum(1 - share, 0) * follow * np.expm1(leading))
        return np.log(share) + np.logaddexp(np.log(speed) + leading, uncovered + dependent)

    def _log_shares_left(self, time: Array, shape: Shape) -> tuple[Array, Array]:
        speed, follow, share = shape
        return -speed * time, -follow * share * (time + np.expm1(-speed * time) / speed)

    def parameters(self, scale: Array, shape: Shape, end: float) -> dict[str, Array]:
        speed, follow, share = shape
        return {"a": scale, "p": share, "r": speed / end, "f": follow / end}


MODELS = (Huang(),)
