"""Components: a utility curve over a weighted sum of attributes."""

from dataclasses import dataclass

import numpy as np

from ..arrays import ROUNDING, Floats, Mask
from .curves import Assessment, Curve
from .lotteries import Lotteries


@dataclass(frozen=True)
class Component:
    coefficients: Floats
    # +1 if more of the sum is better, −1 if less is.
    sign: float
    curve: Curve
    # False if the curve is straight only because the model names none.
    is_stated: bool = True

    def amounts(self, outcomes: Floats) -> Floats:
        """The weighted sum, in the component's own unit, for each outcome."""
        total = np.zeros(len(outcomes))
        for attribute in np.flatnonzero(self.coefficients):
            total += self.coefficients[attribute] * outcomes[:, attribute]
        return total

    def is_risky(self, lotteries: Lotteries) -> Mask:
        """For each strategy, whether its outcomes differ on this component."""
        if lotteries.all_sure:
            return np.zeros(lotteries.count, dtype=bool)
        amounts, firsts = self.amounts(lotteries.outcomes), lotteries.starts[:-1]
        return np.maximum.reduceat(amounts, firsts) > np.minimum.reduceat(amounts, firsts)

    def is_surely_as_good(self, lotteries: Lotteries, this: int, that: int) -> bool:
        """Under every rising curve: first-order stochastic dominance, or the same lottery."""
        ours, theirs = lotteries.rows(this), lotteries.rows(that)
        outcomes = np.vstack([lotteries.outcomes[ours], lotteries.outcomes[theirs]])
        _, levels = np.unique(self.sign * self.amounts(outcomes), return_inverse=True)
        chances = np.append(-lotteries.probabilities[ours], lotteries.probabilities[theirs])
        return bool(np.bincount(levels, chances).cumsum().min() >= -ROUNDING)

    def assess(self, lotteries: Lotteries) -> Assessment:
        gains = self.sign * self.amounts(lotteries.outcomes)
        sizes = np.zeros(len(gains))
        for attribute in np.flatnonzero(self.coefficients):
            sizes += np.abs(self.coefficients[attribute] * lotteries.outcomes[:, attribute])
        return self.curve.assess(gains, sizes, lotteries)
