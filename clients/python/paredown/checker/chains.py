"""The proof that assumes only that more is better: chains of dominance and answers."""

from collections.abc import Callable

from .dominance import Lookup, bits
from .facts import Fact
from .places import later_places, not_shown
from .problem import Problem
from .refusals import ANOTHER_RESULT, Json, NotVerified, Point, index, require
from .results import Result, holds_the_best, none_better
from .scale import Scale


def _flipped(point: Point) -> Point:
    return tuple(-entry for entry in point)


class Links:
    """Each fact is a link from its higher option to its lower, and a tie is one back as well."""

    def __init__(self, facts: list[Fact]) -> None:
        self._count = len(facts)
        self._backward = {
            fact: len(facts) + n
            for n, fact in enumerate(place for place, fact in enumerate(facts) if fact.tied)
        }
        ends = [(fact.higher.gains, fact.lower.gains) for fact in facts]
        ends += [ends[fact][::-1] for fact in self._backward]
        self._strict = sum(1 << place for place, fact in enumerate(facts) if not fact.tied)
        self._ends = [end for _, end in ends]
        self._by_start = Lookup([_flipped(start) for start, _ in ends])
        self._by_end = Lookup(self._ends)

    def _from(self, point: Point) -> int:
        """The links that start at or below a point."""
        return self._by_start.at_or_above(_flipped(point))

    def below(self, tops: set[Point]) -> Callable[[Point], bool]:
        """Tells whether some chain leads down to a point from one of these."""
        reached, waiting = 0, list(tops)
        while waiting:
            new = self._from(waiting.pop()) & ~reached
            waiting += [self._ends[link] for link in bits(new)]
            reached |= new
        return lambda point: point in tops or bool(self._by_end.at_or_above(point) & reached)

    def unbeaten(self, problem: Problem) -> list[int]:
        """The efficient strategies to which no chain with a strict step leads from a strategy."""
        # The links whose ends some strategy is as good as, and those whose ends one is better than.
        matched = beaten = 0
        tops = [(point, False) for point in {problem.gains[s] for s in problem.efficient}]
        while tops:
            point, is_beaten = tops.pop()
            below = self._from(point)
            lower = self._by_start.dominating(_flipped(point)) | below & self._strict
            worse = below if is_beaten else lower
            tops += [(self._ends[link], True) for link in bits(worse & ~beaten)]
            tops += [(self._ends[link], False) for link in bits(below & ~worse & ~matched)]
            matched, beaten = matched | below, beaten | worse
        return [
            strategy
            for strategy in problem.efficient
            if not self._by_end.at_or_above(problem.gains[strategy]) & beaten
            and not self._by_end.dominating(problem.gains[strategy]) & matched
        ]

    def unreached(
        self, chain: Json, tops: set[Point], problem: Problem, rivals: list[int]
    ) -> int | None:
        """A rival that the chain does not lead down to from these points."""
        within_reach = used = 0
        for point in tops:
            within_reach |= self._from(point)
        for step in chain["links"]:
            link = index(step["fact"], self._count)
            if step["backward"]:
                require(link in self._backward, "The proof uses an answer backward.")
                link = self._backward[link]
            require(within_reach >> link & 1, "The chain of answers has a gap.")
            within_reach, used = within_reach | self._from(self._ends[link]), used | 1 << link
        others = (s for s in rivals if problem.gains[s] not in tops)
        return next(
            (s for s in others if not self._by_end.at_or_above(problem.gains[s]) & used), None
        )


def check_chains(certificate: Json, result: Result, facts: list[Fact], scale: Scale) -> list[str]:
    problem, links = scale.problem, Links(facts)
    require(result.regret == (0 if result.best else 1), "Chains of answers bound no regret.")
    starts = [[strategy] for strategy in result.best] or [result.shortlist]
    require(len(certificate["chains"]) == len(starts), ANOTHER_RESULT)
    # A cut list of format 1 has a chain from its first part only. Twins need one between them.
    chains = {
        frozenset(problem.gains[s] for s in start): (start[0], chain)
        for start, chain in zip(starts, certificate["chains"], strict=True)
        if result.best or result.is_whole
    }
    for tops, (first, chain) in chains.items():
        if (rival := links.unreached(chain, set(tops), problem, problem.efficient)) is not None:
            name, subject = problem.names[rival], problem.names[first] if result.best else None
            raise NotVerified(
                f"The record does not show that {name} cannot beat {subject or 'the shortlist'}."
            )
    for strategy, rivals, proof in later_places(result, certificate.get("places", []), problem):
        rival = links.unreached(proof["chain"], {problem.gains[strategy]}, problem, rivals)
        if rival is not None:
            raise not_shown(rival, strategy, problem)
    unbeaten = links.unbeaten(problem)
    require(
        len(unbeaten) == result.remaining_count and set(result.shortlist) <= set(unbeaten),
        "The result does not list just the strategies that the answers leave unbeaten.",
    )
    if result.best:
        return [none_better("better", problem.names[result.best[0]], 0, scale)]
    return [holds_the_best(result)]
