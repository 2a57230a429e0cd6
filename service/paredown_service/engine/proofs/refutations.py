"""Why one strategy is out: which strategy dominates it, or which few answers rule it out."""

from dataclasses import dataclass

import numpy as np

from ..arrays import ROUNDING, TIE, Indices
from ..dominance import dominates
from ..problem.prepared import Prepared
from ..questions import Exchanges, facts_of
from .certificates import Premises
from .chains import beating, links_of

_MOST_RIVALS = 2000


@dataclass(frozen=True)
class Refutation:
    # Given these answers (by their places from 0), one of these rivals is better.
    answers: list[int]
    rivals: list[int]
    # False if the rivals are only shown to be at least as good.
    strictly: bool = True


def dominator(prepared: Prepared, strategy: int, preferred: Indices) -> int | None:
    """One of the preferred strategies if possible, else the one that leads by most."""
    points = prepared.points
    for among in (preferred, prepared.efficient):
        found = among[dominates(points[among], points[strategy])]
        if len(found):
            return int(found[points[found].sum(axis=1).argmax()])
    return None


def direct_loss(prepared: Prepared, strategy: int, exchanges: Exchanges) -> Refutation | None:
    point = prepared.option(strategy).point
    for place, fact in facts_of(exchanges):
        if fact.lower.point == point and not fact.tied and fact.higher.strategy is not None:
            return Refutation([place], [fact.higher.strategy])
    return None


def by_chain(prepared: Prepared, strategy: int, exchanges: Exchanges) -> Refutation | None:
    points = prepared.points
    found = beating(points[strategy], points[prepared.efficient], links_of(exchanges))
    if found is None:
        return None
    row, chain = found
    return Refutation(sorted({link.answer for link in chain}), [int(prepared.efficient[row])])


def by_weights(
    prepared: Prepared, strategy: int, premises: Premises, leading: Indices
) -> Refutation | None:
    """Answers that rule it out, none of which can be spared. `leading` are the likely winners."""
    points, contenders = prepared.points, prepared.contenders
    nearest = np.argsort(np.abs(points[contenders] - points[strategy]).sum(axis=1))[:_MOST_RIVALS]
    rivals = np.union1d(contenders[nearest], leading[:_MOST_RIVALS])
    rivals = rivals[np.abs(points[rivals] - points[strategy]).max(axis=1) > ROUNDING]
    everything = np.unique(premises.sources[premises.sources >= 0]).tolist()

    def refuted(answers: list[int], among: Indices, limit: float) -> Refutation | None:
        some = premises.only(answers)
        optimum = some.program(points[among]).maximize(points[strategy])
        if optimum is None or optimum.bound > limit:
            return None
        used, count = np.abs(optimum.multipliers) > 0, len(some.sources)
        needed = sorted(set(some.sources[used[:count]].tolist()) - {-1})
        return Refutation(needed, among[used[count:]].tolist(), optimum.bound < -TIE)

    def fewest(found: Refutation, limit: float, order: list[int]) -> Refutation:
        # One pass over all the answers can find a smaller set than the solver's own.
        kept = list(order)
        for answer in order:
            if fewer := refuted([other for other in kept if other != answer], rivals, limit):
                kept.remove(answer)
                found = fewer
        return found

    for limit in (-TIE, TIE) if len(rivals) else ():
        if found := refuted(everything, rivals, limit):
            orders = [found.answers] + ([everything[::-1]] if len(everything) <= 30 else [])
            found = min((fewest(found, limit, o) for o in orders), key=lambda f: len(f.answers))
            # One rival reads better than several.
            alone = (
                refuted(found.answers, np.array([r]), limit)
                for r in [*leading[:1], *found.rivals]
                if r in rivals
            )
            return next(filter(None, alone), found)
    return None
