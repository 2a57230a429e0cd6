"""A row for each draw, and a column for each attribute of each strategy."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from paredown.v1.model_pb2 import SHAPE_DRAWS

from ....errors import listed
from ... import limits
from ...cells import Cells, Column, folded
from ..edges import Edges
from ..peeks import unevenness
from ..roles import Heading
from ..words import (
    NAMES,
    SCENARIOS,
)
from .reshaping import called, constant, refusal, reshaped, with_addresses

_JOINT = r"[\s_.:/|\-()\[\]]"
# By attribute and by strategy, the columns.
Crossing = dict[str, dict[str, int]]


def from_draws(edges: Edges) -> Cells | None:
    cells, options = edges.cells, edges.wishes.options
    if options.shape not in (0, SHAPE_DRAWS):
        return None
    scenario = called(cells.columns, options.scenario, SCENARIOS)
    others = {n: column for n, column in enumerate(cells.columns) if column is not scenario}
    headings = {n: Heading.of(column.header) for n, column in others.items() if edges.criteria[n]}
    if not options.shape and _is_plain(edges, others, headings):
        return None
    found = _crossing({n: heading.name for n, heading in headings.items()}, edges)
    is_telling = scenario or (len(found) > 1 and not any(h.goal for h in headings.values()))
    if not (options.shape or (found and is_telling)):
        return None
    if not found:
        raise refusal(
            'Draws side by side need headers such as "cost_usual" and "cost_drug", the same for '
            "each strategy."
        )
    strategies, count = list(next(iter(found.values()))), len(cells.row_numbers)
    rows = np.tile(np.arange(count), len(strategies))
    names = Column.stacked([constant(name, count) for name in strategies])
    draws = scenario or Column("scenario", (pl.int_range(count, eager=True) + 1).cast(pl.String))
    columns = [replace(names, header="strategy"), replace(draws.only(rows), aliases=("scenario",))]
    for attribute, own in found.items():
        column = Column.stacked([with_addresses(cells, others.pop(n)) for n in own.values()])
        goal = headings[own[strategies[0]]].goal or column.goal
        columns.append(replace(column, header=attribute, aliases=(), goal=goal))
    columns += [column.only(rows) for column in others.values()]
    notice = (
        f"Read each row as a draw of {listed(found)} for each of the strategies "
        f"{listed(strategies)}."
    )
    return reshaped(cells, columns, rows, SHAPE_DRAWS, notice)


def _is_plain(edges: Edges, columns: dict[int, Column], headings: dict[int, Heading]) -> bool:
    """Its rows have names, or the user has asked for a column by its whole name."""
    numeric, wanted = edges.peek.numeric(), set(map(folded, edges.wishes.wanted))
    has_names = any(not numeric[n] or column.header in NAMES for n, column in columns.items())
    return has_names or any(folded(heading.name) in wanted for heading in headings.values())


def _parts(header: str, known: str) -> tuple[str, str] | None:
    """The known part of a header as it is written there, and the other part."""
    part = re.escape(known.strip())
    if first := re.fullmatch(rf"({part}){_JOINT}+(.*?)[)\]]?", header, re.IGNORECASE):
        return first[1], first[2] + ")" * ("(" in first[2])
    last = re.fullmatch(rf"(.*?){_JOINT}*[\s_.:/|\-(\[]({part})[)\]]?", header, re.IGNORECASE)
    return (last[2], last[1] + ")" * ("(" in last[1] and ")" not in last[1])) if last else None


def _crossing(headers: dict[int, str], edges: Edges) -> Crossing:
    wanted = edges.wishes.wanted
    pieces = re.split(f"{_JOINT}+", next(iter(headers.values()), "").strip(" )]"))
    seeds = wanted[: limits.COMPONENTS] or (pieces[0], pieces[-1])
    found = [crossing for seed in seeds if (crossing := _crossing_from(headers, seed))]

    def spread(crossing: Crossing) -> float:
        """An attribute's amounts are more alike in size than a strategy's."""
        amounts = [edges.peek.amounts[:, list(own.values())].ravel() for own in crossing.values()]
        return unevenness(np.column_stack(amounts))

    return max(found, key=len, default={}) if wanted else min(found, key=spread, default={})


def _crossing_from(headers: dict[int, str], attribute: str) -> Crossing:
    """Whatever has that attribute is a strategy, and what all of those have is an attribute."""
    split = (_parts(header, attribute) for header in headers.values())
    strategies = [parts[1] for parts in split if parts and parts[1]]
    found: Crossing = {}
    for n, header in headers.items():
        for strategy in sorted(strategies, key=len, reverse=True):
            if parts := _parts(header, strategy):
                found.setdefault(parts[1], {})[strategy] = n
                break
    return {
        name: {strategy: own[strategy] for strategy in strategies}
        for name, own in found.items()
        if len(own) == len(set(strategies)) > 1
    }
