"""A payoff matrix: one attribute, and a column for each scenario."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from paredown.v1.model_pb2 import GOAL_UNSPECIFIED, SHAPE_PAYOFF

from ....errors import listed
from ...cells import Cells, Column
from ..edges import Edges
from ..peeks import Peek, is_whole
from ..roles import Heading
from ..wishes import Wishes
from ..words import SCENARIOS
from .reshaping import constant, refusal, reshaped, with_addresses

_CHANCE_IN_HEADER = re.compile(r"(.*?)[\s(\[]*(?:p ?= ?)?([0-9.,]+ ?%|0[.,][0-9]+)[)\]]?")


def from_payoff(edges: Edges, chances: list[Column] | None) -> Cells | None:
    """`chances` is the row of the scenarios' probabilities."""
    cells, options = edges.cells, edges.wishes.options
    scenarios = {n: column.header for n, column in enumerate(cells.columns) if edges.criteria[n]}
    given = {n: chances[n] for n in scenarios if chances[n].filled().any()} if chances else {}
    if not given and (options.shape == SHAPE_PAYOFF or not (options.shape or edges.scored.any())):
        for n, (name, chance) in _chances_in(scenarios).items():
            scenarios[n], given[n] = name, chance
    if not given and options.shape != SHAPE_PAYOFF:
        return None
    if not scenarios or (options.maximize and options.minimize):
        raise refusal(
            "A payoff matrix has one attribute, with one goal, and a column of amounts for each "
            "scenario. If the columns are different criteria, use --shape plain."
        )
    scenarios, count = {n: scenarios[n] for n in given or scenarios}, len(cells.row_numbers)
    rows = np.tile(np.arange(count), len(scenarios))
    columns = [column.only(rows) for n, column in enumerate(cells.columns) if n not in scenarios]
    # On its side, the corner cell speaks of the scenarios.
    columns = [replace(c, header="strategy") if c.header in SCENARIOS else c for c in columns]
    names = Column.stacked([constant(Heading.of(name).name, count) for name in scenarios.values()])
    columns.append(replace(names, header="scenario"))
    if given:
        chance = Column.stacked(list(given.values())).only(np.repeat(np.arange(len(given)), count))
        header = "probability (%)" if _total(given.values()) > 50 else "probability"
        columns.append(replace(chance, header=header, goal=GOAL_UNSPECIFIED, aliases=()))
    columns.append(_payoff(edges, scenarios))
    notice = f"Read a payoff matrix: each strategy is a lottery over {listed(scenarios.values())}."
    return reshaped(cells, columns, rows, SHAPE_PAYOFF, notice)


def _total(chances: Iterable[Column]) -> float:
    return float(np.nansum(Peek.at(list(chances), [0]).amounts))


def _chances_in(headers: dict[int, str]) -> dict[int, tuple[str, Column]]:
    """From headers such as "Boom (30%)", if those make a whole."""
    stated = {
        n: (match[1] or header, constant(match[2], 1))
        for n, header in headers.items()
        if (match := _CHANCE_IN_HEADER.fullmatch(header[:200]))
    }
    total = _total(chance for _, chance in stated.values()) if len(stated) > 1 else 0
    return stated if is_whole(total) else {}


def _payoff(edges: Edges, scenarios: dict[int, str]) -> Column:
    """A goal flag may call it by a name of the user's own, or by those of its scenarios."""
    cells, wishes = edges.cells, edges.wishes
    parts = [cells.columns[n] for n in scenarios]
    headings = [Heading.of(column.header) for column in parts]
    aliases = [*(c.header for c in parts), *(h.bare for h in headings), *scenarios.values()]
    aliases += filter(None, edges.labels) if cells.reading.transposed else ()
    own = [n for n in wishes.wanted if not any(map(Wishes([n], wishes.options).scores, aliases))]
    payoff = Column.stacked([with_addresses(cells, column) for column in parts])
    return replace(
        payoff,
        header=own[0] if len(own) == 1 else "payoff",
        goal=next((heading.goal for heading in headings if heading.goal), payoff.goal),
        weight=None,
        aliases=(*aliases, "payoff", "value"),
    )
