"""From a file, a model or stored bytes to a problem that sessions can use.

These functions are the ones that may run in a worker process.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from paredown.v1.model_pb2 import Model
from paredown.v1.problem_pb2 import PreviewTableResponse, UploadHeader

from ...engine.problem.prepared import prepare
from ...errors import quoted
from ...importing.models.inline import from_model
from ...importing.problem_data import ProblemData
from ..ready_problem import ReadyProblem

# Beyond this many risk tolerances, an exponential curve is flat to within a tie.
_SATURATION = 20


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
