"""Chooses the question that tells most about the winner, when its answer may be a slip."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Indices, Mask, commonest, entropy
from .lookahead import soonest_ending

_CANDIDATES = 24
_SAMPLES_SCORED = 3000
# In bits. A question that tells less is not worth anybody's attention.
_LEAST_INFORMATION = 1e-4

PairTest = Callable[[int, int], bool]


def most_telling(
    points: Floats,
    samples: Floats,
    sample_winners: Indices,
    slip_rate: float,
    confidence: float,
    size: int,
    is_barred: PairTest,
    was_asked: PairTest,
) -> Indices | None:
    candidates, _ = commonest(sample_winners, _CANDIDATES)
    # Evenly through the winners in turn, so that each keeps its share.
    order = np.argsort(sample_winners, kind="stable")[:: max(len(samples) // _SAMPLES_SCORED, 1)]
    starts = np.flatnonzero(np.diff(sample_winners[order], prepend=-1))
    gauge = _Gauge(starts, len(order), slip_rate)
    scores = points[candidates] @ samples[order].T
    listed = candidates.tolist()
    pairs = [
        (a, b) for b in range(len(listed)) for a in range(b) if not is_barred(listed[a], listed[b])
    ]
    if not pairs:
        return None
    first, second = np.array(pairs).T
    prefers_first = (scores[:, None] > scores)[first, second]
    bits = gauge.information([prefers_first, ~prefers_first])
    repeats = np.array([was_asked(listed[a], listed[b]) for a, b in pairs])
    if bits.max() < _LEAST_INFORMATION:
        return None
    # A repeat is never asked where a new pair would tell as much.
    as_good = bits[~repeats].max(initial=0) >= bits - 1e-9
    handicaps = np.where((repeats & as_good) | (bits < _LEAST_INFORMATION), np.inf, 0.0)
    best = int((bits - handicaps).argmax())
    if size == 2 and len(starts) <= _CANDIDATES:
        best = soonest_ending(prefers_first, starts, handicaps, slip_rate, confidence)
    chosen, allowed = list(pairs[best]), set(pairs)
    while len(chosen) < size:
        others = [
            o for o in range(len(listed)) if all((min(o, c), max(o, c)) in allowed for c in chosen)
        ]
        if not others:
            break
        takes_over, leader = (
            scores[others] > scores[chosen].max(axis=0),
            scores[chosen].argmax(axis=0),
        )
        answers = [takes_over, *(~takes_over & (leader == place) for place in range(len(chosen)))]
        chosen.append(others[int(gauge.information(answers).argmax())])
    return candidates[chosen]


@dataclass(frozen=True)
class _Gauge:
    # Where each winner's samples begin.
    starts: Indices
    sample_count: int
    slip_rate: float

    def information(self, answers: list[Mask]) -> Floats:
        """`answers[k][q, s]` says whether k is the true answer to question q at sample s."""
        sizes = np.diff(self.starts, append=self.sample_count)
        counts = [
            np.add.reduceat(answer, self.starts, axis=1, dtype=np.int16) for answer in answers
        ]
        true = np.stack(counts, axis=-1) / sizes[:, None]
        given = true * (1 - self.slip_rate) + (1 - true) * self.slip_rate / (len(answers) - 1)
        shares = sizes / self.sample_count
        return np.asarray(entropy(shares @ given) - entropy(given) @ shares)
