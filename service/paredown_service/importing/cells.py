"""A table's cells, whatever file they came from."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from ..engine.arrays import Indices, Mask
from ..errors import quoted

# White space, with the invisible kinds that copying from a web page brings along.
_BLANKS = " \t\n\r\x0b\x0c\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
# A whole number that a float would round.
_INEXACT = 2**53


@dataclass(frozen=True)
class Column:
    header: str
    # Trimmed, and null where empty or where `typed` has the cell.
    text: pl.Series
    # The cells that the file itself marks as numbers, which no decimal mark can confuse.
    typed: pl.Series | None = None
    # The signs that a workbook's formats put on those.
    currencies: tuple[str, ...] = ()

    @classmethod
    def of_text(cls, text: pl.Series, header: str = "") -> "Column":
        text = text.str.strip_chars(_BLANKS)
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
        typed = [part.typed for part in parts if part.typed is not None]
        text = pl.concat([part.text for part in parts])
        return cls(parts[0].header, text, pl.concat(typed) if typed else None)

    def as_text(self) -> pl.Series:
        if self.typed is None:
            return self.text
        return self.text.fill_null(self.typed.cast(pl.String).str.strip_suffix(".0"))

    def filled(self) -> Mask:
        present = self.text.is_not_null()
        return (present if self.typed is None else present | self.typed.is_not_null()).to_numpy()

    def only(self, rows: slice | Indices) -> "Column":
        return replace(
            self, text=self.text[rows], typed=None if self.typed is None else self.typed[rows]
        )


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

    def place(self, row: int, column: Column) -> str:
        return f"Row {self.row_numbers[row]}, column {quoted(column.header)}"

    def only(self, rows: slice | Indices) -> "Cells":
        columns = [column.only(rows) for column in self.columns]
        return replace(self, columns=columns, row_numbers=self.row_numbers[rows])


def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())
