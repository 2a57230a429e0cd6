"""Finds a table's header, and names its columns by it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median_high

import numpy as np

from ...engine.arrays import Mask
from ...errors import Invalid, quoted
from .. import limits
from ..cells import Column, folded
from ..faults import malformed
from ..grid import Grid
from ..reading import letters
from .peeks import Peek
from .roles import Heading
from .wishes import Wishes
from .words import CRITERIA, GOALS, NAMES, UNITS, WEIGHTS, goal_in


def find_header(grid: Grid, peek: Peek, wishes: Wishes) -> tuple[int, bool]:
    """The table's first row among those peeked at, and whether it is a header."""
    options = wishes.options
    found = 0 if options.range else _first_full_row(peek)
    if options.no_header:
        return found + (not options.range and _is_title(peek, found)), False
    matches = np.array([[wishes.scores(text) for text in row] for row in peek.texts])
    # A flag such as "--minimize 0,1" would also match amounts all down the table.
    matches[found + 1 :] &= peek.is_word[found + 1 :]
    digits = {name for name in wishes.wanted if name.isdecimal()}
    for row in np.flatnonzero((matches & peek.is_amount).any(axis=1)):
        matches[row] &= peek.is_word[row] | (digits <= set(peek.texts[row]))
    if criteria_column(peek, wishes, found) is not None:
        return found, True
    if (named := _named_row(peek, matches, found)) is not None:
        return named, True
    if not _reads_as_data(peek, found):
        return found, True
    if not wishes.are_positions:
        raise malformed(
            f"Row {grid.row_numbers[found]} holds numbers where the columns' names should be. Add "
            "a row of names above it, point to one with --header-row, or use --no-header and call "
            "the columns A, B, …."
        )
    return found, _counts_up(peek, found) and not wishes.wanted


def stated_header(grid: Grid, number: int) -> int:
    found = np.flatnonzero(grid.row_numbers == number)
    if not len(found):
        message = f"Row {number} is empty or not there, so it cannot be the header."
        raise Invalid("FIELD_INVALID", message, "options.header_row")
    return int(found[0])


def criteria_column(peek: Peek, wishes: Wishes, header: int) -> int | None:
    """The column down which the criteria are named, if more are named there than in any row."""
    named = [
        [
            folded(text) if is_word and wishes.scores(text) else ""
            for text, is_word in zip(*row, strict=True)
        ]
        for row in zip(peek.texts, peek.is_word, strict=True)
    ]
    across = max(sum(map(bool, row)) for row in named)
    down = [len(set(column) - {""}) for column in zip(*named[header + 1 :], strict=True)]
    if not any(down):
        return None
    best = int(np.argmax(down))
    is_beside_amounts = any(
        row[best] and amounts.any() for row, amounts in zip(named, peek.is_amount, strict=True)
    )
    is_alone = across == 1 and not any(named[header]) and is_beside_amounts
    return best if down[best] > across or is_alone else None


def _is_title(peek: Peek, row: int) -> bool:
    if peek.is_amount[row].any() or not peek.is_amount[row + 1 : row + 2].any():
        return False
    return bool(peek.filled[row].sum() < peek.filled[row + 1].sum())


def _first_full_row(peek: Peek) -> int:
    widths, amounts = peek.filled.sum(axis=1).tolist(), peek.is_amount.sum(axis=1).tolist()
    usual = median_high([w for w, n in zip(widths, amounts, strict=True) if n and w > 1] or widths)
    is_full = [width >= usual for width in widths]
    proper = [row for row in range(len(widths)) if is_full[row] and not _is_field(peek, row)]
    found = proper[0] if proper else is_full.index(True)
    # A header may lack a name or two, as over the row labels that pandas and R write, and side
    # notes may make the rows under it longer.
    if amounts[found] and found:
        above = _row_above(peek, found)
        is_names = not amounts[above] or (not peek.filled[above, 0] and _counts_up(peek, above))
        if is_names and 2 * widths[above] >= usual and (widths[above] > 1 or above == found - 1):
            found = above
    while found and _speaks_of_columns(peek, found, above := _row_above(peek, found)):
        found = above
    return found


def _row_above(peek: Peek, row: int) -> int:
    """Passes over headings, and over weights and signs that have no label."""
    labels = peek.filled[row:].any(axis=0).argmax()
    for above in reversed(range(row)):
        is_small = peek.is_amount[above].any() and not (np.abs(peek.amounts[above]) > 1).any()
        is_bare = is_small and not (peek.filled[above, labels] or _counts_up(peek, above))
        if peek.filled[above].sum() > 1 and not is_bare:
            return above
    return 0


def _is_field(peek: Peek, row: int) -> bool:
    """Like "Owner:" beside "Purchasing"."""
    texts = [text for text in peek.texts[row] if text]
    return len(texts) == 2 and texts[0].endswith(":") and not texts[1].endswith(":")


