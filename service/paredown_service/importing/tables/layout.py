"""A grid → a plain table, in stages: the block, its header, its other rows, and its shape."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from paredown.v1 import problem_pb2 as pb
from paredown.v1.model_pb2 import SHAPE_PLAIN, SHAPE_UNSPECIFIED, TableOptions

from ...engine.arrays import Indices
from ...errors import Invalid, quoted
from .. import limits
from ..cells import Cells, Column, folded
from ..faults import malformed
from ..grid import Grid
from ..reading import Reading, letters
from .blocks import Body, Extent, main_columns, note_the_side
from .corrections import corrected
from .cropping import cropped, unskipped
from .edges import Edges
from .estimates import groups_among, groups_of
from .frames import Frame, as_it_stands
from .headers import (
    find_header,
    header_rows,
    is_goal_row,
    stated_header,
    under_two_rows,
    with_headers,
)
from .labels import with_labels
from .orientation import has_criteria_in_rows, transposed
from .other_rows import OtherRows
from .peeks import Peek
from .ragged_rows import check_lengths, is_one_short
from .roles import NAME_HEADERS, Heading
from .samples import sample, sample_records
from .shapes.draws import from_draws
from .shapes.long import from_long
from .shapes.payoff import from_payoff
from .summaries import Summaries
from .wishes import Wishes
from .words import GOALS, PROBABILITIES, SCENARIOS, WEIGHTS

_SEARCH_ROWS = 100
_GROUP_ROWS = 40


def table_in(grid: Grid, wanted: Sequence[str], options: TableOptions) -> Cells:
    """`wanted` are names that the header is expected to have."""
    reading, wishes = Reading(), Wishes(wanted, options)
    grid = corrected(grid, options, reading.notices)
    cells = _table(cropped(grid, options, reading), wishes, reading)
    sample(grid, options, reading)
    return cells


def arranged(cells: Cells, wanted: Sequence[str], options: TableOptions) -> Cells:
    """For a file that names its own columns, and so has no block or header to find."""
    for field in ("range", "no_header", "header_row", "transpose"):
        if getattr(options, field):
            message = (
                f"--{field.replace('_', '-')} is for sheets and text. This file names its columns."
            )
            raise Invalid("FIELD_INVALID", message, f"options.{field}")
    reading = cells.reading
    reading.notices = cells.notices
    reading.origins = {column.header: letters(n) for n, column in enumerate(cells.columns)}
    grid = corrected(Grid(cells.columns, cells.row_numbers), options, cells.notices)
    cells = replace(cells, columns=list(grid.columns))
    if not (kept := unskipped(cells.row_numbers, options, reading)).any():
        raise malformed("--skip-rows leaves no rows.")
    cells = cells if kept.all() else cells.only(np.flatnonzero(kept))
    wishes = Wishes(wanted, options)
    if isinstance(cells, Frame) and options.shape in (SHAPE_UNSPECIFIED, SHAPE_PLAIN):
        cells = as_it_stands(cells, wishes)
    else:
        cells = replace(cells, columns=with_labels(cells.columns, wishes))
        cells = _plain(cells, wishes, frozenset(), is_apart=False)
    sample_records(grid, options, reading)
    return cells


def _without_empty_rows(grid: Grid) -> tuple[Grid, Indices]:
    counts = grid.counts()
    if not counts.any():
        raise malformed("The table is empty.")
    rows = np.flatnonzero(counts)
    return (grid if len(rows) == len(counts) else grid.only(rows)), counts[rows]


def _peek(grid: Grid) -> Peek:
    return Peek.at(grid.columns, range(min(_SEARCH_ROWS, len(grid.row_numbers))))


def _with_members(wishes: Wishes, peek: Peek) -> Wishes:
    """A name that no cell has may be a group's, whose members then show where the table is."""
    texts = np.where(peek.is_word, np.array(peek.texts, object), "")
    words = {folded(Heading.of(text[:300]).bare) for text in set(texts.flat)}
    if not (absent := [name for name in wishes.wanted if folded(name) not in words]):
        return wishes
    lines = [*texts[:_GROUP_ROWS].tolist(), *texts.T[:2].tolist()]
    members = [
        line[n]
        for line in lines
        for group in groups_among(line)
        if group.is_among(absent)
        for n in group.places
    ]
    return replace(wishes, wanted=[*wishes.wanted, *members])


