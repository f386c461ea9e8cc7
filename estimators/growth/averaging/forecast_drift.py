"""How the future may stray from every curve: testing changes pace, and failures that had died down return."""

import numpy as np

from bugsleft.estimators.failures import Array

# Faults that testing has not reached at all, per fault found, and their chances if there are any.
RESERVES = np.array([0.0, 0.2, 0.5, 1.2])
RESERVE_CHANCES = np.array([0.4, 0.4, 0.2])
# The chance of a reserve, behind the most erratic of records.
MOST_LIKELY = 0.3
# A reserve comes to light along the delayed S-shaped curve, at this speed.
PACE = 1.4


def over_time(drift: float, length: Array) -> Array:
    """The standard error of the log of the pace over so many record lengths, where it is `drift` over one."""
    return np.asarray(drift * np.sqrt(np.minimum(length, 4)))


def at_pace(ahead: Array, left: Array, pace: Array) -> Array:
    """In code that stands still, a quicker pace finds the same faults sooner, and never more of them."""
    caught = (ahead / np.maximum(left, 1e-300)).clip(0, 1 - 1e-15)
    return np.asarray(-left * np.expm1(np.log1p(-caught) * pace))


def reserve_chances(dispersion: float) -> Array:
    """Of each of RESERVES. A record that came in spells may be in a lull, however like the end it looks."""
    chance = MOST_LIKELY * (1 - 1 / dispersion)
    return np.append(1 - chance, chance * RESERVE_CHANCES)


def log_unreached(wait: Array) -> Array:
    """The log of the share of a reserve that is still hidden, so many record lengths from now."""
    return np.asarray(np.log1p(PACE * wait) - PACE * wait)


def log_reaching(wait: Array) -> Array:
    """The log of the rate at which a reserve comes to light."""
    return np.asarray(np.log(PACE**2 * wait) - PACE * wait)
