"""A column's cells as numbers. Where a cell is ambiguous, the table or the user decides."""

from functools import cached_property

import polars as pl

from paredown.v1.model_pb2 import TableOptions
from paredown.v1.problem_pb2 import PreviewColumn

from ...engine.arrays import Floats
from ...errors import Invalid, listed, quoted
from .. import limits
from ..cells import Cells, Column, folded
from ..faults import SHOWN, Faults
from .notations import is_missing, marks_shown, readings

_SAMPLE_ROWS = 1000


def is_numeric(column: Column) -> bool:
    """Whether most of its first cells are numbers."""
    head = column.only(slice(0, _SAMPLE_ROWS))
    read = readings(head.text)
    numbers = int((read["."].is_not_null() | read[","].is_not_null()).sum())
    words = int((~is_missing(head.text)).sum()) - numbers
    return numbers + (0 if head.typed is None else head.typed.count()) > words


def rough_amounts(column: Column) -> Floats:
    """To judge a layout by: each cell's amount, by the likeliest reading. NaN where it has none."""
    read = readings(column.text)
    mark = max(shown := marks_shown(read), key=shown.__getitem__, default=".")
    numbers = read[mark].fill_null(read["."]).fill_null(read[","])
    if column.typed is not None:
        numbers = numbers.fill_null(column.typed.cast(pl.Float64))
    return numbers.to_numpy()


def describe(column: Column, options: TableOptions, preview: PreviewColumn) -> None:
    """Fill in what a preview says of a column's cells."""
    preview.numeric = preview.scorable = is_numeric(column)


