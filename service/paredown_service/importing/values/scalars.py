"""One number in a model file."""

import re

from ...errors import quoted

_DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_NUMBER = re.compile(rf"({_DECIMAL})\s*(?:(%)|/\s*({_DECIMAL}))?")


def read_scalar(text: str, *, is_probability: bool = False) -> float:
    """0.7, 1e3 or 1/3. A percentage counts in points, but as a probability 70% is 0.7."""
    match = _NUMBER.fullmatch(text.strip().replace("−", "-").replace("_", "")[:400])
    if not match or (match[3] and float(match[3]) == 0):
        hint = "; write it with a decimal point and no thousands separator" if "," in text else ""
        raise ValueError(f"{quoted(text)} is not a number{hint}")
    return float(match[1]) / (100 if match[2] and is_probability else float(match[3] or 1))
