"""Weights drawn evenly from a weight region. Samples may choose a question, and nothing else."""

import numpy as np
from numpy.random import Generator

from .arrays import Floats
from .region import WeightRegion

SAMPLE_COUNT = 1000


def fresh_samples(region: WeightRegion, rng: Generator) -> Floats:
    if not len(region.cuts):
        return rng.dirichlet(np.ones(region.width), SAMPLE_COUNT)
    corners = region.corners
    picks = rng.integers(len(corners), size=(SAMPLE_COUNT, region.width))
    shares = rng.dirichlet(np.ones(region.width), SAMPLE_COUNT)
    starts = np.einsum("sk,skm->sm", shares, corners[picks])
    return _walk(starts, region, rng, steps=10 + 4 * region.width)


def narrowed_samples(samples: Floats, region: WeightRegion, rng: Generator) -> Floats:
    """Samples of a region, made from those of the region that it was cut from."""
    heights = samples @ region.cuts.T
    inside = np.where(region.equalities, np.abs(heights) < 1e-9, heights >= 0).all(axis=1)
    if inside.sum() < 4 * region.width:
        return fresh_samples(region, rng)
    starts = samples[np.resize(np.flatnonzero(inside), SAMPLE_COUNT)]
    return _walk(starts, region, rng, steps=2 + region.width)


def _walk(samples: Floats, region: WeightRegion, rng: Generator, steps: int) -> Floats:
    """Hit-and-run, on all samples at once.

    Each direction is the difference of two samples, so it suits a long, thin or flat region.
    """
    axes, is_zero = np.eye(region.width), region.corners.max(axis=0) <= 0
    walls = np.vstack([axes[~is_zero], region.cuts[~region.equalities]])
    fixed = np.vstack([np.ones(region.width), axes[is_zero], region.cuts[region.equalities]])
    # Without this projection, rounding errors would lift the samples off a flat region.
    flatten = np.eye(region.width) - np.linalg.pinv(fixed, rcond=1e-10) @ fixed
    for _ in range(steps):
        first, second = rng.integers(len(samples), size=(2, len(samples)))
        directions = (samples[first] - samples[second]) @ flatten
        closeness = (walls @ directions.T) / np.maximum(walls @ samples.T, 1e-14)
        forward = 1 / np.maximum(-closeness.min(axis=0), 1e-2)
        backward = 1 / np.maximum(closeness.max(axis=0), 1e-2)
        lengths = rng.random(len(samples)) * (forward + backward) - backward
        samples = samples + lengths[:, None] * directions
    return samples
