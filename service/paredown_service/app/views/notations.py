"""An amount as its column writes it."""

from collections.abc import Callable
from datetime import datetime, timedelta

from paredown.v1.model_pb2 import Notation

_EPOCH = datetime(1970, 1, 1)
_DAYS = range((datetime.min - _EPOCH).days + 1, (datetime.max - _EPOCH).days)
_OTHER_MARKS = str.maketrans(",.", ".,")


def in_notation(notation: Notation, value: float, finer: int, plain: Callable[[float], str]) -> str:
    """`plain` writes a number. A date or a time gets `finer` steps more than its usual detail."""
    if notation.dates and _DAYS.start <= value <= _DAYS.stop:
        step, length = [(86_400, 10), (60, 16), (1, 19), (0.001, 23)][min(finer, 3)]
        moment = _EPOCH + timedelta(seconds=round(value * 86_400 / step) * step)
        return moment.isoformat(" ", "milliseconds")[:length]
    if notation.clock_seconds:
        return _on_a_clock(value * notation.clock_seconds, finer)
    if not notation.forms:
        return plain(value)
    forms = sorted(notation.forms, key=lambda form: form.size)
    form = next((form for form in reversed(forms) if form.size <= abs(value)), forms[0])
    number = plain(abs(value) / form.size)
    number = number.translate(_OTHER_MARKS) if notation.decimal_comma else number
    return f"{'-' * (value < 0)}{form.prefix}{number}{form.suffix}"


def _on_a_clock(seconds: float, finer: int) -> str:
    places = min(finer + sum(abs(seconds) < limit for limit in (600, 60, 6, 0.6)), 9)
    whole, part = divmod(round(abs(seconds) * 10**places), 10**places)
    fraction = f".{part:0{places}}".rstrip("0").rstrip(".")
    return f"{'-' * (seconds < 0)}{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}{fraction}"
