"""The ray along which `monotone` improves a worse anchor."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats


@dataclass(frozen=True)
class Ray:
    """The points start + β·direction for β ≥ 0, held to the ideal point."""

    start: Floats
    direction: Floats
    ideal: Floats

    @classmethod
    def toward_ideal(cls, start: Floats, ideal: Floats) -> "Ray":
        return cls(start, ideal - start, ideal)

    @classmethod
    def equal_share(cls, start: Floats, ideal: Floats, spans: Floats) -> "Ray":
        """Section 4's direction: the same utility wherever not best, on axes this long."""
        direction = np.where(ideal > start, 1 / spans, 0.0)
        return cls(start, direction / direction.max(), ideal)

    def at(self, place: float) -> Floats:
        return np.minimum(self.start + place * self.direction, self.ideal)

    def places(self, points: Floats) -> Floats:
        """For each point, the least β at which the ray is at or above it. Infinite if never."""
        moving = self.direction > 0
        gaps = points - self.start
        places = np.maximum(gaps[:, moving] / self.direction[moving], 0).max(axis=1)
        return np.where((points > self.ideal).any(axis=1), np.inf, places)
