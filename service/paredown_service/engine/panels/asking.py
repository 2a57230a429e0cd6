"""A member's next question: the pair that best pins their weights down where the group needs it.

Each pair cuts the weight region. Taking the region for a Gaussian cloud, a cut is scored by the
variance that it removes along the needed directions. Real strategies are easier to judge than
hypothetical options, and two changing rows easier than all, so those are preferred when close.
"""

from functools import lru_cache

import numpy as np

from ..arrays import TIE, Floats, Indices
from ..problem.prepared import Prepared
from ..questions import Choice, Option
from .members import Stance

_POOL = 500
_NEIGHBOURS = 10
_TRIED = 30
# How much of the best hypothetical pair's worth an easier pair must have.
_REAL_SHARE = 0.6
_TWO_ROW_SHARE = 0.8
_VISIBLE = 1e-3
# Hypothetical options never run out, so these say when a member has no more to give.
_MOST_SKIPS_RUNNING = 5
_MOST_ANSWERS_A_COMPONENT = 50


def is_spent(stance: Stance) -> bool:
    return (
        stance.skips_running >= _MOST_SKIPS_RUNNING
        or stance.answer_count >= _MOST_ANSWERS_A_COMPONENT * stance.region.width
    )


def question_for(stance: Stance, directions: Floats) -> Choice | None:
    prepared, points, centre = stance.prepared, stance.points, stance.centre
    rng = np.random.default_rng([stance.answer_count, stance.favourite])
    if not len(stance.region.cuts) or not len(directions):
        directions = np.eye(len(centre))
    spread = np.atleast_2d(np.cov(stance.samples.T))

    # Strategies that score alike at the centre cut the region near its middle.
    pool = np.argsort(stance.shortfalls, kind="stable")[:_POOL]
    first, second = pool.take(_neighbours(len(pool)))
    made_up, ease = _hypothetical_gaps(centre, directions, spread)
    gaps = np.vstack([points.take(first, axis=0) - points.take(second, axis=0), made_up])
    ease = np.concatenate([np.full(len(first), 1 / _REAL_SHARE), ease])
    worth = ease * _variance_removed(gaps, centre, spread, directions)
    worth[np.abs(gaps.T, order="C").max(axis=0) < _VISIBLE] = 0

    for row in _best_few(worth).tolist():
        heights = stance.region.corners @ gaps[row]
        if not worth[row] > 0 or min(heights.max(), -heights.min()) <= TIE / 10:
            continue
        if row < len(first):
            pair = [prepared.option_in(side[row]) for side in (first, second)]
        else:
            pair = _hypothetical_pair(prepared, gaps[row], points[stance.favourite])
        if frozenset(pair) not in stance.skipped:
            return Choice((pair[0], pair[1]) if rng.random() < 0.5 else (pair[1], pair[0]))
    return None


@lru_cache(16)
def _neighbours(count: int) -> Indices:
    """Two rows: the places in a list of every pair that lie close together in it."""
    first = np.repeat(np.arange(count), _NEIGHBOURS)
    second = first + np.tile(np.arange(1, _NEIGHBOURS + 1), count)
    return np.array([first, second])[:, second < count]


def _best_few(worth: Floats) -> Indices:
    """The start of a stable sort, without sorting the rest."""
    last = min(_TRIED, len(worth)) - 1
    rows = np.flatnonzero(worth >= -np.partition(-worth, last)[last])
    return rows[np.argsort(-worth[rows], kind="stable")[:_TRIED]]


def _variance_removed(gaps: Floats, centre: Floats, spread: Floats, directions: Floats) -> Floats:
    stretched = gaps @ spread
    variances = np.maximum((stretched * gaps).sum(axis=1), 1e-40)
    explained = np.square(stretched @ directions.T).sum(axis=1) / variances
    # A cut that is z deviations off the centre tells about exp(−z²) of what an even one does.
    return np.asarray(explained * np.exp(-np.square(gaps @ centre) / variances))


def _hypothetical_gaps(centre: Floats, directions: Floats, spread: Floats) -> tuple[Floats, Floats]:
    """Differences between two options that would tie at the centre, and how easy each is."""
    axes = np.eye(len(centre))
    one, other = np.triu_indices(len(centre), 1)
    two_rows = axes[one] * centre[other, None] - axes[other] * centre[one, None]
    _, mixtures = np.linalg.eigh(directions @ spread @ directions.T)
    along = np.vstack([mixtures[:, -1] @ directions, directions])
    gaps = np.vstack([two_rows, along - (along @ centre)[:, None]])
    gaps /= np.maximum(np.abs(gaps).max(axis=1, keepdims=True), 1e-300)
    return gaps / 2, np.concatenate(
        [np.full(len(two_rows), 1 / _TWO_ROW_SHARE), np.ones(len(along))]
    )


def _hypothetical_pair(prepared: Prepared, gap: Floats, like: Floats) -> list[Option]:
    """Near a real strategy, so that they look plausible, and within every component's range."""
    lows = prepared.scale.lows
    middle = np.clip(like, lows + np.abs(gap) / 2, lows + 1 - np.abs(gap) / 2)
    points = (np.clip(middle + side * gap / 2, lows, lows + 1) for side in (1, -1))
    return [prepared.hypothetical_at(point) for point in points]
