"""What the weights say in real units: rates of exchange, and what it would take to draw level."""

import numpy as np

from ..arrays import TIE, Floats
from ..problem.prepared import Prepared
from ..questions import Option
from ..weights.region import WeightRegion


def slopes(prepared: Prepared, strategy: int) -> Floats:
    """For each active component, the rescaled utility of one unit, near this strategy's value."""
    point = prepared.points[strategy]
    low, high = np.clip(point - 0.01, 0, 1), np.clip(point + 0.01, 0, 1)
    least, most = (prepared.values_of(Option(tuple(end))) for end in (low, high))
    return np.asarray((high - low) / np.maximum(np.abs(most - least)[prepared.active], 1e-300))


def ratio_range(region: WeightRegion, above: int, below: int) -> tuple[float, float]:
    """The least and the greatest of one weight over another. The greatest may be infinite."""
    least, most = 1 - _greatest_share(region, below, above), _greatest_share(region, above, below)
    return _odds(min(least, most)), _odds(most)


def likely_ratio_range(samples: Floats, above: int, below: int) -> tuple[float, float]:
    """The middle 90% of the samples."""
    shares = samples[:, above] / np.maximum(samples[:, above] + samples[:, below], 1e-300)
    least, most = np.quantile(shares, [0.05, 0.95])
    return _odds(least), _odds(most)


def _odds(share: float) -> float:
    return 0.0 if share < TIE else np.inf if share > 1 - TIE else float(share / (1 - share))


def _greatest_share(region: WeightRegion, this: int, other: int) -> float:
    """Of w_this ÷ (w_this + w_other), by Dinkelbach's method if not all vertices are listed."""

    def greatest(weights: Floats) -> float:
        sums = weights[:, this] + weights[:, other]
        return float((weights[sums > TIE, this] / sums[sums > TIE]).max(initial=0))

    share, axes = greatest(region.corners), np.eye(region.width)
    program = None if region.polytope else region.program()
    while program and (optimum := program.maximize((1 - share) * axes[this] - share * axes[other])):
        if greatest(optimum.weights[None]) <= share + TIE:
            break
        share = greatest(optimum.weights[None])
    return share


def levelling_values(
    prepared: Prepared, behind: int, ahead: int, weights: Floats
) -> dict[int, float]:
    """By component: the value that alone would bring one strategy level with the other.

    A value better than any strategy's is left out, since the curve is not known to hold there.
    """
    points = prepared.points
    needed = points[behind] + weights @ (points[ahead] - points[behind]) / np.maximum(weights, TIE)
    values = prepared.values_of(Option(tuple(np.clip(needed, 0, 1))))
    return {int(c): float(values[c]) for c in prepared.active[needed <= 1]}
