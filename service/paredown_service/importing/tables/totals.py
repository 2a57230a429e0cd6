"""Rows of totals and averages under a table, which would otherwise pass for strategies."""

from dataclasses import replace

import numpy as np
import polars as pl

from ...errors import listed, quoted
from ..cells import Cells, Column
from ..faults import Faults
from ..limits import MAGNITUDE
from ..values.numbers import NumberReader

_LABEL = (
    r"(?i)^((grand |sub-?)?totals?|sum|summe|gesamt|合計|合计"
    r"|average|avg\.?|mean|median|(min|max)(imum)?) ?:?$"
)
_MOST_ROWS = 6
_SUMMARIES = (np.sum, np.mean, np.median, np.min, np.max)


def without_totals(cells: Cells, scored: list[Column], decimal: str) -> Cells:
    """A supplier may be called Total, or Max, so a row goes only if its numbers bear that out."""
    count = len(cells.row_numbers)
    labels: dict[int, str] = {}
    for row in range(count - 1, max(count - 1 - _MOST_ROWS, 1), -1):
        texts = pl.Series([column.text[row] for column in cells.columns], dtype=pl.String)
        if not len(found := texts.filter(texts.str.contains(_LABEL))):
            break
        labels[row] = found[0]
    if not labels:
        return cells
    reader = NumberReader(replace(cells, notices=[]), decimal, Faults(""))
    numbers = np.column_stack([reader.numbers(column)[0] for column in scored])
    summaries = np.full((len(_SUMMARIES), len(scored)), np.nan)
    for position, above in enumerate(numbers[: min(labels)].T):
        if len(known := above[np.abs(above) <= MAGNITUDE]):
            summaries[:, position] = [summary(known) for summary in _SUMMARIES]
    for row, label in labels.items():
        is_extreme = label.lower().startswith(("min", "max"))
        # Loosely, since a total is often rounded.
        agrees = np.isclose(
            numbers[row], summaries[3:] if is_extreme else summaries[:3], rtol=0.01
        ).any(axis=0)
        if not (agrees | np.isnan(numbers[row])).all():
            break
        cells.notices.append(
            f"Left out row {cells.row_numbers[row]}, {quoted(label)}, which sums up the rows "
            "above it."
        )
        count -= 1
    return cells.only(slice(0, count))


def note_likely_totals(names: pl.Series, cells: Cells) -> None:
    if len(found := names.filter(names.str.contains(_LABEL))):
        cells.notices.append(
            f"Counted {listed(found.head(8))} as a strategy. Delete any row that only sums up "
            "others."
        )
