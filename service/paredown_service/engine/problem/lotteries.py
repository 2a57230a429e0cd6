"""Strategies as lotteries over outcomes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from ..arrays import Floats, Indices
from .distributions import Distribution

Cells: TypeAlias = Mapping[int, Mapping[int, Distribution]]


def cells_in(cells: Cells, rows: Indices) -> Cells:
    """Of these rows, by their places among them."""
    return {
        new: cells[old] for new, old in enumerate(rows.tolist() if cells else ()) if old in cells
    }


@dataclass(frozen=True)
class Lotteries:
    """The outcomes of all strategies, end to end. Strategy i owns rows starts[i]:starts[i + 1]."""

    starts: Indices
    probabilities: Floats
    scenarios: Indices
    outcomes: Floats
    # The uncertain cells, by row and attribute. `outcomes` has their means.
    cells: Cells = field(default_factory=dict)

    @classmethod
    def plain(cls, outcomes: Floats, cells: Cells | None = None) -> "Lotteries":
        """A strategy for each row, in no scenario."""
        count = len(outcomes)
        return cls(
            np.arange(count + 1), np.ones(count), np.zeros(count, np.intp), outcomes, cells or {}
        )

    @property
    def is_plain(self) -> bool:
        return (
            self._one_row_each
            and not self.scenarios.any()
            and bool((self.probabilities == 1).all())
        )

    @property
    def count(self) -> int:
        return len(self.starts) - 1

    @property
    def all_sure(self) -> bool:
        return self._one_row_each and not self.cells

    @property
    def _one_row_each(self) -> bool:
        return self.count == len(self.probabilities)

    @property
    def arrays(self) -> list[Floats | Indices]:
        return [self.starts, self.probabilities, self.scenarios, self.outcomes]

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self.arrays) + 600 * sum(map(len, self.cells.values()))

    def rows(self, strategy: int) -> slice:
        return slice(int(self.starts[strategy]), int(self.starts[strategy + 1]))

    def has_cells(self, strategy: int) -> bool:
        rows = self.rows(strategy)
        return bool(self.cells) and any(row in self.cells for row in range(rows.start, rows.stop))

    def only(self, strategies: Indices) -> "Lotteries":
        counts = self.starts[strategies + 1] - self.starts[strategies]
        starts = np.append(0, np.cumsum(counts))
        if len(strategies) == 1 and not self.cells:
            # Every question shows a few, and a slice copies none of their many draws.
            own = self.rows(int(strategies[0]))
            return Lotteries(
                starts, self.probabilities[own], self.scenarios[own], self.outcomes[own]
            )
        rows = np.repeat(self.starts[strategies] - starts[:-1], counts) + np.arange(starts[-1])
        return Lotteries(
            starts,
            self.probabilities[rows],
            self.scenarios[rows],
            self.outcomes[rows],
            cells_in(self.cells, rows),
        )

    def expect(self, amounts: Floats) -> Floats:
        """Each strategy's expectation of one number an outcome."""
        if self._one_row_each:
            return amounts
        # Measuring from the first outcome keeps an amount that never varies exact.
        first = amounts[self.starts[:-1]]
        offsets = amounts - self.repeat(first)
        return first + np.add.reduceat(offsets * self.probabilities, self.starts[:-1])

    def repeat(self, per_strategy: Floats) -> Floats:
        """One number a strategy, as one number an outcome."""
        return np.repeat(per_strategy, np.diff(self.starts))

    def total(self, amounts: Floats) -> Floats:
        """Each strategy's sum of one number an outcome."""
        return np.add.reduceat(amounts, self.starts[:-1])

    def size_of_sum(self, sizes: Floats) -> Floats:
        """What `expect`'s rounding error is in proportion to, for amounts of these sizes."""
        if self._one_row_each:
            return sizes
        counts = np.diff(self.starts)
        summed = self.total(sizes * self.probabilities) + (counts > 1) * sizes[self.starts[:-1]]
        return np.asarray(summed * (1 + np.log2(counts) / 4))
