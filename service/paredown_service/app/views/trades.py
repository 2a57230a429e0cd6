"""What one option gains over another, as people say it: "€1,500 cheaper", "7 days sooner"."""

import re
from collections.abc import Sequence

import numpy as np

from paredown.v1 import question_pb2 as pb
from paredown.v1.model_pb2 import GOAL_MAXIMIZE, Component

from ..ready_problem import ReadyProblem
from .labels import amount, categories_of, counted, is_fraction, notation_of, rounded, value_labels
from .trade_offs import quantity_of, size_label

# By a component's name: the word for having less of it, and for having more.
_COMPARATIVES = [
    (r"price|cost|fee|rent|fare|tuition|upkeep", "cheaper", "more"),
    (
        r"deliver|lead.?time|arriv|\beta\b|deadline|ship|wait|to open|^days$|^weeks$",
        "sooner",
        "later",
    ),
    (r"duration|battery|life|warrant|runtime|\btime\b", "shorter", "longer"),
    (r"weight|mass", "lighter", "heavier"),
    (r"distance", "closer", "farther"),
    (r"speed", "slower", "faster"),
]
_COUNTED = re.compile(r"([\d.,]+) (people|(?:person|patient|death|case|job|home|seat|error)s?)")
_AN_AMOUNT_OF_ITS_OWN = re.compile(
    r"risk|chance|rate|share|%|score|rating|index|variance|\bsd\b", re.IGNORECASE
)


def trades(problem: ReadyProblem, views: Sequence[pb.Option]) -> list[pb.Trade]:
    header, found = problem.data.header, []
    values = np.array([[view.values[c.name] for c in header.components] for view in views])
    for index, (component, gains) in enumerate(
        zip(header.components, problem.prepared.scale.gains(values).T, strict=True)
    ):
        second, first = np.argsort(gains, kind="stable")[-2:].tolist()
        width = np.ptp(problem.efficient_ranges[index]) or np.ptp(gains) or 1
        chances = [_chances(view, component.name) for view in views]
        trade = pb.Trade(
            component=component.name,
            size=min(np.ptp(gains) / width, 1),
            equal=not np.ptp(gains) and all(own == chances[0] for own in chances),
        )
        if gains[first] > gains[second]:
            is_gamble = bool(chances[first] or chances[second])
            lead = abs(values[first, index] - values[second, index])
            trade.option, trade.text = (
                first + 1,
                _in_words(problem, component, rounded(lead, 2 if is_gamble else 4)),
            )
            if is_gamble:
                trade.text += (
                    " on average"
                    if problem.components[index].curve.is_straight
                    else ", allowing for risk"
                )
        found.append(trade)
    return found


def _chances(view: pb.Option, name: str) -> list[tuple[float, ...]]:
    """Empty for a sure amount."""
    listed = sorted((outcome.values[name], outcome.probability) for outcome in view.outcomes)
    if name in view.spreads and (spread := view.spreads[name]).minimum < spread.maximum:
        return [(spread.minimum, spread.low, spread.median, spread.high, spread.maximum)]
    return list(listed) if listed and listed[0][0] < listed[-1][0] else []


def _in_words(problem: ReadyProblem, component: Component, lead: float) -> str:
    header, is_more = problem.data.header, component.goal == GOAL_MAXIMIZE
    if levels := categories_of(header, component):
        steps = counted(int(lead), "level") if lead % 1 == 0 else f"{lead:.2g} levels"
        return "better" if len(levels) == 2 else f"{steps} better"
    notation = notation_of(header, component)
    if notation and notation.dates:
        days = f"{size_label(problem, component, lead)} day{'s' * (lead != 1)}"
        return f"{days} {'later' if is_more else 'sooner'}"
    if (
        notation
        and not is_fraction(header, component)
        and not any("/" in form.suffix[:2] for form in notation.forms)
    ):
        quantity = amount(value_labels(header, component, [lead])[0], component.unit)
    else:
        quantity = quantity_of(problem, component, size_label(problem, component, lead))
    if things := _COUNTED.fullmatch(quantity):
        return f"{things[1]} {'more' if is_more else 'fewer'} {things[2]}"
    is_bare = quantity[0].isdigit() and quantity[-1].isdigit()
    if not is_bare and not _AN_AMOUNT_OF_ITS_OWN.search(component.name + component.unit):
        for pattern, less, more in _COMPARATIVES:
            if re.search(pattern, component.name, re.IGNORECASE):
                return f"{quantity} {more if is_more else less}"
    return f"{quantity} {'more' if is_more else 'less'}"