def _table(grid: Grid, wishes: Wishes, reading: Reading) -> Cells:
    options = wishes.options
    grid, counts = _without_empty_rows(grid)
    if not reading.transposed:
        grid = replace(grid, columns=with_labels(grid.columns, wishes))
    if options.header_row and not reading.transposed:
        top, has_header = stated_header(grid, options.header_row), not options.no_header
        _note_above(grid, top, reading)
        grid, counts, top = grid.only(slice(top, None)), counts[top:], 0
        peek = _peek(grid)
    else:
        peek = _peek(grid)
        top, has_header = find_header(grid, peek, _with_members(wishes, peek))
    if not options.range and not reading.transposed:
        kept = main_columns(grid, peek, top, _with_members(wishes, peek), has_header)
        if len(kept) < len(grid.columns):
            note_the_side(grid, kept, slice(top, None), reading)
            number, beside = grid.row_numbers[top], Peek.at(grid.columns, range(top))
            _note_above(grid, top * (not beside.filled[:, kept].any()), reading)
            grid, counts = _without_empty_rows(grid.only(slice(None), kept))
            top, peek = int(np.searchsorted(grid.row_numbers, number)), _peek(grid)
    is_turned = not reading.transposed and has_criteria_in_rows(
        peek, top, _with_members(wishes, peek)
    )
    rows = header_rows(grid, peek, top) if has_header and not is_turned else [top] * has_header
    first, start = rows[0] if rows else top, rows[-1] + 1 if rows else top
    leading = _leading_rows(grid, peek, first)
    _note_above(grid, first - len(leading), reading)
    if start == len(counts):
        raise malformed(
            f"The table has a header, in {reading.line(grid.row_numbers[top])}, and no rows."
        )
    header = peek.texts[top] if has_header else [""] * len(grid.columns)
    body = Extent(grid, counts, header, start, wishes, reading, is_turned).body()
    limits.check_rows(len(body.rows))
    if not reading.transposed:
        reading.top = int(grid.row_numbers[first - len(leading)])
        reading.bottom = int(grid.row_numbers[body.rows[-1]])
        used = [
            n for n, column in enumerate(grid.columns) if header[n] or column.filled()[start:].any()
        ]
        reading.block_columns = [grid.places[n] + 1 for n in used]
    if is_turned:
        block = grid.only(np.concatenate([rows, body.rows]).astype(np.intp))
        reading.notices.append(
            "Read the criteria from the rows, and the strategies from the columns. "
            "--no-transpose says otherwise."
        )
        reading.transposed = reading.is_unusual = True
        return _table(transposed(block), wishes, reading)
    inside = np.concatenate([leading, body.rows]).astype(np.intp)
    cells = _headed(grid, peek, rows, inside, wishes, reading)
    set_off = frozenset(grid.row_numbers[[*leading, *body.after_gap]].tolist())
    cells = _plain(cells, wishes, set_off, body.is_apart)
    if body.sections:
        cells.columns.append(_sections(cells, grid, body))
    return cells


def _leading_rows(grid: Grid, peek: Peek, header: int) -> list[int]:
    """Rows of weights, goals or chances that stand just above the header."""
    rows: list[int] = []
    for row in reversed(range(max(header - 3, 0), header)):
        texts = [text for text in peek.texts[row] if text]
        is_called_so = any(texts[0] in words for words in (WEIGHTS, GOALS, PROBABILITIES))
        is_aligned = len(texts) > 2 and not (peek.filled[row] & ~peek.filled[header])[1:].any()
        is_said = peek.is_amount[row].sum() >= len(texts) - 1 or is_goal_row(texts[1:])
        if not (
            (is_aligned and is_called_so and is_said) or (len(texts) > 1 and is_goal_row(texts))
        ):
            break
        rows.insert(0, row)
    return rows


def _note_above(grid: Grid, count: int, reading: Reading) -> None:
    if count and not reading.transposed:
        first, last = grid.row_numbers[[0, count - 1]]
        which = f"row {first}" if first == last else f"rows {first} to {last}"
        text = Peek.at(grid.columns, [0]).line(0)
        reading.notices.append(f"Left out {which}, above the header: {quoted(text)}.")


