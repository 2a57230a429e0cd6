"""A panel as its facilitator sees it, and as each member does: without the others' answers."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from paredown.v1 import panel_pb2
from paredown.v1 import session_pb2 as pb

from ...engine.panels.compromise import Compromise
from ...engine.panels.members import ASSUMPTIONS
from ...engine.panels.rounds import Round
from ..ready_problem import ReadyProblem
from ..views.assumptions import Footing
from ..views.labels import spoken
from ..views.options import option_views, question_view
from ..views.reasons import share_of_scale
from ..views.sessions import names_within, shown_components
from .roster import PanelRef, Roster

_CONTENDERS_SHOWN = 20
# Every member's session repeats the result.
_SHORTLIST_BYTES = 4096
_RULES = {
    "fair": "whoever gives up most gives up as little as possible",
    "average": "it is the best for the members on average",
}


def panel_footing(problem: ReadyProblem, found: Compromise) -> Footing:
    has_equalities = any(stance.region.equalities.any() for stance in found.stances)
    return Footing(problem, ASSUMPTIONS, (0,) if has_equalities else (), hint="")


class PanelViews:
    def __init__(self, problem: ReadyProblem, ref: PanelRef, roster: Roster, coming: Round) -> None:
        self._problem, self._ref, self._roster, self._round = problem, ref, roster, coming
        self._found = coming.compromise
        self._shortlist = self._found.shortlist
        self.contender_count = len(self._shortlist)
        self._components = shown_components(problem)
        self._option = option_views(problem, [problem.prepared.option(self._found.best[0])])[0]

    def panel(self, stopped: Sequence[bool], revision: int, now: int) -> panel_pb2.Panel:
        found, roster, names = self._found, self._roster, self._problem.data.names
        rows = found.contenders[found.contenders != found.row]
        rows = np.append(found.row, rows[np.argsort(found.estimates[rows], kind="stable")])
        panel = panel_pb2.Panel(
            name=self._ref.name,
            problem=f"problems/{roster.problem}",
            title=self._problem.data.header.title,
            rule=panel_pb2.Rule.Value(f"RULE_{roster.rule.upper()}"),
            tolerance=roster.tolerance,
            revision=revision,
            strategy_count=self._problem.data.lotteries.count,
            contender_count=self.contender_count,
            contenders=[
                names[s] for s in self._problem.prepared.front.strategies[rows[:_CONTENDERS_SHOWN]]
            ],
            compromise=self._option,
            max_regret=found.regret,
            disagreements=self._disagreements(),
            components=self._components,
            result=self._result if self._round.ending else None,
            closed=roster.closed,
        )
        panel.create_time.FromMicroseconds(roster.created)
        panel.update_time.FromMicroseconds(now)
        greatest = found.leads.max(axis=1).tolist()
        for member, (seat, stance) in enumerate(zip(roster.seats, found.stances, strict=True)):
            panel.members.add(
                member=seat.member,
                session=self._ref.session(seat).name,
                weight=seat.weight,
                state=self._state(member, stopped[member]),
                answer_count=stance.answer_count,
                estimated_shortfall=stance.shortfalls[found.row],
                min_shortfall=stance.least_shortfalls[found.row],
                max_shortfall=greatest[member],
            )
        return panel

    def session(self, member: int, stopped: bool) -> pb.Session:
        header, stance = self._problem.data.header, self._found.stances[member]
        question = self._round.questions[member]
        session = pb.Session(
            problem=f"problems/{self._roster.problem}",
            title=header.title,
            description=header.description,
            panel=self._ref.name,
            member=self._roster.seats[member].member,
            settings=pb.Settings(
                method=pb.METHOD_ADAPTIVE, options=2, tolerance=self._roster.tolerance
            ),
            state=self._state(member, stopped),
            answer_count=stance.answer_count,
            remaining_count=self.contender_count,
            strategy_count=self._problem.data.lotteries.count,
            components=self._components,
            progress=pb.Progress(
                estimated_questions_left=self._questions_left(member) if question else 0
            ),
        )
        if question:
            session.question.CopyFrom(question_view(self._problem, question))
        elif self._round.ending:
            session.result.CopyFrom(self._result)
        elif stopped:
            reason = "You have stopped. The panel goes on with what you have said so far."
            session.result.CopyFrom(
                pb.Result(ending=pb.ENDING_STOPPED, max_regret=1, reason=reason)
            )
        return session

    def _state(self, member: int, stopped: bool) -> pb.SessionState.ValueType:
        if self._round.questions[member]:
            return pb.SESSION_STATE_ASKING
        return (
            pb.SESSION_STATE_FINISHED if stopped or self._round.ending else pb.SESSION_STATE_WAITING
        )

    def _questions_left(self, member: int) -> int:
        """Each halving of a member's doubt takes about one question for every two components."""
        stance = self._found.stances[member]
        doubt = float(np.ptp(stance.region.corners, axis=0).max()) / max(
            self._roster.tolerance, 1e-3
        )
        return max(1, round(stance.region.width * 0.6 * math.log2(max(doubt / 6, 1))))

    def _disagreements(self) -> list[panel_pb2.Disagreement]:
        heard = [n for n, stance in enumerate(self._found.stances) if len(stance.region.cuts)]
        if len(heard) < 2:
            return []
        weights = np.array([self._found.stances[member].centre for member in heard])
        components, seats = self._problem.data.header.components, self._roster.seats
        return [
            panel_pb2.Disagreement(
                component=components[int(self._problem.prepared.scale.active[column])].name,
                minimum=weights[:, column].min(),
                maximum=weights[:, column].max(),
                lowest_member=seats[heard[int(weights[:, column].argmin())]].member,
                highest_member=seats[heard[int(weights[:, column].argmax())]].member,
            )
            for column in np.argsort(-np.ptp(weights, axis=0), kind="stable")
        ]

    @cached_property
    def _result(self) -> pb.Result:
        found, ending, name = self._found, self._round.ending, spoken(self._option.strategy)
        bound = f"no strategy can be a better one by more than {share_of_scale(found.regret)}"
        if found.regret > 0.99:
            bound = "too little is known to say how good it is"
        reason = {
            "proved": f"{name} is the best compromise: {_RULES[found.rule]}.",
            "tolerance": f"{name} is the compromise: by the members' answers, {bound}.",
            "stopped": (
                f"The panel was closed early. {name} is the best compromise so far, and {bound}."
            ),
            "exhausted": (
                f"The members have no more to say. {name} is the best compromise so far, and "
                f"{bound}."
            ),
        }[ending or "stopped"]
        footing = panel_footing(self._problem, found)
        return pb.Result(
            best=names_within(self._problem, found.best),
            shortlist=names_within(
                self._problem,
                np.concatenate([found.best, np.setdiff1d(self._shortlist, found.best)]),
                _SHORTLIST_BYTES,
            ),
            max_regret=found.regret,
            ending=pb.Ending.Value(f"ENDING_{ending}".upper()),
            reason=footing.qualified(reason),
            assumption=footing.in_full(),
            options=[self._option],
        )
