"""Checks that options were shown as the problem has them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from .amounts import Amount, has_cells
from .curves import Piecewise
from .labels import reads_as
from .problem import ROUNDING, Component, Problem
from .refusals import Json, Point, number, require
from .scale import Axis, Scale

_MOST_OUTCOMES_LISTED = 6
_MOST_NOTES = 12
_OUTCOMES_OF_A_CELL = 100
# On the edge between two amounts, the 10th and the 90th percentile are the inner ones.
_SHARES = {"minimum": 0, "low": 0.1 + 1e-9, "median": 0.5 - 1e-9, "high": 0.9 - 1e-9, "maximum": 2}
# How much of the chance an uncertain cell's percentile may be off by.
_BLUR = 0.005
# Format 1 made ties of what lay this close on its scale.
_OLD_TIE = 2e-9


@dataclass(frozen=True)
class Option:
    # None for a hypothetical or a former one.
    strategy: int | None
    # Its gains to the last digit shown, and with their ties to the strategies' made exact.
    shown: Point
    gains: Point
    is_real: bool = True


def read_option(view: Json, scale: Scale, where: str) -> Option:
    problem = scale.problem
    components, name = problem.components, view.get("strategy")
    require(len(view["values"]) == len(components), f"{where} shows other components than these.")
    signed = [c.sign * number(view["values"][c.name]) for c in components]
    shown = tuple(c.curve.levelled(gain) for c, gain in zip(components, signed, strict=True))
    if not name or view.get("former"):
        settled = (axis.settled(gain) for axis, gain in zip(scale.all_axes, shown, strict=True))
        return Option(None, shown, tuple(settled), bool(name))
    strategy = problem.place(name)
    own = problem.gains[strategy]
    for axis, gain in zip(scale.all_axes, signed, strict=True):
        component, position = axis.component, axis.position
        fits = abs(gain - component.equivalents[strategy]) <= 4 * component.noise[strategy]
        if problem.is_format_1 and isinstance(component.curve, Piecewise):
            # Format 1 found even a sure amount from its utility.
            fits = fits or abs(axis.gap(shown[position], own[position])) <= 1e-12
        require(fits, f"{where} shows another value of {component.name} than {name} has here.")
    return Option(strategy, own if problem.is_format_1 else shown, own)


def read_options(views: Sequence[Json], scale: Scale, where: str) -> list[Option]:
    """Options that stood side by side."""
    options = [read_option(view, scale, where) for view in views]
    names = {component.name for component in scale.problem.components}
    for view, option in zip(views, options, strict=True):
        require(
            set(view["labels"]) == names
            and len(names.intersection(view["bestOn"])) == len(view["bestOn"]),
            f"{where} shows other components than these.",
        )
        require(
            not view.get("uncertain")
            and not any(spread.get("medianLabel") for spread in view["spreads"].values()),
            f"{where} shows a curve as still being learnt, which no proof allows.",
        )
        require(
            _is_described(view, option.strategy, scale.problem),
            f"{where} shows other outcomes or notes than {view['strategy'] or 'its option'} has.",
        )
    for axis in scale.all_axes:
        name = axis.component.name
        require(_are_labelled(views, axis.component), f"{where} has a label that misstates {name}.")
        require(
            _are_marked(views, options, axis, scale.problem.is_format_1),
            f"{where} marks the wrong options as best on {name}.",
        )
    return options


def _are_marked(views: Sequence[Json], options: list[Option], axis: Axis, old: bool) -> bool:
    marks = [axis.component.name in view["bestOn"] for view in views]
    gains = [option.shown[axis.position] for option in options]
    top = max(gains)
    if marks == [min(gains) < gain == top for gain in gains]:
        return True
    level = [not axis.varies or axis.gap(top, gain) <= _OLD_TIE for gain in gains]
    kept = [is_level for is_level, is_marked in zip(level, marks, strict=True) if is_marked]
    return old and all(kept) and not all(marks) and (all(level) or any(marks))


def _are_labelled(views: Sequence[Json], component: Component) -> bool:
    values = [number(view["values"][component.name]) for view in views]
    largest = max(map(abs, values))
    return all(
        reads_as(view["labels"][component.name], value, largest, component)
        for view, value in zip(views, values, strict=True)
    )


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def _is_described(view: Json, strategy: int | None, problem: Problem) -> bool:
    declared: Json = {"outcomes": [{}]} if strategy is None else problem.strategies[strategy]
    outcomes, notes = declared["outcomes"], declared.get("notes", {})
    count = max(len(outcomes), _OUTCOMES_OF_A_CELL * any(map(has_cells, outcomes)))
    is_spread = count > _MOST_OUTCOMES_LISTED
    texts = outcomes[0].get("written", {}) if len(outcomes) == 1 else {}
    written = {c.name: texts[c.attribute] for c in problem.components if c.attribute in texts}
    listed = outcomes if len(outcomes) > 1 and not is_spread else []
    return (
        (view["outcomeCount"] == count or bool(view.get("former")))
        and view.get("written", {}) == written
        and len(view["notes"]) == min(len(notes), _MOST_NOTES)
        and all(s in notes and _shortened(notes[s], 200) == n for s, n in view["notes"].items())
        and len(view["outcomes"]) == len(listed)
        and (not listed or _are_listed(view["outcomes"], listed, problem.components))
        and len(view["spreads"]) == is_spread * len(problem.components)
        and all(
            _is_spread(view["spreads"][component.name], outcomes, component)
            for component in problem.components * is_spread
        )
    )


def _is_amount(shown: float, amount: Amount) -> bool:
    return abs(number(shown) - amount.mean) <= ROUNDING * amount.size


def _are_listed(views: list[Json], outcomes: list[Json], components: list[Component]) -> bool:
    return all(
        view["scenario"] == _shortened(outcome.get("scenario", ""), 80)
        and view["probability"] == outcome["probability"]
        and len(view["values"]) == len(view["labels"]) == len(components)
        and all(_is_amount(view["values"][c.name], c.amount(outcome)) for c in components)
        for view, outcome in zip(views, outcomes, strict=True)
    ) and all(_are_labelled(views, component) for component in components)


def _is_spread(spread: Json, outcomes: list[Json], component: Component) -> bool:
    amounts = sorted(
        ((component.amount(o), o["probability"]) for o in outcomes), key=lambda a: a[0].mean
    )

    def is_quantile(shown: float, share: float) -> bool:
        if any(amount.is_uncertain for amount, _ in amounts):
            margin = 1e-9 * abs(number(shown))
            under = sum(p * amount.chances_around(shown - margin)[0] for amount, p in amounts)
            over = sum(p * amount.chances_around(shown + margin)[2] for amount, p in amounts)
            return bool(under - _BLUR <= min(share, 1) <= 1 - over + _BLUR)
        reached = 0.0
        for amount, chance in amounts:
            if (reached := reached + chance) >= share:
                return _is_amount(shown, amount)
        return _is_amount(shown, amounts[-1][0])

    if not all(is_quantile(spread[key], share) for key, share in _SHARES.items()):
        return False
    label, low, high = spread["label"], spread["low"], spread["high"]
    largest = max(abs(low), abs(high))
    splits = [(label[: at.start()], label[at.end() :]) for at in re.finditer(" to ", label)]
    return any(
        reads_as(first, low, largest, component) and reads_as(last, high, largest, component)
        for first, last in [(label, label), *splits]
    )
