"""Differences of points with all their digits, as a checker finds them from the values."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Indices
from ..problem.curves import Curve, Piecewise
from ..problem.facts import numbered_facts
from ..problem.prepared import Prepared
from ..questions import Exchanges
from ..weights.region import WeightRegion
from .certificates import Premises

# Less than a checker allows for the rounding of a value, as a share of it.
_ROUNDING = 1e-15


def gaps_over(prepared: Prepared, these: Indices, that: int) -> Floats:
    """By how much each of some strategies leads another."""
    return _gaps(prepared, prepared.values[these], prepared.points[these], prepared.values[that])


def _gaps(prepared: Prepared, values: Floats, points: Floats, other: Floats) -> Floats:
    scale = prepared.scale
    gains, origins = scale.gains(values)[:, scale.active], scale.gains(other)[scale.active]
    gaps = points - scale.points(other)
    # Places that lie close together cancel, and their gains do not.
    close = np.abs(gaps) < np.abs(points) / 4
    for column, (axis, origin) in enumerate(zip(scale.axes, origins.tolist(), strict=True)):
        rises = _rises(axis.curve, origin, gains[close[:, column], column])
        gaps[close[:, column], column] = rises * axis.curve.unit(axis.origin, origin) / axis.length
    return gaps


def _rises(curve: Curve, origin: float, gains: Floats) -> Floats:
    if not isinstance(curve, Piecewise):
        return curve.rise(origin, gains - origin)
    # Piece by piece, since a distance across a flat stretch would swallow the digits beyond it.
    starts, ends = np.append(-np.inf, curve.gains[1:-1]), np.append(curve.gains[1:-1], np.inf)
    runs = np.clip(gains[:, None], starts, ends) - np.clip(origin, starts, ends)
    return np.asarray(runs @ (np.diff(curve.utilities) / np.diff(curve.gains)))


def rounding_of(prepared: Prepared, strategy: int) -> Floats:
    """How far rounding may have moved its point."""
    scale = prepared.scale
    gains = scale.gains(prepared.values[strategy])[scale.active].tolist()
    pairs = zip(scale.axes, gains, strict=True)
    return np.array([axis.rise(gain, _ROUNDING * abs(gain)) for axis, gain in pairs])


def precise_premises(prepared: Prepared, known: Floats, exchanges: Exchanges) -> Premises:
    prior = WeightRegion(known, np.zeros(len(known), dtype=bool), None)
    gaps = [
        _gaps(prepared, fact.values[:1], fact.higher[None], fact.values[1])
        for _, fact in numbered_facts(prepared, exchanges)
    ]
    return replace(Premises.of(prepared, prior, exchanges), normals=np.vstack([known, *gaps]))
