"""A few rows as plain values, to judge a layout by. Large tables are never read whole for that."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...engine.arrays import Floats, Indices, Mask
from ...engine.lazy import cached_property
from ..cells import Column
from ..values.numbers import rough_reading

_LONGEST_TEXT = 1000


@dataclass(frozen=True)
class Peek:
    """Rows × columns."""

    texts: list[list[str]]
    # NaN where a cell is no amount.
    amounts: Floats
    # Such an amount is only the rough middle of its cell.
    is_uncertain: Mask

    @classmethod
    def at(cls, columns: Sequence[Column], rows: Sequence[int] | Indices) -> "Peek":
        chosen = np.asarray(rows, np.intp)
        cells, shape = (
            Column.stacked([c.only(chosen) for c in columns]),
            (len(columns), len(chosen)),
        )
        texts = cells.texts(_LONGEST_TEXT)
        amounts, is_uncertain = (found.reshape(shape).T for found in rough_reading(cells))
        return cls(
            np.array(texts, object).reshape(shape).T.tolist(),
            np.where(np.abs(amounts) < 1e100, amounts, np.nan),
            is_uncertain.astype(bool),
        )

    @cached_property
    def filled(self) -> Mask:
        return np.array(self.texts, object).reshape(self.amounts.shape).astype(bool)

    @cached_property
    def is_amount(self) -> Mask:
        return np.isfinite(self.amounts)

    @cached_property
    def is_word(self) -> Mask:
        return self.filled & ~self.is_amount

    def numeric(self, rows: slice | Indices = slice(None)) -> Mask:
        """The columns that are mostly amounts in these rows."""
        amounts = self.is_amount[rows].sum(axis=0)
        return np.asarray((amounts > 0) & (amounts >= self.is_word[rows].sum(axis=0)))

    def line(self, row: int) -> str:
        return " ".join(filter(None, self.texts[row]))


def is_whole(total: Floats | float, slack: Floats | float = 0.02, points: float = 2) -> Mask:
    """Whether it is within `slack` of 1, or within `points` of 100."""
    return np.asarray((np.abs(total - 1) < slack) | (np.abs(total - 100) < points))


def unevenness(amounts: Floats) -> float:
    """How far the amounts in a column differ in size, on average. A criterion's hardly do."""
    spreads = []
    for column in np.abs(amounts).T:
        logs = np.log10(column[column > 0])
        # By medians, so that a row of weights does not count.
        spreads += [np.median(np.abs(logs - np.median(logs)))] if len(logs) else []
    return float(np.mean(spreads or [0]))
