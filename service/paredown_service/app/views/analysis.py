"""A page of a problem's strategies, with the sets that they belong to."""

import numpy as np

from paredown.v1 import problem_pb2 as pb

from ...engine.arrays import Indices
from ...errors import Invalid
from ..paging import fitting
from ..ready_problem import ReadyProblem
from .labels import categories_of, notation_of, value_labels
from .options import as_written, notes_view


def analysis_page(
    problem: ReadyProblem, which: pb.StrategySet.ValueType, start: int, size: int
) -> pb.AnalyzeProblemResponse:
    prepared, data = problem.prepared, problem.data
    sets: dict[int, range | Indices] = {
        pb.STRATEGY_SET_UNSPECIFIED: range(data.lotteries.count),
        pb.STRATEGY_SET_APPROXIMATION: prepared.approximation,
        pb.STRATEGY_SET_EFFICIENT: prepared.efficient,
    }
    members = sets.get(which)
    if members is None:
        raise Invalid("FIELD_INVALID", "This service does not know that set.", "set")
    strategies = np.array(members[start : start + size], dtype=np.intp)
    names = [component.name for component in data.header.components]
    worded = [
        (i, c)
        for i, c in enumerate(data.header.components)
        if categories_of(data.header, c) or notation_of(data.header, c)
    ]
    page = fitting(
        pb.AnalyzedStrategy(
            name=data.names[strategy],
            values=dict(zip(names, values, strict=True)),
            utilities=dict(zip(names, utilities, strict=True)),
            labels={c.name: value_labels(data.header, c, [values[i]])[0] for i, c in worded},
            written=as_written(problem, strategy),
            efficient=efficient,
            approximation=approximation,
            notes=notes_view(problem, strategy, most=len(data.notes), longest=2000),
        )
        for strategy, values, utilities, efficient, approximation in zip(
            strategies.tolist(),
            prepared.values[strategies].tolist(),
            prepared.utilities_of(strategies).tolist(),
            np.isin(strategies, prepared.efficient).tolist(),
            np.isin(strategies, prepared.approximation).tolist(),
            strict=True,
        )
    )
    end = start + len(page)
    return pb.AnalyzeProblemResponse(
        strategies=page, next_page_token=str(end) if end < len(members) else ""
    )
