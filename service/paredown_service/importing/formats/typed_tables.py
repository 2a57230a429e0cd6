"""Tables that are laid out for the eye: Markdown, and columns with spaces between them."""

import re
from collections import Counter
from itertools import pairwise, zip_longest

import numpy as np
import polars as pl

from .. import limits
from ..cells import Column
from ..faults import malformed
from ..grid import Grid

_SAMPLE_BYTES, _SAMPLE_LINES = 64 * 1024, 200
_RULE = re.compile(r"[ |+:=-]*[-=]{2}[ |+:=-]*|[ |:]*-[ |:-]*")
_BAR = re.compile(r"(?<!\\)\|")
_EMPHASIS = re.compile(r"(\*\*|__|[*`])(.+)\1")
_LINK = re.compile(r"\[([^\[\]]+)\]\([^()]*\)")
# The second half of "12 ± 2" or "10 to 15".
_GOES_ON = r"(?<=[0-9%]) (?:±|\+/-|to) \W?[0-9]\S*"
_WORD = re.compile(
    rf'"([^"]*)"|((?:[A-Za-z]+\([^()]*\)(?!\S)|\S+)(?: [(\[][^()\[\]]*[)\]]|{_GOES_ON})*)'
)
_SURE = r"[-+]?\W?[0-9.,]*[0-9](?:[eE][-+]?[0-9]+)?%?"
_NUMBER = re.compile(_SURE)
_AMOUNT = re.compile(rf"{_SURE}(?:(?:[-–]| to | ?(?:±|\+/-) ?){_SURE})?|[A-Za-z]+\([-0-9.,; ]+\)")


def _sample(content: bytes) -> list[str]:
    return content[:_SAMPLE_BYTES].decode(errors="ignore").split("\n")[:_SAMPLE_LINES]


def read_markdown(content: bytes) -> Grid | None:
    """Known by the rule under its header. What stands around the table is left as lone cells."""
    sample = _sample(content)
    if not any(
        "|" in above and len(line) < 4000 and _RULE.fullmatch(line) and ("|" in line or "+" in line)
        for above, line in pairwise(sample)
    ):
        return None
    rows: dict[int, list[str]] = {}
    for line in content.decode().split("\n"):
        # A rule is not counted as a row, which would make a gap under the header.
        is_dashes = "-" in line and not line.strip(" |+:=-")
        if is_dashes and ("--" in line or ":" in line or len(rows) == 1):
            continue
        cells = _BAR.split(line.strip().removeprefix("|").removesuffix("|"))
        rows[len(rows) + 1] = [_unmarked(cell.strip().replace("\\|", "|")) for cell in cells]
    return _grid(rows)


def _unmarked(cell: str) -> str:
    match = len(cell) < 1000 and (_EMPHASIS.fullmatch(cell) or _LINK.fullmatch(cell))
    return match[match.lastindex or 0] if match else cell


def read_spaced(content: bytes, lines_separated: int) -> Grid | None:
    """`lines_separated` is how many of the first lines the likeliest separator splits."""
    sample = [line.strip() for line in _sample(content) if line.strip()]
    if not sample or max(map(len, sample)) > 20_000:
        return None
    # Two spaces or more keep names of several words whole, where they part all the columns.
    splits = [[split(line) for line in sample] for split in (_by_gaps, _by_words)]
    tallies = [
        Counter(len(row) for row in rows if any(map(_AMOUNT.fullmatch, row[1:]))) for rows in splits
    ]
    (gapped, by_gaps), (worded, by_words) = (t.most_common(1)[0] if t else (0, 0) for t in tallies)
    is_gapped = by_gaps >= by_words and not (
        gapped < worded and by_gaps == by_words and all(len(row) == worded for row in splits[1])
    )
    agreeing = by_gaps if is_gapped else by_words
    # Thousands separators and decimal commas split rows too, but not the header.
    has_commas_only = (
        lines_separated
        and all(_AMOUNT.fullmatch(w) for line in sample for w in _by_words(line) if "," in w)
        and not re.search("[;|\t]", "".join(sample))
    )
    is_one_column = (
        len(splits[1][0]) == 1
        and not _NUMBER.fullmatch(sample[0])
        and max(gapped, worded) > 2 - (not is_gapped)
        and len(sample) - 1 >= agreeing
        and all(re.fullmatch(r"[0-9 .,]+", line) for line in sample[1:])
    )
    if (lines_separated and not has_commas_only) or 2 * agreeing < len(sample) or is_one_column:
        return None
    lines = enumerate(content.decode().split("\n"), 1)
    rows = {
        n: (_by_gaps if is_gapped else _by_words)(line.strip())
        for n, line in lines
        if line.strip(" -=")
    }
    width = gapped if is_gapped else worded
    for number, row in list(rows.items())[:_SAMPLE_LINES]:
        # numpy starts its header with a #.
        if row[0].startswith("#"):
            words = _by_words(" ".join(row).lstrip("# "))
            rows[number] = words if len(words) == width else [" ".join(row)]
    grid = _grid(rows)
    grid.lengths = np.array([len(row) for row in rows.values()], np.intp)
    _refuse_short_rows(grid, width)
    return grid


def _by_gaps(line: str) -> list[str]:
    return [cell.strip('"') for cell in re.split(r"\s{2,}", line)]


def _by_words(line: str) -> list[str]:
    return [quoted or plain for quoted, plain in _WORD.findall(line)]


def _refuse_short_rows(grid: Grid, width: int) -> None:
    """With only spaces between cells, nothing shows which one a short row lacks."""
    assert grid.lengths is not None
    is_full = grid.lengths == width
    is_short = (grid.lengths < width) & (grid.lengths > 1)
    is_short[: is_full.argmax()] = False
    for row in np.flatnonzero(is_short)[:_SAMPLE_LINES].tolist():
        if any(_AMOUNT.fullmatch(column.text[row] or "") for column in grid.columns):
            raise malformed(
                f"Row {grid.row_numbers[row]} has {grid.lengths[row]} cells, and the others have "
                f"{width}. Between spaces, write NA for an empty cell."
            )


def _grid(rows: dict[int, list[str]]) -> Grid:
    limits.check_rows(len(rows) - _SAMPLE_LINES)
    if (width := max(map(len, rows.values()), default=0)) > limits.GRID_COLUMNS:
        limits.check_columns(width)
    columns = [
        Column.of_text(pl.Series(cells, dtype=pl.String)) for cells in zip_longest(*rows.values())
    ]
    return Grid(columns, np.array(list(rows), np.intp))
