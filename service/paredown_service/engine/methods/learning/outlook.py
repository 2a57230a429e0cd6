"""What a belief about a person makes of the strategies: who may win, and what each would lose."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Indices, blocks
from ...belief.people import People, Singles
from ...lazy import cached_property

# Samples × strategies × columns. Past this, a few samples pick the strategies that all will score.
_BUDGET = 1.5e8
_SCOUTS, _KEPT_BY_EACH = 100, 12


@dataclass(frozen=True)
class Outlook:
    """Strategies are rows of the stochastic front."""

    points: Floats
    people: People
    coefficients: Singles
    # For each sample: its best strategy, that one's utility, and how far its worst lies below.
    winners: Indices
    tops: Singles
    ranges: Singles

    @classmethod
    def of(cls, points: Floats, people: People, rows: Indices | None = None) -> "Outlook":
        """Only `rows` can win, if they are given."""
        coefficients = people.coefficients
        rows = np.arange(len(points)) if rows is None else rows
        if len(coefficients) * len(rows) * points.shape[1] > _BUDGET:
            rows = rows[_scouted(points[rows], coefficients[:_SCOUTS])]
        columns = np.ascontiguousarray(points[rows].T, np.float32)
        winners = np.empty(len(coefficients), np.intp)
        tops, bottoms = np.empty((2, len(coefficients)), np.float32)
        for block in blocks(len(coefficients), len(rows)):
            scores = coefficients[block] @ columns
            best = scores.argmax(axis=1)
            winners[block], tops[block] = rows[best], scores[np.arange(len(best)), best]
            bottoms[block] = scores.min(axis=1)
        return cls(
            points,
            people,
            coefficients,
            winners,
            tops,
            np.maximum(tops - bottoms, np.float32(1e-6)),
        )

    @property
    def nbytes(self) -> int:
        return 2 * self.coefficients.nbytes + 8 * len(self.points)

    def among(self, rows: Indices) -> "Outlook":
        """For a later place, with losses on the same scale."""
        return replace(Outlook.of(self.points, self.people, rows), ranges=self.ranges)

    def first(self, count: int) -> "Outlook":
        """Copies, so that the rest can be freed."""
        return Outlook(
            self.points,
            self.people.first(count).copy(),
            self.coefficients[:count].copy(),
            self.winners[:count].copy(),
            self.tops[:count].copy(),
            self.ranges[:count].copy(),
        )

    def losses(self, rows: Indices) -> Singles:
        """Samples × rows: how far each trails the best, as a share of the way to the worst."""
        scores = self.coefficients @ self.points[rows].T.astype(np.float32)
        return np.asarray(np.maximum(self.tops[:, None] - scores, 0) / self.ranges[:, None])

    @cached_property
    def expected_losses(self) -> Floats:
        return self.expected(self.ranges)

    def expected(self, units: Singles) -> Floats:
        """How far each strategy trails the best on average, in a unit of each sample's."""
        shares = 1 / units.astype(float) / len(units)
        return np.maximum(shares @ self.tops - self.points @ (shares @ self.coefficients), 0)

    @cached_property
    def recommended(self) -> int:
        """The one with least to lose, of those that some sample has for its best."""
        possible = np.unique(self.winners)
        return int(possible[self.expected_losses[possible].argmin()])

    def chance_of(self, row: int) -> float:
        return float((self.winners == row).mean())


def _scouted(points: Floats, coefficients: Singles) -> Indices:
    """The rows that come near the top for any of these samples, or last."""
    columns, found = points.T.astype(np.float32), []
    for block in blocks(len(coefficients), len(points) // 8):
        scores = coefficients[block] @ columns
        top = np.argpartition(scores, -_KEPT_BY_EACH, axis=1)[:, -_KEPT_BY_EACH:]
        found += [top.ravel(), scores.argmin(axis=1)]
    return np.unique(np.concatenate(found))
