"""Whether somebody is answering with care, at random, or with the same key every time.

The most telling questions are even calls, which any answer fits, so they cannot show this. A clear
call can: a careful person nearly always gets it as forecast, and a careless one half the time.
"""

from dataclasses import dataclass

# Beforehand, how many answer at random, and how many repeat a key, for each who takes care.
_RANDOM, _REPEATING = 0.015, 0.005
_REPEATS = 0.95


@dataclass(frozen=True)
class Attention:
    # The odds of each way of answering against care.
    random: float = _RANDOM
    repeating: float = _REPEATING
    last_position: int | None = None

    def told(self, position: int, options: int, forecast: float) -> "Attention":
        """`forecast` is the chance that a careful person would have picked this position."""
        repeated = _REPEATS if position == self.last_position else (1 - _REPEATS) / (options - 1)
        if self.last_position is None:
            repeated = 1 / options
        return Attention(
            self.random / options / forecast, self.repeating * repeated / forecast, position
        )

    @property
    def doubt(self) -> float:
        """The chance that the answers say nothing."""
        odds = self.random + self.repeating
        return odds / (1 + odds)

    @property
    def habit(self) -> int | None:
        """The position that seems to be picked whatever stands there."""
        return self.last_position if self.repeating > 4 * _REPEATING else None
