"""Puts what the user says in place of some cells, before anything is made of them."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from paredown.v1.model_pb2 import TableOptions

from ...errors import Invalid, quoted
from ..cells import Column
from ..grid import Grid
from ..reading import letters, position_of

_ADDRESS = re.compile(r"\$?([A-Z]{1,3})\$?([0-9]{1,9})")
_MOST, _MOST_NOTED = 1000, 8


def corrected(grid: Grid, options: TableOptions, notices: list[str]) -> Grid:
    if not options.corrections:
        return grid
    if len(options.corrections) > _MOST:
        raise _refusal(f"At most {_MOST:,} cells can be corrected. Change the file instead.")
    texts = {_located(grid, address): text for address, text in options.corrections.items()}
    if len(texts) < len(options.corrections):
        raise _refusal("One cell has two corrections.")
    notices.append(_notice(grid, texts))
    columns = list(grid.columns)
    for n in {n for _, n in texts}:
        own = {row: text for (row, column), text in sorted(texts.items()) if column == n}
        columns[n] = _with_texts(columns[n], own)
    lengths = None if grid.lengths is None else grid.lengths.copy()
    if lengths is not None:
        for row, n in texts:
            lengths[row] = max(lengths[row], n + 1)
    return replace(grid, columns=columns, lengths=lengths)


def _located(grid: Grid, address: str) -> tuple[int, int]:
    if not (match := _ADDRESS.fullmatch(address.strip().upper())):
        raise _refusal(f"The cell to correct, {quoted(address)}, is not like C7.")
    rows, place = np.flatnonzero(grid.row_numbers == int(match[2])), position_of(match[1])
    if not len(rows) or place not in grid.places:
        line = f"column {match[1]}" if len(rows) else f"row {match[2]}"
        raise _refusal(f"{match[0]} cannot be corrected, since there is nothing in {line}.")
    return int(rows[0]), grid.places.index(place)


def _with_texts(column: Column, texts: dict[int, str]) -> Column:
    rows, new = list(texts), Column.of_text(pl.Series(list(texts.values()), dtype=pl.String))
    is_corrected = pl.Series(np.isin(np.arange(len(column.text)), rows))

    def cleared(series: pl.Series | None) -> pl.Series | None:
        return None if series is None else series.set(is_corrected, None)

    text = column.text.clone().scatter(rows, new.text)
    return replace(column, text=text, typed=cleared(column.typed), formats=cleared(column.formats))


def _notice(grid: Grid, texts: dict[tuple[int, int], str]) -> str:
    changes = []
    for (row, n), text in sorted(texts.items())[:_MOST_NOTED]:
        (before,) = grid.columns[n].only(slice(row, row + 1)).texts(100)
        old, new = (quoted(said) if said else "empty" for said in (before, text.strip()))
        changes.append(f"{letters(grid.places[n])}{grid.row_numbers[row]} from {old} to {new}")
    more = f" and {len(texts) - _MOST_NOTED:,} more" if len(texts) > _MOST_NOTED else ""
    return f"Corrected {', '.join(changes)}{more}."


def _refusal(message: str) -> Invalid:
    return Invalid("FIELD_INVALID", message, "options.corrections")
