"""The columns that the user has named, which say more of a layout than anything in the file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from paredown.v1.model_pb2 import TableOptions

from ..cells import folded
from .roles import names_a_goal

_POSITION = re.compile(r"(column )?([a-z]{1,2}|[1-9][0-9]{0,2})")


@dataclass(frozen=True)
class Wishes:
    # The columns to score, from the flags or from a model.
    wanted: Sequence[str]
    options: TableOptions

    def scores(self, header: str) -> bool:
        return bool(header) and names_a_goal(header[:300], self.wanted)

    def names(self, header: str) -> bool:
        """For any purpose."""
        options = self.options
        others = filter(
            None, [options.strategy, options.scenario, options.probability, *options.notes]
        )
        return bool(header) and names_a_goal(header[:300], [*self.wanted, *others])

    @property
    def are_positions(self) -> bool:
        """Like "B" or "2", which is all that columns without a header can be called."""
        return all(_POSITION.fullmatch(folded(name)) for name in self.wanted)

    def has_lotteries(self, headers: Sequence[str]) -> bool:
        stated = self.options.scenario or self.options.probability
        return bool(stated) or any(
            folded(h).startswith(("scenario", "probability")) for h in headers
        )
