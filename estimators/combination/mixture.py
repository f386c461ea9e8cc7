"""Counts whose Poisson mean is uncertain: mixtures of negative binomials, many at a time."""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from estimators.estimate import Estimate, tails
from estimators.failures import Array

# Up to here, adding up the probabilities is quicker than searching.
SMALL = 48


class Mixture(NamedTuple):
    """A row per component, with its `weight`; a column per count, with the moments of its Poisson mean."""

    weight: Array
    mean: Array
    variance: Array

    @property
    def expected(self) -> Array:
        return self.weight @ self.mean

    def estimates(self, level: float) -> list[Estimate]:
        """The interval is stretched to hold the mean, which may be 0.02 where the count is 0."""
        value = self.expected
        lower, upper = (self.quantile(tail) for tail in tails(level))
        columns = value, np.minimum(lower, value), np.maximum(upper, value)
        return [Estimate(*row) for row in np.column_stack(columns).tolist()]

    def quantile(self, chance: float) -> Array:
        """The least count that is not exceeded with probability `chance`."""
        mean = np.maximum(self.mean, 1e-100)
        scale = np.maximum(self.variance / mean, 1e-9 * np.minimum(mean, 1))
        shape, ratio = mean / scale, scale / (1 + scale)
        result = np.empty(mean.shape[1])
        waiting = np.arange(result.size)
        term = np.exp(-shape * np.log1p(scale))
        below = np.zeros(result.size)
        for count in range(SMALL):
            below += self.weight @ term
            result[waiting] = count
            more = below < chance
            if not more.any():
                return result
            waiting, below, shape, ratio = waiting[more], below[more], shape[:, more], ratio[:, more]
            term = term[:, more] * (shape + count) * ratio / (count + 1)
        # Markov's inequality bounds the search.
        low, high = np.full(waiting.size, SMALL - 1.0), np.ceil(self.expected[waiting] / (1 - chance)) + SMALL
        while np.any(high - low > np.maximum(1, 1e-12 * high)):
            middle = np.clip(np.floor(np.sqrt(low) * np.sqrt(high)), low + 1, np.maximum(high - 1, low + 1))
            enough = self.weight @ betainc(shape, middle + 1, 1 / (1 + scale[:, waiting])) >= chance
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        result[waiting] = high
        return result
