"""A table's cells, whatever file they came from."""

from dataclasses import dataclass, field

import polars as pl

from ..engine.arrays import Indices
from ..errors import quoted


@dataclass(frozen=True)
class Column:
    header: str
    # Trimmed, and null where empty or where `typed` has the cell.
    text: pl.Series
    # The cells that the file itself marks as numbers, which no decimal mark can confuse.
    typed: pl.Series | None = None

    def as_text(self) -> pl.Series:
        if self.typed is None:
            return self.text
        return self.text.fill_null(self.typed.cast(pl.String).str.strip_suffix(".0"))


@dataclass
class Cells:
    columns: list[Column]
    # Each row's number in the file, as a spreadsheet would show it.
    row_numbers: Indices
    notices: list[str] = field(default_factory=list)
    # The decimal mark that the file's own layout points to, if any.
    likely_decimal: str = ""

    def place(self, row: int, column: Column) -> str:
        return f"Row {self.row_numbers[row]}, column {quoted(column.header)}"
