"""Strategies as lotteries over outcomes."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Indices


@dataclass(frozen=True)
class Lotteries:
    """The outcomes of all strategies, end to end. Strategy i owns rows starts[i]:starts[i + 1]."""

    starts: Indices
    probabilities: Floats
    scenarios: Indices
    outcomes: Floats

    @property
    def count(self) -> int:
        return len(self.starts) - 1

    @property
    def all_sure(self) -> bool:
        return self.count == len(self.probabilities)

    def rows(self, strategy: int) -> slice:
        return slice(int(self.starts[strategy]), int(self.starts[strategy + 1]))

    def only(self, strategies: Indices) -> "Lotteries":
        counts = self.starts[strategies + 1] - self.starts[strategies]
        starts = np.append(0, np.cumsum(counts))
        rows = np.repeat(self.starts[strategies] - starts[:-1], counts) + np.arange(starts[-1])
        return Lotteries(
            starts, self.probabilities[rows], self.scenarios[rows], self.outcomes[rows]
        )

    def expect(self, amounts: Floats) -> Floats:
        """Each strategy's expectation of one number an outcome."""
        if self.all_sure:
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
        if self.all_sure:
            return sizes
        counts = np.diff(self.starts)
        summed = self.total(sizes * self.probabilities) + (counts > 1) * sizes[self.starts[:-1]]
        return np.asarray(summed * (1 + np.log2(counts) / 4))
