"""Weights that fit every premise, to show that the answers agree and that strategies differ."""

import numpy as np

from ..arrays import Floats, Indices, leads_at
from ..problem.prepared import Prepared
from .certificates import Premises
from .exact_programs import settle
from .gaps import gaps_over

# Shares of the terms of a product. A checker allows twice the first, and wants half the second.
_FIT = 2e-12
_CONTRAST = 2e-10


def witness(premises: Premises) -> Floats:
    """Without one, anything would follow."""
    normals, program, width = premises.normals, premises.program(), premises.normals.shape[1]
    optima = [program.maximize(axis) for axis in np.vstack([np.eye(width), -np.eye(width)])]
    found = [optimum.weights for optimum in optima if optimum]
    centre = np.asarray(np.mean(found, axis=0) if found else np.full(width, 1 / width))
    if not leads_at(centre, np.vstack([-normals, normals[premises.equalities]]), _FIT).any():
        return centre
    exact = _favouring(np.ones(width), premises)
    return centre if exact is None else exact


def contrasts(
    prepared: Prepared, premises: Premises, first: Floats, winner: int, rivals: Indices
) -> Floats:
    """More witnesses, so that each rival differs from the winner at `first` or at one of these."""
    gaps, weights = gaps_over(prepared, rivals, winner), first
    found: list[Floats] = []
    while True:
        gaps = gaps[~(leads_at(weights, gaps, _CONTRAST) | leads_at(weights, -gaps, _CONTRAST))]
        if not len(gaps):
            return np.array(found).reshape(-1, prepared.width)
        gap, gaps = gaps[0], gaps[1:]
        for way in (-1, 1):
            if (more := _favouring(way * gap - _CONTRAST * np.abs(gap), premises)) is not None:
                found.append(weights := more)
                break


def _favouring(gap: Floats, premises: Premises) -> Floats | None:
    """Weights that fit, at which this gap is above zero."""
    return settle(gap[None], premises.normals, premises.equalities, _FIT).weights
