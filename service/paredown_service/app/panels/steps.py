"""One change to a panel: load everybody, step the engine, and write all that follows at once."""

import asyncio
import random
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from weakref import WeakValueDictionary

import numpy as np

from paredown.v1 import event_pb2 as feed
from paredown.v1.panel_pb2 import Panel
from paredown.v1.session_pb2 import Session

from ...engine.arrays import Indices
from ...engine.panels.interface import Deliberation, Member, Round, Summary
from ...engine.questions import Choice, Question
from ...errors import FailedPrecondition, NotFound, not_found
from ...store.journal import Entry, Write
from ...store.store import Store
from ..news import decisions, happened, news
from ..problems.repository import Library, ProblemRef
from ..ready_problem import ReadyProblem
from ..runtime.caches import ByteCache
from ..runtime.workers import Workers
from ..scope import Scope
from ..sessions.events import Event, PanelProgress, Updated
from ..sessions.format_1 import Format1
from ..sessions.history import History, Path, PathKey, Position
from ..sessions.repository import Draft, SessionLogs, SessionRef, charge_for, now_micros
from ..views.sessions import Background, mark_revisit, scope_notices
from .events import Change, Standing, read_standing, write_change, write_standing
from .roster import PanelRef, Roster, Seat
from .views import PanelViews

# A watcher can catch up on this many revisions. The members' logs hold the rest.
_STANDINGS_KEPT = 50
_CHARGE_EVERY = 8
_RETRY_SECONDS = 0.03


@dataclass(frozen=True)
class Place:
    """A member as they stand before the step, with what they have just said, if anything."""

    seat: Seat
    path: Path
    history: History | None = None
    question: Question | None = None
    stopped: bool = False
    event: Event | None = None
    revisiting: int = 0

    @classmethod
    def of(cls, seat: Seat, history: History) -> "Place":
        return cls.at(seat, history, history.position, history.question)

    @classmethod
    def at(
        cls,
        seat: Seat,
        history: History,
        position: Position,
        question: Question | None,
        event: Event | None = None,
    ) -> "Place":
        return cls(
            seat, position.path, history, question, position.stopped, event, position.revisiting
        )

    def within(self, scope: Scope) -> "Place":
        """A pending question goes, unless it is an earlier one again."""
        question = self.question if self.revisiting else None
        return replace(
            self, path=self.path.within(scope), question=question, event=Event(Updated(scope))
        )


@dataclass(frozen=True)
class Step:
    ref: PanelRef
    standing: Entry | None
    roster: Roster
    places: list[Place]
    # For a facilitator's change: the last entry of the panel's log, and the event to add.
    logged: tuple[Entry | None, Change] | None = None
    deletions: list[Write] = field(default_factory=list)

    @property
    def actor(self) -> str:
        if self.logged:
            return self.logged[1].request.subject
        return next((place.event.request.subject for place in self.places if place.event), "")

    @property
    def ended_in_format_1(self) -> bool:
        return bool(
            self.standing and self.standing.version == 1 and self.roster.decided is not None
        )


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
        self._members: ByteCache[PathKey, Member] = ByteCache(cache_bytes // 4)
        self._summaries: ByteCache[PathKey, Summary] = ByteCache(cache_bytes)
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
            partial(_drafted, step, problem, summaries), heavy=True
        )
        size = sum(place.history.stored_bytes for place in step.places if place.history)
        size += sum(write.entry.size * (write.keep or 1) for write in writes if write.entry)
        if step.standing is None or panel.revision % _CHARGE_EVERY == 0 or step.logged:
            await self._catalog.grow(step.ref.tenant, "panels", step.ref.id, charge_for(size))
        told = news(step.ref.tenant, step.actor, _announced(step, panel, drafts))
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
            self._summaries.get(path.key)
            or await self._summaries.get_or_build(
                path.key, partial(self._build, roster, problem, path)
            )
            for path in paths
        ]

    async def _build(self, roster: Roster, problem: ReadyProblem, path: Path) -> Summary:
        known, done = path.furthest(self._members.get)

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