def _headed(
    grid: Grid, peek: Peek, rows: list[int], body: Indices, wishes: Wishes, reading: Reading
) -> Cells:
    is_unbroken = body[-1] - body[0] == len(body) - 1
    kept = slice(int(body[0]), int(body[-1]) + 1) if is_unbroken else body
    columns, notices = [column.only(kept) for column in grid.columns], reading.notices
    reading.take(grid.row_numbers[rows].tolist(), pb.LINE_ROLE_HEADER)
    if not rows:
        headers, reading.no_header, reading.is_unusual = [""] * len(columns), True, True
        filled = [n for n, column in enumerate(columns) if column.filled().any()]
        for position, n in enumerate(filled, 1):
            names = (letters(grid.places[n]), str(position), f"column {position}")
            columns[n] = replace(columns[n], aliases=names)
        if not wishes.options.no_header:
            number = grid.row_numbers[body[0]]
            notices.append(
                f"The table has no header, so its columns are called A, B, …. "
                f"If row {number} is one, use --header-row {number}."
            )
    elif len(rows) > 1:
        columns, headers = under_two_rows(columns, *(peek.texts[row] for row in rows))
        upper, lower = (reading.line(number) for number in grid.row_numbers[rows])
        notices.append(f"Read {upper} and {lower} together as the header.")
        reading.is_unusual = True
    elif is_one_short(grid, peek, rows[0], wishes):
        headers, reading.is_unusual = ["", *peek.texts[rows[0]][:-1]], True
        columns[0] = replace(columns[0], aliases=("strategy",))
        notices.append("The header is one cell short, so the first column was taken for the names.")
    else:
        headers = peek.texts[rows[0]]
        check_lengths(grid, rows[0], body, columns, headers, notices)
    present = [n for n, column in enumerate(columns) if headers[n].strip() or column.filled().any()]
    named = with_headers(columns, headers, notices, grid.places)
    reading.origins = {
        column.header: letters(grid.places[n]) for column, n in zip(named, present, strict=True)
    }
    return Cells(named, grid.row_numbers[kept], notices, grid.likely_decimal, reading=reading)


def _sections(cells: Cells, grid: Grid, body: Body) -> Column:
    starts = grid.row_numbers[list(body.sections)]
    headings = pl.Series(
        [None, *(text.strip(":#*-= ") for text in body.sections.values())], dtype=pl.String
    )
    header = "section"
    while any(folded(column.header) == header for column in cells.columns):
        header += "'"
    return Column(header, headings[np.searchsorted(starts, cells.row_numbers)])


def _plain(cells: Cells, wishes: Wishes, after_gap: frozenset[int], is_apart: bool) -> Cells:
    edges = Edges(cells, wishes)
    if long := from_long(edges):
        edges, after_gap = Edges(long, wishes), frozenset()

    def then(cells: Cells) -> Edges:
        return edges if cells is edges.cells else Edges(cells, wishes)

    cells, chances = OtherRows(edges, after_gap).taken()
    edges = then(cells)
    edges = then(Summaries(edges, after_gap, is_apart).taken())
    if not len(edges.cells.row_numbers):
        raise malformed("The table has no rows that are strategies. --keep-rows names some.")
    cells = edges.cells
    # "Cost low" and "Cost high" are two strategies only where the rows are said to be draws.
    are_draws = wishes.options.shape or wishes.options.scenario or not groups_of(cells.columns)
    are_draws = are_draws or any(column.header in SCENARIOS for column in cells.columns)
    if not long:
        cells = from_payoff(edges, chances) or (from_draws(edges) if are_draws else None) or cells
    return _with_names(cells, edges) if cells.reading.is_unusual else cells


def _with_names(cells: Cells, edges: Edges) -> Cells:
    """The first column, if it holds words and no other is known to hold the names."""
    called = (text for c in cells.columns for text in (Heading.of(c.header).bare, *c.aliases))
    if any(folded(text) in NAME_HEADERS for text in called):
        return cells
    words = [
        n
        for n in range(edges.first_criterion)
        if not edges.peek.numeric()[n] and edges.peek.filled[:, n].any()
    ]
    # Of a group's name and a strategy's, the strategy's differs more often.
    for n in sorted(words, key=lambda n: -len({row[n] for row in edges.peek.texts}))[:1]:
        column = cells.columns[n]
        if folded(column.header) not in ("scenario", "probability"):
            cells.columns[n] = replace(column, aliases=(*column.aliases, "strategy"))
    return cells
