"""What the weights say in real units: rates of exchange, and what it would take to draw level."""

import numpy as np

from ..arrays import TIE, Floats
from ..problem.prepared import Prepared
from ..weights.region import WeightRegion


def price(
    prepared: Prepared, strategy: int, bought: int, step: float, paid: int, ratio: float
) -> float:
    """How much of one axis a strategy could give up for a step on another, and be as good.

    `ratio` is the weight of what is bought over that of what is paid. Both curves are followed
    from the strategy's own values, so the price holds for the whole step.
    """
    scale = prepared.scale
    gains = scale.gains(prepared.values[strategy])[scale.active]
    rise = scale.axes[bought].rise(gains[bought], step)
    return scale.axes[paid].cost(gains[paid], ratio * rise) if rise and ratio else 0.0


def unit_slopes(prepared: Prepared, component: int) -> tuple[float, float]:
    """The least and the greatest rescaled utility of one unit, among the efficient strategies."""
    scale = prepared.scale
    if component in scale.active:
        return scale.axes[int(np.searchsorted(scale.active, component))].slopes()
    # With no axis its weight is on the model's own scale, and only carries statements across.
    rise, run = np.ptp(prepared.utilities[:, component]), np.ptp(prepared.values[:, component])
    slope = float(rise / run) if rise and run else 1.0
    return slope, slope


def ratio_range(region: WeightRegion, above: int, below: int) -> tuple[float, float]:
    """The least and the greatest of one weight over another. The greatest may be infinite."""
    if region.polytope:
        ratios = _ratios(region.corners, above, below)
        return (float(ratios.min()), float(ratios.max())) if len(ratios) else (0.0, np.inf)
    # Widened by what the solver may have overlooked.
    least = 1 - _greatest_share(region, below, above) - TIE
    most = _greatest_share(region, above, below) + TIE
    return _odds(min(least, most)), _odds(most)


def likely_ratio_range(samples: Floats, above: int, below: int) -> tuple[float, float]:
    """The middle 90% of the samples."""
    ratios = _ratios(np.maximum(samples, 0), above, below)
    if not len(ratios):
        return 0.0, np.inf
    least, most = np.quantile(ratios, [0.05, 0.95], method="nearest")
    return float(least), float(most)


def _ratios(weights: Floats, above: int, below: int) -> Floats:
    weights = weights[weights[:, above] + weights[:, below] > 0]
    with np.errstate(divide="ignore"):
        return np.asarray(weights[:, above] / weights[:, below])


def _odds(share: float) -> float:
    return 0.0 if share <= 0 else np.inf if share >= 1 else float(share / (1 - share))


def _greatest_share(region: WeightRegion, this: int, other: int) -> float:
    """Of w_this ÷ (w_this + w_other), by Dinkelbach's method."""

    def greatest(weights: Floats) -> float:
        sums = weights[:, this] + weights[:, other]
        return float((weights[sums > TIE, this] / sums[sums > TIE]).max(initial=0))

    share, axes, program = greatest(region.corners), np.eye(region.width), region.program()
    while optimum := program.maximize((1 - share) * axes[this] - share * axes[other]):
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
    points, scale = prepared.points, prepared.scale
    lead = weights @ (points[ahead] - points[behind])
    needed = points[behind] + lead / np.maximum(weights, 1e-200)
    within = needed <= scale.lows + 1
    values = scale.values(np.where(within, needed, scale.lows))
    return {int(component): float(values[component]) for component in scale.active[within]}
