"""Utility curves. They work on gains: amounts signed so that more is always better.

A curve gives differences of utility from an origin, and never utilities themselves. Near the
origin those keep all their digits, however flat the curve or wide the table.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Indices
from ..lazy import cached_property
from .lotteries import Lotteries
from .sums import Sum

# In risk tolerances. Over a wider range, products of utilities would leave what a float holds.
SHARPEST_BEND = 200
# Beyond any amount that a problem may have.
_FAR = 1e60


@dataclass(frozen=True)
class Assessment:
    """What a curve makes of every strategy."""

    # The sure gain that is as good as the lottery.
    equivalents: Floats
    # What the rounding error of each is in proportion to.
    sizes: Floats
    # Expected utilities, if the model states their scale.
    utilities: Floats | None = None
    # Set if the utility of a sure gain depends on the scenario: its mean by each strategy's
    # chances. The equivalents are then utilities, still to be divided by one such rate.
    rates: Floats | None = None


class Curve(ABC):
    @abstractmethod
    def assess(self, gains: Floats, sizes: Floats, lotteries: Lotteries) -> Assessment:
        """`sizes` are those of the terms that each outcome's gain was summed from."""

    def worth(self, gains: Sum) -> float:
        """The sure gain that is as good as one outcome with uncertain cells."""
        amounts, chances = gains.atoms()
        return float(amounts @ chances)

    @property
    def is_straight(self) -> bool:
        return True

    def rise(self, origin: float, offsets: Floats) -> Floats:
        """The utility that is won by going this far from the origin, in the origin's own unit."""
        return offsets

    def offset(self, origin: float, rises: Floats) -> Floats:
        """The inverse of `rise`. Infinite where no gain is enough."""
        return rises

    def unit(self, origin: float, other: float) -> float:
        """The unit of `rise` at another origin, in this one's."""
        return 1.0

    def slopes(self, worst: float, best: float) -> tuple[float, float]:
        """The least and the greatest between two gains, in the unit of the worse one."""
        return 1.0, 1.0

    def ends(self, worst: float, best: float) -> tuple[float, float]:
        """These two, the steeper first."""
        return worst, best

    def softened(self, width: float) -> "Curve":
        """A curve whose utilities can be computed over a range of gains this wide."""
        return self

    def levelled(self, gains: Floats) -> Floats:
        """The same gain for all that the curve itself says are equally good."""
        return gains


@dataclass(frozen=True)
class Linear(Curve):
    """Neutral to risk. `divisors` has one entry a scenario; without it, utility runs 0 to 1."""

    divisors: Floats | None = None

    def assess(self, gains: Floats, sizes: Floats, lotteries: Lotteries) -> Assessment:
        if self.divisors is None:
            return Assessment(lotteries.expect(gains), lotteries.size_of_sum(sizes))
        divisors = self.divisors[lotteries.scenarios]
        utilities = lotteries.expect(gains / divisors)
        if np.ptp(self.divisors) == 0:
            return Assessment(lotteries.expect(gains), lotteries.size_of_sum(sizes), utilities)
        rates = lotteries.expect(1 / divisors)
        return Assessment(utilities, lotteries.size_of_sum(sizes / divisors), utilities, rates)


