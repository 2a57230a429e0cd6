"""A problem as it was read, together with what the engine has made of it."""

from dataclasses import dataclass
from functools import cached_property

from paredown.v1.problem_pb2 import Problem

from ..engine.arrays import Floats
from ..engine.problem.components import Component
from ..engine.problem.prepared import Prepared
from ..importing.problem_data import ProblemData


@dataclass(frozen=True)
class ReadyProblem:
    data: ProblemData
    prepared: Prepared
    # Prepared on the scale across all strategies, on which results of format 1 are stated.
    wide: bool = False

    @property
    def nbytes(self) -> int:
        return self.data.nbytes + self.prepared.nbytes + 20_000

    @cached_property
    def components(self) -> list[Component]:
        return self.data.components()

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
            if component.curve.is_straight and component.is_risky(self.data.lotteries).any()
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
