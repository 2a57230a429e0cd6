"""Regret: how much better the best strategy could be than a given one, over a weight region."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import ROUNDING, TIE, Floats, Mask, blocks, leads_at
from .linear_programs import magnified_lead
from .region import WeightRegion
from .sampling import BLUR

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

    def scores() -> Iterator[Floats]:
        return (weights @ points[block].T for block in blocks(len(points), len(weights)))

    tops = np.max([some.max(axis=1) for some in scores()], axis=0)[:, None]
    return np.concatenate([(tops - some).max(axis=0) for some in scores()])


def recommend(
    points: Floats, region: WeightRegion, samples: Floats, tolerance: float
) -> Recommendation:
    """The row with the least regret: exactly so while the vertices are listed, else nearly."""
    weights = region.corners if region.polytope else np.vstack([region.corners, samples[:200]])
    shortfalls = worst_shortfalls(points, weights)
    tied = np.flatnonzero(shortfalls <= shortfalls.min() + ROUNDING)
    row = int(tied[_best_at(points[tied], weights.mean(axis=0))])
    leads = points - points[row]
    parts = list(blocks(len(leads), len(weights)))
    if region.polytope:
        better = np.concatenate([leads_at(weights, leads[part]).any(axis=0) for part in parts])
        return Recommendation(row, float(shortfalls[row]), ~better, weights[:0])
    seen = np.concatenate([(weights @ leads[part].T).max(axis=0) for part in parts])
    known = np.concatenate([(region.corners @ leads[part].T).max(axis=0) for part in parts])
    known = np.maximum(known, seen - BLUR)
    bounds, witnesses = _bound_leads(leads, known, region, max(tolerance, TIE))
    no_better = bounds <= 0
    # A bound that is nearly zero may be rounding, or a real lead in a squeezed component.
    for rival in np.flatnonzero(~no_better) if bounds.max() <= TIE else ():
        if optimum := magnified_lead(region.cuts, region.equalities, leads[rival]):
            no_better[rival] = optimum.bound <= TIE
            if not no_better[rival]:
                witnesses = np.vstack([witnesses, optimum.weights])
    return Recommendation(row, max(float(bounds.max()), 0.0), no_better, witnesses)


def _best_at(points: Floats, weights: Floats) -> int:
    """By gaps and not by scores, in which a squeezed component would be lost."""
    row = 0
    for _ in range(len(points)):
        gaps = points - points[row]
        leads = (gaps - ROUNDING * np.abs(gaps)) @ weights
        if leads.max() <= 0:
            break
        row = int(leads.argmax())
    return row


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
