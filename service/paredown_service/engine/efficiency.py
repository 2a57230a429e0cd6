"""The efficient set: the points that no other dominates. It is exact, whichever way it is found.

Theory of operation. With few components most points are far from efficient, and a coarse grid shows
that in one pass. With many, nearly all are efficient, and the work lies in showing that nothing
dominates them. Whatever does must be as good on the point's own best component, as few rivals are.
Those are held as bits, 64 to a word. A point's rough grade on each component clears the bits of the
rivals that are worse there, and the few that are left are checked in full.
"""

from typing import TypeAlias

import moocore
import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, Indices, Mask, blocks, lexical_order
from .pacing import checkpoint

Words: TypeAlias = NDArray[np.uint64]

# With fewer points, or fewer components, moocore is the faster.
_MANY, _WIDE = 5000, 7
_GRID_CELLS, _FEWEST_STEPS = 300_000, 4
_GRADE_BITS, _RIVALS_AT_ONCE = 6, 4096
_GRADES = 2**_GRADE_BITS
# Checks in full, for each point. Components that move together can need more, and suit moocore.
_CHECK_BUDGET = 1000


def efficient_set(points: Floats) -> Mask:
    """Equal points stay together."""
    if points.shape[1] == 1:
        return np.asarray(points[:, 0] == points.max())
    if len(points) < _MANY:
        return _by_moocore(points)
    kept = _past_the_grid(points)
    left = points if kept.all() else points[kept]
    found = _by_bits(left) if len(left) >= _MANY and left.shape[1] >= _WIDE else None
    kept[kept] = _by_moocore(left) if found is None else found
    return kept


def _by_moocore(points: Floats) -> Mask:
    return np.asarray(moocore.is_nondominated(points, maximise=True, keep_weakly=True))


def _past_the_grid(points: Floats) -> Mask:
    """The grid is over all components but the last, whose best value each cell holds."""
    *columns, last = points.T
    steps = int(min(_GRID_CELLS, len(points)) ** (1 / len(columns)))
    if steps < _FEWEST_STEPS:
        return np.ones(len(points), dtype=bool)
    # One more step on each side stays empty, for the cells beyond the best.
    cells, diagonal = np.zeros(len(points), np.intp), 0
    for column in columns:
        low, high = np.quantile(column[:: len(column) // 1000 + 1], [0.01, 0.999])
        shares = np.clip(column, low, high)
        shares -= low
        shares /= high - low or 1.0
        shares *= steps - 0.5
        cells *= steps + 1
        cells += shares.astype(np.intp)
        diagonal = diagonal * (steps + 1) + 1
    best = np.full((steps + 1,) * len(columns), -np.inf)
    np.maximum.at(best.ravel(), cells, last)
    for axis in range(len(columns)):
        np.maximum.accumulate(np.flip(best, axis), axis=axis, out=np.flip(best, axis))
    return np.asarray(best.ravel()[diagonal:][cells] < last)


def _by_bits(points: Floats) -> Mask | None:
    """None if that would take too long."""
    order, is_first = lexical_order(points)
    contest = _Elimination(points, order[is_first])
    if not all(map(contest.try_those_best_on, range(points.shape[1]))):
        return None
    kept = np.empty(len(points), dtype=bool)
    kept[order] = contest.kept[np.cumsum(is_first) - 1]
    return kept


def _packed(flags: Mask | NDArray[np.uint8]) -> Words:
    return np.packbits(flags, axis=-1, bitorder="little").view("<u8")


class _Elimination:
    """Among distinct points. A point's rank on a component counts those that are as good there."""

    def __init__(self, points: Floats, distinct: Indices) -> None:
        count, width = len(distinct), points.shape[1]
        self._orders, ranks = np.empty((2, width, count), np.int32)
        for component in range(width):
            checkpoint()
            column = points[:, component][distinct]
            self._orders[component] = order = np.argsort(-column)
            ends = np.flatnonzero(np.diff(column[order], append=np.inf)) + 1
            ranks[component, order] = np.repeat(ends, np.diff(ends, prepend=0))
        # Finer near the top, where a grade clears the most.
        grade_of = (_GRADES * np.sqrt(np.arange(count + 1) / (count + 1))).astype(np.uint8)
        self._ranks = np.ascontiguousarray(ranks.T)
        self._grades = grade_of[self._ranks]
        self._best = self._ranks.argmin(axis=1)
        self._checks_left = _CHECK_BUDGET * count
        self.kept = np.ones(count, dtype=bool)

    def try_those_best_on(self, component: int) -> bool:
        """False once the checks have run out."""
        order, tried = self._orders[component], np.flatnonzero(self._best == component)
        order, starts = order[self.kept[order]], _GRADES * np.arange(self._ranks.shape[1])
        for start in range(0, len(order), _RIVALS_AT_ONCE):
            rivals = order[start : start + _RIVALS_AT_ONCE]
            within = self._ranks[tried, component] >= self._ranks[rivals[0], component]
            if not len(tried := tried[self.kept[tried] & within]):
                break
            table = self._as_good(rivals)
            for block in blocks(len(tried), _RIVALS_AT_ONCE // 4):
                first, *others = np.ascontiguousarray((starts + self._grades[tried[block]]).T)
                words = table.take(first, axis=0)
                for rows in others:
                    words &= table.take(rows, axis=0)
                self._check(tried[block], rivals, words)
                if self._checks_left < 0:
                    return False
        return True

    def _as_good(self, rivals: NDArray[np.int32]) -> Words:
        """A row for each grade of each component: the rivals with that grade or a better one."""
        width, size = self._ranks.shape[1], -(-len(rivals) // 64) * 64
        grades = np.zeros((width, 1, size), np.uint8)
        grades[:, 0, : len(rivals)] = self._grades[rivals].T
        table = np.full((width, 1, size // 64), ~np.uint64(0))
        # Grades are compared bit by bit, from the lowest, and each bit doubles the table.
        for bit in range(_GRADE_BITS):
            is_clear = ~_packed(grades & np.uint8(1 << bit))
            table = np.concatenate([is_clear & table, is_clear | table], axis=1)
        table &= _packed(np.arange(size) < len(rivals))
        return table.reshape(width * _GRADES, -1)

    def _check(self, tried: Indices, rivals: NDArray[np.int32], words: Words) -> None:
        filled = np.flatnonzero(words != 0)
        rows, places = np.divmod(filled, words.shape[1])
        tried, bits = tried[rows], words.ravel()[filled]
        # One rival each at first, since a point that has many is most likely dominated by any.
        now: Mask | slice = np.diff(rows, prepend=-1) > 0
        while len(tried):
            lowest = bits[now] & -bits[now]
            these, those = tried[now], rivals[64 * places[now] + np.bitwise_count(lowest - 1)]
            is_beaten = (self._ranks[those] <= self._ranks[these]).all(axis=1) & (those != these)
            self.kept[these[is_beaten]] = False
            self._checks_left -= len(these)
            bits[now] ^= lowest
            left, now = self.kept[tried] & (bits != 0), slice(None)
            tried, places, bits = tried[left], places[left], bits[left]
