"""Tables whose files name their own columns: Parquet, and JSON records."""

import io
import json
from typing import Any

import numpy as np
import polars as pl

from ...errors import listed
from .. import limits
from ..cells import Cells, Column
from ..faults import malformed
from ..tables.headers import with_headers
from .frames import holds_frame, read_frame
from .yaml_json import whole

_BATCH_CELLS = 2_000_000


def read_parquet(content: bytes) -> Cells:
    try:
        scan = pl.scan_parquet(io.BytesIO(content))
        schema = scan.collect_schema()
        limits.check_columns(len(schema))
        count = int(scan.select(pl.len()).collect().item())
        limits.check_rows(count)
        odd = [name for name, kind in schema.items() if kind.is_nested() or kind == pl.Binary]
        kept = [position for position, name in enumerate(schema) if name not in odd]
        if not count or not kept:
            raise malformed("The table is empty.")
        frame = _unpacked(scan.select(pl.nth(kept)), count, len(kept))
        columns = [_column(series) for series in frame]
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        raise malformed("This Parquet file cannot be read: it is damaged, or cut short.") from None
    notices = (
        [f"Left out the columns that hold neither numbers nor text: {listed(odd)}."] if odd else []
    )
    return _cells(columns, frame.columns, count, notices)


def _unpacked(scan: pl.LazyFrame, count: int, width: int) -> pl.DataFrame:
    batches, size, step = [], 0, max(_BATCH_CELLS // width, 1)
    for start in range(0, count, step):
        batch = scan.slice(start, step).collect()
        for series in batch:
            is_text = series.dtype in (pl.String, pl.Categorical, pl.Enum)
            lengths = series.cast(pl.String).str.len_bytes().cast(pl.Int64) if is_text else None
            size += int(series.estimated_size() if lengths is None else lengths.sum())
        limits.check_bytes(size, "The file is too large once unpacked")
        batches.append(batch)
    return pl.concat(batches)


def _column(series: pl.Series) -> Column:
    if series.dtype == pl.Duration:
        return Column.of_text(series.dt.to_string("polars"))
    if not series.dtype.is_numeric():
        return Column.of_text(series.cast(pl.String))
    if series.dtype == pl.Float32:
        # Through text, so that 0.1 does not become 0.10000000149.
        series = series.cast(pl.String).cast(pl.Float64)
    return Column("", pl.Series(dtype=pl.String).clear(len(series)), series)


def read_records(records: list[Any]) -> Cells:
    if holds_frame(records):
        return read_frame(records[0])
    limits.check_rows(len(records))
    keys: dict[str, None] = {}
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise malformed(
                f"Record {number} is not an object. "
                'A JSON table is a list like [{"name": "A", "price": 3}].'
            )
        keys.update(dict.fromkeys(record))
        limits.check_columns(len(keys))
    if not keys:
        raise malformed("The table is empty.")
    columns = [Column.of_values([_cell(record.get(key)) for record in records]) for key in keys]
    return _cells(columns, [whole(key) for key in keys], len(records), [])


def _cell(value: object) -> object:
    if isinstance(value, bool | list | dict):
        value = json.dumps(value, ensure_ascii=False)
    return whole(value) if isinstance(value, str) else value


def _cells(columns: list[Column], headers: list[str], count: int, notices: list[str]) -> Cells:
    cells = Cells(with_headers(columns, headers, notices), np.arange(count) + 1, notices, ".")
    filled = np.zeros(count, dtype=bool)
    for column in cells.columns:
        filled |= column.filled()
    if not filled.any():
        raise malformed("The table is empty.")
    return cells if filled.all() else cells.only(np.flatnonzero(filled))
