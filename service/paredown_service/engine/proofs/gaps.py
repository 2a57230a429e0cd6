"""Differences of points with all their digits, as a checker finds them from the values."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Indices
from ..problem.curves import SHARPEST_BEND, Exponential, Piecewise
from ..problem.facts import numbered_facts
from ..problem.prepared import Prepared
from ..problem.scale import Axis, Scale
from ..questions import Exchanges
from ..weights.region import WeightRegion
from .certificates import Premises

# Less than a checker allows for the rounding of a value, as a share of it.
_ROUNDING = 1e-15


def gaps_over(prepared: Prepared, these: Indices, that: int) -> Floats:
    """By how much each of some strategies leads another."""
    return _gaps(prepared.scale, prepared.values[these], prepared.values[that])


def _gaps(scale: Scale, values: Floats, other: Floats) -> Floats:
    gains, origins = scale.gains(values)[:, scale.active], scale.gains(other)[scale.active]
    columns = zip(scale.axes, origins.tolist(), gains.T, strict=True)
    return np.column_stack(
        [_rises(axis, origin, own) / axis.length for axis, origin, own in columns]
    )


def _rises(axis: Axis, origin: float, gains: Floats) -> Floats:
    match axis.curve:
        case Exponential(tolerance):
            # From the steeper end of each pair, where nothing overflows.
            steeper = (np.minimum if tolerance > 0 else np.maximum)(gains, origin)
            slopes = np.exp(np.minimum((axis.origin - steeper) / tolerance, 2 * SHARPEST_BEND))
            sizes = slopes * tolerance * np.expm1(-np.abs((gains - origin) / tolerance))
            return np.asarray(np.copysign(sizes, gains - origin))
        case Piecewise(knots, utilities):
            # Piece by piece, since a distance across a flat stretch would swallow what is beyond.
            starts, ends = np.append(-np.inf, knots[1:-1]), np.append(knots[1:-1], np.inf)
            runs = np.clip(gains[:, None], starts, ends) - np.clip(origin, starts, ends)
            return np.asarray(runs @ (np.diff(utilities) / np.diff(knots)))
    return gains - origin


def rounding_of(prepared: Prepared, strategy: int) -> Floats:
    """How far rounding may have moved its point."""
    scale = prepared.scale
    gains = scale.gains(prepared.values[strategy])[scale.active].tolist()
    pairs = zip(scale.axes, gains, strict=True)
    return np.array([axis.rise(gain, _ROUNDING * abs(gain)) for axis, gain in pairs])


def precise_premises(prepared: Prepared, known: Floats, exchanges: Exchanges) -> Premises:
    prior = WeightRegion(known, np.zeros(len(known), dtype=bool), None)
    gaps = [
        _gaps(prepared.scale, fact.values[:1], fact.values[1])
        for _, fact in numbered_facts(prepared, exchanges)
    ]
    return replace(Premises.of(prepared, prior, exchanges), normals=np.vstack([known, *gaps]))
