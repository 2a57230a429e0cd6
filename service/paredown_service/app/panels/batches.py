"""Group commit: requests that wait for the same thing are served together."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from ...errors import ServiceError

Key = TypeVar("Key", bound=Hashable)
Request = TypeVar("Request")
Reply = TypeVar("Reply")


@dataclass
class _Queue(Generic[Request, Reply]):
    # In order of arrival, until each caller has left.
    waiting: dict[asyncio.Future[Reply], Request] = field(default_factory=dict)
    serving: asyncio.Task[None] | None = None


class Batches(Generic[Key, Request, Reply]):
    """`serve` is given all who wait, in order, and is called again for any that it leaves.

    All of them get its `ServiceError`. It goes on if some leave, and is cancelled if all do.
    """

    def __init__(
        self,
        serve: Callable[[Key, dict[asyncio.Future[Reply], Request]], Awaitable[None]],
    ) -> None:
        self._serve = serve
        self._queues: dict[Key, _Queue[Request, Reply]] = {}

    async def reply(self, key: Key, request: Request) -> Reply:
        queue = self._queues.setdefault(key, _Queue())
        reply: asyncio.Future[Reply] = asyncio.get_running_loop().create_future()
        queue.waiting[reply] = request
        if not queue.serving or queue.serving.done():
            queue.serving = asyncio.create_task(self._serve_all(key, queue))
        try:
            return await reply
        finally:
            del queue.waiting[reply]
            if not queue.waiting:
                del self._queues[key]
                queue.serving.cancel()

    async def _serve_all(self, key: Key, queue: _Queue[Request, Reply]) -> None:
        while unanswered := {r: request for r, request in queue.waiting.items() if not r.done()}:
            await self._attempt(key, unanswered)

    async def _attempt(self, key: Key, batch: dict[asyncio.Future[Reply], Request]) -> None:
        try:
            await self._serve(key, batch)
        except Exception as error:
            for reply, request in batch.items():
                if isinstance(error, ServiceError) or len(batch) == 1:
                    settle(reply, error)
                else:
                    # Nobody foresaw it, so it may be the doing of one request.
                    await self._attempt(key, {reply: request})


def settle(reply: asyncio.Future[Reply], outcome: Reply | BaseException) -> None:
    """Unless it has been answered, or its caller has left."""
    if reply.done():
        return
    if isinstance(outcome, BaseException):
        reply.set_exception(outcome)
    else:
        reply.set_result(outcome)
