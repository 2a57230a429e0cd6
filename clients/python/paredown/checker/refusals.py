"""How a check fails, and how a record's numbers are read."""

import math
from typing import Any

Json = dict[str, Any]
Point = tuple[float, ...]
ANOTHER_RESULT = "The proof is for another result than the one stated."


class NotVerified(Exception):
    """The record's result does not follow from it, or it has none that could."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise NotVerified(otherwise)


def number(value: Any) -> float:
    """Finite, since a comparison with anything else could pass unseen."""
    if type(value) not in (float, int) or not math.isfinite(value):
        raise ValueError(f"{value!r:.40} is not a finite number")
    return float(value)


def index(value: Any, count: int) -> int:
    if type(value) is not int or not 0 <= value < count:
        raise ValueError(f"{value!r:.40} is not a place in a list of {count}")
    return value
