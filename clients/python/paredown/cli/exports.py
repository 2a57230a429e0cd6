"""Strategies as a CSV file that is safe to open in a spreadsheet."""

import csv
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack

from ..v1.problem_pb2 import AnalyzedStrategy, Problem
from ..v1.record_service_pb2 import ListRankingResponse
from .screen import safe

Row = list[str | float]


def _as_text(cell: str) -> str:
    """The apostrophe keeps a spreadsheet from running it as a formula."""
    cell = "\n".join(map(safe, cell.split("\n")))
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@＝＋－＠")) else cell


def write_csv(path: str, rows: Iterable[Row]) -> None:
    """The path "-" is standard output."""
    with ExitStack() as stack:
        file = sys.stdout
        if path != "-":
            # Excel needs the byte-order mark to see that it is UTF-8.
            file = stack.enter_context(open(path, "w", encoding="utf-8-sig", newline=""))
        # Quoted, so that a spreadsheet that splits on semicolons cannot start a cell inside a name.
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(
            [_as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
        )


def analysis_rows(problem: Problem, strategies: Iterable[AnalyzedStrategy]) -> Iterator[Row]:
    names = [component.name for component in problem.components]
    utilities = [f"utility of {name}" for name in names]
    yield ["strategy", *names, *utilities, "efficient", "approximation", *problem.note_subjects]
    for strategy in strategies:
        yield [
            strategy.name,
            *(strategy.values[name] for name in names),
            *(strategy.utilities[name] for name in names),
            *("yes" if is_in else "no" for is_in in (strategy.efficient, strategy.approximation)),
            *(strategy.notes.get(subject, "") for subject in problem.note_subjects),
        ]


def ranking_rows(ranking: ListRankingResponse) -> Iterator[Row]:
    names = [component.name for component in ranking.components]
    yield ["rank", "strategy", "best rank", "worst rank", "chance of being best", *names]
    for row in ranking.strategies:
        values = (row.values[name] for name in names)
        yield [row.rank, row.name, row.best_rank, row.worst_rank, row.chance_best, *values]
