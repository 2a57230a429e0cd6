"""Rows of delimited text that are longer or shorter than their header."""

import numpy as np

from ...engine.arrays import Indices
from ..cells import Column
from ..faults import SHOWN, Faults
from ..grid import Grid
from .peeks import Peek
from .wishes import Wishes
from .words import NAMES


def is_one_short(grid: Grid, peek: Peek, header: int, wishes: Wishes) -> bool:
    """As R writes a header, with no cell over the names. A decimal comma could look the same."""
    if grid.lengths is None or header + 1 >= len(peek.texts) or peek.filled[header, -1]:
        return False
    rows = slice(header + 1, len(peek.texts))
    if (grid.lengths[rows] != grid.lengths[header] + 1).any() or not peek.filled[rows, -1].any():
        return False
    first, labels = peek.texts[header][0], [row[0] for row in peek.texts[rows]]
    counts_up = (np.diff(peek.amounts[rows, 0]) == 1).all() and len(labels) > 2
    if len(set(labels)) < len(labels) or not (peek.is_word[rows, 0].all() or counts_up):
        return False
    is_digits = np.array([[text.isdecimal() for text in row[1:]] for row in peek.texts[rows]])
    may_be_split = (is_digits[:, 1:] & is_digits[:, :-1]).any(axis=1).all()
    is_certain = wishes.scores(first) and peek.is_word[rows, 0].all()
    return bool(
        is_certain or (not may_be_split and (first not in NAMES or peek.is_word[rows, 1].all()))
    )


def check_lengths(
    grid: Grid,
    header: int,
    body: Indices,
    columns: list[Column],
    headers: list[str],
    notices: list[str],
) -> None:
    """A stray or a lost separator moves every later cell of its row into the wrong column."""
    if grid.lengths is None:
        return
    expected, lengths = grid.lengths[header], grid.lengths[body]
    named = max(position for position, text in enumerate(headers) if text) + 1
    spills = np.zeros(len(body), dtype=bool)
    for column in columns[named:]:
        spills |= column.filled()
    # Where the other rows fit exactly, even an empty extra cell means that something has moved.
    is_odd = spills | (2 * np.count_nonzero(lengths == expected) >= len(body))
    long = np.flatnonzero(
        (lengths > expected) & is_odd & (spills | ~columns[named - 1].filled().all())
    )
    faults = Faults("FILE_UNREADABLE")
    for row in long[:SHOWN]:
        number = grid.row_numbers[body[row]]
        faults.add(f"Row {number} has {lengths[row]} cells, but the header has {expected}.")
        faults.advise(
            "Give every column a name, and put quotes around a value with a separator in it."
        )
    faults.add_unseen(len(long) - SHOWN)
    faults.refuse_if_any()
    if len(short := np.flatnonzero(lengths <= grid.places[named - 1])):
        others = f", as do {len(short) - 1:,} more" if len(short) > 1 else ""
        notices.append(
            f"Row {grid.row_numbers[body[short[0]]]} has fewer cells than the header{others}. "
            "The last ones count as empty."
        )
