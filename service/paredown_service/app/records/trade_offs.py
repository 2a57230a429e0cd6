"""What the answers say that things are worth, as sentences in real units."""

import math
import re
import unicodedata
from collections.abc import Callable

from paredown.v1.model_pb2 import GOAL_MAXIMIZE, Component
from paredown.v1.record_service_pb2 import TradeOff

from ...engine.arrays import Floats
from ...engine.proofs.exchange_rates import levelling_values, price
from ...importing.limits import MAGNITUDE
from ..ready_problem import ReadyProblem
from ..views.labels import (
    amount,
    categories_of,
    joined,
    number_labels,
    shortened,
    spoken,
    value_labels,
)

_MONEY = re.compile(r"cost|price|fee|profit|revenue|budget", re.IGNORECASE)
_TRAILING_ZEROS = re.compile(r"(?<=\d)\.0+$")
_BRACKET = re.compile(r" \(([^()]{1,20})\)$")


def trade_offs(
    problem: ReadyProblem,
    near: int,
    ratios: Callable[[int, int], tuple[float, float]],
    likely: bool = False,
) -> list[TradeOff]:
    """`ratios` gives the range of one active component's weight over another's."""
    prepared, header = problem.prepared, problem.data.header
    components = [header.components[int(index)] for index in prepared.scale.active]
    base = max(range(len(components)), key=lambda column: _as_currency(problem, components[column]))
    found = []
    for column, component in enumerate(components):
        if column == base:
            continue
        worst, best = problem.efficient_ranges[prepared.scale.active[column]]
        span = abs(best - worst)
        step = (
            1.0
            if 2 <= span <= 5000 or categories_of(header, component)
            else 10.0 ** math.floor(math.log10(span / 2))
        )
        least, most = (
            price(prepared, near, column, step, base, ratio) for ratio in ratios(column, base)
        )
        size = _range_in_words(problem, least, most, components[base])
        way = "Raising" if component.goal == GOAL_MAXIMIZE else "Lowering"
        quantity = _quantity(problem, component, number_labels([step])[0])
        subject = f"{way} {_quoted(component)} by {quantity}"
        verb = "is probably" if likely else "is"
        found.append(
            TradeOff(
                component=component.name,
                amount=step,
                paid_in=components[base].name,
                minimum=min(least, MAGNITUDE),
                maximum=most if math.isfinite(most) else None,
                text=f"{subject} {verb} worth {size} to you, in {_quoted(components[base])}."
                if size
                else (
                    f"Your answers do not say what {subject[0].lower()}{subject[1:]} is worth to "
                    "you."
                ),
            )
        )
    unknown = [one for one in found if not one.minimum and not one.HasField("maximum")]
    if len(unknown) < 2:
        return found
    names = joined([one.component for one in unknown], 6)
    summary = TradeOff(
        paid_in=components[base].name,
        text=f"Your answers do not say what {names} are worth to you.",
    )
    return [*(one for one in found if one not in unknown), summary]


def _as_currency(problem: ReadyProblem, component: Component) -> tuple[bool, bool, bool]:
    """People price things in money most easily, and in categories least."""
    has_sign = any(unicodedata.category(character) == "Sc" for character in component.unit)
    return (
        not categories_of(problem.data.header, component),
        has_sign,
        bool(_MONEY.search(component.name)),
    )


def _quoted(component: Component) -> str:
    """A column's name may be no noun, and its unit is given beside the amount."""
    return f"“{shortened(component.name if component.unit else _BRACKET.sub('', component.name))}”"


def _quantity(problem: ReadyProblem, component: Component, label: str) -> str:
    if categories_of(problem.data.header, component):
        return f"{label} {'step' if label == '1' else 'steps'}"
    bracket = _BRACKET.search(component.name)
    unit = component.unit or (bracket[1] if bracket else "")
    if unit == "%":
        return f"{label} percentage {'point' if label == '1' else 'points'}"
    # "1 days" and "3 ×1,000" would read badly.
    is_awkward = unit.startswith("×") or (label == "1" and len(unit) > 3)
    return f"{label} ({unit})" if is_awkward else amount(label, unit)


def _range_in_words(problem: ReadyProblem, least: float, most: float, base: Component) -> str:
    low, high = (
        number_labels([end], digits=3)[0] if math.isfinite(end) else "" for end in (least, most)
    )
    if not low:
        return "more than any amount"
    if not high:
        return f"at least {_quantity(problem, base, low)}" if least else ""
    high_amount = _quantity(problem, base, high)
    if low == high:
        return high_amount
    low = amount(low, base.unit) if high_amount.startswith(base.unit or " ") else low
    return f"between {low} and {high_amount}" if least else f"at most {high_amount}"


def levelling(problem: ReadyProblem, behind: int, ahead: int, weights: Floats) -> list[str]:
    """The changes, each enough alone, that would bring one strategy level with another."""
    data, prepared, changes = problem.data, problem.prepared, []
    for index, value in levelling_values(prepared, behind, ahead, weights).items():
        component = data.header.components[index]
        if categories_of(data.header, component):
            value = math.ceil(value) if component.goal == GOAL_MAXIMIZE else math.floor(value)
        ends = [value, float(prepared.values[behind, index])]
        labels = value_labels(data.header, component, ends, 2, digits=3)
        new, old = (amount(_TRAILING_ZEROS.sub("", label), component.unit) for label in labels)
        changes.append(
            f"{spoken(data.names[behind])} would about catch up with {spoken(data.names[ahead])} "
            f"if its “{shortened(component.name)}” were {new} instead of {old}."
        )
    return changes
