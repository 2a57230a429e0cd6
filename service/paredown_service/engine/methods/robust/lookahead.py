"""Near the end, chooses a pair by looking two answers ahead.

The most telling question often overshoots the confidence that was asked for, while a slightly less
telling one would have reached it sooner. So pairs are scored by the doubt that is expected to
remain after the best next question, where a session that can end has none.
"""

import numpy as np

from ...arrays import Floats, Indices, Mask, entropy

_FIRST_QUESTIONS = 8
# In bits: what going on at all costs, and what one question gains on average.
_UNFINISHED = 0.1
_QUESTION = 0.37
# Samples move after each answer, so a bare pass might not hold.
_MARGIN = 0.001


def soonest_ending(
    prefers_first: Mask, starts: Indices, handicaps: Floats, slip_rate: float, confidence: float
) -> int:
    """`prefers_first` has a row for each pair, and a column for each sample, grouped by winner."""
    count = prefers_first.shape[1]
    groups = [slice(a, b) for a, b in zip(starts, [*starts[1:], count], strict=True)]

    def doubt(masses: Floats) -> Floats:
        """Weighted by its chance. The last axis runs over the winners."""
        chances = np.maximum(masses.sum(axis=-1), 1e-12)
        shares = np.maximum(masses, 0) / chances[..., None]
        goes_on = shares.max(axis=-1) < confidence + _MARGIN
        return np.asarray(chances * goes_on * (entropy(shares) + _UNFINISHED))

    says_first = np.where(prefers_first, np.float32(1 - slip_rate), np.float32(slip_rate))
    first = np.add.reduceat(says_first, starts, axis=1).astype(float) / count
    second = np.diff(starts, append=count) / count - first
    after_one = doubt(first) + doubt(second) + handicaps
    tried = np.argsort(after_one, kind="stable")[:_FIRST_QUESTIONS]
    # The chance of each winner together with "first" to both a tried pair and any next one.
    both = (
        np.stack([says_first[tried, group] @ says_first[:, group].T for group in groups], axis=-1)
        / count
    )
    costs = handicaps[tried] + 1e-6 * after_one[tried]
    for now, then_first in ((first[tried], both), (second[tried], first - both)):
        later = (doubt(then_first) + doubt(now[:, None] - then_first)).min(axis=1)
        costs = costs + (doubt(now) > 0) * (later + _QUESTION * now.sum(axis=1))
    return int(tried[costs.argmin()])
