"""A problem's strategies as a CSV file that is safe to open in a spreadsheet."""

import csv
from collections.abc import Iterable
from typing import TextIO

from ..v1.problem_pb2 import AnalyzedStrategy, Problem
from .screen import safe


def _as_text(cell: str) -> str:
    """The apostrophe keeps a spreadsheet from running it as a formula."""
    cell = "\n".join(map(safe, cell.split("\n")))
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@＝＋－＠")) else cell


def write_csv(file: TextIO, problem: Problem, strategies: Iterable[AnalyzedStrategy]) -> None:
    names = [component.name for component in problem.components]
    utilities = [f"utility of {name}" for name in names]
    # Quoted, so that a spreadsheet that splits on semicolons cannot start a cell inside a name.
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    headers = ["strategy", *names, *utilities, "efficient", "approximation", *problem.note_subjects]
    writer.writerow(map(_as_text, headers))
    for strategy in strategies:
        writer.writerow(
            [
                _as_text(strategy.name),
                *(strategy.values[name] for name in names),
                *(strategy.utilities[name] for name in names),
                *(
                    "yes" if is_in else "no"
                    for is_in in (strategy.efficient, strategy.approximation)
                ),
                *(_as_text(strategy.notes.get(subject, "")) for subject in problem.note_subjects),
            ]
        )
