"""What a facilitator can do with panels."""

from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from paredown.v1 import panel_pb2 as pb
from paredown.v1.session_pb2 import Method
from paredown.v1.session_service_pb2 import Heartbeat

from ...engine.panels.registry import DEFAULT, DELIBERATIONS
from ...errors import (
    Exhausted,
    FailedPrecondition,
    Invalid,
    not_found,
    quoted,
    request_id_reused,
    suggestion,
)
from ...store.journal import Entry, Write
from ...store.store import Store
from ..access.callers import Caller
from ..deletion import delete_once
from ..names import fingerprint, id_for, id_in, request_id_or_new
from ..paging import catalog_page
from ..problems.repository import Library
from ..runtime.feeds import Feeds
from ..sessions.events import Request
from ..sessions.history import Path
from ..sessions.repository import now_micros
from .events import Change, read_change, read_standing
from .roster import PanelRef, Roster, Seat
from .steps import PanelSteps, Place, Step, check_open

_MOST_MEMBERS = 200
_LONGEST_NAME = 100
MOST_CHANGES = 1000


def panel_ref(caller: Caller, name: str, field: str = "name") -> PanelRef:
    caller.check_may_see(name)
    return PanelRef(caller.tenant, id_in(name, "panels", field))


class Panels:
    def __init__(self, store: Store, library: Library, steps: PanelSteps, feeds: Feeds) -> None:
        self._store, self._library, self._steps, self._feeds = store, library, steps, feeds

    async def create(
        self, caller: Caller, request: pb.CreatePanelRequest
    ) -> pb.CreatePanelResponse:
        tenant, request_id = caller.tenant, request_id_or_new(request.request_id)
        ref = PanelRef(tenant, id_for(tenant, "panels", request_id))
        request.request_id = ""
        event = Change("created", request=Request("", fingerprint(request), "", caller.subject))
        while not (first := await self._store.journal.read(ref.log_key, 1, 1)):
            step = await self._first_step(ref, request)
            if not await self._store.catalog.add(tenant, "panels", ref.id, step.roster.problem):
                raise not_found(request.problem)
            await self._steps.write(replace(step, logged=(None, event)))
        return pb.CreatePanelResponse(panel=await self._first_result(ref, first[0], event))

    async def _first_step(self, ref: PanelRef, request: pb.CreatePanelRequest) -> Step:
        method = _method_of(request)
        usual = DELIBERATIONS[method].usual_tolerance
        tolerance = request.tolerance if request.HasField("tolerance") else usual
        if not 0 <= tolerance <= 1:
            raise Invalid(
                "SETTINGS_INVALID", "The tolerance must be from 0 to 1, such as 0.01.", "tolerance"
            )
        if request.rule not in pb.Rule.values():
            raise Invalid("SETTINGS_INVALID", "This service does not know that rule.", "rule")
        if not request.members:
            raise Invalid("MEMBER_INVALID", "A panel needs at least one member.", "members")
        problem = await self._library.find(
            ref.tenant, id_in(request.problem, "problems", "problem")
        )
        roster = Roster(
            problem.id,
            problem.fingerprint,
            "average" if request.rule == pb.RULE_AVERAGE else "fair",
            tolerance,
            created=now_micros(),
            seats=(),
            seats_used=0,
            method=method,
        )
        return _joined(Step(ref, None, roster, []), request.members, "members")

    async def add(self, caller: Caller, request: pb.AddMemberRequest) -> pb.AddMemberResponse:
        event = Change("added", request.member.member)
        panel = await self._change(
            caller, request, event, lambda step: _joined(step, [request.member], "member")
        )
        return pb.AddMemberResponse(panel=panel)

    async def remove(
        self, caller: Caller, request: pb.RemoveMemberRequest
    ) -> pb.RemoveMemberResponse:
        event = Change("removed", request.member)
        panel = await self._change(
            caller, request, event, lambda step: _without(step, request.member)
        )
        return pb.RemoveMemberResponse(panel=panel)

    async def close(self, caller: Caller, request: pb.ClosePanelRequest) -> pb.ClosePanelResponse:
        def closed(step: Step) -> Step:
            return replace(step, roster=replace(step.roster, closed=True))

        return pb.ClosePanelResponse(
            panel=await self._change(caller, request, Change("closed"), closed)
        )

    async def _change(
        self,
        caller: Caller,
        request: pb.AddMemberRequest | pb.RemoveMemberRequest | pb.ClosePanelRequest,
        event: Change,
        changed: Callable[[Step], Step],
    ) -> pb.Panel:
        ref, request_id = (
            panel_ref(caller, request.panel, "panel"),
            request_id_or_new(request.request_id),
        )
        stamp = Request(request_id, fingerprint(event.action, request), "", caller.subject)
        event = replace(event, request=stamp)
        async with self._steps.turn(ref):
            while True:
                step = await self._steps.load(ref)
                log = await self._store.journal.read(ref.log_key, 1, MOST_CHANGES + 1)
                if not log:
                    raise not_found(ref.name)
                for entry in log:
                    if read_change(entry).request.id == request_id:
                        return await self._first_result(ref, entry, event)
                check_open(step.roster)
                if len(log) >= MOST_CHANGES and event.action != "closed":
                    message = f"A panel's members can change {MOST_CHANGES:,} times."
                    raise FailedPrecondition("SESSION_TOO_LONG", message)
                if written := await self._steps.write(
                    replace(changed(step), logged=(log[-1], event))
                ):
                    return written[0]

    async def _first_result(self, ref: PanelRef, entry: Entry, event: Change) -> pb.Panel:
        if read_change(entry).request.fingerprint != event.request.fingerprint:
            raise request_id_reused()
        await self._store.journal.confirm(ref.log_key, entry)
        return pb.Panel.FromString(entry.view)

    async def _latest(self, ref: PanelRef) -> pb.Panel | None:
        entry = await self._store.journal.last(ref.key)
        return pb.Panel.FromString(entry.view) if entry else None

    async def _review(self, ref: PanelRef) -> None:
        entry = await self._store.journal.last(ref.key)
        if entry and entry.version == 1:
            # A full Redis must not keep a panel from being read.
            with suppress(Exhausted):
                await self._steps.review_panel(ref)

    async def get(self, caller: Caller, request: pb.GetPanelRequest) -> pb.GetPanelResponse:
        ref = panel_ref(caller, request.name)
        await self._review(ref)
        panel = await self._latest(ref)
        if panel is None:
            raise not_found(request.name)
        return pb.GetPanelResponse(panel=panel)

    async def list(self, caller: Caller, request: pb.ListPanelsRequest) -> pb.ListPanelsResponse:
        page, token = await catalog_page(
            self._store.catalog,
            caller.tenant,
            "panels",
            request,
            lambda panel_id: self._latest(PanelRef(caller.tenant, panel_id)),
            request.problem and id_in(request.problem, "problems", "problem"),
        )
        return pb.ListPanelsResponse(panels=page, next_page_token=token)

    async def delete(
        self, caller: Caller, request: pb.DeletePanelRequest
    ) -> pb.DeletePanelResponse:
        ref, journal, catalog = (
            panel_ref(caller, request.name),
            self._store.journal,
            self._store.catalog,
        )

        async def remove() -> None:
            while standing := await journal.last(ref.key):
                sessions = [ref.session(seat) for seat in read_standing(standing).roster.seats]
                await journal.delete(
                    ref.key,
                    ref.log_key,
                    *(key for s in sessions for key in s.all_keys),
                    unless_after=standing,
                )
            await catalog.remove(ref.tenant, "panels", ref.id)

        exists = await self._latest(ref) is not None
        await delete_once(catalog, ref.tenant, ref.name, request.request_id, exists, remove)
        return pb.DeletePanelResponse()

    async def watch(
        self, caller: Caller, request: pb.WatchPanelRequest
    ) -> AsyncIterator[pb.WatchPanelResponse]:
        ref = panel_ref(caller, request.name)
        await self._review(ref)
        with self._feeds.open(caller, ref.key, ref.name, request.after_revision) as feed:
            while True:
                for entry in await feed.news():
                    yield pb.WatchPanelResponse(panel=pb.Panel.FromString(entry.view))
                if feed.heartbeat_due():
                    yield pb.WatchPanelResponse(heartbeat=Heartbeat(revision=feed.revision))
                await feed.wait()


