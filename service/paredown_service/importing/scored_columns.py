"""The scored columns and the probabilities as numbers, and what becomes of missing cells."""

import numpy as np
import polars as pl

from paredown.v1.model_pb2 import GOAL_MAXIMIZE, Model, TableOptions
from paredown.v1.problem_pb2 import Problem

from ..engine.arrays import Floats, Indices, Mask
from ..errors import Invalid, listed, quoted
from .cells import Cells, Column
from .faults import SHOWN, Faults
from .tables.grouping import numbered
from .tables.roles import Roles
from .values.numbers import NumberReader


def read_amounts(
    model: Model,
    cells: Cells,
    options: TableOptions,
    scored: list[Column],
    roles: Roles,
    faults: Faults,
) -> tuple[Floats, Floats]:
    """The outcomes and the probabilities, NaN where missing. Completes the model's attributes."""
    reader = NumberReader(cells, options.decimal, faults)
    outcomes = np.empty((len(cells.row_numbers), len(scored)), order="F")
    for position, (attribute, column) in enumerate(zip(model.attributes, scored, strict=True)):
        if attribute.categories:
            outcomes[:, position] = reader.categories(column, list(attribute.categories))
        else:
            outcomes[:, position], unit = reader.numbers(column)
            attribute.unit = attribute.unit or unit or _formatted_unit(column, cells)
    if roles.probability:
        return outcomes, reader.probabilities(roles.probability)
    return outcomes, np.full(len(outcomes), np.nan)


def _formatted_unit(column: Column, cells: Cells) -> str:
    if len(column.currencies) > 1:
        cells.notices.append(
            f"The cells of {quoted(column.header)} are formatted in "
            f"{listed(column.currencies)}, but their numbers are compared as they stand."
        )
    return column.currencies[0] if len(column.currencies) == 1 else ""


def report_missing(
    missing: Mask, cells: Cells, scored: list[Column], roles: Roles, faults: Faults
) -> None:
    count = np.count_nonzero(missing)
    if not count:
        return
    first_rows = np.flatnonzero(missing.any(axis=1))[:SHOWN]
    places = [(row, column) for row in first_rows for column in np.flatnonzero(missing[row])]
    for row, column in places[:SHOWN]:
        faults.add(f"{cells.place(row, scored[column])}: the value is missing.")
    faults.add_unseen(int(count) - SHOWN)
    if cells.sheet:
        faults.advise("A formula that gives an error, or was never calculated, counts as missing.")
    owners = (
        numbered(roles.strategy.as_text().fill_null(""))[0]
        if roles.strategy
        else np.arange(len(missing))
    )
    other_way = "or --missing drop to leave out the strategies that have a gap"
    if np.bincount(owners, missing.any(axis=1)).all():
        other_way = (
            "or score fewer columns: every strategy has a gap, so --missing drop would leave none"
        )
    faults.advise(
        f"To go on, use --missing worst to fill in each column's worst value, {other_way}."
    )


def drop(
    gaps: Mask, strategies: Indices, names: pl.Series, cells: Cells
) -> tuple[Mask, Indices, pl.Series]:
    whole = np.bincount(strategies, gaps) == 0
    if not whole.any():
        raise Invalid(
            "CELLS_INVALID",
            "Every strategy has a missing cell, so --missing drop would leave none. "
            "Use --missing worst, or score fewer columns.",
        )
    dropped = names.filter(~whole)
    more = f" and {len(dropped) - 5:,} more" if len(dropped) > 5 else ""
    cells.notices.append(
        f"Left out {len(dropped):,} of {len(names):,} strategies for their missing cells: "
        f"{listed(dropped.head(5))}{more}."
    )
    kept = whole[strategies]
    return kept, (np.cumsum(whole) - 1)[strategies[kept]], names.filter(whole)


def fill_with_worst(outcomes: Floats, header: Problem, cells: Cells) -> None:
    for attribute, column in zip(header.attributes, outcomes.T, strict=True):
        gaps = np.isnan(column)
        if gaps.all():
            message = f"The column {quoted(attribute.name)} is empty, so it has no worst value."
            raise Invalid("CELLS_INVALID", message)
        if gaps.any():
            worst = np.nanmin(column) if attribute.goal == GOAL_MAXIMIZE else np.nanmax(column)
            column[gaps] = worst
            shown = (
                quoted(attribute.categories[int(worst)])
                if attribute.categories
                else f"{worst:.10g}"
            )
            count = np.count_nonzero(gaps)
            cells.notices.append(
                f"Filled {count:,} missing {'cell' if count == 1 else 'cells'} of "
                f"{quoted(attribute.name)} with its worst value, {shown}."
            )


def check_no_chance_is_missing(
    probabilities: Floats, strategies: Indices, cells: Cells, column: Column
) -> None:
    """A strategy may leave out all of its probabilities, but not some."""
    faults, gaps = Faults("PROBABILITIES_INVALID"), np.isnan(probabilities)
    rows = np.flatnonzero(gaps & (np.bincount(strategies, ~gaps) > 0)[strategies])
    for row in rows[:SHOWN]:
        faults.add(f"{cells.place(row, column)}: the probability is missing.")
    faults.add_unseen(len(rows) - SHOWN)
    faults.refuse_if_any()
