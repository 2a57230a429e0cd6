"""A column's cells as numbers."""

import numpy as np
import polars as pl

from ..engine.arrays import Floats
from ..errors import listed, quoted
from . import limits
from .cells import Cells, Column
from .faults import SHOWN, Faults


class NumberReader:
    """Gives NaN for a missing cell, and adds a fault for a wrong one."""

    def __init__(self, cells: Cells, decimal: str, faults: Faults) -> None:
        self._cells, self._faults = cells, faults

    def numbers(self, column: Column) -> tuple[Floats, str]:
        numbers = column.text.cast(pl.Float64, strict=False)
        absent = column.text.is_null() | (column.text == "NA")
        sound = (numbers.abs() <= limits.MAGNITUDE).fill_null(False)
        self._report(column, ~absent & ~sound, "is not a finite number")
        return np.where(absent | sound, numbers.to_numpy(), 0.0), ""

    def probabilities(self, column: Column) -> Floats:
        return self.numbers(column)[0]

    def categories(self, column: Column, categories: list[str]) -> Floats:
        numbers = column.text.replace_strict(categories, range(len(categories)), default=None)
        self._report(column, numbers.is_null(), f"is not one of {listed(categories)}")
        return numbers.fill_null(0).to_numpy().astype(float)

    def _report(self, column: Column, wrong: pl.Series, fault: str) -> None:
        rows = wrong.arg_true()
        for row in rows.head(SHOWN):
            self._faults.add(
                f"{self._cells.place(row, column)}: {quoted(column.text[row] or '')} {fault}."
            )
        self._faults.add_unseen(len(rows) - SHOWN)
