"""All that follows from one change to a panel, worked out and ready to be written."""

from dataclasses import dataclass, field, replace

import numpy as np

from paredown.v1 import event_pb2 as feed
from paredown.v1.panel_pb2 import Panel
from paredown.v1.session_pb2 import Session

from ...engine.panels.interface import Deliberation, Round, Summary
from ...engine.questions import Choice, Question
from ...store.journal import Entry, Write
from ..news import decisions, happened
from ..ready_problem import ReadyProblem
from ..scope import Scope
from ..sessions.events import Event, PanelProgress, Updated
from ..sessions.history import History, Path, Position
from ..sessions.repository import Draft, now_micros
from ..views.sessions import Background, mark_revisit, scope_notices
from .events import Change, Standing, write_change, write_standing
from .roster import PanelRef, Roster, Seat
from .views import PanelViews

# A watcher can catch up on this many revisions. The members' logs hold the rest.
_STANDINGS_KEPT = 50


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
    def speakers(self) -> dict[str, str]:
        """By the name of each session that is answered in this step, who answers."""
        return {
            self.ref.session(place.seat).name: place.event.request.subject
            for place in self.places
            if place.event and not self.logged
        }

    @property
    def ended_in_format_1(self) -> bool:
        return bool(
            self.standing and self.standing.version == 1 and self.roster.decided is not None
        )


def drafted(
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
    drafts, seats, is_new_result = [], [], was.result != panel.result
    for member, place in enumerate(places):
        seat, question = place.seat, coming.questions[member]
        is_news = is_new_result or question is not pending[member]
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


def announced(step: Step, panel: Panel, drafts: list[Draft]) -> list[feed.Event]:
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
    events += decisions(was, panel)
    speakers = step.speakers
    # What several answers bring about together is put down to one of them.
    cause = step.logged[1].request.subject if step.logged else next(iter(speakers.values()), "")
    for event in events:
        event.actor = speakers.get(event.resource, cause)
    return events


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
