"""The part of a sheet that a preview shows."""

import numpy as np

from paredown.v1 import problem_pb2 as pb
from paredown.v1.model_pb2 import TableOptions

from ..cells import FRACTION_FORMAT, Column
from ..grid import Grid
from ..reading import Reading

_ROWS, _COLUMNS, _LONGEST = 40, 40, 80
_MOST_ASKED = 1000


def sample(grid: Grid, options: TableOptions, reading: Reading) -> None:
    """The first rows, those around the table's end, any that were left out, and any asked for."""
    numbers = grid.row_numbers
    end = int(np.searchsorted(numbers, reading.bottom))
    wanted = [*list(reading.rows)[:_ROWS], *options.shown_rows[:_MOST_ASKED]]
    taken = np.flatnonzero(np.isin(numbers, wanted))
    rows = np.unique(np.concatenate([np.arange(_ROWS), taken, np.arange(end, end + 6)]))
    rows, columns = rows[rows < len(numbers)], range(min(len(grid.columns), _COLUMNS))
    texts = [_as_formatted(grid.columns[n].only(rows)) for n in columns]
    reading.sample_columns = [grid.places[n] + 1 for n in columns]
    reading.last_row = int(numbers[-1])
    for number, cells in zip(numbers[rows].tolist(), zip(*texts, strict=True), strict=True):
        is_inside = reading.top <= number <= reading.bottom
        role = reading.rows.get(number, pb.LINE_ROLE_DATA if is_inside else pb.LINE_ROLE_OUTSIDE)
        if any(cells):
            reading.sample.append(pb.SheetLine(label=str(number), role=role, cells=cells))


def _as_formatted(column: Column) -> list[str]:
    """A correction replaces a cell's format too, so "2 TB" must not be shown as "2"."""
    texts = column.texts(_LONGEST)
    if column.typed is None or column.formats is None:
        return texts
    for row, (number, look) in enumerate(zip(column.typed, column.formats, strict=True)):
        if number is not None and look == FRACTION_FORMAT:
            texts[row] = f"{100 * number:.13g}%"
        elif number is not None and look:
            sign, _, word = look.partition("\t")
            texts[row] = f"{sign}{texts[row]} {word}".strip()
    return texts


def sample_records(grid: Grid, options: TableOptions, reading: Reading) -> None:
    """For a file that names its own columns. Those names are in no row, so theirs has no label."""
    headers = [column.header[:_LONGEST] for column in grid.columns[:_COLUMNS]]
    reading.sample.append(pb.SheetLine(role=pb.LINE_ROLE_HEADER, cells=headers))
    reading.bottom = int(grid.row_numbers[-1])
    sample(grid, options, reading)
    reading.columns |= dict.fromkeys(reading.sample_columns, pb.LINE_ROLE_DATA)
