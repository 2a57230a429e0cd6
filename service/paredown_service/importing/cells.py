"""A table's cells, whatever file they came from."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl

from paredown.v1.model_pb2 import GOAL_UNSPECIFIED, Goal

from ..engine.arrays import Indices, Mask
from ..errors import quoted
from .reading import Reading

# White space, with the invisible kinds that copying from a web page brings along.
BLANKS = " \t\n\r\x0b\x0c\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
# A whole number that a float would round.
_INEXACT = 2**53
_FEW = 1000
# The fields of a column that have an entry for each cell, and so move with the cells.
_BY_CELL: dict[str, type[pl.DataType]] = {
    "text": pl.String,
    "typed": pl.Float64,
    "formats": pl.String,
    "addresses": pl.String,
    "is_label": pl.Boolean,
    "whole": pl.String,
}
# The format that shows 0.12 as 12%.
FRACTION_FORMAT = "0%"


@dataclass(frozen=True)
class Estimate:
    """How several columns make one of uncertain cells."""

    family: str
    # For percentiles: the chance of less than the lowest.
    share: float = 0.0
    # Whether the first may be the high end.
    is_reversible: bool = False
    members: tuple["Column", ...] = ()


@dataclass(frozen=True)
class Column:
    header: str
    # Trimmed, and null where empty or where `typed` has the cell.
    text: pl.Series
    # The cells that the file itself marks as numbers, which no decimal mark can confuse.
    typed: pl.Series | None = None
    # What a workbook's formats show beside those: a sign, a tab and a word, or FRACTION_FORMAT.
    formats: pl.Series | None = None
    # What the sheet's own rows of units, goals and weights say of it.
    unit: str = ""
    goal: Goal.ValueType = GOAL_UNSPECIFIED
    weight: float | None = None
    # Other names that a flag may call it by.
    aliases: tuple[str, ...] = ()
    # Each cell's place in the file, such as "C7", where a table was reshaped.
    addresses: pl.Series | None = None
    # Where a range such as 18-25 is a name, as far as the layout goes.
    is_label: pl.Series | None = None
    # The uncertain cells that the texts were taken from.
    whole: pl.Series | None = None
    # For a group of columns, whose text is only for show.
    estimate: Estimate | None = None

    @classmethod
    def of_text(cls, text: pl.Series, header: str = "", blanks: str = BLANKS) -> "Column":
        """`blanks` are those that may be in it. Looking for a few is quicker than stripping."""
        ends = (text.str.starts_with, text.str.ends_with)
        if len(blanks) > 2 or any(has(blank).any() for blank in blanks for has in ends):
            text = text.str.strip_chars(BLANKS)
        empty = text == ""
        return cls(header, text.set(empty, None) if empty.any() else text)

    @classmethod
    def of_values(cls, values: Sequence[object], header: str = "") -> "Column":
        """From cells that are numbers, None, or anything that can be shown as text."""
        numbers = [
            v if type(v) is float or (type(v) is int and abs(v) < _INEXACT) else None
            for v in values
        ]
        texts = [
            None if number is not None or value is None else str(value)
            for value, number in zip(values, numbers, strict=True)
        ]
        column = cls.of_text(pl.Series(texts, dtype=pl.String), header)
        return replace(column, typed=pl.Series(numbers, dtype=pl.Float64))

    @classmethod
    def stacked(cls, parts: Sequence["Column"]) -> "Column":
        """One under another. All else is as the first part has it."""
        joined: dict[str, Any] = {}
        for name, kind in _BY_CELL.items():
            found = [getattr(part, name) for part in parts]
            if any(series is not None for series in found):
                joined[name] = pl.concat(
                    pl.Series(dtype=kind).clear(len(part.text))
                    if series is None
                    else series.cast(kind)
                    for part, series in zip(parts, found, strict=True)
                )
        return replace(parts[0], **joined)

    def as_text(self) -> pl.Series:
        if self.typed is None:
            return self.text
        return self.text.fill_null(self.typed.cast(pl.String).str.strip_suffix(".0"))

    def texts(self, longest: int) -> list[str]:
        """For a few cells: each as text, cut to this length."""
        return [text[:longest] if text else "" for text in self.as_text().to_list()]

    def filled(self) -> Mask:
        if not self.text.has_nulls():
            return np.ones(len(self.text), dtype=bool)
        present = self.text.is_not_null()
        return (present if self.typed is None else present | self.typed.is_not_null()).to_numpy()

    def only(self, rows: slice | Indices) -> "Column":
        # A slice costs a tenth of what picking even a few rows does.
        if not isinstance(rows, slice) and 0 < len(rows) <= _FEW and (np.diff(rows) == 1).all():
            rows = slice(int(rows[0]), int(rows[-1]) + 1)
        return self._with(lambda series: series[rows])

    def gathered(self, rows: pl.Series) -> "Column":
        """Like `only`, with an empty cell for each null."""
        return self._with(lambda series: series.gather(rows))

    def _with(self, change: Callable[[pl.Series], pl.Series]) -> "Column":
        found = {name: getattr(self, name) for name in _BY_CELL}
        changed: dict[str, Any] = {n: change(s) for n, s in found.items() if s is not None}
        if self.estimate:
            members = tuple(member._with(change) for member in self.estimate.members)
            changed["estimate"] = replace(self.estimate, members=members)
        return replace(self, **changed)


@dataclass
class Cells:
    columns: list[Column]
    # Each row's number in the file, as a spreadsheet would show it.
    row_numbers: Indices
    notices: list[str] = field(default_factory=list)
    # The decimal mark that the file's own layout points to, if any.
    likely_decimal: str = ""
    # For a workbook: the sheets that it has, and the one that was read.
    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    reading: Reading = field(default_factory=Reading)

    def place(self, row: int, column: Column) -> str:
        if column.addresses is not None and (address := column.addresses[int(row)]):
            return f"Cell {address}, {quoted(column.header)}"
        return f"Row {self.row_numbers[row]}, column {quoted(column.header)}"

    def address(self, row: int, column: Column) -> str:
        """Like "C7". Empty if no one cell of the file stands for it."""
        if column.addresses is not None:
            return str(column.addresses[int(row)] or "")
        origin = "" if self.reading.transposed else self.reading.origins.get(column.header)
        return f"{origin}{self.row_numbers[row]}" if origin else ""

    def only(self, rows: slice | Indices) -> "Cells":
        columns = [column.only(rows) for column in self.columns]
        return replace(self, columns=columns, row_numbers=self.row_numbers[rows])


def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())
