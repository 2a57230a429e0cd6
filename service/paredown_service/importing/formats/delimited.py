"""CSV, TSV and their kin → a grid of text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, zip_longest

import numpy as np
import polars as pl

from ...engine.arrays import blocks
from .. import limits
from ..cells import BLANKS, Column
from ..faults import malformed
from ..grid import Grid
from .typed_tables import read_markdown, read_spaced

# On a tie the comma loses, since it may be a decimal mark.
_SEPARATORS = "\t;|,"
_SAMPLE_BYTES = 256 * 1024
_SAMPLE_ROWS = 200
_BATCH_ROWS = 50_000
_FAST_BYTES = 1_000_000
csv.field_size_limit(limits.CELL_CHARACTERS)


def read_delimited(content: bytes) -> Grid:
    """`content` is UTF-8 with plain line ends."""
    if stated := re.match(rb'"?sep=([\t -~])"?[,;\t]*\n', content, re.IGNORECASE):
        # Excel's own hint, which it does not count as a row.
        content = content[stated.end() :]
    sample = content[:_SAMPLE_BYTES].decode(errors="ignore")
    candidates = stated[1].decode().strip('" ') or "," if stated else _SEPARATORS
    widths = {separator: _widths(sample, separator) for separator in candidates}
    separator = max(widths, key=lambda separator: _evenness(widths[separator]))
    if not stated and (
        grid := read_markdown(content) or read_spaced(content, _evenness(widths[separator])[0])
    ):
        return grid
    grid = _read_regular(content, separator, max(widths[separator], default=1))
    grid = grid or _read_carefully(content, separator)
    # Semicolons are what spreadsheets use where the comma is the decimal mark.
    grid.likely_decimal = "" if separator == ";" else "."
    return grid


def _widths(sample: str, separator: str) -> list[int]:
    widths = []
    rows = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
    with suppress(csv.Error):
        for row in islice(filter(any, rows), _SAMPLE_ROWS):
            widths.append(len(row))
    return widths


def _evenness(widths: list[int]) -> tuple[int, int]:
    split = Counter(width for width in widths if width > 1)
    if 3 * split.total() < len(widths):
        return 0, 0
    return split.total(), max(split.values(), default=0)


def _read_regular(content: bytes, separator: str, width: int) -> Grid | None:
    """Quickly, for a large file in which every row is as wide as the next. Else None."""
    if len(content) < _FAST_BYTES or width > limits.COLUMNS:
        return None
    has_quotes, is_ascii = b'"' in content, content.isascii()
    lines = _count(content, "\n") + (not content.endswith(b"\n"))
    if lines > limits.OUTCOME_ROWS + _SAMPLE_ROWS:
        if not has_quotes and b"\n\n" not in content:
            limits.check_rows(lines)
        return None
    separators = _count(content, separator)
    if separators < lines * (width - 1) or (has_quotes and f'{separator} "'.encode() in content):
        return None
    try:
        frame = pl.read_csv(
            content,
            has_header=False,
            separator=separator,
            schema={str(number): pl.String for number in range(width)},
        )
    except (pl.exceptions.PolarsError, OSError):
        return None
    if frame.height != lines:
        return None
    # With a row for each line, no cell has a line break in it.
    possible = [b for b in BLANKS if b != "\n" and (b.isascii() or not is_ascii)]
    blanks = "".join(blank for blank in possible if blank.encode() in content)
    return Grid([Column.of_text(series, blanks=blanks) for series in frame], np.arange(lines) + 1)


def _count(content: bytes, character: str) -> int:
    """Several times as fast as `bytes.count`."""
    codes = np.frombuffer(content, np.uint8)
    return sum(
        int(np.count_nonzero(codes[part] == ord(character))) for part in blocks(len(codes), 1)
    )


def _read_carefully(content: bytes, separator: str) -> Grid:
    rows = _rows(content, separator)
    batches: list[list[Column]] = []
    numbers: list[int] = []
    lengths: list[int] = []
    while batch := list(islice(rows, _BATCH_ROWS)):
        numbers += [number for number, _, _ in batch]
        lengths += [length for _, length, _ in batch]
        limits.check_rows(len(numbers) - _SAMPLE_ROWS)
        columns = zip_longest(*(cells for _, _, cells in batch))
        batches.append([Column.of_text(pl.Series(cells, dtype=pl.String)) for cells in columns])
    width = max(map(len, batches), default=0)
    for columns_of_batch in batches:
        empty = columns_of_batch[0].text.clear(len(columns_of_batch[0].text))
        columns_of_batch += [Column("", empty)] * (width - len(columns_of_batch))
    stacked = [Column.stacked(parts) for parts in zip(*batches, strict=True)]
    return Grid(stacked, np.array(numbers, np.intp), lengths=np.array(lengths, np.intp))


def _rows(content: bytes, separator: str) -> Iterator[tuple[int, int, list[str]]]:
    """Each row that is not empty: its number, its length, and its cells up to the last filled."""
    # A row that an unclosed quote has swallowed would otherwise vanish.
    last_line = "\x00"

    def lines() -> Iterator[str]:
        text = io.TextIOWrapper(io.BytesIO(content), "utf-8", newline="\n")
        while line := text.readline(limits.LINE_CHARACTERS):
            if len(line) == limits.LINE_CHARACTERS:
                what = f"Row {number + 1} is too long, or has too many columns"
                raise limits.too_large(
                    what, f"{limits.LINE_CHARACTERS:,} characters and {limits.COLUMNS} columns"
                )
            yield line
        yield last_line

    number = 0
    try:
        for number, cells in enumerate(
            csv.reader(lines(), delimiter=separator, skipinitialspace=True), 1
        ):
            length = len(cells)
            while cells and not cells[-1].strip():
                cells.pop()
            if not cells:
                continue
            if cells == [last_line]:
                return
            if cells[-1].endswith(last_line):
                raise malformed(f'Row {number}: a quote (") is opened and never closed.')
            if len(cells) > limits.GRID_COLUMNS:
                limits.check_columns(len(cells))
            if any("\n" in cell and _holds_rows(cell, separator, length) for cell in cells):
                raise malformed(f'Row {number}: a quote (") is not closed until some rows later.')
            yield number, length, cells
    except csv.Error:
        raise malformed(
            f"Row {number + 1}: a cell has over {limits.CELL_CHARACTERS:,} characters, or a quote "
            '(") is never closed.'
        ) from None


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    """Whether a cell of several lines is really the end of one row and the start of another."""
    lines = cell.split("\n")
    between = re.search(rf"{re.escape(separator)}\S*\d", lines[0])
    return bool(between) and cell.count(separator) == (len(lines) - 1) * (width - 1)
