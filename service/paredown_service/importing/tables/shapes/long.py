"""One row for each strategy and criterion."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from paredown.v1.model_pb2 import SHAPE_LONG

from ....errors import Invalid, quoted
from ... import limits
from ...cells import Cells, Column
from ..edges import Edges
from ..grouping import carried_down, numbered
from ..peeks import Peek
from ..words import (
    CRITERIA,
    GOALS,
    NAMES,
    PROBABILITIES,
    SCENARIOS,
    UNITS,
    VALUES,
    WEIGHTS,
    goal_in,
)
from .reshaping import called, constant, refusal, reshaped, with_addresses


@dataclass
class _Parts:
    name: Column
    criterion: Column
    value: Column
    # The scenario and its probability, as far as there are any.
    outcome: list[Column]
    # Each criterion's unit, goal and weight.
    about: list[Column]
    notes: list[Column]


def from_long(edges: Edges) -> Cells | None:
    cells, shape = edges.cells, edges.wishes.options.shape
    if shape != SHAPE_LONG and (shape or edges.scored.any()):
        return None
    if not (parts := _parts(edges)):
        if shape:
            raise refusal(
                "A long table needs a column of names, one of criteria and one of values."
            )
        return None
    name = replace(parts.name, text=carried_down(parts.name.as_text()), typed=None)
    codes, criteria = numbered(carried_down(parts.criterion.as_text()).fill_null(""))
    limits.check_columns(len(criteria))
    key = name.as_text().fill_null("")
    for scenario in parts.outcome[:1]:
        key = key + "\x00" + scenario.as_text().fill_null("")
    owners, _ = numbered(key)
    firsts = np.unique(owners, return_index=True)[1]
    # Criteria × outcomes: the first row that gives each value.
    slots = np.full((len(criteria), len(firsts)), -1)
    places, rows = np.unique(codes.astype(np.intp) * len(firsts) + owners, return_index=True)
    slots.flat[places] = rows
    if len(twice := np.flatnonzero(slots[codes, owners] != np.arange(len(codes)))):
        row = int(twice[0])
        earlier, later = cells.row_numbers[[slots[codes[row], owners[row]], row]]
        raise Invalid(
            "NAMES_REPEAT",
            f"Rows {earlier} and {later} both give {quoted(criteria[int(codes[row])])} for "
            f"{quoted(name.text[row] or '')}. If they are two outcomes, name the column that tells "
            "them apart with --scenario. Otherwise leave one out with --skip-rows.",
        )
    columns = [c.only(firsts) for c in (replace(name, aliases=("strategy",)), *parts.outcome)]
    about = Peek.at(parts.about, np.unique(codes, return_index=True)[1])
    values = with_addresses(cells, parts.value)
    for n, header in enumerate(criteria):
        column = values.gathered(pl.Series(slots[n]).replace(-1, None))
        (unit, goal, _), weight = about.texts[n], float(about.amounts[n, 2])
        column = replace(column, header=header, aliases=(), unit=unit[:40])
        column = replace(column, goal=goal_in(goal) or column.goal)
        columns.append(replace(column, weight=weight if np.isfinite(weight) else None))
    columns += [column.only(firsts) for column in parts.notes]
    notice = (
        "Read one row for each strategy and criterion, with the criteria in "
        f"{quoted(parts.criterion.header)} and their values in {quoted(parts.value.header)}."
    )
    return reshaped(cells, columns, firsts, SHAPE_LONG, notice)


def _parts(edges: Edges) -> _Parts | None:
    options, rest = edges.wishes.options, list(edges.cells.columns)
    words = {
        column.header: [row[n] for row in edges.peek.texts]
        for n, column in enumerate(rest)
        if not edges.peek.numeric()[n]
    }

    def take(*candidates: Column | None) -> Column | None:
        column = next(filter(None, candidates), None)
        rest[:] = [other for other in rest if other is not column]
        return column

    texts = [column for column in rest if column.header in words]
    scored = [column for column in texts if any(map(edges.wishes.scores, words[column.header]))]
    criterion = take(*scored, called(texts, "", CRITERIA), *(texts[1:] if options.shape else ()))
    if not criterion:
        return None
    name = take(called(rest, options.strategy, NAMES), *(c for c in rest if c.header in words))
    scenario = take(called(rest, options.scenario, SCENARIOS))
    probability = take(called(rest, options.probability, PROBABILITIES))
    unsaid = constant("", len(edges.cells.row_numbers))
    about = [take(called(rest, "", kind)) or unsaid for kind in (UNITS, GOALS, WEIGHTS)]
    value = take(called(rest, "", VALUES), *(c for c in rest[::-1] if c.header not in words))
    if not (name and value):
        return None
    return _Parts(name, criterion, value, [c for c in (scenario, probability) if c], about, rest)
