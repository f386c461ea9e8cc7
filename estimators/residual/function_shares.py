"""How a module's defects are shared among its functions. The powers were fitted on 34 projects."""

import numpy as np

from bugsleft.estimators.failures import Array

SIZE, BRANCHES, EDITS, FIXES = 0.65, 0.27, 0.3, 0.2
HALF_LIFE_YEARS = 2.0


def recency(years: Array | float) -> Array:
    """The weight of an edit or a fix of that age."""
    return np.asarray(0.5 ** (years / HALF_LIFE_YEARS))


def function_shares(size: Array, branches: Array, edits: Array, fixes: Array) -> Array:
    """They add up to 1, and never to more.

    `edits` and `fixes` are those that wrote today's lines, weighted by `recency`.
    """
    weight = size**SIZE * (1 + branches) ** BRANCHES * (1 + edits) ** EDITS * (1 + fixes) ** FIXES
    return np.asarray(weight / (weight.sum() * (1 + 1e-12) or 1))