def _method_of(request: pb.CreatePanelRequest) -> str:
    names = {Method.Value(f"METHOD_{name.upper()}"): name for name in DELIBERATIONS}
    if request.method and request.method not in names:
        message = f"A panel's method must be one of {', '.join(DELIBERATIONS)}."
        raise Invalid("SETTINGS_INVALID", message, "method")
    return names.get(request.method, DEFAULT)


def _joined(step: Step, members: Sequence[pb.NewMember], field: str) -> Step:
    roster, seats = step.roster, list(step.roster.seats)

    def refuse(message: str) -> Invalid:
        return Invalid("MEMBER_INVALID", message, field)

    if len(seats) + len(members) > _MOST_MEMBERS:
        raise refuse(f"A panel has at most {_MOST_MEMBERS} members.")
    for number, new in enumerate(members, roster.seats_used + 1):
        weight = new.weight if new.HasField("weight") else 1.0
        if not new.member.strip() or len(new.member) > _LONGEST_NAME:
            raise refuse(f"A member needs a name of up to {_LONGEST_NAME} characters.")
        if any(seat.member == new.member for seat in seats):
            raise refuse(f"{quoted(new.member)} cannot be on the panel twice.")
        if not 1e-9 <= weight <= 1e9:
            raise refuse(f"The weight of {quoted(new.member)} must be a positive number.")
        if weight != 1 and roster.rule != "average":
            raise refuse("Members have weights only under the average rule.")
        seats.append(Seat(number, new.member, weight))
    start = Path(roster.problem_ref(step.ref.tenant), roster.settings.SerializeToString())
    places = [*step.places, *(Place(seat, start) for seat in seats[len(step.places) :])]
    roster = replace(roster, seats=tuple(seats), seats_used=roster.seats_used + len(members))
    return replace(step, roster=roster, places=places)


def _without(step: Step, member: str) -> Step:
    names = [seat.member for seat in step.roster.seats]
    if member not in names:
        message = f"{quoted(member)} is not on this panel. {suggestion(member, names)}"
        raise Invalid("MEMBER_INVALID", message, "member")
    if len(names) == 1:
        raise Invalid(
            "MEMBER_INVALID",
            "The last member cannot be removed. Add another first, or close the panel.",
            "member",
        )
    seat = step.roster.seats[names.index(member)]
    places = [place for place in step.places if place.seat != seat]
    roster = replace(step.roster, seats=tuple(place.seat for place in places))
    deletions = [Write(key, b"", None) for key in step.ref.session(seat).all_keys]
    return replace(step, roster=roster, places=places, deletions=deletions)
