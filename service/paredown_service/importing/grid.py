"""Cells as they lie in a file, before anything is known of a table among them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..engine.arrays import Indices
from .cells import Column


@dataclass
class Grid:
    """Empty rows and columns may be left out, since the numbers and places show the gaps."""

    # They have no headers yet.
    columns: list[Column]
    row_numbers: Indices
    # Each column's place in the sheet, from 0. As they come, if left empty.
    places: list[int] = field(default_factory=list)
    # For delimited text with uneven rows: how many cells each has.
    lengths: Indices | None = None
    likely_decimal: str = "."

    def __post_init__(self) -> None:
        self.places = self.places or list(range(len(self.columns)))

    def counts(self) -> Indices:
        """For each row, how many cells it fills."""
        counts = np.zeros(len(self.row_numbers), np.intp)
        for column in self.columns:
            counts += column.filled()
        return counts

    def only(self, rows: slice | Indices, columns: Sequence[int] | None = None) -> "Grid":
        columns = range(len(self.columns)) if columns is None else columns
        return Grid(
            [self.columns[n].only(rows) for n in columns],
            self.row_numbers[rows],
            [self.places[n] for n in columns],
            None if self.lengths is None else self.lengths[rows],
            self.likely_decimal,
        )
