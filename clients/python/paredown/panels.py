"""A facilitator's handle on a panel, blocking and for asyncio."""

from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import aclosing
from typing import Any

from google.protobuf.message import Message

from ._aio_transport import AsyncTransport
from ._losses import checked
from ._ranking import AsyncRanked, Ranked
from ._requests import change_requirements, new_id
from ._state import PanelView
from ._transport import Transport
from .v1 import panel_pb2 as api
from .v1.panel_pb2 import Panel


class PanelHandle(PanelView, Ranked):
    """One panel. `state` is the last that this handle saw of it."""

    def __init__(self, transport: Transport, state: Panel) -> None:
        self._transport, self.state = transport, state

    def _after(self, request: Message) -> Panel:
        known = self.state
        response: Any = self._transport.call(request, Message)
        self.state = checked(known, response.panel)
        return self.state

    def refresh(self) -> Panel:
        return self._after(api.GetPanelRequest(name=self.name))

    def add(self, member: str, weight: float | None = None) -> Panel:
        new = api.NewMember(member=member, weight=weight)
        return self._after(api.AddMemberRequest(panel=self.name, request_id=new_id(), member=new))

    def remove(self, member: str) -> Panel:
        """Their session and its answers are deleted."""
        return self._after(
            api.RemoveMemberRequest(panel=self.name, request_id=new_id(), member=member)
        )

    def change_requirements(
        self, *, require: Sequence[str] = (), lift: Sequence[str] = (), rule_out: Sequence[str] = ()
    ) -> Panel:
        """Lift first, then require and rule out. Every answer still counts."""
        return self._after(
            change_requirements(self.name, require=require, lift=lift, rule_out=rule_out)
        )

    def close(self) -> Panel:
        """End the panel for good, with the best compromise so far."""
        return self._after(api.ClosePanelRequest(panel=self.name, request_id=new_id()))

    def watch(self) -> Iterator[Panel]:
        """The panel now, and after every change. It leaves `state` alone."""
        request, known = api.WatchPanelRequest(name=self.name), self.state
        kinds = (type(request), lambda: request, api.WatchPanelResponse)
        for response in self._transport.stream(*kinds):
            if response.HasField("panel"):
                request.after_revision = response.panel.revision
                yield (known := checked(known, response.panel))


class AsyncPanelHandle(PanelView, AsyncRanked):
    """Like `PanelHandle`."""

    def __init__(self, transport: AsyncTransport, state: Panel) -> None:
        self._transport, self.state = transport, state

    async def _after(self, request: Message) -> Panel:
        known = self.state
        response: Any = await self._transport.call(request, Message)
        self.state = checked(known, response.panel)
        return self.state

    async def refresh(self) -> Panel:
        return await self._after(api.GetPanelRequest(name=self.name))

    async def add(self, member: str, weight: float | None = None) -> Panel:
        new = api.NewMember(member=member, weight=weight)
        return await self._after(
            api.AddMemberRequest(panel=self.name, request_id=new_id(), member=new)
        )

    async def remove(self, member: str) -> Panel:
        return await self._after(
            api.RemoveMemberRequest(panel=self.name, request_id=new_id(), member=member)
        )

    async def change_requirements(
        self, *, require: Sequence[str] = (), lift: Sequence[str] = (), rule_out: Sequence[str] = ()
    ) -> Panel:
        return await self._after(
            change_requirements(self.name, require=require, lift=lift, rule_out=rule_out)
        )

    async def close(self) -> Panel:
        return await self._after(api.ClosePanelRequest(panel=self.name, request_id=new_id()))

    async def watch(self) -> AsyncIterator[Panel]:
        request, known = api.WatchPanelRequest(name=self.name), self.state
        kinds = (type(request), lambda: request, api.WatchPanelResponse)
        async with aclosing(self._transport.stream(*kinds)) as responses:
            async for response in responses:
                if response.HasField("panel"):
                    request.after_revision = response.panel.revision
                    yield (known := checked(known, response.panel))
