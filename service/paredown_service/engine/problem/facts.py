"""What answers say, as comparisons between points."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..questions import Answer, Best, Choice, Exchanges, Match, Matched, Option, Question
from .prepared import Prepared

# In lengths of an axis. A point further off has too few digits left to be compared with another.
_FARTHEST = 1e6


@dataclass(frozen=True)
class Fact:
    """`higher` is better than `lower` or, if `tied`, exactly as good."""

    higher: Floats
    lower: Floats
    tied: bool
    # The strategies there. None for any other option.
    winner: int | None
    loser: int | None
    # The values there, in two rows.
    values: Floats

    @property
    def gap(self) -> Floats:
        return self.higher - self.lower


def facts_in(
    prepared: Prepared, question: Question, answer: Answer, *, additive: bool = True
) -> list[Fact]:
    """All that an answer says of the efficient strategies.

    An answer about other strategies may turn on a component that has no axis, and then says
    nothing. Where the options agree on it, it drops out of a sum, but not out of any other utility.
    """
    point_of, scale, facts = prepared.point_of, prepared.scale, []
    for higher, lower, tied in comparisons(question, answer):
        values = np.array([higher.values, lower.values])
        if scale.covers(values) or (additive and scale.cancels(*values)):
            points = point_of(higher), point_of(lower)
            real = (p for p, o in zip(points, (higher, lower), strict=True) if o.is_real)
            if all(np.abs(point - scale.lows).max() <= _FARTHEST for point in real):
                facts.append(Fact(*points, tied, higher.strategy, lower.strategy, values))
    return facts


def numbered_facts(
    prepared: Prepared, exchanges: Exchanges, *, additive: bool = True
) -> list[tuple[int, Fact]]:
    """All that the answers say, each with its answer's place from 0."""
    return [
        (place, fact)
        for place, pair in enumerate(exchanges)
        for fact in facts_in(prepared, *pair, additive=additive)
    ]


def comparisons(question: Question, answer: Answer) -> list[tuple[Option, Option, bool]]:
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
