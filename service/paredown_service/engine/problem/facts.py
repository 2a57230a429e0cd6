"""What answers say, as comparisons between points."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..questions import Answer, Best, Choice, Exchanges, Match, Matched, Option, Question
from .prepared import Prepared


@dataclass(frozen=True)
class Fact:
    """`higher` is better than `lower` or, if `tied`, exactly as good."""

    higher: Floats
    lower: Floats
    tied: bool
    # The strategies there. None for a hypothetical option.
    winner: int | None
    loser: int | None
    # The values there, in two rows.
    values: Floats

    @property
    def gap(self) -> Floats:
        return self.higher - self.lower


def facts_in(prepared: Prepared, question: Question, answer: Answer) -> list[Fact]:
    """All that an answer says of the efficient strategies.

    An answer of format 1 may compare options that are off the axes. It says nothing.
    """
    point_of, covers = prepared.point_of, prepared.scale.covers
    return [
        Fact(point_of(higher), point_of(lower), tied, higher.strategy, lower.strategy, values)
        for higher, lower, tied in _comparisons(question, answer)
        if covers(values := np.array([higher.values, lower.values]))
    ]


def numbered_facts(prepared: Prepared, exchanges: Exchanges) -> list[tuple[int, Fact]]:
    """All that the answers say, each with its answer's place from 0."""
    numbered = enumerate(exchanges)
    return [(place, fact) for place, pair in numbered for fact in facts_in(prepared, *pair)]


def _comparisons(question: Question, answer: Answer) -> list[tuple[Option, Option, bool]]:
    match question, answer:
        case Choice(options), Best(positions):
            first = positions[0]
            return [
                (options[first], option, position in positions)
                for position, option in enumerate(options)
                if position != first
            ]
        case Match(reference), Matched(option):
            return [(reference, option, True)]
    return []
