"""What the user has said of where the table is: its range, and the rows to skip."""

import re

import numpy as np

from paredown.v1.model_pb2 import TableOptions
from paredown.v1.problem_pb2 import LINE_ROLE_SKIPPED

from ...engine.arrays import Indices, Mask
from ...errors import Invalid, quoted
from ..grid import Grid
from ..reading import Reading, position_of

_CORNER = r"\$?([A-Z]{1,3})?\$?([0-9]{1,9})?"
_RANGE = re.compile(rf"{_CORNER} *: *{_CORNER}")


def cropped(grid: Grid, options: TableOptions, reading: Reading) -> Grid:
    kept = unskipped(grid.row_numbers, options, reading)
    columns = range(len(grid.columns))
    if not options.range:
        return grid if kept.all() else grid.only(np.flatnonzero(kept), columns)
    corners = _RANGE.fullmatch(options.range.strip().upper())
    if not corners or not any(corners.groups()):
        raise _refusal(options, "is not like A3:F20")
    left, top, right, bottom = corners.groups()
    kept &= (int(top or 1) <= grid.row_numbers) & (grid.row_numbers <= int(bottom or 2**31))
    first, last = position_of(left or "A"), position_of(right or "ZZZ")
    inside = [n for n in columns if first <= grid.places[n] <= last]
    grid = grid.only(np.flatnonzero(kept), inside)
    grid.lengths = None
    if not grid.counts().any():
        raise _refusal(options, "holds no cells")
    return grid


def unskipped(row_numbers: Indices, options: TableOptions, reading: Reading) -> Mask:
    for field, numbers in (("skip_rows", options.skip_rows), ("keep_rows", options.keep_rows)):
        last = row_numbers.max(initial=0)
        if wrong := [number for number in numbers if not 0 < number <= last]:
            message = f"There is no row {wrong[0]} to {field[:4]}: the last one is {last}."
            raise Invalid("FIELD_INVALID", message, f"options.{field}")
    if both := set(options.skip_rows) & set(options.keep_rows):
        message = f"Row {min(both)} cannot be both skipped and kept."
        raise Invalid("FIELD_INVALID", message, "options.keep_rows")
    reading.rows |= dict.fromkeys(options.skip_rows, LINE_ROLE_SKIPPED)
    return ~np.isin(row_numbers, options.skip_rows)


def _refusal(options: TableOptions, fault: str) -> Invalid:
    return Invalid("FIELD_INVALID", f"The range {quoted(options.range)} {fault}.", "options.range")
