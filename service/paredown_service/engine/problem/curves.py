"""Utility curves. They work on gains: amounts signed so that more is always better."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..arrays import ROUNDING, Floats
from .lotteries import Lotteries


class Scale(Protocol):
    """Converts between a sure gain and its utility, for one component of one problem."""

    def utility(self, gains: Floats) -> Floats: ...

    def gain(self, utilities: Floats) -> Floats: ...


@dataclass(frozen=True)
class Assessment:
    """Every strategy's expected utility, and the sure gain that has that utility."""

    utilities: Floats
    equivalents: Floats
    scale: Scale


class Curve(Protocol):
    def assess(self, gains: Floats, lotteries: Lotteries) -> Assessment: ...


@dataclass(frozen=True)
class _Affine:
    origin: float
    step: float

    def utility(self, gains: Floats) -> Floats:
        return (gains - self.origin) / self.step

    def gain(self, utilities: Floats) -> Floats:
        return self.origin + utilities * self.step


def _range_of(equivalents: Floats, gains: Floats) -> tuple[float, float]:
    """The least equivalent, and the distance to the greatest: zero if rounding explains it."""
    least = float(equivalents.min())
    span = float(equivalents.max()) - least
    return least, span if span > 0.01 * ROUNDING * float(np.abs(gains).max()) else 0.0


def _constant(equivalents: Floats) -> Assessment:
    return Assessment(np.zeros_like(equivalents), equivalents, _Affine(equivalents.min(), 1.0))


@dataclass(frozen=True)
class Linear:
    """Neutral to risk. `divisors` has one entry a scenario; without it, utility runs 0 to 1."""

    divisors: Floats | None = None

    def assess(self, gains: Floats, lotteries: Lotteries) -> Assessment:
        if self.divisors is None:
            equivalents = lotteries.expect(gains)
            least, span = _range_of(equivalents, gains)
            if not span:
                return _constant(equivalents)
            scale = _Affine(least, span)
            return Assessment(scale.utility(equivalents), equivalents, scale)
        divisors = self.divisors[lotteries.scenarios]
        utilities = lotteries.expect(gains / divisors)
        # A sure amount also meets each scenario's divisor, with that scenario's mean chance.
        scale = _Affine(0.0, 1 / float(np.average(1 / divisors, weights=lotteries.probabilities)))
        if np.ptp(self.divisors) == 0:
            return Assessment(utilities, lotteries.expect(gains), scale)
        return Assessment(utilities, scale.gain(utilities), scale)


@dataclass(frozen=True)
class _ExponentialScale:
    """Runs from 0 at `least` to 1 at `least + span`. No exponent is ever positive."""

    least: float
    span: float
    tolerance: float

    def utility(self, gains: Floats) -> Floats:
        share = (gains - self.least) / self.span
        bend = self.span / abs(self.tolerance)
        if self.tolerance > 0:
            return np.asarray(np.expm1(-bend * share) / np.expm1(-bend))
        return np.asarray(1 - np.expm1(-bend * (1 - share)) / np.expm1(-bend))

    def gain(self, utilities: Floats) -> Floats:
        bend = self.span / abs(self.tolerance)
        concave = utilities if self.tolerance > 0 else 1 - utilities
        with np.errstate(divide="ignore"):
            share = np.minimum(-np.log1p(np.minimum(concave, 1) * np.expm1(-bend)) / bend, 1)
        return np.asarray(self.least + self.span * (share if self.tolerance > 0 else 1 - share))


@dataclass(frozen=True)
class Exponential:
    """Constant aversion to risk, or appetite for it if the tolerance is negative."""

    risk_tolerance: float

    def assess(self, gains: Floats, lotteries: Lotteries) -> Assessment:
        # Measuring from each lottery's dreaded (or hoped-for) outcome prevents overflow.
        extreme = np.minimum if self.risk_tolerance > 0 else np.maximum
        pivots = extreme.reduceat(gains, lotteries.starts[:-1])
        exponents = (lotteries.repeat(pivots) - gains) / self.risk_tolerance
        # expm1 keeps a slight bend accurate, and exp a sharp one.
        slight = lotteries.expect(np.expm1(exponents))
        sharp = np.add.reduceat(np.exp(exponents) * lotteries.probabilities, lotteries.starts[:-1])
        logs = np.where(slight > -0.5, np.log1p(np.maximum(slight, -0.5)), np.log(sharp))
        equivalents = pivots - self.risk_tolerance * logs
        least, span = _range_of(equivalents, gains)
        if not span:
            return _constant(equivalents)
        scale = _ExponentialScale(least, span, self.risk_tolerance)
        return Assessment(scale.utility(equivalents), equivalents, scale)


@dataclass(frozen=True)
class Piecewise:
    """Straight lines through points with rising gains and utilities that never fall."""

    gains: Floats
    utilities: Floats

    def assess(self, gains: Floats, lotteries: Lotteries) -> Assessment:
        utilities = lotteries.expect(self.utility(gains))
        # On a flat stretch many sure gains are equivalent; the one nearest the mean reads best.
        most = -np.interp(-utilities, *_first_reaching(-self.utilities[::-1], -self.gains[::-1]))
        equivalents = np.clip(lotteries.expect(gains), self.gain(utilities), most)
        return Assessment(utilities, equivalents, self)

    def utility(self, gains: Floats) -> Floats:
        return np.asarray(np.interp(gains, self.gains, self.utilities))

    def gain(self, utilities: Floats) -> Floats:
        return np.asarray(np.interp(utilities, *_first_reaching(self.utilities, self.gains)))


def _first_reaching(heights: Floats, places: Floats) -> tuple[Floats, Floats]:
    """Knots of the inverse curve that takes the near end of each flat stretch."""
    repeated = np.concatenate([[False], np.diff(heights) == 0])
    return np.where(repeated, np.nextafter(heights, np.inf), heights), places
