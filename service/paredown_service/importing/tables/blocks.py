"""Tells the main table from what stands beside it and under it."""

import re
from dataclasses import dataclass, field

import numpy as np

from paredown.v1.problem_pb2 import LINE_ROLE_HEADER, LINE_ROLE_SECTION

from ...engine.arrays import Indices, Mask
from ...errors import listed, quoted
from ..cells import folded
from ..grid import Grid
from ..reading import Reading, letters
from .headers import is_goal_row
from .peeks import Peek
from .wishes import Wishes
from .words import GOALS, PARAMETERS, WEIGHTS

_ROWS_PEEKED = 30
# A table that breaks off more often than this is all breaks, and they mean nothing.
_MOST_BREAKS = 200
_REMARK = re.compile(r"[#*†]|(\S+\s+){3}|.*[a-z]{4}\.$|.*:( |$)")


def main_columns(grid: Grid, peek: Peek, top: int, wishes: Wishes, has_header: bool) -> list[int]:
    """Columns beyond an empty one belong to the table only if they go on from it."""
    steps = np.diff(grid.row_numbers[top : len(peek.texts)])
    gaps = np.flatnonzero(steps[2:] > steps[:2].max(initial=1))
    window = slice(top, top + 3 + gaps[0] if len(gaps) else None)
    filled, header = peek.filled[window], peek.texts[top]
    used = np.flatnonzero(filled.any(axis=0))
    groups = np.split(used, np.flatnonzero(np.diff(np.array(grid.places)[used]) > 1) + 1)

    def is_named(n: int) -> bool:
        return wishes.names(header[n]) or wishes.names(f"column {letters(grid.places[n])}")

    def promise(group: Indices) -> tuple[int, int]:
        amounts = peek.is_amount[window][:, group].sum()
        return sum(wishes.scores(header[n]) for n in group), int(amounts)

    main = max(groups, key=promise)
    main = next(
        group
        for group in groups
        if promise(group)[0] == promise(main)[0] and 2 * promise(group)[1] >= promise(main)[1]
    )
    known = {folded(header[n]) for n in main} - {""}
    numeric = peek.numeric(slice(top + 1, window.stop))
    depth = np.flatnonzero(filled[:, main].any(axis=1)).max()

    def goes_on(group: Indices) -> bool:
        if has_header and 2 * sum(folded(header[n]) in known for n in group) > len(group) > 1:
            return False
        if any(map(is_named, group)):
            return True
        if len(group) == 1:
            is_dense = 2 * filled[1 : depth + 1, group].sum() > depth
            return bool(is_dense or (has_header and filled[0, group] and filled[1:, group].any()))
        is_headed = (peek.is_word[top] if has_header else filled[0])[group[group > used[0]]].all()
        has_labels = group[0] > main[0] and not numeric[group[0]] and numeric[group[1]]
        is_alongside = filled[1:, group].any() and not filled[depth + 1 :, group].any()
        return bool(is_headed and is_alongside and not has_labels)

    kept = np.concatenate([group for group in groups if group is main or goes_on(group)])
    # An empty column inside the table may yet have cells further down. So may the next one, where
    # a stray separator has pushed them.
    last = kept.max() + (grid.places[kept.max()] + 1 in grid.places)
    return [n for n in range(kept.min(), last + 1) if n in kept or n not in used]


def note_the_side(grid: Grid, kept: list[int], rows: slice, reading: Reading) -> None:
    for n in (n for n in range(len(grid.columns)) if n not in kept):
        column = grid.columns[n].only(rows)
        if len(found := np.flatnonzero(column.filled())):
            cell = f"{letters(grid.places[n])}{grid.row_numbers[rows][found[0]]}"
            text = column.only(found[:1]).as_text().item()
            reading.notices.append(
                f"Left out what stands beside the table, from cell {cell} on: {quoted(text)}. "
                "--range says otherwise."
            )
            return


@dataclass
class Body:
    """Rows of the grid."""

    rows: Indices
    # Each section's heading, by the first row that it covers.
    sections: dict[int, str] = field(default_factory=dict)
    # The last few rows, if a gap sets them off.
    after_gap: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    # Whether that alone shows them to be no strategies.
    is_apart: bool = False


