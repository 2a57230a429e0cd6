"""One column of a table in memory, and the form in which the service reads it."""

import math
import sys
from array import array
from base64 import b64encode
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

# From here on, a float would round a whole number.
_INEXACT = 2**53
_PLAIN = {str, int, bool, type(None)}


def header_of(label: Hashable) -> str:
    """The parts of a label are joined as Optuna joins them: ("values", 0) is values_0."""
    if isinstance(label, tuple):
        return "_".join(text for part in label if (text := str(part)))
    return str(label)


@dataclass(frozen=True)
class Column:
    label: Hashable
    # A list, a range, or a NumPy array of numbers, dates or lengths of time.
    cells: Any
    # The categories of an ordered column, lowest first.
    levels: Sequence[Any] = ()

    @property
    def header(self) -> str:
        return header_of(self.label)

    def values(self) -> list[Any]:
        """As Python's own types, with None for a gap."""
        cells = list(self.cells) if isinstance(self.cells, list | range) else _listed(self.cells)
        return cells if set(map(type, cells)) <= _PLAIN else list(map(_plain, cells))

    def texts(self) -> list[str]:
        return ["" if value is None else str(value) for value in self.values()]

    def encoded(self) -> dict[str, Any]:
        if self.levels:
            return {"texts": self.texts()}
        if isinstance(self.cells, range):
            return {"range": [self.cells.start, self.cells.stop, self.cells.step]}
        if not isinstance(self.cells, list) and (packed := _packed_array(self.cells)):
            return packed
        if isinstance(self.cells, list) and set(map(type, self.cells)) == {float}:
            return {"numbers": _packed(self.cells)}
        values = self.values()
        kinds = set(map(type, values)) - {type(None)}
        if kinds <= {str}:
            return {"texts": values}
        if kinds <= {float, int} and (int not in kinds or all(map(_is_exact, values))):
            return {"numbers": _packed([math.nan if v is None else v for v in values])}
        for name, kind in (("dates", date), ("durations", timedelta)):
            if all(issubclass(found, kind) for found in kinds):
                return {name: _packed([math.nan if v is None else _seconds(v) for v in values])}
        return {"cells": [v if v is None or type(v) in (float, int) else str(v) for v in values]}


def _is_exact(number: float | None) -> bool:
    return not isinstance(number, int) or abs(number) < _INEXACT


def _listed(cells: Any) -> Any:
    # NumPy would give nanoseconds as bare integers.
    is_time = cells.dtype.kind in "Mm"
    return (cells.astype(f"{cells.dtype.kind}8[us]") if is_time else cells).tolist()


def _plain(value: Any) -> Any:
    if type(value) is float:
        return None if math.isnan(value) else value
    if type(value) in _PLAIN:
        return value
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    if hasattr(value, "dtype") and hasattr(value, "tolist"):
        value = _listed(value)
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, Decimal) and value.is_nan():
        return None
    return _plain(float(value)) if isinstance(value, Real | Decimal) else value


def _seconds(value: date | timedelta) -> float:
    """A moment with no zone counts as UTC, so that no machine's own zone can move it."""
    if isinstance(value, timedelta):
        return value.total_seconds()
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def _packed(numbers: Sequence[float]) -> str:
    doubles = array("d", numbers)
    if sys.byteorder == "big":
        doubles.byteswap()
    return b64encode(doubles).decode()


def _packed_array(cells: Any) -> dict[str, str] | None:
    kind, name = cells.dtype.kind, "numbers"
    if kind in "Mm":
        name = "dates" if kind == "M" else "durations"
        since = cells - cells.dtype.type(0, "s")
        cells = since / since.dtype.type(1, "s")
    elif kind != "f" and not (_is_exact(int(cells.min())) and _is_exact(int(cells.max()))):
        return None
    return {name: b64encode(cells.astype("<f8").tobytes()).decode()}
