"""What a facilitator can do with panels."""

from collections.abc import AsyncIterator, Awaitable, Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from paredown.v1 import panel_pb2 as pb
from paredown.v1.session_pb2 import Method
from paredown.v1.session_service_pb2 import Heartbeat

from ...engine.methods.interface import BadSetting, check_top
from ...engine.panels.registry import DEFAULT, DELIBERATIONS
from ...engine.questions import Exchanges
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
from ..problems.carrying import Carrier
from ..problems.repository import Library
from ..problems.scoping import rescoped
from ..runtime.feeds import Feeds
from ..runtime.workers import Workers
from ..sessions.events import Request
from ..sessions.history import Path
from ..sessions.origins import UNFIT_FOR_EXACT, first_scope, origin_of
from ..sessions.replay import Stepper
from ..sessions.repository import now_micros
from ..sessions.settings import is_exact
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
    def __init__(
        self,
        store: Store,
        library: Library,
        steps: PanelSteps,
        stepper: Stepper,
        workers: Workers,
        feeds: Feeds,
    ) -> None:
        self._stepper, self._workers = stepper, workers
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
        earlier = None
        if request.from_panel:
            source = PanelRef(ref.tenant, id_in(request.from_panel, "panels", "from_panel"))
            earlier = await self._steps.load(source)
            request = _inheriting(request, earlier.roster)
        method = _method_of(request)
        usual = DELIBERATIONS[method].usual_tolerance
        tolerance = request.tolerance if request.HasField("tolerance") else usual
        if not 0 <= tolerance <= 1:
            raise Invalid(
                "SETTINGS_INVALID", "The tolerance must be from 0 to 1, such as 0.01.", "tolerance"
            )
        if request.rule not in pb.Rule.values():
            raise Invalid("SETTINGS_INVALID", "This service does not know that rule.", "rule")
        try:
            check_top(request.top)
        except BadSetting as error:
            raise Invalid("SETTINGS_INVALID", str(error), "top") from None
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
            top=request.top,
        )
        new = await self._library.ready(problem)
        old = await self._library.ready(earlier.roster.problem_ref(ref.tenant)) if earlier else None

        def seated() -> Step:
            origin, carried = b"", {}
            carrier = Carrier(old, new) if old else None
            if earlier and earlier.standing and carrier:
                ties_hold = is_exact(earlier.roster.settings) or not is_exact(roster.settings)
                staying = {member.member for member in request.members}
                carried = {
                    place.seat.member: carrier.carried(place.path.pairs, ties_hold=ties_hold)
                    for place in earlier.places
                    if place.seat.member in staying
                }
                result, count = (
                    pb.Panel.FromString(earlier.standing.view).result,
                    sum(map(len, carried.values())),
                )
                origin = origin_of(carrier, earlier.ref.name, result, count)
            scope = first_scope(new, request.requirements, request.top, carrier, "requirements")
            step = Step(ref, None, replace(roster, scope=scope, origin=origin), [])
            return _joined(step, request.members, "members", carried)

        step = await self._workers.run(seated, heavy=True)
        await self._check_agreement(step, UNFIT_FOR_EXACT)
        return step

    async def _check_agreement(self, step: Step, cause: str) -> None:
        """Without the answers themselves, which are the member's own."""
        for place in step.places if is_exact(step.roster.settings) else ():
            try:
                await self._stepper.check_agreement(place.path, cause)
            except Invalid as error:
                first_line, member = error.message.splitlines()[0], quoted(place.seat.member)
                message = f"{first_line} They were given by {member}."
                raise Invalid(error.reason, message) from None

    async def change_requirements(
        self, caller: Caller, request: pb.ChangeRequirementsRequest
    ) -> pb.ChangeRequirementsResponse:
        async def changed(step: Step) -> Step:
            problem = await self._library.ready(step.roster.problem_ref(step.ref.tenant))
            change = partial(
                rescoped,
                problem.scope,
                problem.whole.data,
                "require",
                lift=request.lift,
                require=request.require,
                rule_out=request.rule_out,
            )
            scope = await self._workers.run(change, heavy=True)
            if scope == problem.scope:
                return step
            roster = replace(step.roster, scope=scope, decided=None)
            step = replace(step, roster=roster, places=[p.within(scope) for p in step.places])
            await self._check_agreement(step, "With that change")
            return step

        panel = await self._change(caller, request, Change("requirements"), changed)
        return pb.ChangeRequirementsResponse(panel=panel)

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
        request: pb.AddMemberRequest
        | pb.RemoveMemberRequest
        | pb.ClosePanelRequest
        | pb.ChangeRequirementsRequest,
        event: Change,
        changed: Callable[[Step], Step | Awaitable[Step]],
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
                    message = f"A panel can be changed {MOST_CHANGES:,} times."
                    raise FailedPrecondition("SESSION_TOO_LONG", message)
                after = changed(step)
                step = after if isinstance(after, Step) else await after
                if written := await self._steps.write(replace(step, logged=(log[-1], event))):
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


def _inheriting(given: pb.CreatePanelRequest, earlier: Roster) -> pb.CreatePanelRequest:
    request = pb.CreatePanelRequest()
    request.CopyFrom(given)
    request.rule = given.rule or pb.Rule.Value(f"RULE_{earlier.rule.upper()}")
    request.method, request.top = given.method or earlier.settings.method, given.top or earlier.top
    if not given.HasField("tolerance") and request.method == earlier.settings.method:
        request.tolerance = earlier.tolerance
    if not given.requirements:
        request.requirements.extend(one.text for one in earlier.scope.requirements)
    for seat in () if given.members else earlier.seats:
        request.members.add(
            member=seat.member, weight=seat.weight if request.rule == pb.RULE_AVERAGE else 1
        )
    return request


def _joined(
    step: Step,
    members: Sequence[pb.NewMember],
    field: str,
    carried: Mapping[str, Exchanges] | None = None,
) -> Step:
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
    places = list(step.places)
    for seat in seats[len(places) :]:
        created = roster.created_event((carried or {}).get(seat.member, ()))
        places.append(Place(seat, Path.begin(step.ref.tenant, created)))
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