@dataclass
class Extent:
    """Finds where the body ends. The grid has no empty rows."""

    grid: Grid
    counts: Indices
    header: list[str]
    # The first row after the header.
    start: int
    wishes: Wishes
    reading: Reading
    # A row of words is then a criterion, and not another table's header.
    has_criteria_in_rows: bool = False

    def __post_init__(self) -> None:
        numbers, start = self.grid.row_numbers, self.start
        steps = np.diff(numbers, prepend=numbers[0])
        # In a double-spaced table, one empty row is no gap.
        usual = max(int(steps[start : start + _ROWS_PEEKED][1:].min(initial=2)), 1)
        usual = usual if start and steps[start : start + 1].sum() > 1 else 1
        self._gaps = np.maximum(steps - usual, 0)
        self._first = Peek.at(
            self.grid.columns, range(start, min(start + _ROWS_PEEKED, len(numbers)))
        )
        self._numeric = self._first.numeric()
        self._kept = np.isin(numbers, self.wishes.options.keep_rows)
        self._lone = (self.counts == 1) & ~self._kept & (self.counts[start:].max(initial=0) > 1)

    def body(self) -> Body:
        is_body = np.arange(len(self.counts)) >= self.start
        end = self._end(is_body)
        end -= self._remarks(end)
        if end < len(is_body):
            self._leave_out(end)
        is_body[end:] = False
        sections = self._sections(is_body, end)
        body = Body(np.flatnonzero(is_body), sections)
        if not self.wishes.options.range and not self.has_criteria_in_rows:
            self._find_tail(body)
        return body

    def _repeats_header(self) -> Mask:
        repeats = np.ones(len(self.counts), dtype=bool)
        named = [n for n in range(len(self.header)) if self.header[n] and self._numeric[n]]
        for n in named[:3]:
            repeats &= (self.grid.columns[n].text == self.header[n]).fill_null(False).to_numpy()
            if not repeats[self.start :].any():
                break
        return repeats & bool(named)

    def _end(self, is_body: Mask) -> int:
        """The row at which another block begins. Marks the headers that only repeat."""
        repeats = self._repeats_header() & is_body
        follows_break = (self._gaps > 0) | np.append(False, self._lone[:-1])
        breaks = np.flatnonzero((follows_break | repeats) & is_body & ~self._lone)
        breaks = breaks[breaks > np.argmax(is_body & ~self._lone)]
        for row in breaks[:_MOST_BREAKS].tolist():
            if (
                self.wishes.options.range
                or self._kept[row]
                or not self._is_another_block(row, bool(repeats[row]))
            ):
                continue
            while self._lone[row - 1]:
                row -= 1
            break
        else:
            row = len(is_body)
        if len(again := np.flatnonzero(repeats[:row])):
            is_body[again] = False
            self.reading.take(self.grid.row_numbers[again].tolist(), LINE_ROLE_HEADER)
            line = self.reading.line(self.grid.row_numbers[again[0]])
            self.reading.notices.append(
                f"Left out the header where it comes again, from {line} on."
            )
        return int(row)

    def _is_another_block(self, row: int, repeats_header: bool) -> bool:
        below = Peek.at(self.grid.columns, range(row, min(row + 4, len(self.counts))))
        words = [below.texts[0][n] for n in np.flatnonzero(below.is_word[0] & self._numeric)]
        is_headed = (
            not self.has_criteria_in_rows
            and not below.is_amount[0].any()
            and 2 * len(set(words)) > min(self._numeric.sum(), 2 * below.filled[0].sum() - 3)
            and bool(words and below.is_amount[1:].any())
            and not is_goal_row(words)
        )
        if is_headed and not repeats_header:
            return True
        lone = self.start + np.flatnonzero(self._lone[self.start : row])
        has_sections = len(lone) and self._heads_all(int(lone[0]))
        may_repeat = self.wishes.has_lotteries(self.header) or self.wishes.options.distinct_rows
        if has_sections or may_repeat or self._numeric.all():
            return False

        def labels(peek: Peek, rows: range) -> list[tuple[str, ...]]:
            return [
                tuple(np.array(peek.texts[r], object)[~self._numeric].tolist()[:2])
                for r in rows
                if peek.is_amount[r].any()
            ]

        seen = labels(self._first, range(min(row - self.start, len(self._first.texts))))
        again = labels(below, range(repeats_header, len(below.texts)))[:2]
        return len(set(seen)) == len(seen) and bool(again) and all(one in seen for one in again)

    def _remarks(self, end: int) -> int:
        """How many rows at the end are lone cells that no strategy would be."""
        full = np.flatnonzero(~self._lone[self.start : end])
        first = self.start + (full[-1] + 1 if len(full) else end)
        if first >= end or self.wishes.options.range:
            return 0
        peek = Peek.at(self.grid.columns, range(first, min(end, first + _ROWS_PEEKED)))
        names = int(np.argmax(self._first.filled.any(axis=0) & ~self._numeric))
        with_amounts = np.flatnonzero(self._first.is_amount.any(axis=1)).tolist() or [0]
        longest = max(len(self._first.texts[row][names].split()) for row in with_amounts)
        for offset in range(len(peek.texts)):
            text = peek.line(offset)
            is_prose = (_REMARK.match(text) and len(text.split()) > longest) or text[0] in "#*†`"
            is_astray = peek.is_word[offset].any() and not peek.filled[offset, names]
            if self._gaps[first + offset] or is_prose or is_astray or text in PARAMETERS:
                return int(end - first - offset)
        return 0

    def _leave_out(self, row: int) -> None:
        numbers, peek = self.grid.row_numbers[row:], Peek.at(self.grid.columns, [row])
        which = f"rows {numbers[0]} to {numbers[-1]}" if len(numbers) > 1 else f"row {numbers[0]}"
        if self.counts[row:].sum() == 1:
            which = f"cell {letters(self.grid.places[peek.filled[0].argmax()])}{numbers[0]}"
        self.reading.notices.append(f"Left out {which}, below the table: {quoted(peek.line(0))}.")

    def _sections(self, is_body: Mask, end: int) -> dict[int, str]:
        """A lone name may also be a strategy with no data, so it takes more to make a heading."""
        is_heading = self._lone & is_body
        is_heading[max(np.flatnonzero(~self._lone[:end]).max(initial=0), 0) :] = False
        rows = np.flatnonzero(is_heading)
        if not 0 < len(rows) <= _MOST_BREAKS:
            return {}
        peek = Peek.at(self.grid.columns, rows)
        texts = [peek.line(n) for n in range(len(rows))]
        is_marked = np.array([text.endswith(":") or text[0] in "#*-=" for text in texts])
        is_marked |= (self._gaps[rows] > 0) & (self._gaps[rows + 1] == 0) & (rows > self.start)
        is_regular = len(rows) > 1 and (np.diff(rows) > 1).all() and self._heads_all(int(rows[0]))
        if is_regular and (len(self.header) > 2 or is_marked.any()):
            is_marked[:] = True
        is_marked &= peek.is_word.any(axis=1)
        headings = {
            int(row): text
            for row, text, marked in zip(rows, texts, is_marked, strict=True)
            if marked
        }
        if headings:
            is_body[list(headings)] = False
            numbers = self.grid.row_numbers[list(headings)].tolist()
            self.reading.take(numbers, LINE_ROLE_SECTION)
            self.reading.is_unusual = True
            self.reading.notices.append(
                f"Took {listed(headings.values())} for headings, in {self.reading.line(numbers[0])}"
                f"{' and others' * (len(numbers) > 1)}. {self.reading.to_keep(numbers[0])}"
            )
        return headings

    def _heads_all(self, row: int) -> bool:
        """Whether only rows of units, goals or weights stand between it and the header."""
        first, count = self._first, row - self.start
        return count <= 3 and all(
            not (first.is_word[n].any() and (np.abs(first.amounts[n]) > 1).any())
            or any(next(filter(None, first.texts[n])) in words for words in (WEIGHTS, GOALS))
            for n in range(count)
        )

    def _find_tail(self, body: Body) -> None:
        gaps = self._gaps[body.rows] * ~self._lone[body.rows - 1]
        gaps[0] = 0
        first = int(np.argmax(gaps > 0))
        # A gap among the upper rows only parts groups of strategies.
        if first < max(2, len(gaps) // 2, len(gaps) - _ROWS_PEEKED):
            return
        body.after_gap = body.rows[first:]
        peek = Peek.at(self.grid.columns, body.after_gap)
        width = self._numeric.sum()
        is_narrow = width > 1 and (2 * peek.filled[:, self._numeric].sum(axis=1) <= width).all()
        is_far = gaps[first] > 1 and not self.wishes.has_lotteries(self.header)
        body.is_apart = bool(is_far or is_narrow or next(filter(None, peek.texts[0])) in PARAMETERS)
