"""Takes the columns out of each library's table, which is known by its attributes alone."""

import sys
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import ParedownError
from .columns import Column

_ADVICE = {
    "to_frame": "Call its to_frame() first.",
    "collect": "Call its collect() first.",
    "read_all": "Call its read_all() first.",
    "trials_dataframe": "Give its trials_dataframe().",
    "decode": "Put a file's bytes in io.BytesIO.",
}
# As polars and Arrow call the commonest.
_NUMBERS = {"float64", "float32", "double", "float", "int64", "int32"}
_TAKEN = (
    "Give a path, an open file, a pandas or polars DataFrame, an Arrow table, a NumPy array or a "
    "list of dictionaries."
)


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    # Only pandas has one.
    index: Any = None

    def index_levels(self) -> list[Column]:
        levels = range(0 if self.index is None else self.index.nlevels)
        return [_of_pandas(self.index.names[n], self.index.get_level_values(n)) for n in levels]


def unusable(message: str) -> ParedownError:
    return ParedownError(message, reason="TABLE_INVALID")


def table_in(data: Any, labels: Sequence[Hashable] | None) -> Table:
    """`labels` are for the columns of an array that has none."""
    is_array = hasattr(data, "__array_interface__") and hasattr(data, "ndim")
    if labels is not None and not (is_array and not data.dtype.names):
        raise unusable("columns= is for a plain NumPy array. Other tables name their own columns.")
    if is_array:
        table = Table(_of_array(data, labels))
    elif hasattr(data, "iloc") and getattr(data, "ndim", 0) == 2:
        table = Table([_of_pandas(label, series) for label, series in data.items()], data.index)
    elif hasattr(data, "get_columns"):
        table = Table([_of_polars(series) for series in data.get_columns()])
    elif hasattr(data, "column_names") and hasattr(data, "columns"):
        table = Table(list(map(_of_arrow, data.column_names, data.columns)))
    elif isinstance(data, list | tuple):
        table = Table(_of_records(data))
    else:
        advice = next((text for name, text in _ADVICE.items() if hasattr(data, name)), _TAKEN)
        raise unusable(f"Cannot read a table from this {type(data).__name__}. {advice}")
    if not table.columns or not len(table.columns[0].cells):
        raise unusable("The table is empty.")
    return table


def _of_numpy(label: Hashable, cells: Any) -> Column:
    # Only a list shows a masked array's gaps.
    is_packed = cells.dtype.kind in "fiuMm" and cells.ndim == 1 and not hasattr(cells, "mask")
    return Column(label, cells if is_packed else cells.tolist())


def _of_array(data: Any, labels: Sequence[Hashable] | None) -> list[Column]:
    if data.dtype.names and data.ndim == 1:
        return [_of_numpy(name, data[name]) for name in data.dtype.names]
    if data.dtype.names or data.ndim != 2:
        raise unusable(
            f"An array of shape {data.shape} is no table. It needs a row for each strategy, and "
            "either two dimensions or named fields."
        )
    count = data.shape[1]
    labels = range(count) if labels is None else [labels] if isinstance(labels, str) else labels
    if len(labels) != count:
        raise unusable(f"The array has {count} columns, and columns= names {len(labels)}.")
    # A matrix's column would be a matrix again.
    cells = getattr(data, "A", data)
    return [_of_numpy(label, cells[:, n]) for n, label in enumerate(labels)]


def _of_pandas(label: Hashable, series: Any) -> Column:
    kind = series.dtype
    if type(series).__name__ == "RangeIndex":
        return Column(label, range(series.start, series.stop, series.step))
    if getattr(kind, "ordered", False):
        return Column(label, series.tolist(), kind.categories.tolist())
    if getattr(kind, "tz", None):
        return Column(label, series.to_numpy("datetime64[us]"))
    # Only NumPy's own types have a character code. The others may hold NA.
    if hasattr(kind, "char") and kind.kind != "O":
        return _of_numpy(label, series.to_numpy())
    return Column(label, series.tolist())


def _has_numpy() -> bool:
    """It is far quicker than a list, but polars and Arrow may be installed without it."""
    return sys.modules.get("numpy") is not None


def _of_polars(series: Any) -> Column:
    if _has_numpy() and str(series.dtype).lower() in _NUMBERS and not series.null_count():
        return _of_numpy(series.name, series.to_numpy())
    is_ordered = type(series.dtype).__name__ == "Enum"
    levels = series.dtype.categories.to_list() if is_ordered else ()
    return Column(series.name, series.to_list(), levels)


def _of_arrow(label: str, cells: Any) -> Column:
    kind, levels = cells.type, ()
    if _has_numpy() and str(kind) in _NUMBERS and not cells.null_count:
        return _of_numpy(label, cells.to_numpy())
    if getattr(kind, "ordered", False):
        whole = cells.combine_chunks() if hasattr(cells, "chunks") else cells
        levels = whole.dictionary.to_pylist()
    elif str(kind).startswith(("timestamp[ns", "duration[ns")):
        # Without pandas, Arrow has no Python type for nanoseconds.
        cells = cells.cast(f"{str(kind).partition('[')[0]}[us]", safe=False)
    return Column(label, cells.to_pylist(), levels)


def _of_records(records: Sequence[Any]) -> list[Column]:
    keys: dict[Hashable, Any] = {}
    for number, record in enumerate(records, 1):
        if type(record) is not dict and not isinstance(record, Mapping):
            raise unusable(
                f"Row {number} is of the type {type(record).__name__}, not a dictionary. A list "
                'must be like [{"name": "A", "price": 3}].'
            )
        keys.update(record)
    return [Column(key, [record.get(key) for record in records]) for key in keys]