@dataclass(frozen=True)
class Exponential(Curve):
    """Constant aversion to risk, or appetite for it if the tolerance is negative."""

    risk_tolerance: float

    def assess(self, gains: Floats, sizes: Floats, lotteries: Lotteries) -> Assessment:
        # Measuring from each lottery's dreaded (or hoped-for) outcome prevents overflow.
        extreme = np.minimum if self.risk_tolerance > 0 else np.maximum
        pivots = extreme.reduceat(gains, lotteries.starts[:-1])
        exponents = (lotteries.repeat(pivots) - gains) / self.risk_tolerance
        # expm1 keeps a slight bend accurate, and exp a sharp one.
        slight = lotteries.expect(np.expm1(exponents))
        terms = np.exp(exponents) * lotteries.probabilities
        sharp = lotteries.total(terms)
        logs = np.where(slight > -0.5, np.log1p(np.maximum(slight, -0.5)), np.log(sharp))
        premiums = self.risk_tolerance * logs
        # An outcome's rounding counts only as far as the curve lets the outcome count.
        felt = lotteries.total(terms * sizes) / sharp + np.abs(premiums)
        return Assessment(pivots - premiums, felt * lotteries.size_of_sum(np.ones(len(gains))))

    def worth(self, gains: Sum) -> float:
        return gains.worth(self.risk_tolerance)

    @property
    def is_straight(self) -> bool:
        return False

    def rise(self, origin: float, offsets: Floats) -> Floats:
        exponents = np.minimum(-offsets / self.risk_tolerance, 2 * SHARPEST_BEND)
        return np.asarray(-self.risk_tolerance * np.expm1(exponents))

    def offset(self, origin: float, rises: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return -self.risk_tolerance * np.log1p(np.maximum(-rises / self.risk_tolerance, -1))

    def unit(self, origin: float, other: float) -> float:
        return float(np.exp(min((origin - other) / self.risk_tolerance, 2 * SHARPEST_BEND)))

    def slopes(self, worst: float, best: float) -> tuple[float, float]:
        return min(self.unit(worst, best), 1.0), max(self.unit(worst, best), 1.0)

    def ends(self, worst: float, best: float) -> tuple[float, float]:
        return (worst, best) if self.risk_tolerance > 0 else (best, worst)

    def softened(self, width: float) -> Curve:
        if width <= SHARPEST_BEND * abs(self.risk_tolerance):
            return self
        return Exponential(float(np.copysign(width / SHARPEST_BEND, self.risk_tolerance)))


@dataclass(frozen=True)
class Piecewise(Curve):
    """Straight lines through points with rising gains and utilities that never fall."""

    gains: Floats
    utilities: Floats

    def assess(self, gains: Floats, sizes: Floats, lotteries: Lotteries) -> Assessment:
        heights = _interpolated(gains, self.gains, self.utilities)
        utilities, noise = lotteries.expect(heights), lotteries.size_of_sum(np.abs(heights))
        # Rounding must not move a lottery off a flat stretch.
        for level in np.unique(self.utilities[:-1][self._slopes == 0]):
            utilities = np.where(np.abs(utilities - level) <= 1e-14 * noise, level, utilities)
        # On a flat stretch many sure gains are equivalent; the one nearest the mean reads best.
        least = _interpolated(utilities, *_first_reaching(self.utilities, self.gains))
        most = -_interpolated(
            -utilities, *_first_reaching(-self.utilities[::-1], -self.gains[::-1])
        )
        mean, pieces, firsts = lotteries.expect(gains), self._piece(gains), lotteries.starts[:-1]
        bent = np.maximum.reduceat(pieces, firsts) > np.minimum.reduceat(pieces, firsts)
        equivalents = np.where(bent, np.clip(mean, least, most), mean)
        slopes = self._slopes[self._piece(equivalents)]
        detour = bent * noise / np.where(slopes > 0, slopes, np.inf)
        return Assessment(equivalents, lotteries.size_of_sum(sizes) + detour, utilities)

    def worth(self, gains: Sum) -> float:
        """What little lies beyond the curve's ends counts as at them."""
        amounts, chances = gains.atoms()
        held, none = np.clip(amounts, *self.gains[[0, -1]]), np.zeros(len(amounts), np.intp)
        lottery = Lotteries(np.array([0, len(held)]), chances, none, held[:, None])
        return float(self.assess(held, np.abs(held), lottery).equivalents[0])

    @cached_property
    def _slopes(self) -> Floats:
        return np.diff(self.utilities) / np.diff(self.gains)

    def _piece(self, gains: Floats) -> Indices:
        return np.searchsorted(self.gains[1:-1], gains, side="right")

    def _side(self, origin: float, way: int) -> tuple[Floats, Floats]:
        """Knots as distances from the origin, going one way. The last piece runs on."""
        beyond = way * (self.gains[1:-1] - origin)
        places = np.concatenate([[0], np.sort(beyond[beyond > 0]), [_FAR]])
        slopes = self._slopes[self._piece(origin + way * (places[:-1] + places[1:]) / 2)]
        return places, np.append(0, np.cumsum(slopes * np.diff(places)))

    @property
    def is_straight(self) -> bool:
        return bool(np.allclose(self._slopes, self._slopes[0], rtol=1e-9, atol=0))

    def rise(self, origin: float, offsets: Floats) -> Floats:
        up, down = (np.interp(way * offsets, *self._side(origin, way)) for way in (1, -1))
        return np.asarray(up - down)

    def offset(self, origin: float, rises: Floats) -> Floats:
        up, down = (
            np.interp(way * rises, *_first_reaching(*self._side(origin, way)[::-1]))
            for way in (1, -1)
        )
        return np.where(up + down < _FAR, up - down, np.copysign(np.inf, rises))

    def slopes(self, worst: float, best: float) -> tuple[float, float]:
        crossed = self._slopes[(self.gains[1:] > worst) & (self.gains[:-1] < best)]
        return float(crossed.min()), float(crossed.max())

    def levelled(self, gains: Floats) -> Floats:
        for piece in np.flatnonzero(self._slopes == 0)[::-1]:
            start, end = self.gains[piece : piece + 2]
            gains = np.where((start <= gains) & (gains <= end), start, gains)
        return gains


def _interpolated(these: Floats, knots: Floats, heights: Floats) -> Floats:
    """From the nearer knot, since a far-off one would take the last digits."""
    after = np.clip(np.searchsorted(knots, these), 1, len(knots) - 1)
    backward = np.interp(-these, -knots[::-1], heights[::-1])
    is_nearer_after = knots[after] - these < these - knots[after - 1]
    return np.where(is_nearer_after, backward, np.interp(these, knots, heights))


def _first_reaching(heights: Floats, places: Floats) -> tuple[Floats, Floats]:
    """Knots of the inverse curve that takes the near end of each flat stretch."""
    repeated = np.concatenate([[False], np.diff(heights) == 0])
    return np.where(repeated, np.nextafter(heights, np.inf), heights), places
