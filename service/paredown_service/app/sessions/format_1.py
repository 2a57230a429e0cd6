"""What it takes to carry on from a log of format 1.

That format stored options as points on a scale across all strategies, made ties within 1e-9 on
that scale, and stated its results on it.
"""

import numpy as np

from paredown.v1.session_pb2 import ENDING_PROVED, ENDING_STOPPED, Result

from ...engine.arrays import Floats, Indices
from ...engine.lazy import cached_property
from ...engine.problem.prepared import Prepared
from ...engine.problem.scale import Axis, own_span
from ...engine.questions import Option

_TIE = 1.01e-9
# An axis that took up less than this share of the old scale was all but invisible on it.
_SQUEEZED = 0.02


class Format1:
    def __init__(self, prepared: Prepared) -> None:
        self._prepared = prepared

    @cached_property
    def _ends(self) -> Floats:
        """For each component, the worst gain of all and the best."""
        values, scale = self._prepared.values, self._prepared.scale
        return np.sort(scale.gains(np.array([values.min(axis=0), values.max(axis=0)])), axis=0).T

    def option(self, point: list[float], strategy: int | None) -> Option:
        prepared, scale = self._prepared, self._prepared.scale
        if strategy is not None:
            return prepared.option(strategy)
        values, known = scale.usual.copy(), scale.gains(prepared.values[prepared.efficient])
        for component, share in zip(self._varying(len(point)), point, strict=True):
            axis = Axis.own(scale.curves[component], self._ends[component])
            place, marks = np.array(axis.places[0] + share), known[:, component]
            gain, tied = axis.gain(place), marks[np.abs(axis.place(marks) - place) <= _TIE]
            gain = tied[np.abs(tied - gain).argmin()] if len(tied) else gain
            values[component] = scale.signs[component] * gain
        return Option(tuple(np.nan_to_num(values + 0.0).tolist()))

    def _varying(self, count: int) -> Indices:
        """A point has an entry for each component that was not taken for constant."""
        spreads = np.ptp(self._ends, axis=1) / np.maximum(np.abs(self._ends).max(axis=1), 1e-300)
        return np.sort(np.argsort(-spreads, kind="stable")[:count])

    def is_suspect(self, result: Result) -> bool:
        """Whether it is to be judged again. Others stand, as what they claim on the old scale."""
        if result.ending in (ENDING_PROVED, ENDING_STOPPED):
            return result.ending == ENDING_PROVED
        scale = self._prepared.scale
        return any(
            own_span(scale.curves[component], axis.marks, self._ends[component]) < _SQUEEZED
            for component, axis in zip(scale.active, scale.axes, strict=True)
        )
