"""Regret: how much better the best strategy could be than a given one, over a weight region."""

from dataclasses import dataclass

import numpy as np

from ..arrays import ROUNDING, TIE, Floats, Mask, blocks
from .region import WeightRegion

# Linear programs to spend on tightening a bound that cannot end the session anyway.
_PROGRAM_BUDGET = 300


@dataclass(frozen=True)
class Recommendation:
    row: int
    # A proved bound.
    regret: float
    # The rows proved to be nowhere better than the recommended one.
    no_better: Mask
    # Weights at which other rows do best against it.
    witnesses: Floats


def worst_shortfalls(points: Floats, weights: Floats) -> Floats:
    """For each row, the most by which it trails the best row at any of these weights."""
    shortfalls = np.zeros(len(points))
    for block in blocks(len(weights), len(points)):
        scores = weights[block] @ points.T
        np.maximum(shortfalls, (scores.max(axis=1)[:, None] - scores).max(axis=0), out=shortfalls)
    return shortfalls


def recommend(
    points: Floats, region: WeightRegion, samples: Floats, tolerance: float
) -> Recommendation:
    """The row with the least regret: exactly so while the vertices are listed, else nearly."""
    weights = region.corners if region.polytope else np.vstack([region.corners, samples[:200]])
    shortfalls = worst_shortfalls(points, weights)
    tied = np.flatnonzero(shortfalls <= shortfalls.min() + ROUNDING)
    row = int(tied[(points[tied] @ weights.mean(axis=0)).argmax()])
    leads = points - points[row]
    known = np.concatenate(
        [(weights @ leads[block].T).max(axis=0) for block in blocks(len(leads), len(weights))]
    )
    if region.polytope:
        return Recommendation(row, float(shortfalls[row]), known <= ROUNDING, weights[:0])
    bounds, witnesses = _bound_leads(leads, known, region, max(tolerance, TIE))
    return Recommendation(row, max(float(bounds.max()), 0.0), bounds <= ROUNDING, witnesses)


def _bound_leads(
    leads: Floats, known: Floats, region: WeightRegion, tolerance: float
) -> tuple[Floats, Floats]:
    """Bound each row's greatest lead from above. `known` are leads seen at some weights."""
    program = region.program()
    bounds = leads.max(axis=1)
    unsolved = np.ones(len(leads), dtype=bool)
    witnesses: list[Floats] = []
    while len(witnesses) < _PROGRAM_BUDGET or known.max() <= tolerance:
        # First the rows that may set the regret, then those that may never lead at all.
        pending = unsolved & (bounds > known.max() + ROUNDING)
        if not pending.any():
            pending = unsolved & (bounds > ROUNDING) & (known <= ROUNDING)
        if not pending.any():
            break
        row = int(np.where(pending, bounds, -np.inf).argmax())
        unsolved[row] = False
        optimum = program.maximize(leads[row] / np.abs(leads[row]).max())
        if optimum is None:
            continue
        witnesses.append(optimum.weights)
        # One row's multipliers bound every other row too.
        shift = np.abs(leads[row]).max() * optimum.multipliers[:-1] @ region.cuts
        np.minimum(bounds, (leads + shift).max(axis=1), out=bounds)
        known = np.maximum(known, leads @ optimum.weights)
    return bounds, np.array(witnesses).reshape(-1, region.width)
