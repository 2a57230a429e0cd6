"""A belief about the weights in which any answer may be a slip.

Theory of operation. The belief is a cloud of equally likely weights. An answer makes each of them
more or less likely, and the cloud is drawn again in those proportions. That leaves copies, and
would in time leave only a few distinct weights, so every one then takes some Metropolis steps under
all the answers so far. The steps are of many sizes: the belief has a narrow peak, and wide
shoulders on which one or two answers were wrong.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from ..arrays import ROUNDING, Floats
from ..problem.facts import Fact
from ..weights.region import WeightRegion
from ..weights.sampling import fresh_samples, walls_and_flattener

_SAMPLE_COUNT = 6000
# People call options equal when they are this close, as a share of their greatest difference.
_TIE_BAND = 0.02


@dataclass(frozen=True)
class Posterior:
    prior: WeightRegion
    slip_rate: float
    samples: Floats
    # An answer is right at w if normals·w ≥ floors on all of its rows. Its first row is in
    # `starts`.
    normals: Floats
    floors: Floats
    starts: tuple[int, ...] = ()
    # For each answer, the log of how much likelier it is where it is right.
    evidence: tuple[float, ...] = ()

    @classmethod
    def begin(cls, prior: WeightRegion, slip_rate: float) -> "Posterior":
        samples = fresh_samples(prior, np.random.default_rng(0), _SAMPLE_COUNT)
        return cls(prior, slip_rate, samples, np.empty((0, prior.width)), np.empty(0))

    def told(self, facts: list[Fact]) -> "Posterior":
        """After one answer, which says all of these."""
        normals, floors = [], []
        for fact in facts:
            normal = fact.gap / (np.abs(fact.gap).max() or 1.0)
            normals += [normal, -normal] if fact.tied else [normal]
            floors += [-_TIE_BAND] * 2 if fact.tied else [-ROUNDING]
        # A slip lands on any of the wrong options, and seldom on "equal".
        wrong = self.slip_rate / len(facts) / (10 if any(fact.tied for fact in facts) else 1)
        told = replace(
            self,
            normals=np.vstack([self.normals, *normals]),
            floors=np.append(self.floors, floors),
            starts=(*self.starts, len(self.floors)),
            evidence=(*self.evidence, float(np.log((1 - self.slip_rate) / wrong))),
        )
        rng = np.random.default_rng(len(told.starts))
        reached = np.cumsum(np.exp(told.evidence[-1] * told._right(self.samples)[-1]))
        marks = (np.arange(len(reached)) + rng.random()) / len(reached) * reached[-1]
        drawn = rng.permutation(np.searchsorted(reached[:-1], marks))
        return replace(told, samples=told._moved(self.samples[drawn], rng))

    def slip_chances(self) -> Floats:
        """For each answer, the chance that it was wrong."""
        return (
            np.asarray(1 - self._right(self.samples).mean(axis=1)) if self.starts else np.empty(0)
        )

    def _right(self, samples: Floats) -> Floats:
        holds = self.normals @ samples.T >= self.floors[:, None]
        if len(self.starts) < len(holds):
            ends = (*self.starts[1:], len(holds))
            holds = np.array(
                [holds[a:b].all(axis=0) for a, b in zip(self.starts, ends, strict=True)]
            )
        return holds.astype(float)

    def _moved(self, samples: Floats, rng: Generator) -> Floats:
        walls, flatten = walls_and_flattener(self.prior)
        count, evidence = len(samples), np.array(self.evidence)
        heights = evidence @ self._right(samples)
        for _ in range(2 + 2 * self.prior.width):
            # The difference of two others has the cloud's own shape, and is as likely reversed.
            first, second = rng.choice(count - 1, 2, replace=False) + 1
            steps = (np.roll(samples, first, axis=0) - np.roll(samples, second, axis=0)) @ flatten
            proposed = samples + np.exp(rng.uniform(-2.5, 1, (count, 1))) * steps
            new_heights = evidence @ self._right(proposed)
            taken = (walls @ proposed.T >= 0).all(axis=0)
            taken &= new_heights - heights > -rng.standard_exponential(count)
            samples = np.where(taken[:, None], proposed, samples)
            heights = np.where(taken, new_heights, heights)
        return samples
