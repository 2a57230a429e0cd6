"""From a file, a model or stored bytes to a problem that sessions can use.

These functions are the ones that may run in a worker process.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from paredown.v1.model_pb2 import Model
from paredown.v1.problem_pb2 import PreviewTableResponse, Problem, UploadHeader

from ...engine.panels.members import Field
from ...engine.problem.components import Component
from ...engine.problem.prepared import Prepared, prepare
from ...errors import quoted
from ...importing.models.inline import from_model
from ...importing.problem_data import ProblemData

# Beyond this many risk tolerances, an exponential curve is flat to within a tie.
_SATURATION = 20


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


@dataclass(frozen=True)
class NewProblem:
    ready: ReadyProblem
    content: NDArray[np.uint8]


def _ready(data: ProblemData) -> ReadyProblem:
    return ReadyProblem(data, prepare(data.lotteries, data.components()))


def _new(data: ProblemData) -> NewProblem:
    ready = _ready(data)
    for component, (worst, best) in zip(data.header.components, ready.value_ranges, strict=True):
        if 0 < _SATURATION * abs(component.exponential.risk_tolerance) < abs(best - worst):
            data.header.notices.append(
                f"The risk tolerance of {quoted(component.name)} is tiny beside its range, "
                f"{worst:g} to {best:g}, so most of that range counts as equally good. "
                "Check that it is in the same unit."
            )
    return NewProblem(ready, np.frombuffer(data.to_bytes(), np.uint8))


def restore(content: bytes) -> ReadyProblem:
    return _ready(ProblemData.from_bytes(content))


def declare(model: Model) -> NewProblem:
    return _new(from_model(model))


def import_upload(header: UploadHeader, file: int, table: int | None) -> NewProblem:
    """The files are open descriptors, never paths."""
    # The table libraries take a while to load, and a replica may never need them.
    from ...importing.files import Upload, read_problem

    content, beside = read_descriptor(file), None if table is None else read_descriptor(table)
    return _new(read_problem(Upload(header.file_name, content, header.options, beside)))


def preview_upload(header: UploadHeader, file: int, table: int | None) -> PreviewTableResponse:
    from ...importing.files import Upload
    from ...importing.previews import preview

    return preview(Upload(header.file_name, read_descriptor(file), header.options))


def read_descriptor(descriptor: int) -> bytes:
    with open(descriptor, "rb", closefd=False) as file:
        file.seek(0)
        return file.read()
