"""Spares the same few cells a second reading.

Judging a layout reads the first rows several times over, and polars takes some milliseconds for
each reading, however few the cells.
"""

from collections.abc import Callable
from functools import wraps
from threading import Lock
from typing import Any

import polars as pl
from cachetools import FIFOCache

Reader = Callable[[pl.Series], pl.DataFrame]

_MOST_CELLS = 2000
# For each reader, which then keeps about a megabyte at most.
_KEPT_CHARACTERS = 200_000
_CHARACTERS_A_ROW = 100


def remembering(read: Reader) -> Reader:
    """`read` gives a row for each cell, which depends on that cell alone."""
    # Each row starts with its cell, so that its size can be told.
    kept: FIFOCache[str | None, tuple[Any, ...]] = FIFOCache(_KEPT_CHARACTERS, _size)
    lock, schema = Lock(), pl.Schema()

    @wraps(read)
    def recall(text: pl.Series) -> pl.DataFrame:
        if not 0 < len(text) <= _MOST_CELLS or text.estimated_size() > _KEPT_CHARACTERS / 2:
            return read(text)
        cells = text.to_list()
        with lock:
            rows = {cell: kept[cell] for cell in set(cells) if cell in kept}
        if new := list(set(cells) - rows.keys()):
            found = read(pl.Series(new, dtype=pl.String))
            fresh = {cell: (cell, *row) for cell, row in zip(new, found.rows(), strict=True)}
            rows |= fresh
            with lock:
                schema.update(found.schema)
                kept.update(fresh)
        _, *columns = zip(*(rows[cell] for cell in cells), strict=True)
        return pl.DataFrame(columns, schema, orient="col")

    return recall


def _size(row: tuple[Any, ...]) -> int:
    return _CHARACTERS_A_ROW + len(row[0] or "")
