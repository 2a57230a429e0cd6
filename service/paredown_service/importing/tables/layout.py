"""Finds the table in a grid: its header, without the titles, footnotes and gaps around it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from statistics import median_high

import numpy as np

from paredown.v1.model_pb2 import TableOptions

from ...engine.arrays import Indices
from ...errors import Invalid, quoted
from .. import limits
from ..cells import Cells, Column
from ..faults import SHOWN, Faults, malformed
from ..grid import Grid, letters
from .roles import names_a_goal

_SEARCH_ROWS = 100
_NUMBER_LIKE = re.compile(r"\W{0,3}\d[\d\s.,'’%eE+-]*\W{0,3}")
_FOOTNOTE = re.compile(r"[#*†]|(source|note)s?\b", re.IGNORECASE)


def table_in(grid: Grid, wanted: Sequence[str], options: TableOptions) -> Cells:
    """`wanted` are names that the header is expected to have."""
    counts = np.zeros(len(grid.row_numbers), np.intp)
    for column in grid.columns:
        counts += column.filled()
    rows = np.flatnonzero(counts)
    if not len(rows):
        raise malformed("The table is empty.")
    notices: list[str] = []
    header_row = options.header_row
    start = _stated_header(grid, rows, header_row) if header_row else _header(grid, rows, wanted)
    if start:
        notices.append(_left_out(grid, rows[:start], "above the header"))
    header, body = int(rows[start]), rows[start + 1 :]
    if end := _footnotes(grid, body, counts):
        notices.append(_left_out(grid, body[-end:], "below the table"))
        body = body[:-end]
    if not len(body):
        raise malformed(f"The table has a header, in row {grid.row_numbers[header]}, and no rows.")
    limits.check_rows(len(body))
    is_unbroken = body[-1] - body[0] == len(body) - 1
    kept = slice(int(body[0]), int(body[-1]) + 1) if is_unbroken else body
    columns = [column.only(kept) for column in grid.columns]
    headers = _texts(grid, [header])[0]
    _check_lengths(grid, header, body, columns, headers, notices)
    named = with_headers(columns, headers, notices, grid.places)
    return Cells(named, grid.row_numbers[kept], notices, grid.likely_decimal)


def with_headers(
    columns: list[Column], headers: Sequence[str], notices: list[str], places: Sequence[int] = ()
) -> list[Column]:
    """Every column that holds something, each under a header of its own."""
    headers = [" ".join(header.split())[: limits.LABEL_CHARACTERS - 20] for header in headers]
    uses, named = Counter(headers), []
    for position, (column, header) in enumerate(zip(columns, headers, strict=True)):
        place = f"column {letters(places[position] if places else position)}"
        if not header and not column.filled().any():
            continue
        if header and uses[header] > 1 and headers.index(header) == position:
            notices.append(
                f"{uses[header]} columns are called {quoted(header)}, so each got its letter."
            )
        name = place if not header else f"{header} ({place})" if uses[header] > 1 else header
        while name != header and name in uses:
            name += "'"
        named.append(replace(column, header=name))
    limits.check_columns(len(named))
    return named


def _texts(grid: Grid, rows: Sequence[int] | Indices) -> list[list[str]]:
    chosen = np.asarray(rows)
    columns = [column.only(chosen).as_text().fill_null("").to_list() for column in grid.columns]
    return [list(row) for row in zip(*columns, strict=True)]


def _stated_header(grid: Grid, rows: Indices, number: int) -> int:
    found = np.flatnonzero(grid.row_numbers[rows] == number)
    if not len(found):
        message = f"Row {number} is empty or not there, so it cannot be the header."
        raise Invalid("FIELD_INVALID", message, "options.header_row")
    return int(found[0])


def _header(grid: Grid, rows: Indices, wanted: Sequence[str]) -> int:
    sample = [[cell for cell in row if cell] for row in _texts(grid, rows[:_SEARCH_ROWS])]
    numbers = [sum(bool(_NUMBER_LIKE.fullmatch(cell[:100])) for cell in row) for row in sample]
    widths = [len(row) for row in sample]
    usual = median_high([w for w, n in zip(widths, numbers, strict=True) if n and w > 1] or widths)
    found = next(position for position, width in enumerate(widths) if width >= usual)
    # A header may lack a name or two, as over the row labels that pandas and R write.
    if found and numbers[found] and not numbers[found - 1] and 2 * widths[found - 1] >= usual:
        found -= 1

    def matches(position: int) -> int:
        return sum(names_a_goal(cell[:300], wanted) for cell in sample[position])

    if not matches(found):
        found = max([found, *range(min(len(sample), found + 10))], key=matches)
        if not matches(found) and numbers[found] == widths[found] > 1:
            raise malformed(
                f"Row {grid.row_numbers[rows[found]]} holds numbers where the columns' names "
                "should be. Add a row of names above it, or point to one with --header-row."
            )
    return found


def _footnotes(grid: Grid, body: Indices, counts: Indices) -> int:
    """How many rows at the end are lone remarks, set off by a gap or marked as notes."""
    full = np.flatnonzero(counts[body] > 1)
    if not len(full) or not 0 < len(body) - 1 - full[-1] <= _SEARCH_ROWS:
        return 0
    numbers = grid.row_numbers[body[full[-1] :]]
    remarks = ["".join(row) for row in _texts(grid, body[full[-1] + 1 :])]
    for position, remark in enumerate(remarks):
        if numbers[position + 1] > numbers[position] + 1 or _FOOTNOTE.match(remark):
            return len(remarks) - position
    return 0


def _left_out(grid: Grid, rows: Indices, where: str) -> str:
    first, last = grid.row_numbers[rows[[0, -1]]]
    which = f"row {first}" if first == last else f"rows {first} to {last}"
    text = " ".join(filter(None, _texts(grid, rows[:1])[0]))
    return f"Left out {which}, {where}: {quoted(text)}."


def _check_lengths(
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
    if len(short := np.flatnonzero(lengths < named)):
        others = f", as do {len(short) - 1:,} more" if len(short) > 1 else ""
        notices.append(
            f"Row {grid.row_numbers[body[short[0]]]} has fewer cells than the header{others}. "
            "The last ones count as empty."
        )