def _speaks_of_columns(peek: Peek, row: int, above: int) -> bool:
    """As goals and units do, of the names in a row above."""
    start = int(peek.filled[row:].any(axis=0).argmax()) + 1
    label, *texts = peek.texts[row][start - 1 :]
    if peek.is_amount[[above, row]].any() or is_goal_row(texts):
        return not peek.is_amount[[above, row]].any()
    names = [text for text in peek.texts[above][start:] if text]
    is_covered = (peek.filled[above] | ~peek.filled[row])[start:].all()
    return bool(is_covered and len(set(names)) == len(names) > 1 and (not label or label in UNITS))


def is_goal_row(texts: Sequence[str]) -> bool:
    said = [text for text in texts if text]
    # "Cost" and "Benefit" may as well be the names of two columns.
    return all(map(goal_in, said)) and not all(len(text) > 3 and text.istitle() for text in said)


def _named_row(peek: Peek, matches: Mask, found: int) -> int | None:
    """The first row that names most of the scored columns, and heads more than weights."""
    counts = matches.sum(axis=1)
    if counts[found] and not peek.is_amount[found].any():
        counts[:found] = 0
        counts[found] = counts.max()
    is_header_like = (counts > 1) | ~(peek.is_amount & ~matches).any(axis=1)
    is_header_like &= (peek.filled.sum(axis=1) > 1) | (peek.filled.sum(axis=1).max() == 1)
    is_header_like[found] = True
    counts *= is_header_like
    if not counts.any():
        return None
    rows = np.flatnonzero(counts == counts.max()).tolist()
    for row, following in pairwise(rows):
        if (
            any(_is_labelled(peek, below) for below in range(row + 1, following))
            or following > row + 4
        ):
            return int(row)
    return int(rows[-1])


def _is_labelled(peek: Peek, row: int) -> bool:
    words = [peek.texts[row][n] for n in np.flatnonzero(peek.is_word[row])]
    return (
        bool(peek.is_amount[row].any() and words)
        and words[0] not in WEIGHTS
        and words[0] not in GOALS
    )


def _reads_as_data(peek: Peek, row: int) -> bool:
    """Whether it has amounts wherever the rows under it do, and no word that only a header has."""
    numeric = peek.numeric(slice(row + 1, row + 20))
    first = next(filter(None, peek.texts[row]))
    if not numeric.any() or (first in CRITERIA) or (first in NAMES and _counts_up(peek, row)):
        return False
    return bool(peek.is_amount[row, numeric].all())


def _counts_up(peek: Peek, row: int) -> bool:
    """As years do, and the numbers that programs give to columns."""
    amounts = peek.amounts[row, peek.is_amount[row]]
    return len(amounts) > 1 and bool((np.diff(amounts) == 1).all() and amounts[0] % 1 == 0)


def header_rows(grid: Grid, peek: Peek, header: int) -> list[int]:
    """The header with the row above or below it, if that spans or divides its columns."""
    numeric = peek.numeric(slice(header + 1, header + 30))
    for upper, lower in ((header - 1, header), (header, header + 1)):
        if (
            upper < 0
            or lower >= len(peek.texts) - 1
            or np.ptp(grid.row_numbers[[upper, lower]]) > 1
        ):
            continue
        above, below = peek.texts[upper], peek.texts[lower]
        over = [above[n] for n in np.flatnonzero(numeric | peek.is_word[upper])]
        has_spans = len(set(over) - {""}) < len(over) and peek.is_word[upper, numeric].any()
        if (
            peek.is_amount[[upper, lower]].any()
            or not has_spans
            or any(t.endswith(":") for t in above)
        ):
            continue
        names = [text for text in below if text]
        is_incomplete = (
            len(set(names)) < len(names) or (peek.filled[upper] & ~peek.filled[lower]).any()
        )
        is_divided = peek.is_word[lower, numeric].sum() > 1 and not is_goal_row(below[1:])
        if is_divided and (is_incomplete or upper == header):
            return [upper, lower]
    return [header]


def under_two_rows(
    columns: list[Column], upper: list[str], lower: list[str]
) -> tuple[list[Column], list[str]]:
    """Each column keeps its lower name, and takes the upper one too where those repeat."""
    spans: list[str] = []
    for above, below in zip(upper, lower, strict=True):
        spans.append(above or (spans[-1] if spans and below else ""))
    uses, sizes = Counter(map(folded, lower)), Counter(spans)
    has_repeats = any(count > 1 for text, count in uses.items() if text)
    named, headers = [], []
    for column, above, below in zip(columns, spans, lower, strict=True):
        group = Heading.of(above)
        is_divided = below and above and below != above
        headers.append(
            f"{group.name} {below}"
            if is_divided and has_repeats and sizes[above] > 1
            else below or above
        )
        if is_divided:
            column = replace(
                column,
                goal=group.goal or column.goal,
                aliases=(group.name, f"{group.name} {below}"),
            )
        named.append(column)
    return named, headers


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
