"""The group's best compromise so far, its proved bound, and what each member must still settle.

Theory of operation. Let A_i(t) bound member i's lead of t over the compromise s, U_i the greatest
of those (i's shortfall from s), and L(t) the least that the worst-off member can fall short at t.

- `average`: t beats s by at most Σ share_i·A_i(t), since the members' weights are independent.
- `fair`: t beats s by some member's shortfall from s, less the largest shortfall from t. For
  member i that is at most A_i(t), and also at most U_i − L(t).

The rivals whose bound is over the tolerance are the threats. Each bound is the estimate at the
members' central weights, which favours s, plus slack that belongs to particular members. Those with
slack are asked, along the directions that cause it, so every threat fades or takes the place of s.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import TIE, Floats, Indices
from .interface import Rule
from .members import Stance

_DIRECTIONS = 8
# A member waits while another has this many times their slack...
_PATIENCE = 8.0
# ...unless their own favourite is still this much in doubt, since that will be needed anyway.
_FIRST_ROUND_REGRET = 0.04


@dataclass(frozen=True)
class Compromise:
    """Strategies are rows of the front. Arrays have one row a member."""

    stances: Sequence[Stance]
    rule: Rule
    shares: Floats
    tolerance: float
    row: int
    leads: Floats
    # For each strategy, the rule's loss at the members' central weights.
    estimates: Floats
    # For each strategy, a bound on how much better a compromise it is.
    bounds: Floats

    @property
    def regret(self) -> float:
        regret = float(self.bounds.max())
        return regret if regret > TIE else 0.0

    @property
    def is_proved(self) -> bool:
        return self.regret <= self.tolerance

    @property
    def contenders(self) -> Indices:
        return np.union1d(np.flatnonzero(self.bounds > TIE), [self.row])

    @property
    def best(self) -> Indices:
        """The compromise and its twins, as strategies of the problem."""
        return self.stances[0].prepared.front.strategies_in(np.array([self.row]))

    @property
    def shortlist(self) -> Indices:
        return self.stances[0].prepared.front.strategies_in(self.contenders)

    def needs(self) -> tuple[Floats, Callable[[int], Floats]]:
        """Each member's slack, and the directions in which a member's weights need pinning down."""
        threats = np.flatnonzero(self.bounds > max(self.tolerance, TIE))
        return self._fair_needs(threats) if self.rule == "fair" else self._average_needs(threats)

    def worth_asking(self, slacks: Floats, available: Sequence[bool]) -> list[bool]:
        most = max(
            (slack for slack, free in zip(slacks, available, strict=True) if free), default=0
        )
        return [
            free
            and (
                not len(stance.region.cuts)
                or (
                    slack > TIE
                    and (slack * _PATIENCE >= most or stance.own_regret > _FIRST_ROUND_REGRET)
                )
            )
            for stance, slack, free in zip(self.stances, slacks, available, strict=True)
        ]

    def _average_needs(self, threats: Indices) -> tuple[Floats, Callable[[int], Floats]]:
        points = self.stances[0].points
        worst = _greatest_few(threats, self.bounds[threats])
        directions = points[worst] - points[self.row]
        expected = np.array([directions @ stance.centre for stance in self.stances])
        slacks = self.shares * (self.leads[:, worst] - expected).max(axis=1, initial=0)
        return slacks, lambda _: directions

    def _fair_needs(self, threats: Indices) -> tuple[Floats, Callable[[int], Floats]]:
        points, limit = self.stances[0].points, max(self.tolerance, TIE)
        estimate = max(stance.shortfalls[self.row] for stance in self.stances)
        floors = np.max([stance.least_shortfalls[threats] for stance in self.stances], axis=0)
        worst_off = np.argmax([stance.shortfalls[threats] for stance in self.stances], axis=0)
        # A member's shortfall from the compromise may be greater than it seems...
        most = self.leads.max(axis=1)
        gains = np.minimum(self.leads[:, threats], most[:, None] - floors)
        fears = gains.max(axis=1, initial=0) > limit
        slacks = np.where(fears, np.maximum(most - estimate, 0), 0)
        # ...or their shortfall from a threat less.
        np.maximum.at(slacks, worst_off, estimate - floors)

        def directions(member: int) -> Floats:
            leads, favourite = self.leads[member], self.stances[member].favourite
            above = np.flatnonzero(leads > estimate) if fears[member] else threats[:0]
            above = _greatest_few(above, leads[above])
            theirs = np.flatnonzero((worst_off == member) & (floors < estimate))
            theirs = _greatest_few(theirs, -floors[theirs])
            sizes = np.concatenate([leads[above] - estimate, estimate - floors[theirs]])
            gaps = [points[above] - points[self.row], points[favourite] - points[threats[theirs]]]
            return np.asarray(np.vstack(gaps) * sizes[:, None])

        return slacks, directions


def _greatest_few(rows: Indices, sizes: Floats) -> Indices:
    return rows[np.argsort(-sizes, kind="stable")[:_DIRECTIONS]]


def compromise(
    stances: Sequence[Stance],
    rule: Rule,
    shares: Floats,
    tolerance: float,
    incumbent: int | None = None,
    *,
    insist: bool = False,
    among: Indices | None = None,
) -> Compromise:
    """An `incumbent` stands for as long as it is proved or, with `insist`, in any case.

    With `among`, only those rows compete. Shortfalls are still from each member's best of all.
    """
    shortfalls = np.array([stance.shortfalls for stance in stances])
    estimates = shortfalls.max(axis=0) if rule == "fair" else shares @ shortfalls
    if among is not None:
        estimates[np.delete(np.arange(len(estimates)), among)] = np.inf
    floors = (
        np.max([stance.least_shortfalls for stance in stances], axis=0) if rule == "fair" else 0
    )

    def bounded(row: int) -> Compromise:
        leads = np.array([stance.leads_over(row) for stance in stances])
        if rule == "average":
            bounds = shares @ leads
        else:
            bounds = np.minimum(leads, leads.max(axis=1, keepdims=True) - floors).max(axis=0)
        bounds[np.isinf(estimates)] = 0.0
        return Compromise(stances, rule, shares, tolerance, row, leads, estimates, bounds)

    if incumbent is not None and ((standing := bounded(incumbent)).is_proved or insist):
        return standing
    return bounded(int(estimates.argmin()))
