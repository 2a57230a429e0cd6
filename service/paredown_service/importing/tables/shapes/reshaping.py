"""What every change of shape needs."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from paredown.v1.model_pb2 import Shape

from ....engine.arrays import Indices
from ....errors import Invalid
from ... import limits
from ...cells import Cells, Column, folded
from ..headers import with_headers
from ..words import (
    Words,
)


def refusal(message: str) -> Invalid:
    return Invalid("SHAPE_INVALID", message, "options.shape")


def with_addresses(cells: Cells, column: Column) -> Column:
    """With its cells' addresses, since its rows are about to move."""
    letters = cells.reading.origins.get(column.header)
    if column.addresses is not None or not letters:
        return column
    return replace(column, addresses=letters + pl.Series(cells.row_numbers).cast(pl.String))


def constant(text: str, count: int) -> Column:
    return Column("", pl.repeat(text, count, eager=True))


def reshaped(
    cells: Cells, columns: list[Column], rows: Indices, shape: Shape.ValueType, notice: str
) -> Cells:
    limits.check_rows(len(rows))
    cells.reading.shape, cells.reading.is_unusual = shape, True
    cells.notices.append(f"{notice} --shape plain says otherwise.")
    named = with_headers(columns, [column.header for column in columns], cells.notices)
    return replace(cells, columns=named, row_numbers=cells.row_numbers[rows])


def called(columns: Sequence[Column], stated: str, words: Words) -> Column | None:
    by_flag = (c for c in columns if stated and folded(c.header) == folded(stated))
    return next(by_flag, None) or next((c for c in columns if c.header in words), None)
