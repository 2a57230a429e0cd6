"""One strategy's distribution on one component, and stochastic dominance between two."""

from dataclasses import dataclass

import numpy as np

from ..arrays import ROUNDING, Floats
from ..lazy import cached_property
from ..problem.components import Component
from ..problem.distributions import Atoms
from ..problem.lotteries import Lotteries

# Less of the chance than this may be the rounding of a long sum.
_NEGLIGIBLE = 1e-10
# How far the quantiles of an uncertain cell may be off, as a share of its middle 98%.
_BLUR = 2e-4
_MOST_KNOTS = 5000
SHARES = np.arange(0.005, 1, 0.01)


@dataclass(frozen=True)
class Profile:
    """The chance of at most a gain, straight between knots. Two at one gain make a jump."""

    gains: Floats
    reached: Floats
    mean_gain: float
    sign: float
    is_discrete: bool

    @classmethod
    def of(cls, component: Component, lotteries: Lotteries, strategy: int) -> "Profile":
        own = lotteries.only(np.array([strategy]))
        gains, chances = component.sign * component.amounts(own.outcomes), own.probabilities
        mean, sums = float(own.expect(gains)[0]), component.sums(own, component.sign)
        plain = np.delete(np.arange(len(gains)), list(sums)) if sums else slice(None)
        jumps = [Atoms(gains[plain], chances[plain])]
        curves: list[Atoms] = []
        for row, amount in sums.items():
            atoms = amount.atoms()
            (jumps if amount.is_discrete else curves).append(
                Atoms(atoms.amounts, chances[row] * atoms.chances)
            )
        places, masses = _sorted(*map(np.concatenate, zip(*jumps, strict=True)))
        totals = np.append(0, np.cumsum(masses))
        if not curves:
            return cls(np.repeat(places, 2), np.repeat(totals, 2)[1:-1], mean, component.sign, True)
        knots = np.unique(np.concatenate([curve.amounts for curve in curves]))
        knots = np.union1d(knots[:: len(knots) // _MOST_KNOTS + 1], np.append(places, knots[-1]))
        smooth = sum(np.interp(knots, x, _reached(p), 0, p.sum()) for x, p in curves)
        sides = [
            smooth + totals[np.searchsorted(places, knots, side)] for side in ("left", "right")
        ]
        reached = np.column_stack(sides).ravel()
        reached[0], reached[-1] = 0, 1
        return cls(np.repeat(knots, 2), np.minimum(reached, 1), mean, component.sign, False)

    @property
    def is_sure(self) -> bool:
        return bool(self.gains[0] == self.gains[-1])

    @property
    def mean(self) -> float:
        return self.sign * self.mean_gain + 0.0

    def amounts_at(self, shares: Floats) -> Floats:
        """For each share, the least amount that so much of the chance does not exceed."""
        shares = shares - 10 * _NEGLIGIBLE
        return self.sign * self._gains_at(shares if self.sign > 0 else 1 - shares) + 0.0

    def worst_mean(self, share: float) -> float:
        edges = np.append(self.reached[self.reached < share], share)
        return (
            self.sign * float(np.diff(edges) @ self._gains_at((edges[1:] + edges[:-1]) / 2)) / share
            + 0.0
        )

    def _gains_at(self, shares: Floats) -> Floats:
        return np.asarray(np.interp(shares, self.reached, self.gains))

    @cached_property
    def _blur(self) -> float:
        middle = np.ptp(self._gains_at(np.array([0.01, 0.99])))
        return float(ROUNDING * np.abs(self.gains).max() + _BLUR * middle * (not self.is_discrete))

    @cached_property
    def _tail_means(self) -> Floats:
        return np.array([self.sign * self.worst_mean(share) for share in (0.05, 0.5)])

    def order_over(self, other: "Profile", *, or_equal: bool = False) -> int | None:
        """The lowest order in which it dominates the other: 1 for everyone, 2 for the averse."""
        blur = self._blur + other._blur
        slack = ROUNDING * (abs(self.mean_gain) + abs(other.mean_gain))
        if (
            self.mean_gain < other.mean_gain - slack
            or (self._tail_means < other._tail_means - blur).any()
        ):
            return None
        edges = np.union1d(self.reached, other.reached)
        widths, middles = np.diff(edges), (edges[1:] + edges[:-1]) / 2
        widths, middles = widths[widths > _NEGLIGIBLE], middles[widths > _NEGLIGIBLE]
        leads = self._gains_at(middles) - other._gains_at(middles)
        if leads.max() <= blur and leads.min() >= -blur:
            return 1 if or_equal else None
        if leads.min() >= -blur:
            return 1
        rounding = _NEGLIGIBLE / 100 * np.abs(leads).max()
        return (
            2 if (np.cumsum(leads * widths) >= -blur * np.cumsum(widths) - rounding).all() else None
        )


def _reached(chances: Floats) -> Floats:
    """Up to each point of a smooth density: the trapezoid rule, less its error at the end."""
    reached = np.cumsum(chances) - chances / 2 - np.minimum(np.gradient(chances) / 12, chances / 4)
    return np.asarray(np.minimum(np.maximum.accumulate(reached), chances.sum()))


def _sorted(gains: Floats, chances: Floats) -> Atoms:
    # Draws are equally likely, and sorting them alone is ten times as fast.
    if len(chances) and not np.ptp(chances):
        return Atoms(np.sort(gains), chances)
    order = np.argsort(gains)
    return Atoms(gains[order], chances[order])
