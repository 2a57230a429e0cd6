"""Which rows of a table are one strategy, and what each strategy is called."""

import numpy as np
import polars as pl

from ...engine.arrays import Indices
from ...errors import Invalid, quoted
from .. import limits
from ..cells import Cells
from ..faults import SHOWN, Faults
from ..texts import Texts
from .roles import Roles

_VALUES_IN_A_NOTE = 3


def texts_of(series: pl.Series) -> Texts:
    series = series.fill_null("")
    lengths = series.str.len_bytes().to_numpy().astype(np.intp)
    return Texts.joined(series.str.join("").cast(pl.Binary).item(), lengths)


def numbered(series: pl.Series) -> tuple[Indices, pl.Series]:
    """Each value's number, counted in order of first appearance, and the distinct values."""
    # Distinct hashes prove distinct values, and sorting them is the quickest way to see it.
    if np.diff(np.sort(series.hash().to_numpy())).all():
        return np.arange(len(series)), series
    distinct = series.unique(maintain_order=True)
    numbers = series.replace_strict(distinct, pl.int_range(len(distinct), eager=True))
    return numbers.to_numpy().astype(np.intp), distinct


def group_rows(
    cells: Cells, roles: Roles, distinct_rows: bool, faults: Faults
) -> tuple[Indices, pl.Series]:
    """Each row's strategy, and the strategies' names. Refuses any faults found so far."""
    count = len(cells.row_numbers)
    lottery_column = roles.scenario or roles.probability
    if lottery_column and distinct_rows:
        message = "--distinct-rows makes each row a sure thing, so it cannot go with "
        raise Invalid("COLUMN_CONFLICT", message + "--scenario or --probability.")
    if roles.strategy is None:
        if lottery_column:
            raise Invalid(
                "STRATEGY_COLUMN_NEEDED",
                f"With the column {quoted(lottery_column.header)}, the rows of one name are a "
                "lottery. Say which column holds the names with --strategy. If each row is a "
                "strategy of its own, use --distinct-rows, without --scenario or --probability.",
            )
        faults.refuse_if_any()
        texts = (column.header for column in roles.others if column.typed is None)
        hint = (
            f"use --strategy {quoted(first)}"
            if (first := next(texts, ""))
            else "add a column called name"
        )
        cells.notices.append(f"The strategies are numbered from 1. To name them, {hint}.")
        return np.arange(count), pl.int_range(1, count + 1, eager=True).cast(pl.String)

    # A no-break space looks like any other, and must not split a strategy in two.
    names = roles.strategy.as_text().str.replace_all("\xa0", " ", literal=True)
    longest = limits.STRATEGY_NAME_CHARACTERS
    for wrong, fault in [
        (names.is_null(), "the name is missing."),
        (names.str.len_chars() > longest, f"the name is longer than {longest:,} characters."),
    ]:
        rows = wrong.arg_true()
        for row in rows.head(SHOWN):
            faults.add(f"{cells.place(row, roles.strategy)}: {fault}")
        faults.add_unseen(len(rows) - SHOWN)
    faults.refuse_if_any()

    # An accented letter can be saved in two ways, which look the same.
    is_ascii = names.str.len_bytes().sum() == names.str.len_chars().sum()
    strategies, distinct = numbered(names if is_ascii else names.str.normalize("NFC"))
    if not is_ascii:
        distinct = names[np.unique(strategies, return_index=True)[1]]
    if len(distinct) == count:
        return strategies, distinct
    if lottery_column:
        _note_uneven_scenarios(cells, roles, strategies, distinct)
        return strategies, distinct
    if distinct_rows:
        cells.notices.append("Added the row number to each name that repeats.")
        return np.arange(count), _told_apart(names, cells.row_numbers)
    one, other = np.flatnonzero(strategies == (np.bincount(strategies) > 1).argmax())[:2]
    raise Invalid(
        "NAMES_REPEAT",
        f"The name {quoted(names[int(one)])} is in rows {cells.row_numbers[one]} and "
        f"{cells.row_numbers[other]}. If the rows of one name are its possible outcomes, name "
        "the column that tells them apart with --scenario. If each row is a strategy of its own, "
        "use --distinct-rows.",
    )


def _told_apart(names: pl.Series, row_numbers: Indices) -> pl.Series:
    suffixes = " (row " + pl.Series(row_numbers).cast(pl.String) + ")"
    while (repeated := names.str.normalize("NFC").is_duplicated()).any():
        names = (names + suffixes).zip_with(repeated, names)
    return names


def _note_uneven_scenarios(
    cells: Cells, roles: Roles, strategies: Indices, names: pl.Series
) -> None:
    """A lost or doubled row changes equally likely outcomes without any sum going wrong."""
    if roles.probability or not roles.scenario:
        return
    sizes = np.bincount(strategies)
    if sizes.min() != sizes.max():
        cells.notices.append(
            f"Strategies differ in their number of outcomes: {quoted(names[int(sizes.argmin())])} "
            f"has {sizes.min():,} and {quoted(names[int(sizes.argmax())])} has {sizes.max():,}."
        )
    scenarios, labels = numbered(roles.scenario.as_text().fill_null(""))
    pairs = np.sort(strategies * len(labels) + scenarios)
    if len(doubled := pairs[1:][np.diff(pairs) == 0]):
        strategy, scenario = divmod(int(doubled[0]), len(labels))
        cells.notices.append(
            f"{quoted(names[strategy])} has the scenario {quoted(labels[scenario])} more than "
            "once. Every row counts as an outcome."
        )


def notes_of(cells: pl.Series, strategies: Indices) -> Texts:
    """One note a strategy: its rows' first few different values."""
    if strategies[-1] == len(strategies) - 1:
        return texts_of(cells)
    different = pl.col("note").drop_nulls().unique(maintain_order=True)
    grouped = (
        pl.DataFrame({"strategy": strategies, "note": cells})
        .group_by("strategy", maintain_order=True)
        .agg(different.head(_VALUES_IN_A_NOTE + 1))["note"]
    )
    joined = grouped.list.head(_VALUES_IN_A_NOTE).list.join("; ")
    return texts_of((joined + "; …").zip_with(grouped.list.len() > _VALUES_IN_A_NOTE, joined))