class NumberReader:
    """Gives NaN for a missing cell, and adds a fault for a wrong one."""

    def __init__(self, cells: Cells, decimal: str, faults: Faults) -> None:
        self._cells, self._faults = cells, faults
        self._decimal = {"point": ".", "comma": ","}.get(decimal, decimal)
        if self._decimal not in ("", ".", ","):
            raise Invalid("FIELD_INVALID", 'The decimal mark is "." or ",".', "options.decimal")

    def numbers(self, column: Column) -> tuple[Floats, str]:
        """With the currency or percent sign that they carry."""
        numbers, units = self._plain(column), pl.Series(dtype=pl.String)
        if numbers is None:
            read = readings(column.text)
            numbers, units = (
                self._checked(column, read[self._mark(column, read)], read),
                read["unit"],
            )
        numbers = self._with_typed(column, numbers)
        return numbers.to_numpy(), self._unit(column, numbers, units)

    def probabilities(self, column: Column) -> Floats:
        in_percent = "%" in column.header or "percent" in folded(column.header)
        # A workbook holds 70% as 0.7, whatever its header says.
        if column.typed is not None and in_percent and (column.typed > 1).any():
            column = Column(column.header, column.text, column.typed / 100)
        numbers = self._plain(column)
        if numbers is not None:
            return self._with_typed(column, numbers / (100 if in_percent else 1)).to_numpy()
        parts = column.text.str.splitn("/", 2).struct.unnest()
        above, below = (readings(part.str.strip_chars()) for part in parts)
        # No probability runs into the thousands, so the smaller reading is the right one.
        top, bottom = (
            read.select(pl.min_horizontal(".", ",")).to_series() for read in (above, below)
        )
        is_percent = (above["unit"] == "%").fill_null(in_percent)
        whole = (is_percent.cast(pl.Float64) * 99 + 1).zip_with(parts[:, 1].is_null(), bottom)
        sound = (whole != 0) & (above["unit"] == "%").fill_null(True)
        numbers = (top / whole).set(~sound.fill_null(False), None)
        wrong = numbers.is_null() & ~is_missing(column.text)
        self._report(column, wrong, "is not a probability, such as 0.7, 70% or 1/3")
        return self._with_typed(column, numbers).to_numpy()

    def categories(self, column: Column, categories: list[str]) -> Floats:
        text = column.as_text()
        known = {folded(category): float(rank) for rank, category in enumerate(categories)}
        distinct = text.drop_nulls().unique()
        ranks = pl.Series([known.get(folded(word)) for word in distinct], dtype=pl.Float64)
        numbers = text.replace_strict(distinct, ranks, default=None, return_dtype=pl.Float64)
        wrong = numbers.is_null() & ~is_missing(text)
        self._report(column, wrong, f"is not one of {listed(categories)}")
        return numbers.set(wrong, 0.0).to_numpy()

    def _plain(self, column: Column) -> pl.Series | None:
        """The quick way, for a column written as a program would write it."""
        text = column.text
        if text.null_count() == len(text):
            return text.cast(pl.Float64)
        numbers = text.cast(pl.Float64, strict=False)
        if self._decimal == "," or numbers.null_count() > text.null_count():
            return None
        if (
            self._decimal
            or "." in marks_shown(readings(text.head(_SAMPLE_ROWS)))
            or not text.str.contains(".", literal=True).any()
        ):
            return numbers
        return None

    @cached_property
    def _marks_in_table(self) -> set[str]:
        sampled = (
            column.text.head(_SAMPLE_ROWS) for column in self._cells.columns if is_numeric(column)
        )
        return {mark for text in sampled for mark in marks_shown(readings(text))}

    def _mark(self, column: Column, read: pl.DataFrame) -> str:
        shown = marks_shown(read)
        if self._decimal or shown:
            return self._decimal or max(shown, key=lambda mark: shown[mark])
        doubtful = (read["."] != read[","]).arg_true()
        if not len(doubtful):
            return "."
        if len(self._marks_in_table) == 1:
            return next(iter(self._marks_in_table))
        row = doubtful[0]
        cell = f"{self._cells.place(row, column)}: {quoted(column.text[row])}"
        as_point, as_comma = (f"{read[mark][row]:.15g}" for mark in ".,")
        has_commas = column.text.str.contains(",", literal=True).any()
        if self._cells.likely_decimal == "." and not has_commas and not self._marks_in_table:
            self._cells.notices.append(
                f'{cell} was read as {as_point}. If it means {as_comma}, use --decimal ",".'
            )
        elif self._cells.likely_decimal != "." or has_commas or "." not in self._marks_in_table:
            self._faults.add(f"{cell} is ambiguous: it could be {as_point} or {as_comma}.")
            self._faults.advise('Name the decimal mark with --decimal "." or --decimal ",".')
        return "."

    def _checked(self, column: Column, numbers: pl.Series, read: pl.DataFrame) -> pl.Series:
        wrong = numbers.is_null() & ~is_missing(column.text)
        if not wrong.any():
            return numbers
        other_mark = wrong & (read["."].is_not_null() | read[","].is_not_null())
        source = "--decimal" if self._decimal else "the rest of the column"
        self._report(column, other_mark, f"has another decimal mark than {source}")
        infinite = column.text.str.contains(r"(?i)^[-+−]?(inf|infinity|∞)$").fill_null(False)
        self._report(column, infinite, "is not a finite number")
        self._report(column, wrong & ~other_mark & ~infinite, "is not a number")
        # A wrong cell is not also a missing one.
        return numbers.set(wrong, 0.0)

    def _with_typed(self, column: Column, numbers: pl.Series) -> pl.Series:
        if column.typed is not None:
            numbers = numbers.fill_null(column.typed.cast(pl.Float64))
        huge = (numbers.abs() > limits.MAGNITUDE) & numbers.is_not_nan()
        self._report(column, huge, f"is not a finite number below {limits.MAGNITUDE:g}")
        return numbers

    def _unit(self, column: Column, numbers: pl.Series, units: pl.Series) -> str:
        if not units.count():
            return ""
        unit = str(units.drop_nulls()[0])
        self._report(column, units != unit, f"is not in {unit}, as the cells above it are")
        if unit == "%":
            fractions = units.is_null() & (numbers.abs() <= 1) & (numbers != 0)
            self._report(
                column, fractions, "has no % sign, unlike the rest, so its size is unclear"
            )
        return unit

    def _report(self, column: Column, wrong: pl.Series, fault: str) -> None:
        rows = wrong.arg_true()
        for row in rows.head(SHOWN):
            cell = column.only(slice(row, row + 1)).as_text().item()
            self._faults.add(f"{self._cells.place(row, column)}: {quoted(cell)} {fault}.")
        self._faults.add_unseen(len(rows) - SHOWN)
