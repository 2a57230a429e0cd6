"""Which points are at or above which. Sets are bit masks, so that large tables stay quick."""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate
from operator import or_

from .refusals import Point

_FIRST_BLOCK, _LARGEST_BLOCK = 256, 8192


class Lookup:
    """Bit n of a mask stands for the nth of these points."""

    def __init__(self, points: Sequence[Point]) -> None:
        self._everything = (1 << len(points)) - 1
        self._columns = []
        for column in zip(*points, strict=True):
            order = sorted(range(len(column)), key=column.__getitem__)
            masks = list(accumulate((1 << n for n in reversed(order)), or_, initial=0))
            self._columns.append((sorted(column), masks[::-1]))
        self._equal: dict[Point, int] = {}
        for place, point in enumerate(points):
            self._equal[point] = self._equal.get(point, 0) | 1 << place

    def at_or_above(self, point: Point) -> int:
        mask = self._everything
        for (entries, masks), entry in zip(self._columns, point, strict=False):
            if not (mask := mask & masks[bisect_left(entries, entry)]):
                break
        return mask

    def dominating(self, point: Point) -> int:
        return self.at_or_above(point) ^ self._equal.get(point, 0)


def bits(mask: int) -> Iterator[int]:
    while mask:
        yield (place := mask.bit_length() - 1)
        mask ^= 1 << place


def undominated(points: Collection[Point]) -> set[Point]:
    distinct = list(set(points))
    totals = [0] * len(distinct)
    for column in zip(*distinct, strict=True):
        ranks = {entry: rank for rank, entry in enumerate(sorted(set(column)))}
        totals = [total + ranks[entry] for total, entry in zip(totals, column, strict=True)]
    # In this order a point can only be dominated by an earlier one, and mostly by a very early one.
    waiting = [distinct[n] for n in sorted(range(len(distinct)), key=lambda n: -totals[n])]
    kept: set[Point] = set()
    size = _FIRST_BLOCK
    while waiting:
        block = Lookup(waiting[:size])
        kept.update(point for point in waiting[:size] if not block.dominating(point))
        waiting = [point for point in waiting[size:] if not block.at_or_above(point)]
        size = min(4 * size, _LARGEST_BLOCK)
    return kept


def band(points: Sequence[Point], depth: int) -> set[Point]:
    """The points that fewer than `depth` others dominate. Equal ones each count."""
    left, kept = set(points), set[Point]()
    for _ in range(depth):
        layer, above = undominated(left), [point for point in points if point in kept]
        left -= layer
        counts = dict.fromkeys(layer, 0)
        for start in range(0, len(above), _LARGEST_BLOCK):
            block = Lookup(above[start : start + _LARGEST_BLOCK])
            counts = {p: n + block.dominating(p).bit_count() for p, n in counts.items()}
        kept.update(point for point, count in counts.items() if count < depth)
    return kept
