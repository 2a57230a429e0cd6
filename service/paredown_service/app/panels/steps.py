"""One change to a panel: load everybody, step the engine, and write all that follows at once."""

import asyncio
import random
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from weakref import WeakValueDictionary

from paredown.v1.panel_pb2 import Panel
from paredown.v1.session_pb2 import Session

from ...engine.arrays import Indices
from ...engine.panels.interface import Deliberation, Member, Summary
from ...errors import FailedPrecondition, NotFound, not_found
from ...store.store import Store
from ..news import news
from ..problems.repository import Library, ProblemRef
from ..ready_problem import ReadyProblem
from ..runtime.caches import ByteCache
from ..runtime.workers import Workers
from ..sessions.events import Event
from ..sessions.format_1 import Format1
from ..sessions.history import History, Path, PathKey
from ..sessions.repository import Draft, SessionLogs, SessionRef, charge_for
from .drafting import Place, Step, announced, drafted
from .events import read_standing
from .roster import PanelRef, Roster, Seat

_CHARGE_EVERY = 8
_RETRY_SECONDS = 0.03


class PanelSteps:
    def __init__(
        self,
        store: Store,
        library: Library,
        logs: SessionLogs,
        workers: Workers,
        cache_bytes: int,
    ) -> None:
        self._journal, self._catalog = store.journal, store.catalog
        self._library, self._logs, self._workers = library, logs, workers
        self._members: ByteCache[PathKey, Member] = ByteCache("members", cache_bytes // 4)
        self._summaries: ByteCache[PathKey, Summary] = ByteCache("summaries", cache_bytes)
        library.on_drop.append(self._forget)
        self._turns: WeakValueDictionary[PanelRef, asyncio.Lock] = WeakValueDictionary()

    def turn(self, ref: PanelRef) -> asyncio.Lock:
        """Queues this replica's changes to a panel, so that they do not make each other retry.

        Between replicas, the write itself decides who was first.
        """
        return self._turns.setdefault(ref, asyncio.Lock())

    async def load(self, ref: PanelRef) -> Step:
        """The panel and its members' logs, all as of one moment."""
        previous = None
        while True:
            standing = await self._journal.last(ref.key)
            if standing is None:
                raise not_found(ref.name)
            roster = read_standing(standing).roster
            histories = [await self._history(ref, seat) for seat in roster.seats]
            places = [Place.of(s, h) for s, h in zip(roster.seats, histories, strict=True) if h]
            if len(places) == len(roster.seats):
                return Step(ref, standing, roster, places)
            if previous == standing.mark:
                raise FailedPrecondition("STORE_DAMAGED", f"Redis has lost part of {ref.name}.")
            previous = standing.mark

    async def _history(self, ref: PanelRef, seat: Seat) -> History | None:
        session, mark = ref.session(seat), seat.mark.encode()
        history = self._logs.remembered(session)
        if history is None or history.last.mark != mark:
            try:
                history = await self._logs.load(session)
            except NotFound:
                return None
        return history if history.last.mark == mark else None

    async def present(self, ref: PanelRef) -> tuple[Step, ReadyProblem, Deliberation]:
        step = await self.load(ref)
        assert step.standing
        places, shown = step.places, read_standing(step.standing).compromise
        if step.ended_in_format_1:
            places = [replace(place, path=place.path.widened()) for place in places]
        stated = replace(step.roster.problem_ref(ref.tenant), wide=step.ended_in_format_1)
        problem = await self._library.ready(stated)
        summaries = await self._summaries_of(step.ref.tenant, step.roster, problem, places)
        job = partial(step.roster.deliberation.of, summaries, step.roster.terms, shown, True)
        return step, problem, await self._workers.run(job, heavy=True)

    async def review(self, session: SessionRef) -> None:
        await self.review_panel(PanelRef(session.tenant, session.panel_id))

    async def review_panel(self, ref: PanelRef) -> None:
        async with self.turn(ref):
            step = await self.load(ref)
            if step.roster.closed or not step.standing or not step.ended_in_format_1:
                return
            problem = await self._library.ready(step.roster.problem_ref(ref.tenant))
            if Format1(problem.prepared).is_suspect(Panel.FromString(step.standing.view).result):
                summaries = await self._summaries_of(
                    step.ref.tenant, step.roster, problem, step.places
                )
                job = partial(
                    step.roster.deliberation.of,
                    summaries,
                    step.roster.terms,
                    step.roster.decided,
                    True,
                )
                if (await self._workers.run(job, heavy=True)).regret > step.roster.tolerance:
                    await self.write(step)

    async def shortlist(self, session: SessionRef) -> Indices:
        _, _, found = await self.present(PanelRef(session.tenant, session.panel_id))
        return found.shortlist

    async def answer(self, session: SessionRef, history: History, event: Event) -> Session | None:
        ref = PanelRef(session.tenant, session.panel_id)
        position = history.outcome_of(event.action)
        async with self.turn(ref):
            while True:
                step = await self.load(ref)
                mine = [
                    n
                    for n, place in enumerate(step.places)
                    if place.seat.mark.encode() == history.last.mark
                    and ref.session(place.seat) == session
                ]
                if not mine:
                    return None
                check_open(step.roster)
                seat = step.places[mine[0]].seat
                step.places[mine[0]] = Place.at(seat, history, position, event.question, event)
                if written := await self.write(step):
                    return next(draft.session for draft in written[1] if draft.ref == session)
                await asyncio.sleep(random.uniform(0, _RETRY_SECONDS))

    async def write(self, step: Step) -> tuple[Panel, list[Draft]] | None:
        """None if somebody else wrote first."""
        problem = await self._library.ready(step.roster.problem_ref(step.ref.tenant))
        summaries = await self._summaries_of(step.ref.tenant, step.roster, problem, step.places)
        panel, drafts, writes = await self._workers.run(
            partial(drafted, step, problem, summaries), heavy=True
        )
        size = sum(place.history.stored_bytes for place in step.places if place.history)
        size += sum(write.entry.size * (write.keep or 1) for write in writes if write.entry)
        if step.standing is None or panel.revision % _CHARGE_EVERY == 0 or step.logged:
            await self._catalog.grow(step.ref.tenant, "panels", step.ref.id, charge_for(size))
        told = news(step.ref.tenant, step.actor, announced(step, panel, drafts))
        if not await self._journal.commit(writes, told):
            return None
        for draft in drafts:
            self._logs.written(draft)
        return panel, drafts

    async def _summaries_of(
        self, tenant: str, roster: Roster, problem: ReadyProblem, places: Sequence[Place]
    ) -> list[Summary]:
        """An empty panel stands as one member would who has said nothing."""
        paths = [place.path for place in places] or [Path.begin(tenant, roster.created_event())]
        return [
            await self._summaries.get_or_build(
                path.key, partial(self._build, roster, problem, path)
            )
            for path in paths
        ]

    async def _build(self, roster: Roster, problem: ReadyProblem, path: Path) -> Summary:
        known, done = path.furthest(self._members.peek)
        self._members.count(hit=known is not None)

        def advance() -> tuple[Member, Summary]:
            member = known or roster.deliberation.member(
                problem.prepared, roster.tolerance, path.given
            )
            for question, answer in problem.said(path.pairs[done:]):
                member = member.tell(question, answer)
            return member, roster.deliberation.summary(member)

        member, summary = await self._workers.run(advance, heavy=True)
        self._members.put(path.key, member)
        return summary

    def _forget(self, problem: ProblemRef) -> None:
        for cache in (self._members, self._summaries):
            cache.drop_where(lambda key: key[0] == problem)


def check_open(roster: Roster) -> None:
    if roster.closed:
        raise FailedPrecondition(
            "PANEL_CLOSED", "The panel is closed, so nothing in it can change."
        )
