"""Array types, a few operations on them, and the tolerances of arithmetic with weights."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .pacing import checkpoint

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
# Rows of a mask, packed.
Bits: TypeAlias = NDArray[np.uint8]

# Weighted sums this close are equal. Whether two values are is for `problem/scale.py` to say.
TIE = 1e-9
# What floating-point arithmetic can get wrong in a weighted sum.
ROUNDING = 1e-12

_BLOCK_CELLS = 500_000


def blocks(rows: int, width: int) -> Iterator[slice]:
    """Slices of `rows` small enough that a rows × width product stays near the CPU's cache."""
    step = max(1, _BLOCK_CELLS // max(1, width))
    for start in range(0, rows, step):
        checkpoint()
        yield slice(start, start + step)


def leads_at(weights: Floats, gaps: Floats, margin: float = TIE) -> Mask:
    """For each row of weights and each gap between two points: whether w·gap is above zero.

    The margin is a share of the terms that are summed, not of the scale. So a gap that a curve or
    a far-off strategy has made tiny is judged as surely as a large one.
    """
    return np.asarray(weights @ (gaps - margin * np.abs(gaps)).T > 0)


def lexical_order(rows: Floats) -> tuple[Indices, Mask]:
    """The order of the rows, stable, and which places in it begin a run of equal ones."""
    order, is_first = (
        np.argsort(rows[:, 0], kind="stable"),
        np.arange(len(rows) + 1) % len(rows) == 0,
    )
    # A later column is sorted only where the earlier ones tie.
    tied = np.arange(len(rows))
    for index, column in enumerate(rows.T):
        if index:
            order[tied] = order[tied][np.lexsort((column[order[tied]], np.cumsum(is_first[tied])))]
        values = column[order[tied]]
        is_first[tied[1:]] |= values[1:] != values[:-1]
        if not len(tied := tied[~(is_first[tied] & is_first[tied + 1])]):
            break
    return order, is_first[:-1]


def commonest(strategies: Indices, most: int | None = None) -> tuple[Indices, Indices]:
    """The distinct ones and their counts, commonest first, and in order among equals."""
    distinct, counts = np.unique(strategies, return_counts=True)
    order = np.argsort(-counts, kind="stable")[:most]
    return distinct[order], counts[order]


def holding(winners: Indices, share: float) -> Indices:
    """The fewest distinct ones that make up this share of them all."""
    distinct, counts = commonest(winners)
    return distinct[: int(np.searchsorted(np.cumsum(counts), share * counts.sum())) + 1]


def entropy(shares: Floats) -> Floats:
    """In bits, over the last axis."""
    return np.asarray(-(shares * np.log2(np.maximum(shares, 1e-300))).sum(axis=-1))
