"""Tells the ranges that name a row or a column, such as ages 18-25, from uncertain amounts."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import polars as pl

from ...engine.arrays import Mask
from ..cells import Column
from ..values.spreads import is_range, whole_ends
from .peeks import Peek
from .wishes import Wishes
from .words import CRITERIA, NAMES, SCENARIOS

_ROWS = 100


def with_labels(columns: list[Column], wishes: Wishes) -> list[Column]:
    """Marks them, so that the layout takes them for words. The header may be among the rows."""
    peek = Peek.at(columns, range(min(_ROWS, len(columns[0].text))))
    ranges = peek.is_uncertain.copy()
    ranges[ranges] = [is_range(peek.texts[row][n]) for row, n in np.argwhere(ranges)]
    if not ranges.any():
        return columns
    is_full = peek.filled.sum(axis=1) > min(peek.filled.sum(axis=1).max() - 1, 1)
    first = int(peek.filled[is_full].any(axis=0).argmax())
    header = None if columns[first].header else _header_row(peek, ranges, is_full, first, wishes)
    if header is not None:
        ranges[header] = False
    start = int(np.argmax((peek.is_amount & is_full[:, None]).any(axis=1)))
    above = [[c.header for c in columns], *(peek.texts[r] for r in range(start) if is_full[r])]
    has_goals = any(wishes.scores(text) for row in above for text in row)
    is_turned = not has_goals and any(wishes.scores(row[first]) for row in peek.texts[start:])
    marked = list(columns)
    for n, column in enumerate(columns):
        names = [row[n] for row in above if row[n]]
        has_role = any(name in NAMES or name in SCENARIOS or wishes.names(name) for name in names)
        is_note = has_goals and bool(names) and not (peek.is_amount & ~ranges)[start:, n].any()
        is_label = n == first or is_note or (has_role and not is_turned)
        if ranges[:, n].any() and is_label and not any(map(wishes.scores, names)):
            marked[n] = replace(column, is_label=pl.repeat(True, len(column.text), eager=True))
        elif header is not None and peek.is_uncertain[header, n]:
            marked[n] = replace(column, is_label=column.text == peek.texts[header][n])
    return marked


def _header_row(peek: Peek, ranges: Mask, is_full: Mask, first: int, wishes: Wishes) -> int | None:
    """The first row with amounts, if those are all ranges that head their columns."""
    rows = np.flatnonzero(is_full & ranges[:, first + 1 :].any(axis=1))
    if wishes.options.no_header or not len(rows):
        return None
    row = int(rows[0])
    if (peek.is_amount & ~ranges)[row].any():
        return None
    own = [n for n in np.flatnonzero(ranges[row]) if n > first]
    texts, corner = peek.texts[row], peek.texts[row][first]
    if any(wishes.names(texts[n]) for n in own) or any(map(wishes.scores, texts[first + 1 :])):
        return row
    above = np.flatnonzero(is_full[:row])
    if len(above) and (peek.filled[above[-1], own].all() or peek.is_amount[above, own[0]].any()):
        return None
    ends = [whole_ends(texts[n]) for n in own]
    are_bands = len(ends) > 1 and all(a and b and b[0] - a[1] in (0, 1) for a, b in pairwise(ends))
    is_headed = not corner or corner in NAMES or corner in CRITERIA
    is_alone = not len(above) and not peek.is_uncertain[row + 1 :, own].any()
    return row if are_bands or is_headed or is_alone else None
