"""Rows of totals and averages under a table, which would otherwise pass for strategies."""

import re

import numpy as np

from ..errors import quoted
from .cells import Cells, Column
from .faults import Faults
from .limits import MAGNITUDE
from .numbers import NumberReader

_LABEL = re.compile(
    r"((grand |sub)?totals?|sum|summe|gesamt|average|avg\.?|mean|median|合計|合计)\s*:?",
    re.IGNORECASE,
)
_MOST_ROWS = 3


def without_totals(cells: Cells, scored: list[Column], decimal: str) -> Cells:
    """A supplier may be called Total, so such a row goes only if its numbers bear the label out."""
    count = len(cells.row_numbers)
    labels: dict[int, str] = {}
    for row in range(count - 1, max(count - 1 - _MOST_ROWS, 1), -1):
        texts = (column.text[row] or "" for column in cells.columns)
        if not (label := next(filter(_LABEL.fullmatch, texts), "")):
            break
        labels[row] = label
    if not labels:
        return cells
    reader = NumberReader(
        Cells(cells.columns, cells.row_numbers, [], cells.likely_decimal), decimal, Faults("")
    )
    numbers = np.column_stack([reader.numbers(column)[0] for column in scored])
    summaries = np.full((3, len(scored)), np.nan)
    for position, above in enumerate(numbers[: min(labels)].T):
        if len(known := above[np.abs(above) <= MAGNITUDE]):
            summaries[:, position] = known.sum(), known.mean(), np.median(known)
    for row, label in labels.items():
        # Loosely, since a total is often rounded.
        agrees = np.isclose(numbers[row], summaries, rtol=0.01).any(axis=0)
        where = f"row {cells.row_numbers[row]}, {quoted(label)}"
        if row != count - 1 or not (agrees | np.isnan(numbers[row])).all():
            cells.notices.append(
                f"Read {where}, as a strategy. If it sums up the others, delete it."
            )
        else:
            cells.notices.append(f"Left out {where}, which sums up the rows above it.")
            count -= 1
    return cells.only(slice(0, count))
