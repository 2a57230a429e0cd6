"""Checks that a label says what its value is."""

import math
import re
from datetime import datetime, timedelta
from decimal import Decimal

from .problem import ROUNDING, Component
from .refusals import Json, number

_NUMBER = re.compile(r"-?\d[\d,]*(\.\d+)?(e[-+]\d{1,3})?")
_CLOCK = re.compile(r"(-?)(\d{1,60}):([0-5]\d):([0-5]\d(?:\.(\d{1,9}))?)")
_DATE = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d(:\d\d(\.\d{3})?)?)?")
# By a date's length: the seconds that its last place stands for.
_DATE_STEPS = {10: 86_400, 16: 60, 19: 1, 23: 0.001}


def reads_as(label: str, value: float, largest: float, component: Component) -> bool:
    """A number is right to its last place, and to four digits of the largest beside it."""
    if component.categories:
        return _is_category(label, value, component.categories)
    return _is_number(label, value, largest) or _is_in(component.notation, label, value, largest)


def _is_category(label: str, value: float, categories: list[str]) -> bool:
    rank = min(max(value, 0), len(categories) - 1)
    if (
        abs(value - rank) > 1e-9
        and label == f"{'below' if value < 0 else 'above'} {categories[round(rank)]}"
    ):
        return True
    if abs(rank - round(rank)) < 1e-9:
        return label == categories[round(rank)]
    lower, upper = (re.escape(categories[way(rank)]) for way in (math.floor, math.ceil))
    between = re.fullmatch(rf"{lower}, (.*)% of the way to {upper}", label)
    return between is not None and _is_number(between[1], rank % 1 * 100, math.inf)


def _is_number(label: str, value: float, largest: float) -> bool:
    if not _NUMBER.fullmatch(label):
        return False
    written = Decimal(label.replace(",", ""))
    last_place = min(10.0 ** int(written.as_tuple().exponent), 1e-3 * largest)
    return _is_near(float(written), value, last_place)


def _is_near(written: float, value: float, last_place: float) -> bool:
    return abs(written - value) <= 0.51 * last_place + ROUNDING * abs(value)


def _is_in(notation: Json, label: str, value: float, largest: float) -> bool:
    if any(
        (w.get("text"), w.get("value", 0)) == (label, value) for w in notation.get("written", [])
    ):
        return True
    if notation.get("dates") and _DATE.fullmatch(label):
        try:
            days = (datetime.fromisoformat(label) - datetime(1970, 1, 1)) / timedelta(1)
        except ValueError:
            return False
        return _is_near(days, value, _DATE_STEPS[len(label)] / 86_400)
    if (unit := number(notation.get("clockSeconds", 0))) and (clock := _CLOCK.fullmatch(label)):
        seconds = int(clock[2]) * 3600 + int(clock[3]) * 60 + float(clock[4])
        last_place = min(10.0 ** -len(clock[5] or ""), max(2e-3 * largest * unit, 1e-4))
        return _is_near(-seconds if clock[1] else seconds, value * unit, last_place)
    marks = str.maketrans(",.", ".," if notation.get("decimalComma") else ",.")
    for form in notation.get("forms", []):
        prefix, suffix = (re.escape(form.get(side, "")) for side in ("prefix", "suffix"))
        size, match = number(form.get("size", 0)), re.fullmatch(f"(-?){prefix}(.+){suffix}", label)
        digits = match and match[1] + match[2].translate(marks)
        if size > 0 and digits and _is_number(digits, value / size, largest / size):
            return True
    return False
