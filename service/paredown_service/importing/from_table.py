"""A table's cells → a problem, with or without a model that describes its columns."""

import re

import numpy as np
import polars as pl

from paredown.v1.model_pb2 import (
    GOAL_MAXIMIZE,
    MISSING_POLICY_DROP,
    MISSING_POLICY_WORST,
    Model,
    TableOptions,
)
from paredown.v1.problem_pb2 import Problem

from ..engine.arrays import Floats, Indices, Mask
from ..errors import Invalid, listed, quoted
from .assembly import OutcomeRows, assemble
from .cells import Cells, Column
from .faults import SHOWN, Faults
from .models.declaration import declared_header
from .problem_data import ProblemData
from .tables.grouping import group_rows, notes_of, numbered, texts_of
from .tables.roles import Heading, Roles, assign_roles, find_column, stated_goals
from .tables.totals import note_likely_totals, without_totals
from .values.numbers import NumberReader

_MAY_BE_MINUTES = re.compile(
    r"(time|life|duration|length|endurance|dauer|zeit|durée)\W*[(\[]min\.?[)\]]", re.IGNORECASE
)
_MAY_BE_CHANCES = re.compile(r"p$|prob|chance|likelihood|wahrsch", re.IGNORECASE)


def from_table(cells: Cells, options: TableOptions, title: str) -> ProblemData:
    """Each column with a goal is an attribute, and a component of the same name."""
    goals = stated_goals(cells.columns, options)
    scored = [column for column in cells.columns if column.header in goals]
    if not scored:
        others = listed((c.header for c in assign_roles(cells.columns, options, []).others), 20)
        raise Invalid(
            "GOALS_NEEDED",
            "Say which columns matter and which way is better: use --maximize and --minimize, or "
            f'end a header with (max) or (min), as in "Price (min)". The columns are {others}.',
        )
    model = Model(title=title)
    names = {column.header: Heading.of(column.header).name for column in scored}
    for header, name in names.items():
        if len(alike := [other for other in names if names[other] == name]) > 1:
            raise Invalid(
                "COLUMN_CONFLICT",
                (
                    f"The columns {listed(alike)} differ only in (min) and (max), which are read "
                    "as goals. Give them names of their own."
                ),
            )
        if _MAY_BE_MINUTES.search(header) and not (options.maximize or options.minimize):
            cells.notices.append(
                f"The (min) in {quoted(header)} was read as: lower is better. If it means "
                "minutes and higher is better, use --maximize."
            )
        if Heading.of(header).goal not in (None, goals[header]):
            cells.notices.append(f"The flag overrides the goal in the header {quoted(header)}.")
        model.attributes.add(name=name, goal=goals[header])
        model.components.add(name=name)
    for wanted, tolerance in sorted(options.risk_tolerances.items()):
        header = find_column(scored, wanted, "--risk-tolerance, among those with a goal").header
        model.components[list(names).index(header)].exponential.risk_tolerance = tolerance
    return _build(model, cells, options, scored)


def from_model_table(model: Model, cells: Cells, options: TableOptions) -> ProblemData:
    declared_header(model)
    if options.maximize or options.minimize or options.risk_tolerances:
        message = "A model states its goals and curves itself, not among its table's options."
        raise Invalid("MODEL_INVALID", message)
    scored = [find_column(cells.columns, a.name, "an attribute") for a in model.attributes]
    return _build(model, cells, options, scored)


def _build(model: Model, cells: Cells, options: TableOptions, scored: list[Column]) -> ProblemData:
    cells = without_totals(cells, scored, options.decimal)
    by_header = {column.header: column for column in cells.columns}
    scored = [by_header[column.header] for column in scored]
    roles = assign_roles(cells.columns, options, scored)
    faults = Faults("CELLS_INVALID")
    reader = NumberReader(cells, options.decimal, faults)
    outcomes = np.empty((len(cells.row_numbers), len(scored)), order="F")
    for position, (attribute, column) in enumerate(zip(model.attributes, scored, strict=True)):
        if attribute.categories:
            outcomes[:, position] = reader.categories(column, list(attribute.categories))
        else:
            outcomes[:, position], unit = reader.numbers(column)
            attribute.unit = attribute.unit or unit or _formatted_unit(column, cells)
    probabilities = np.full(len(outcomes), np.nan)
    if roles.probability:
        probabilities = reader.probabilities(roles.probability)
    header = declared_header(model)
    missing = np.isnan(outcomes)
    if options.missing not in (MISSING_POLICY_DROP, MISSING_POLICY_WORST):
        _report_missing(missing, cells, scored, roles, faults)
    strategies, names = group_rows(cells, roles, options.distinct_rows, faults)

    note_likely_totals(names, cells)
    kept = np.ones(len(outcomes), dtype=bool)
    if missing.any() and options.missing == MISSING_POLICY_DROP:
        kept, strategies, names = _drop(np.asarray(missing.any(axis=1)), strategies, names, cells)
        outcomes, probabilities = outcomes[kept], probabilities[kept]
    elif missing.any():
        _fill_with_worst(outcomes, header, cells)
    if roles.probability and np.isnan(probabilities).any():
        _check_no_chance_is_missing(
            probabilities, strategies, cells.only(np.flatnonzero(kept)), roles.probability
        )
    rows = _rows(roles, kept, strategies, names, probabilities, outcomes, cells)
    header.notices.extend(cells.notices)
    return assemble(header, model, rows)


def _formatted_unit(column: Column, cells: Cells) -> str:
    if len(column.currencies) > 1:
        cells.notices.append(
            f"The cells of {quoted(column.header)} are formatted in "
            f"{listed(column.currencies)}, but their numbers are compared as they stand."
        )
    return column.currencies[0] if len(column.currencies) == 1 else ""


def _rows(
    roles: Roles,
    kept: Mask,
    strategies: Indices,
    names: pl.Series,
    probabilities: Floats,
    outcomes: Floats,
    cells: Cells,
) -> OutcomeRows:
    scenarios, scenario_names = np.zeros(len(outcomes), np.intp), pl.Series([""])
    if roles.scenario:
        scenarios, scenario_names = numbered(roles.scenario.as_text().filter(kept).fill_null(""))
    if roles.scenario and not roles.probability:
        for column in (c for c in roles.others if _MAY_BE_CHANCES.match(c.header)):
            cells.notices.append(
                f"If {quoted(column.header)} holds the probabilities, say so with --probability."
            )
    if roles.others:
        shown = listed(column.header for column in roles.others)
        cells.notices.append(f"Shown as notes and not scored, since they have no goal: {shown}.")
    return OutcomeRows(
        names=texts_of(names),
        strategies=strategies,
        scenarios=scenarios,
        scenario_names=texts_of(scenario_names),
        probabilities=probabilities,
        outcomes=outcomes,
        notes={c.header: notes_of(c.as_text().filter(kept), strategies) for c in roles.others},
    )


def _check_no_chance_is_missing(
    probabilities: Floats, strategies: Indices, cells: Cells, column: Column
) -> None:
    """A strategy may leave out all of its probabilities, but not some."""
    faults, gaps = Faults("PROBABILITIES_INVALID"), np.isnan(probabilities)
    rows = np.flatnonzero(gaps & (np.bincount(strategies, ~gaps) > 0)[strategies])
    for row in rows[:SHOWN]:
        faults.add(f"{cells.place(row, column)}: the probability is missing.")
    faults.add_unseen(len(rows) - SHOWN)
    faults.refuse_if_any()


def _report_missing(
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


def _drop(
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


def _fill_with_worst(outcomes: Floats, header: Problem, cells: Cells) -> None:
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
