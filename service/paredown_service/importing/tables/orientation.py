"""Whether a table has its criteria in rows, and that table turned on its side."""

from dataclasses import replace

import numpy as np
import polars as pl

from ...engine.arrays import Mask
from .. import limits
from ..cells import Column, folded
from ..grid import Grid
from ..reading import letters
from .headers import criteria_column, is_goal_row
from .peeks import Peek, is_whole, unevenness
from .roles import Heading
from .wishes import Wishes
from .words import CRITERIA, NAMES, PROBABILITIES, goal_in

# In powers of ten: how much more the amounts must differ in size down a column than along a row.
_FAR_MORE_UNEVEN = 0.25


def has_criteria_in_rows(peek: Peek, header: int, wishes: Wishes) -> bool:
    if wishes.options.HasField("transpose") or wishes.options.no_header:
        return wishes.options.transpose
    body = [row for row in range(header + 1, len(peek.texts)) if peek.is_amount[row].any()]
    names, numeric = peek.texts[header], peek.numeric(slice(header + 1, None))
    if not body or numeric.all():
        return False
    column = criteria_column(peek, wishes, header)
    labels = [
        folded(peek.texts[row][numeric.argmin() if column is None else column]) for row in body[:3]
    ]
    if _is_long(peek, body, numeric, column):
        return False
    if column is not None or _has_scenarios_in_rows(peek, header, body, wishes):
        return True
    if wishes.wanted or any(map(wishes.scores, names)) or len(set(labels)) < len(labels):
        return False
    first = names[numeric.argmin()]
    has_goals = any(
        all(goal_in(peek.texts[row][n]) for row in body) for n in np.flatnonzero(~numeric)
    )
    has_goal_row = any(is_goal_row(row[numeric.argmax() :]) for row in peek.texts[header + 1 :])
    if first in NAMES or has_goal_row:
        return has_goals and not has_goal_row
    has_signs = any(set(column) == {-1, 1} for column in peek.amounts[body].T)
    if first in CRITERIA or has_goals:
        return True
    # Up to the header of any second block.
    is_headed = (peek.is_word[:, numeric].sum(axis=1) > 1) & ~peek.is_amount.any(axis=1)
    amounts = peek.amounts[[row for row in body if not is_headed[body[0] : row].any()]][:, numeric]
    margin = 0 if has_signs else _FAR_MORE_UNEVEN
    return min(amounts.shape) > 1 and unevenness(amounts) > unevenness(amounts.T) + margin


def _is_long(peek: Peek, body: list[int], numeric: Mask, column: int | None) -> bool:
    """Each criterion then comes again for each strategy, with few amounts beside it."""
    if column is None or (~numeric).sum() + (numeric.sum() > 1) < 2:
        return False
    criteria = [folded(peek.texts[row][column]) for row in body]
    others = np.flatnonzero(peek.filled[body].any(axis=0) & (np.arange(len(numeric)) != column))
    return any(
        len(set(criteria))
        < len(
            {(criterion, peek.texts[row][n]) for criterion, row in zip(criteria, body, strict=True)}
        )
        for n in others
        if not numeric[n] or numeric.sum() == 2
    )


def _has_scenarios_in_rows(peek: Peek, header: int, body: list[int], wishes: Wishes) -> bool:
    """A payoff matrix on its side: all its probabilities sum to 1, and no column has names."""
    names, numeric = peek.texts[header], peek.numeric(slice(header + 1, None))
    chances = [n for n in np.flatnonzero(numeric) if names[n] in PROBABILITIES]
    if len(chances) != 1 or (~numeric & peek.filled[header]).sum() > 1 or numeric.sum() < 3:
        return False
    total, options = np.nansum(peek.amounts[body, chances[0]]), wishes.options
    has_parts = any(
        folded(wanted) in folded(name) != folded(wanted)
        for wanted in wishes.wanted
        for name in names
    )
    return bool(
        is_whole(total)
        and not (options.maximize and options.minimize)
        and not (
            has_parts or names[numeric.argmin()] in NAMES or options.strategy in filter(None, names)
        )
        and not any(Heading.of(name).goal for name in names)
    )


def transposed(grid: Grid) -> Grid:
    """Its rows are numbered as the columns were, from 1."""
    limits.check_columns(len(grid.row_numbers) - 1)
    count, numbers = len(grid.row_numbers), pl.Series(grid.row_numbers).cast(pl.String)
    cells = Column.stacked(
        [
            replace(c, addresses=letters(place) + numbers)
            for c, place in zip(grid.columns, grid.places, strict=True)
        ]
    )
    columns = [cells.only(np.arange(len(grid.columns)) * count + row) for row in range(count)]
    return Grid(columns, np.array(grid.places) + 1, likely_decimal=grid.likely_decimal)
