"""A table that a program held. It was not laid out for the eye, so every row is a strategy."""

from dataclasses import replace

from ...errors import listed
from ..cells import Cells, Column
from .wishes import Wishes
from .words import STATISTICS, SUMS, WEIGHTS

# At each end, where a sheet that was read into a frame has its other rows.
_EDGE_ROWS = 3


class Frame(Cells):
    """Cells among which no header, total or shape is to be guessed."""


def as_it_stands(frame: Frame, wishes: Wishes) -> Cells:
    for column in (c for c in frame.columns if c.header == wishes.options.strategy):
        ends = dict.fromkeys([*column.text.head(_EDGE_ROWS), *column.text.tail(_EDGE_ROWS)])
        if odd := [n for n in ends if n and any(n in w for w in (SUMS, STATISTICS, WEIGHTS))]:
            frame.notices.append(
                f"Counted {listed(odd)} as a strategy, like every row of a frame. Drop any row "
                "that is none."
            )
    columns = [c if wishes.scores(c.header) else _with_unit(c) for c in frame.columns]
    return replace(frame, columns=columns)


def _with_unit(column: Column) -> Column:
    """A note has no heading to show its unit in."""
    if not column.unit or column.typed is None:
        return column
    short = replace(column, typed=column.typed.round_sig_figs(6))
    return Column(column.header, short.as_text() + f" {column.unit}")
