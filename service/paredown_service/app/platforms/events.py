"""Reading a tenant's event feed."""

import asyncio
import re
import time
from collections.abc import AsyncIterator
from contextlib import suppress

from paredown.v1 import event_pb2 as pb

from ...errors import Invalid, OutOfRange, quoted
from ...store.event_log import START, EventLog, Place, key_of
from ..access.callers import Caller
from ..paging import fitting, page_bounds
from ..runtime.feeds import Feeds

_BATCH = 200
# Nothing wakes a stream for the events that a crash left in an outbox.
_RELAY_SECONDS = 3


class Events:
    def __init__(self, log: EventLog, feeds: Feeds) -> None:
        self._log, self._feeds = log, feeds

    async def _place(self, tenant: str, cursor: str, field: str) -> Place | None:
        """None is before whichever event is the oldest when the feed is read."""
        if not cursor:
            return None
        if cursor == "now":
            return await self._log.end(tenant)
        parts = re.fullmatch("([0-9]{1,15})-([0-9]{1,15})", cursor)
        # From a place in the future, a reader would wait for ever and miss everything.
        if not parts or int(parts[1]) > 1000 * (time.time() + 86400):
            raise Invalid("FIELD_INVALID", f"{quoted(cursor)} is no cursor of this feed.", field)
        return int(parts[1]), int(parts[2])

    async def _after(
        self, tenant: str, place: Place | None, count: int
    ) -> tuple[list[pb.Event], Place, bool]:
        """Some events, the place after them, and whether there are more."""
        stored = await self._log.read(tenant, place or START, count + 1)
        # Asked after the read, so that no trim can fall between the two unseen.
        trimmed = await self._log.trimmed_to(tenant)
        place = place or trimmed
        if place < trimmed:
            message = (
                f"Events after {_cursor(place)} have been removed by retention. Catch up from the "
                f"lists, and go on from {_cursor(trimmed)}."
            )
            raise OutOfRange("EVENTS_TRIMMED", message, details={"cursor": _cursor(trimmed)})
        events = fitting(_event(at, event) for at, event in stored[:count])
        return events, stored[len(events) - 1][0] if events else place, len(stored) > len(events)

    async def list(self, caller: Caller, request: pb.ListEventsRequest) -> pb.ListEventsResponse:
        _, size = page_bounds(pb.ListEventsRequest(page_size=request.page_size), 100, most=1000)
        place = await self._place(caller.tenant, request.page_token, "page_token")
        await self._log.relay_stranded(caller.tenant)
        events, place, has_more = await self._after(caller.tenant, place, size)
        cursor = _cursor(place)
        return pb.ListEventsResponse(
            events=events, next_page_token=cursor if has_more else "", cursor=cursor
        )

    async def watch(
        self, caller: Caller, request: pb.WatchEventsRequest
    ) -> AsyncIterator[pb.WatchEventsResponse]:
        tenant, relayed = caller.tenant, -float(_RELAY_SECONDS)
        place = await self._place(tenant, request.after, "after")
        with self._feeds.open(caller, key_of(tenant), "events", 0) as feed:
            while True:
                await feed.check()
                if time.monotonic() >= relayed + _RELAY_SECONDS:
                    relayed = time.monotonic()
                    await self._log.relay_stranded(tenant)
                events, place, has_more = await self._after(tenant, place, _BATCH)
                if feed.heartbeat_due() or events:
                    yield pb.WatchEventsResponse(events=events, cursor=_cursor(place))
                if not has_more:
                    with suppress(TimeoutError):
                        async with asyncio.timeout(_RELAY_SECONDS):
                            await feed.wait()


def _cursor(place: Place) -> str:
    return f"{place[0]}-{place[1]}"


def _event(place: Place, stored: bytes) -> pb.Event:
    event = pb.Event.FromString(stored)
    event.cursor = _cursor(place)
    return event
