"""`robust`'s model of error: any answer is wrong with the same chance."""

from dataclasses import dataclass

import numpy as np

from ...arrays import ROUNDING, Floats
from ...problem.facts import Fact

# People call options equal when they are this close, as a share of their greatest difference.
_TIE_BAND = 0.02


@dataclass(frozen=True)
class Slips:
    rate: float
    # An answer is right at w if normals·w ≥ floors on all of its rows. Its first row is in
    # `starts`.
    normals: Floats
    floors: Floats
    starts: tuple[int, ...] = ()
    # For each answer, the log of how much likelier it is where it is right.
    evidence: tuple[float, ...] = ()

    @classmethod
    def none(cls, rate: float, width: int) -> "Slips":
        return cls(rate, np.empty((0, width)), np.empty(0))

    def told(self, facts: list[Fact]) -> "Slips":
        """After one answer, which says all of these."""
        normals, floors = [], []
        for fact in facts:
            normal = fact.gap / (np.abs(fact.gap).max() or 1.0)
            normals += [normal, -normal] if fact.tied else [normal]
            floors += [-_TIE_BAND] * 2 if fact.tied else [-ROUNDING]
        # A slip lands on any of the wrong options, and seldom on "equal".
        wrong = self.rate / len(facts) / (10 if any(fact.tied for fact in facts) else 1)
        return Slips(
            self.rate,
            np.vstack([self.normals, *normals]),
            np.append(self.floors, floors),
            (*self.starts, len(self.floors)),
            (*self.evidence, float(np.log((1 - self.rate) / wrong))),
        )

    def latest(self, weights: Floats) -> Floats:
        """In proportion to the chance of the last answer."""
        return np.asarray(np.exp(self.evidence[-1] * self._right(weights)[-1]))

    def likelihood(self, weights: Floats, traits: Floats) -> Floats:
        return np.array(self.evidence) @ self._right(weights)

    def chances(self, weights: Floats) -> Floats:
        """For each answer, the chance that it was wrong."""
        return np.asarray(1 - self._right(weights).mean(axis=1))

    def _right(self, weights: Floats) -> Floats:
        holds = self.normals @ weights.T >= self.floors[:, None]
        if len(self.starts) < len(holds):
            ends = (*self.starts[1:], len(holds))
            holds = np.array(
                [holds[a:b].all(axis=0) for a, b in zip(self.starts, ends, strict=True)]
            )
        return holds.astype(float)
