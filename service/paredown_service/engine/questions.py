"""What every method asks, and what it can be told."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

Point: TypeAlias = tuple[float, ...]


class Contradiction(ValueError):
    """The answer cannot be true together with what is already known."""


@dataclass(frozen=True)
class Option:
    """A place in rescaled utilities, and the strategy that is there. None if hypothetical."""

    point: Point
    strategy: int | None = None


@dataclass(frozen=True)
class Choice:
    options: tuple[Option, ...]


@dataclass(frozen=True)
class Match:
    """Asks for a point as good as `reference`. One lies between `start` and `end`."""

    reference: Option
    start: Option
    end: Option


@dataclass(frozen=True)
class Best:
    """The positions of the options that tie for best; every other option is worse."""

    positions: tuple[int, ...]


@dataclass(frozen=True)
class Matched:
    point: Point


@dataclass(frozen=True)
class Skip:
    pass


Question: TypeAlias = Choice | Match
Answer: TypeAlias = Best | Matched | Skip
Exchanges: TypeAlias = Sequence[tuple[Question, Answer]]


@dataclass(frozen=True)
class Comparison:
    """One fact: `higher` is better than `lower` or, if `tied`, exactly as good."""

    higher: Option
    lower: Option
    tied: bool


def comparisons(question: Question, answer: Answer) -> list[Comparison]:
    """All that an answer says."""
    match question, answer:
        case Choice(options), Best(positions):
            first = positions[0]
            return [
                Comparison(options[first], option, tied=position in positions)
                for position, option in enumerate(options)
                if position != first
            ]
        case Match(reference), Matched(point):
            return [Comparison(reference, Option(point), tied=True)]
    return []


def skipped_pairs(question: Question, answer: Answer) -> frozenset[frozenset[Option]]:
    """The pairs that are not to be shown together again."""
    if not isinstance(answer, Skip) or not isinstance(question, Choice):
        return frozenset()
    options = question.options
    return frozenset(frozenset((a, b)) for i, a in enumerate(options) for b in options[:i])


def strategies_in(question: Question) -> list[int]:
    options = (
        question.options if isinstance(question, Choice) else (question.reference, question.start)
    )
    return [option.strategy for option in options if option.strategy is not None]


def facts_of(exchanges: Exchanges) -> list[tuple[int, Comparison]]:
    """All that the answers say, each with its answer's place from 0."""
    return [(place, fact) for place, pair in enumerate(exchanges) for fact in comparisons(*pair)]
