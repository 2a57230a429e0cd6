"""A problem made ready for questions. It is built once, and shared by all of its sessions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .. import dominance
from ..arrays import ROUNDING, TIE, Floats, Indices, Mask
from ..questions import Option
from ..weights.possible_winners import possible_winners
from .components import Component
from .curves import Linear, Scale
from .lotteries import Lotteries


@dataclass(frozen=True)
class Prepared:
    # Expected utilities on the model's own scale, and their certainty equivalents.
    utilities: Floats
    values: Floats
    scales: tuple[Scale, ...]
    signs: Floats
    # The components on which strategies differ. The methods see no others.
    active: Indices
    # Utilities on the active components, rescaled to [0, 1], with ties made exact.
    points: Floats
    origins: Floats
    spans: Floats
    anchors: tuple[int, ...]
    approximation: Indices
    efficient: Indices
    # For each efficient strategy, the first strategy with equal utilities: its representative.
    representatives: Indices
    # The representatives that some weights might make best.
    contenders: Indices

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in vars(self).values() if isinstance(part, np.ndarray))

    def option(self, strategy: int) -> Option:
        return Option(tuple(self.points[strategy].tolist()), int(strategy))

    def distinct_efficient(self, strategies: Indices) -> Indices:
        """The representatives of the efficient set that are among `strategies`."""
        return np.intersect1d(self.representatives, strategies)

    def with_twins(self, representatives: Indices) -> Indices:
        """These representatives, and every strategy with the utilities of one of them."""
        if self.representatives is self.efficient:
            return representatives
        return self.efficient[np.isin(self.representatives, representatives)]

    def on_all_components(self, weights: Floats) -> Floats:
        """Rows of weights on the active components, with zeros for the constant ones."""
        widened = np.zeros((len(weights), len(self.signs)))
        widened[:, self.active] = weights
        return widened

    def values_of(self, option: Option) -> Floats:
        if option.strategy is not None:
            return np.array(self.values[option.strategy])
        values = np.array(self.values[0])
        utilities = self.origins + self.spans * np.array(option.point)
        for utility, component in zip(utilities, self.active, strict=True):
            values[component] = self.signs[component] * self.scales[component].gain(utility)
        return values

    def point_of(self, values: Floats) -> Floats:
        """Where a hypothetical option with these values lies, with ties made exact."""
        gains = self.signs * values
        with np.errstate(over="ignore"):
            utilities = np.array([self.scales[c].utility(gains[c]) for c in self.active])
        point = (utilities - self.origins) / self.spans
        known = self.points[self.efficient]
        nearest = known[np.abs(known - point).argmin(axis=0), np.arange(len(point))]
        return np.where(np.abs(nearest - point) <= TIE, nearest, point)


def prepare(lotteries: Lotteries, components: Sequence[Component]) -> Prepared:
    shape = (lotteries.count, len(components))
    utilities, values = np.empty(shape, order="F"), np.empty(shape, order="F")
    scales = []
    for index, component in enumerate(components):
        assessment = component.assess(lotteries)
        utilities[:, index] = assessment.utilities
        values[:, index] = component.sign * assessment.equivalents + 0.0
        scales.append(assessment.scale)

    lowest, spans = utilities.min(axis=0), np.ptp(utilities, axis=0)
    varies: Mask = spans > 0.01 * ROUNDING * np.maximum(np.abs(lowest), np.abs(lowest + spans))
    active = np.flatnonzero(varies) if varies.any() else np.zeros(1, dtype=np.intp)
    spans = np.where(varies, spans, 1.0)
    points = np.zeros((lotteries.count, len(active)), order="F")
    for column, index in enumerate(np.flatnonzero(varies).tolist()):
        points[:, column] = _with_exact_ties((utilities[:, index] - lowest[index]) / spans[index])

    active_anchors = dominance.anchors(points)
    approximation = np.flatnonzero(dominance.approximation_set(points, points[active_anchors]))
    efficient = approximation[dominance.efficient_set(points[approximation])]
    _, first, group = np.unique(points[efficient], axis=0, return_index=True, return_inverse=True)
    distinct = np.sort(efficient[first])
    # A constant component ties everywhere, so its anchor is that of the next active one.
    following = np.searchsorted(active, np.arange(len(components))) % len(active)
    return Prepared(
        utilities=utilities,
        values=values,
        scales=tuple(scales),
        signs=np.array([component.sign for component in components]),
        active=active,
        points=points,
        origins=lowest[active],
        spans=spans[active],
        anchors=tuple(active_anchors[column] for column in following),
        approximation=approximation,
        efficient=efficient,
        representatives=efficient if len(first) == len(efficient) else efficient[first][group],
        contenders=distinct[possible_winners(points[distinct])],
    )


def prepare_utilities(utilities: Floats) -> Prepared:
    """Prepare sure strategies whose utilities are given, one row each."""
    count, width = utilities.shape
    lotteries = Lotteries(np.arange(count + 1), np.ones(count), np.zeros(count, np.intp), utilities)
    return prepare(lotteries, [Component(row, 1.0, Linear(np.ones(1))) for row in np.eye(width)])


def _with_exact_ties(column: Floats) -> Floats:
    """Give each run of values within TIE of the run's least that least value."""
    ordered = np.sort(column)
    distinct = ordered[np.concatenate([[True], np.diff(ordered) > 0])]
    close = np.flatnonzero(np.diff(distinct) <= TIE) + 1
    if not len(close):
        return column
    snapped = distinct.copy()
    snapped[close] = distinct[close - 1]
    # Only a chain of three or more needs a walk, lest small steps add up to a real difference.
    for index in close[1:][np.diff(close) == 1].tolist():
        start = snapped[index - 1]
        snapped[index] = start if distinct[index] - start <= TIE else distinct[index]
    moved = np.flatnonzero(snapped != distinct)
    old, new = distinct[moved], snapped[moved]
    # A coarse grid finds the few rows that may move, which spares a search for every row.
    cells = 1 << 20 if len(column) > 10_000 else 1
    marked = np.zeros(cells + 1, dtype=bool)
    marked[(old * cells).astype(np.intp)] = True
    rows = np.flatnonzero(marked[(column * cells).astype(np.intp)])
    place = np.minimum(np.searchsorted(old, column[rows]), len(old) - 1)
    column[rows] = np.where(old[place] == column[rows], new[place], column[rows])
    return column
