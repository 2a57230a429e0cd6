"""A problem as it was read, together with what the engine has made of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from paredown.v1.problem_pb2 import Problem

from ..engine.arrays import Floats
from ..engine.methods.interface import Assumptions
from ..engine.problem.components import Component
from ..engine.problem.prepared import Prepared
from ..importing.problem_data import ProblemData


@dataclass(frozen=True)
class ReadyProblem:
    data: ProblemData
    prepared: Prepared
    # Prepared on the scale across all strategies, on which results of format 1 are stated.
    wide: bool = False
    # Seen by a method that learns the curves which the model does not state.
    learns_curves: bool = False

    @property
    def nbytes(self) -> int:
        return self.data.nbytes + self.prepared.nbytes + 20_000

    @property
    def components(self) -> Sequence[Component]:
        return self.prepared.components

    def seen_under(self, assumed: Assumptions) -> "ReadyProblem":
        return self._learning if assumed.learns_curves else self

    @cached_property
    def _learning(self) -> "ReadyProblem":
        return self if self.learns_curves else replace(self, learns_curves=True)

    def is_gamble(self, strategy: int, component: int) -> bool:
        lotteries = self.data.lotteries
        return bool(
            np.ptp(self.components[component].amounts(lotteries.outcomes[lotteries.rows(strategy)]))
        )

    def is_open(self, component: int) -> bool:
        """Whether its curve is being learnt, so that nothing may presume one."""
        return self.learns_curves and not self.components[component].is_stated

    @cached_property
    def value_ranges(self) -> list[tuple[float, float]]:
        """Each component's worst and best value."""
        return self._ranges(self.prepared.values)

    @cached_property
    def efficient_ranges(self) -> list[tuple[float, float]]:
        """The same among the efficient strategies, across which the scale is laid."""
        return self._ranges(self.prepared.values[self.prepared.efficient])

    def _ranges(self, values: Floats) -> list[tuple[float, float]]:
        signs = self.prepared.scale.signs
        rows = zip(signs, (values * signs).T, strict=True)
        return [(sign * row.min() + 0.0, sign * row.max() + 0.0) for sign, row in rows]

    @cached_property
    def averaged(self) -> list[int]:
        """The components on which some strategy is a gamble, and which a straight curve judges."""
        return [
            index
            for index, component in enumerate(self.components)
            if component.curve.is_straight
            and not self.is_open(index)
            and component.is_risky(self.data.lotteries).any()
        ]

    def summary(self) -> Problem:
        problem = Problem()
        problem.CopyFrom(self.data.header)
        problem.strategy_count = self.data.lotteries.count
        problem.outcome_count = len(self.data.lotteries.probabilities)
        problem.note_subjects.extend(self.data.notes)
        self.count_sets(problem)
        return problem

    def count_sets(self, problem: Problem) -> None:
        problem.efficient_count = len(self.prepared.efficient)
        problem.approximation_count = len(self.prepared.approximation)
        problem.anchors[:] = [self.data.names[anchor] for anchor in self.prepared.anchors]
