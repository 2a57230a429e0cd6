"""A model of how real people choose: their curves, and errors that fall on close calls.

With g = w ⊙ (Eu(a) − Eu(b)), a person takes a over b with the chance sigmoid(Σg ÷ (τ·(Σ|g|)^γ)),
but for a few answers that are given at random. So a choice is harder the closer it is, and the more
has to be traded for it. docs/methods.md has the evidence. A sample's traits set its curves, τ, γ
and that share.
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Indices, Mask
from ..lazy import cached_property
from ..problem.stochastic_front import BENDS

Singles = NDArray[np.float32]

# The traits. After these comes one for each component's own part of its bend.
_STRAIGHTNESS, _SHARED_BEND, _NOISE, _EXPONENT, _LAPSE = range(5)
_COMMON_TRAITS = 5
# The standard normal is below this for two people in five, who have straight curves.
_STRAIGHT_BELOW = -0.25


def trait_count(width: int) -> int:
    return _COMMON_TRAITS + width


@dataclass(frozen=True)
class People:
    """One row a sample."""

    weights: Floats
    bends: Floats
    noise: Floats
    exponent: Floats
    lapse: Floats

    @classmethod
    def of(cls, weights: Floats, traits: Floats, is_free: Mask) -> "People":
        bends = 2 + 1.7 * traits[:, [_SHARED_BEND]] + 1.1 * traits[:, _COMMON_TRAITS:]
        bends *= (traits[:, [_STRAIGHTNESS]] > _STRAIGHT_BELOW) & is_free
        exponent = np.clip(0.5 + 0.35 * traits[:, _EXPONENT], 0, 1)
        # Noise grows with the number of criteria. The last factor keeps it alike for any γ.
        noise = 0.013 * len(is_free) * np.exp(0.8 * traits[:, _NOISE]) * 4 ** (exponent - 0.5)
        lapse = np.minimum(0.02 * np.exp(0.9 * traits[:, _LAPSE]), 0.5)
        return cls(weights, np.clip(bends, BENDS[0], BENDS[-1]), noise, exponent, lapse)

    def first(self, count: int) -> "People":
        return People(*(part[:count] for part in self._columns))

    def copy(self) -> "People":
        return People(*(part.copy() for part in self._columns))

    @property
    def _columns(self) -> list[Floats]:
        return [getattr(self, field.name) for field in fields(self)]

    def _neighbours(self) -> tuple[Indices, Singles]:
        """For each bend, the tabulated one below it, and the share of the way to the next."""
        places = np.interp(self.bends, BENDS, np.arange(len(BENDS)))
        below = np.minimum(places.astype(np.intp), len(BENDS) - 2)
        return below + len(BENDS) * np.arange(places.shape[1]), (places - below).astype(np.float32)

    @cached_property
    def coefficients(self) -> Singles:
        """Each one's utility of a point of the stochastic front is these times the point."""
        (below, shares), rows = self._neighbours(), np.arange(len(self.weights))[:, None]
        coefficients = np.zeros((len(rows), self.weights.shape[1] * len(BENDS)), np.float32)
        coefficients[rows, below] = self.weights * (1 - shares)
        coefficients[rows, below + 1] = self.weights * shares
        return coefficients

    def parts(self, points: Floats) -> Singles:
        """Components × samples × points: each one's unweighted utilities of them."""
        (below, shares), columns = self._neighbours(), np.ascontiguousarray(points.T, np.float32)
        parts = np.diff(columns, axis=0).take(below.T, axis=0)
        parts *= shares.T[..., None]
        parts += columns.take(below.T, axis=0)
        return parts

    def odds(self, gaps: Floats) -> Singles:
        """Samples × gaps between two points: the log odds of taking the first, but for lapses."""
        parts = self.parts(gaps)
        parts *= self.weights.T[..., None].astype(np.float32)
        lead = parts.sum(axis=0)
        traded = np.abs(parts, out=parts).sum(axis=0) + np.float32(1e-12)
        scale = np.exp(np.log(traded) * self.exponent[:, None].astype(np.float32))
        scale *= self.noise[:, None].astype(np.float32)
        return np.asarray(np.clip(lead / scale, -30, 30))


@dataclass(frozen=True)
class Choices:
    """What one person has chosen."""

    # The first of an answer's best options less each other option, and which of those tied with it.
    gaps: Floats
    tied: Mask
    # Each answer's first row.
    starts: Indices

    @classmethod
    def none(cls, width: int) -> "Choices":
        return cls(np.empty((0, width * len(BENDS))), np.empty(0, bool), np.empty(0, np.intp))

    def told(self, gaps: Floats, tied: Mask) -> "Choices":
        starts = np.append(self.starts, len(self.gaps))
        return Choices(np.vstack([self.gaps, gaps]), np.append(self.tied, tied), starts)

    def latest(self) -> "Choices":
        start = self.starts[-1]
        return Choices(self.gaps[start:], self.tied[start:], np.zeros(1, np.intp))

    def chances(self, people: People) -> Singles:
        """Samples × answers: the chance of each. For a tie, only in proportion to that."""
        against = np.exp(-people.odds(self.gaps))
        sizes = np.diff(self.starts, append=len(self.gaps)).astype(np.float32) + 1
        closeness: Singles | float = 1.0
        if self.tied.any():
            # "Equal" is likeliest of an even call, and fades as either side becomes the clear one.
            each = np.where(self.tied, 4 / (2 + against + 1 / against), np.float32(1))
            closeness, against = (
                np.multiply.reduceat(each, self.starts, axis=1),
                against * ~self.tied,
            )
        if len(self.starts) < len(self.gaps):
            against = np.add.reduceat(against, self.starts, axis=1)
        lapse = people.lapse[:, None].astype(np.float32)
        return np.asarray((1 - lapse) * closeness / (1 + against) + lapse / sizes)
