"""The first and the last rows of a table, where the rows that are no strategies stand."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from ...engine.arrays import Indices, Mask
from ...engine.lazy import cached_property
from ..cells import Cells, folded
from .peeks import Peek
from .roles import NAME_HEADERS
from .wishes import Wishes
from .words import NAMES, SCENARIOS

_TOP, BOTTOM = 40, 12


@dataclass
class Edges:
    """Rows are numbered as in `peek` here."""

    cells: Cells
    wishes: Wishes

    @cached_property
    def rows(self) -> Indices:
        count = len(self.cells.row_numbers)
        return np.union1d(np.arange(min(_TOP, count)), np.arange(max(count - BOTTOM, 0), count))

    @cached_property
    def peek(self) -> Peek:
        return Peek.at(self.cells.columns, self.rows)

    @cached_property
    def scored(self) -> Mask:
        scores = self.wishes.scores
        return np.array(
            [bool(c.goal) or any(map(scores, (c.header, *c.aliases))) for c in self.cells.columns]
        )

    @cached_property
    def criteria(self) -> Mask:
        """The columns of amounts, but for those that count rows or hold chances."""
        peek, options = self.peek, self.wishes.options
        roles = {folded(name) for name in (options.strategy, options.scenario, options.probability)}
        numeric = peek.numeric() | (peek.is_amount.sum(axis=0) > 1) & self.scored
        for n, column in enumerate(self.cells.columns):
            amounts = peek.amounts[:_TOP, n][peek.is_amount[:_TOP, n]]
            is_index = n == 0 and len(amounts) > 1 and (np.diff(amounts) == 1).all()
            has_role = (
                folded(column.header) in roles
                or column.header in SCENARIOS
                or folded(column.header).startswith("probability")
            )
            numeric[n] &= self.scored[n] or not (is_index or has_role)
        return np.asarray(numeric)

    @cached_property
    def first_criterion(self) -> int:
        """The names stand before this column."""
        return int(np.argmax(self.criteria | self.scored))

    @cached_property
    def labels(self) -> list[str]:
        """Each row's first word outside the criteria, as far as that is a column of names."""
        is_label = ~self.criteria & ~self.scored
        if self.peek.is_word[:, : self.first_criterion].any():
            is_label[self.first_criterion :] = False
        named = [
            folded(c.header) == folded(self.wishes.options.strategy) for c in self.cells.columns
        ]
        order = np.append(np.flatnonzero(named), np.flatnonzero(is_label))
        return [
            next((row[n] for n in order if words[n]), "")
            for row, words in zip(self.peek.texts, self.peek.is_word, strict=True)
        ]

    @cached_property
    def names(self) -> pl.Series | None:
        """The cells of the column that is likeliest to name the rows."""
        columns, stated = self.cells.columns, folded(self.wishes.options.strategy)
        is_words = ~self.criteria & ~self.scored & self.peek.is_word.any(axis=0)
        words = [columns[n] for n in np.flatnonzero(is_words)]
        likely = [
            *(c for c in columns if folded(c.header) == stated),
            *(c for c in columns if folded(c.header) in NAME_HEADERS),
            *(c for c in words if c.header in NAMES),
            *words,
        ]
        return likely[0].as_text() if likely else None

    def is_unnamed(self, row: int) -> bool:
        """Where the others have names, and none is carried down."""
        first = self.first_criterion
        # A name may also be a number, such as 911.
        is_blank = (
            not self.labels[row] and not self.peek.filled[row, max(first - 1, 0) : first].any()
        )
        return is_blank and 3 * sum(map(bool, self.labels)) >= 2 * (len(self.labels) - 2) > 0

    def is_exempt(self, row: int) -> bool:
        label, number = self.labels[row], self.cells.row_numbers[self.rows[row]]
        is_kept = number in self.wishes.options.keep_rows and not self.cells.reading.transposed
        return is_kept or (bool(label) and self.labels.count(label) > 1)
