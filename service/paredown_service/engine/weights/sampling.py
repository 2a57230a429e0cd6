"""Weights drawn evenly from a weight region. Samples may choose a question, and nothing else.

A walk magnifies the last digits of its walls tenfold with each question, and those digits move
with a change of unit. So it sees the region rounded, and gives the same samples in any unit.
"""

import numpy as np
from numpy.random import Generator

from ..arrays import Floats
from ..pacing import checkpoint
from .region import WeightRegion

SAMPLE_COUNT = 2500
# More than that rounding can add to a sample's weighted sum.
BLUR = 1e-6


def _rounded(rows: Floats) -> Floats:
    return np.round(rows * 2.0**26) / 2.0**26


def fresh_samples(region: WeightRegion, rng: Generator, count: int = SAMPLE_COUNT) -> Floats:
    if not len(region.cuts):
        return rng.dirichlet(np.ones(region.width), count)
    corners = _rounded(region.corners)
    picks = rng.integers(len(corners), size=(count, region.width))
    shares = rng.dirichlet(np.ones(region.width), count)
    starts = np.einsum("sk,skm->sm", shares, corners[picks])
    return _walk(starts, region, rng, steps=10 + 4 * region.width)


def narrowed_samples(samples: Floats, region: WeightRegion, rng: Generator) -> Floats:
    """Samples of a region, made from those of the region that it was cut from."""
    heights = samples @ _rounded(region.cuts).T
    inside = np.where(region.equalities, np.abs(heights) < BLUR, heights >= 0).all(axis=1)
    if inside.sum() < 4 * region.width:
        return fresh_samples(region, rng, len(samples))
    starts = samples[np.resize(np.flatnonzero(inside), len(samples))]
    return _walk(starts, region, rng, steps=2 + region.width)


def walls_and_flattener(region: WeightRegion) -> tuple[Floats, Floats]:
    """The normals that bound the region, and the projection onto the directions within it."""
    axes, cuts = np.eye(region.width), _rounded(region.cuts)
    is_zero = _rounded(region.corners).max(axis=0) <= 0
    walls = np.vstack([axes[~is_zero], cuts[~region.equalities]])
    fixed = np.vstack([np.ones(region.width), axes[is_zero], cuts[region.equalities]])
    # Without this projection, rounding errors would lift the samples off a flat region.
    return walls, np.eye(region.width) - np.linalg.pinv(fixed, rcond=BLUR) @ fixed


def _walk(samples: Floats, region: WeightRegion, rng: Generator, steps: int) -> Floats:
    """Hit-and-run, on all samples at once.

    Each direction is the difference of two samples, so it suits a long, thin or flat region.
    """
    walls, flatten = walls_and_flattener(region)
    # One column a sample, since numpy is slow along a short last axis.
    columns, count = samples.T.copy(), len(samples)
    closeness, room = np.empty((2, len(walls), count))
    # Against an array, since numpy's maximum is several times slower against one number.
    least_room, least_closeness = np.full(count, 1e-14), np.full(count, 1e-2)
    for _ in range(steps):
        checkpoint()
        first, second = rng.integers(count, size=(2, count))
        directions = flatten @ (columns.take(first, axis=1) - columns.take(second, axis=1))
        np.matmul(walls, directions, out=closeness)
        closeness /= np.maximum(np.matmul(walls, columns, out=room), least_room, out=room)
        forward = 1 / np.maximum(-closeness.min(axis=0), least_closeness)
        backward = 1 / np.maximum(closeness.max(axis=0), least_closeness)
        directions *= rng.random(count) * (forward + backward) - backward
        columns += directions
    return np.ascontiguousarray(columns.T)
