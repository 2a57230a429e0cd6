"""Chains of dominance and answers: the proofs that assume only that more is better."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..dominance import at_least, dominates
from ..problem.facts import numbered_facts
from ..problem.prepared import Prepared
from ..questions import Exchanges


@dataclass(frozen=True)
class Link:
    """A fact, by its place among all facts. A tie may be used from its lower side too."""

    fact: int
    backward: bool
    answer: int
    higher: Floats
    lower: Floats
    strict: bool


def links_of(prepared: Prepared, exchanges: Exchanges, *, additive: bool = False) -> list[Link]:
    links = []
    for number, (answer, fact) in enumerate(numbered_facts(prepared, exchanges, additive=additive)):
        higher, lower = fact.higher, fact.lower
        links.append(Link(number, False, answer, higher, lower, not fact.tied))
        if fact.tied:
            links.append(Link(number, True, answer, lower, higher, False))
    return links


def downward(starts: Floats, links: list[Link]) -> list[Link]:
    """Every link that can be reached from these points, each after one that leads to it."""
    highers = np.array([link.higher for link in links]).reshape(-1, starts.shape[1])
    reached, chain, frontier = np.zeros(len(links), dtype=bool), [], deque(starts)
    while frontier:
        for position in np.flatnonzero(at_least(frontier.popleft(), highers) & ~reached):
            reached[position] = True
            chain.append(links[position])
            frontier.append(links[position].lower)
    return chain


def matching(point: Floats, real: Floats, links: list[Link]) -> tuple[int, list[Link]] | None:
    """A row of `real` that is at least as good as the point, and a chain from that row down."""
    lowers = np.array([link.lower for link in links]).reshape(-1, len(point))
    frontier: deque[tuple[Floats, list[Link]]] = deque([(point, [])])
    unseen = np.ones(len(links), dtype=bool)
    while frontier:
        place, chain = frontier.popleft()
        if len(above := np.flatnonzero(at_least(real, place))):
            return int(above[0]), chain
        for position in np.flatnonzero(at_least(lowers, place) & unseen).tolist():
            unseen[position] = False
            frontier.append((links[position].higher, [links[position], *chain]))
    return None


def beating(point: Floats, real: Floats, links: list[Link]) -> tuple[int, list[Link]] | None:
    """A row of `real` that beats the point, and a shortest chain from that row down to it."""
    lowers = np.array([link.lower for link in links]).reshape(-1, len(point))
    frontier: deque[tuple[Floats, bool, list[Link]]] = deque([(point, False, [])])
    seen: set[tuple[int, bool]] = set()
    while frontier:
        place, strictly, chain = frontier.popleft()
        above = np.flatnonzero(at_least(real, place) if strictly else dominates(real, place))
        if len(above):
            return int(above[np.abs(real[above] - place).sum(axis=1).argmin()]), chain
        for position in np.flatnonzero(at_least(lowers, place)).tolist():
            link = links[position]
            is_strict = strictly or link.strict or bool(dominates(link.lower, place))
            if (position, is_strict) not in seen:
                seen.add((position, is_strict))
                frontier.append((link.higher, is_strict, [link, *chain]))
    return None
