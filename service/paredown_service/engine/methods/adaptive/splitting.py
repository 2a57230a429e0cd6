"""Chooses the strategies whose comparison best splits the possible winners.

Theory of operation. Asking about the two likeliest winners finds the winner early, and then spends
most questions shaving slivers off the region to prove it. A proof needs every rival gone, however
unlikely. So a question is scored by the log of how many different winners are expected to survive
it, counting rare ones in full, less the entropy of its answer. Samples give the chances. Probes
near the region's corners and edges, where the rare winners live, complete the count. Where
several places are wanted, the different orders of the first few are counted in place of winners.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ...arrays import Floats, Indices, Mask, commonest, entropy
from ...dominance import leading, winners
from ...weights.sampling import BLUR
from ..contest import Contest

_CORNER_PROBES = 300
_EDGE_PROBES = 600
_CANDIDATES = 40
# Only the pairs that split the samples most evenly are scored in full.
_PAIRS = 300
# Orders are counted this many places ahead, among the rows that a few probes put near the top.
_PLACES_AHEAD, _SCOUTS, _KEPT_BY_EACH = 4, 300, 8
# Options closer than this on every component look alike to a person, so they are asked last.
_VISIBLE = 1e-3


def _cost(chances: Floats, survivors: NDArray[np.integer]) -> Floats:
    """Lower is better. The last axis runs over a question's answers."""
    return np.asarray((chances * np.log2(np.maximum(survivors, 1))).sum(axis=-1) - entropy(chances))


def _probes(contest: Contest, rng: Generator) -> Floats:
    def some(rows: Floats, count: int) -> Floats:
        return rows[rng.integers(len(rows), size=count)]

    def between(these: Floats, those: Floats, shares: Floats | float) -> Floats:
        return these + shares * (those - these)

    outposts, samples = contest.outposts, contest.samples
    corners = outposts[rng.permutation(len(outposts))[:_CORNER_PROBES]]
    shape = (_EDGE_PROBES, 1)
    along = np.where(rng.random(shape) < 0.5, 0.0, rng.random(shape))
    edges = between(some(outposts, _EDGE_PROBES), some(outposts, _EDGE_PROBES), along)
    # A step inward breaks the ties that every corner has.
    return np.vstack(
        [
            between(corners, some(samples, len(corners)), 1e-3),
            between(edges, some(samples, _EDGE_PROBES), rng.random(shape) ** 2),
        ]
    )


def _orders(points: Floats, weights: Floats, depth: int, rng: Generator) -> Indices:
    scouts = weights[rng.integers(len(weights), size=_SCOUTS)]
    near = np.unique(leading(points, scouts, min(_KEPT_BY_EACH, len(points))))
    return near[leading(points[near], weights, min(depth, _PLACES_AHEAD, len(near)))]


@dataclass(frozen=True)
class Splitter:
    # Strategies.
    candidates: Indices
    # One row a candidate, and one column a probe. The samples come first.
    scores: Floats
    sample_count: int
    # Each probe's winner or order, numbered from 0.
    labels: Indices
    # Which two candidates may be shown together, and which are plainly different.
    allowed: Mask
    visible: Mask

    @classmethod
    def of(cls, contest: Contest, rng: Generator) -> "Splitter":
        prepared, probes = contest.prepared, _probes(contest, rng)
        if prepared.depth > 1:
            front = prepared.banded.front
            found = _orders(front.points, np.vstack([contest.samples, probes]), prepared.depth, rng)
        else:
            front = prepared.front
            rare = contest.remaining[winners(front.points[contest.remaining], probes)]
            found = np.concatenate([contest.sample_winners, rare])[:, None]
        labels = np.zeros(len(found), np.intp)
        for place in found.T:
            labels = np.unique(labels * len(front.points) + place, return_inverse=True)[1]
        likeliest = commonest(found.ravel(), _CANDIDATES)[0]
        rows, candidates = front.points[likeliest], front.strategies[likeliest]
        scores = rows @ np.vstack([contest.samples, probes]).T
        gaps = np.abs(rows[:, None] - rows).max(axis=2)
        allowed = gaps > BLUR
        if contest.skipped:
            listed = candidates.tolist()
            allowed &= ~np.array([[contest.was_skipped(a, b) for b in listed] for a in listed])
        return cls(
            candidates,
            scores,
            len(contest.samples),
            labels,
            allowed,
            visible=gaps > _VISIBLE,
        )

    def best_set(self, size: int) -> Indices | None:
        """Up to `size` strategies, each of which may be the best of them. None if no two are."""
        chosen = self._best_pair()
        if chosen is None:
            return None
        while len(chosen) < size and (addition := self._best_addition(chosen)) is not None:
            chosen.append(addition)
        # The first two were chosen as a pair; in company, others may serve better.
        for _ in range(len(chosen) if len(chosen) > 2 else 0):
            oldest, *rest = chosen
            addition = self._best_addition(rest)
            chosen = [*rest, oldest if addition is None else addition]
        return self.candidates[chosen]

    def _best_pair(self) -> list[int] | None:
        first, second = np.nonzero(np.triu(self.allowed))
        # Single precision is enough to choose a question, and halves the memory that is walked.
        scores = self.scores.astype(np.float32)
        samples = scores[:, : self.sample_count]
        wins = np.bitwise_count(np.packbits(samples[:, None] > samples, axis=2)).sum(axis=2)
        chances = wins[first, second] / self.sample_count
        even = np.argsort(np.abs(chances - 0.5), kind="stable")[:_PAIRS]
        first, second, chances = first[even], second[even], chances[even]

        order = np.argsort(self.labels, kind="stable")
        starts = np.flatnonzero(np.diff(self.labels[order], prepend=-1))
        scores = np.ascontiguousarray(scores[:, order])
        leads = scores[first]
        leads -= scores[second]
        survivors = np.column_stack(
            [
                np.count_nonzero(np.logical_or.reduceat(side, starts, axis=1), axis=1)
                for side in (leads > BLUR, leads < -BLUR)
            ]
        )
        costs = _cost(np.column_stack([chances, 1 - chances]), survivors)
        best = _least(costs, survivors, self.visible[first, second])
        return None if best is None else [int(first[best]), int(second[best])]

    def _best_addition(self, chosen: list[int]) -> int | None:
        others = np.flatnonzero(self.allowed[chosen].all(axis=0))
        ranked = np.sort(self.scores[chosen], axis=0)
        leads = self.scores[others] - ranked[-1]
        size, label_count = len(chosen) + 1, int(self.labels.max()) + 1
        answers = np.where(leads > 0, size - 1, self.scores[chosen].argmax(axis=0))
        answers += size * np.arange(len(others))[:, None]
        is_clear = (leads > BLUR) | ((leads < -BLUR) & (ranked[-1] - ranked[-2] > BLUR))
        seen = np.zeros((len(others) * size, label_count), dtype=bool)
        seen[answers[is_clear], np.broadcast_to(self.labels, answers.shape)[is_clear]] = True
        survivors = seen.sum(axis=1).reshape(-1, size)
        counts = np.bincount(answers[:, : self.sample_count].ravel(), minlength=len(seen))
        costs = _cost(counts.reshape(-1, size) / self.sample_count, survivors)
        visible = np.asarray(self.visible[chosen].all(axis=0))[others]
        best = _least(costs, survivors, visible)
        return None if best is None else int(others[best])


def _least(costs: Floats, survivors: NDArray[np.integer], visible: Mask) -> int | None:
    needed = survivors.min(axis=1) > 0
    for eligible in (needed & visible, needed):
        if eligible.any():
            return int(np.where(eligible, costs, np.inf).argmin())
    return None
