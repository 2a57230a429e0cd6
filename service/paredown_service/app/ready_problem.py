"""A problem as it was read, together with what the engine has made of it."""

from dataclasses import dataclass
from functools import cached_property

from paredown.v1.problem_pb2 import Problem

from ..engine.panels.members import Field
from ..engine.problem.components import Component
from ..engine.problem.prepared import Prepared
from ..importing.problem_data import ProblemData


@dataclass(frozen=True)
class ReadyProblem:
    data: ProblemData
    prepared: Prepared

    @property
    def nbytes(self) -> int:
        return self.data.nbytes + self.prepared.nbytes + 20_000

    @cached_property
    def components(self) -> list[Component]:
        return self.data.components()

    @cached_property
    def value_ranges(self) -> list[tuple[float, float]]:
        """Each component's worst and best value."""
        gains = (self.prepared.values * self.prepared.signs).T
        signs = self.prepared.signs
        return [
            (sign * row.min(), sign * row.max()) for sign, row in zip(signs, gains, strict=True)
        ]

    @cached_property
    def field(self) -> Field:
        return Field.of(self.prepared)

    def summary(self) -> Problem:
        problem = Problem()
        problem.CopyFrom(self.data.header)
        problem.strategy_count = self.data.lotteries.count
        problem.outcome_count = len(self.data.lotteries.probabilities)
        problem.efficient_count = len(self.prepared.efficient)
        problem.approximation_count = len(self.prepared.approximation)
        problem.anchors.extend(self.data.names[anchor] for anchor in self.prepared.anchors)
        problem.note_subjects.extend(self.data.notes)
        return problem
