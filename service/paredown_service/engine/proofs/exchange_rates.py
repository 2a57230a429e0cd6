"""What the weights say in real units: rates of exchange, and what it would take to draw level."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import TIE, Floats, Indices, leads_at
from ..problem.prepared import Prepared
from ..weights.region import WeightRegion


@dataclass(frozen=True)
class WeightedRates:
    """Under the model's own curves."""

    prepared: Prepared
    # The range of one axis's weight over another's.
    ratios: Callable[[int, int], tuple[float, float]]
    centre: Floats

    @property
    def components(self) -> Indices:
        return self.prepared.scale.active

    def width(self, component: int) -> float:
        return float(np.ptp(self.prepared.scale.axes[self._column(component)].marks))

    def prices(self, strategy: int, bought: int, step: float, paid: int) -> tuple[float, float]:
        """Both curves are followed from the strategy's values, so it holds for the whole step."""
        scale, ours, theirs = self.prepared.scale, self._column(bought), self._column(paid)
        gains = scale.gains(self.prepared.values[strategy])
        rise = scale.axes[ours].rise(gains[bought], step)
        least, most = (
            scale.axes[theirs].cost(gains[paid], ratio * rise) if rise and ratio else 0.0
            for ratio in self.ratios(ours, theirs)
        )
        return least, most

    def levelling(self, behind: int, ahead: int) -> dict[int, float]:
        """A value better than any strategy's is left out: the curve is not known to hold there."""
        points, scale = self.prepared.points, self.prepared.scale
        gap = points[ahead] - points[behind]
        if not leads_at(self.centre, gap):
            return {}
        needed = points[behind] + self.centre @ gap / np.maximum(self.centre, 1e-200)
        within = needed <= scale.lows + 1
        values = scale.values(np.where(within, needed, scale.lows))
        return {int(component): float(values[component]) for component in scale.active[within]}

    def strongest_first(self) -> Indices:
        front = self.prepared.front
        best = front.points[(front.points @ self.centre).argmax()]
        return front.strategies[np.argsort((best - front.points) @ self.centre, kind="stable")]

    def _column(self, component: int) -> int:
        return int(np.searchsorted(self.components, component))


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