def _drafted(
    step: Step, problem: ReadyProblem, summaries: list[Summary]
) -> tuple[Panel, list[Draft], list[Write]]:
    ref, roster, places = step.ref, step.roster, step.places
    found = roster.deliberation.of(summaries, roster.terms, roster.decided, False)
    pending = [_pending(problem, place) for place in places]
    coming = _next_round(found, roster, pending, [place.stopped for place in places])
    revisiting = [p.revisiting and not roster.closed for p in places]
    for member in np.flatnonzero(revisiting).tolist():
        coming.questions[member] = pending[member]
    views, now = PanelViews(problem, ref, roster, found, coming), now_micros()
    revision = step.standing.revision + 1 if step.standing else 1
    progress = PanelProgress(revision, views.contender_count, found.regret)
    was = Panel.FromString(step.standing.view) if step.standing else Panel()
    panel = views.panel([place.stopped for place in places], revision, now)
    panel.labels.update(dict(roster.labels))
    drafts, seats = [], []
    for member, place in enumerate(places):
        seat, question = place.seat, coming.questions[member]
        is_news = was.result != panel.result or question is not pending[member]
        if event := _event_for(place, roster, is_news):
            session = views.session(member, place.stopped)
            if len(place.path.exchanges) == place.path.given:
                background = Background(session.settings, session.origin, place.path.given)
                session.notices.extend(
                    scope_notices(problem, problem.said(place.path.pairs), background)
                )
            if revisiting[member]:
                mark_revisit(
                    session,
                    problem.seen_under(found.assumptions),
                    place.path.pairs,
                    place.revisiting,
                )
            stored = place.question if revisiting[member] else problem.stored(question)
            event = replace(event, question=stored, panel=progress)
            drafts.append(
                Draft.of(ref.session(seat), place.history, event, session.SerializeToString())
            )
            seat = replace(seat, mark=drafts[-1].history.last.mark.decode())
        seats.append(seat)
    chosen = int(found.best[0])
    roster = replace(roster, seats=tuple(seats), decided=chosen if coming.ending else None)
    view = panel.SerializeToString()
    standing = write_standing(Standing(roster, chosen, now))
    writes = [Write.appending(ref.key, step.standing, standing, view, keep=_STANDINGS_KEPT)]
    if step.logged:
        last, logged = step.logged
        writes.append(
            Write.appending(ref.log_key, last, write_change(replace(logged, time=now)), view)
        )
    return panel, drafts, [*writes, *(draft.write for draft in drafts), *step.deletions]


def _announced(step: Step, panel: Panel, drafts: list[Draft]) -> list[feed.Event]:
    was, events = Panel.FromString(step.standing.view if step.standing else b""), []
    if step.logged:
        kind = feed.EVENT_TYPE_CHANGED if step.standing else feed.EVENT_TYPE_CREATED
        action = step.logged[1].action if step.standing else ""
        events.append(happened(kind, panel, revision=panel.revision, action=action))
    staying = {member.session for member in panel.members}
    for name in (member.session for member in was.members if member.session not in staying):
        gone = Session(name=name, panel=panel.name, labels=panel.labels)
        events.append(happened(feed.EVENT_TYPE_DELETED, gone))
    events += [event for draft in drafts for event in draft.announced]
    # An answer comes before the results that it brought about, whoever's they are.
    events.sort(key=lambda event: event.type in (feed.EVENT_TYPE_DECIDED, feed.EVENT_TYPE_REOPENED))
    return events + decisions(was, panel)


def _next_round(
    found: Deliberation, roster: Roster, pending: list[Question | None], stopped: list[bool]
) -> Round:
    if not roster.seats:
        return Round([], "stopped" if roster.closed else None)
    if len(roster.seats) >= roster.awaited:
        return found.next_round(pending, stopped, roster.closed)
    coming = found.next_round(pending, stopped, False)
    if not roster.closed:
        return replace(coming, ending=None)
    # If all who joined have finished, closing cuts nothing short.
    return coming if coming.ending else found.next_round(pending, stopped, True)


def _pending(problem: ReadyProblem, place: Place) -> Question | None:
    """An undo must not bring back a question about strategies that have gone since."""
    question = place.question and problem.local(place.question)
    is_stale = isinstance(question, Choice) and any(option.former for option in question.options)
    return None if is_stale and not place.revisiting else question


def _event_for(place: Place, roster: Roster, is_news: bool) -> Event | None:
    """What to add to a member's log. Others' answers reach it only if they change what it shows."""
    if place.history is None:
        return Event(roster.created_event(place.path.pairs))
    return place.event or (Event(Updated()) if is_news else None)
