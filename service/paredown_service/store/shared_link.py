"""One link to a primary that all callers share. Commands that are waiting go out in one write.

A connection from redis-py's pool for each command costs more than all the rest of an answer.
"""

import asyncio
from collections import deque
from typing import Any, TypeAlias

from hiredis import pack_command
from redis import exceptions

_MOST_AT_ONCE = 128
_RENEWAL_SECONDS = 0.1

# Its name, its bytes, and its reply.
_Command: TypeAlias = tuple[str, bytes, asyncio.Future[Any]]


class SharedLink:
    """Not for a cluster, nor for a command that blocks."""

    def __init__(self, client: Any) -> None:
        self._client, self._link = client, client.connection_pool.make_connection()
        # One timer for a whole exchange takes the place of two for each command.
        self._timeout, self._link.socket_timeout = self._link.socket_timeout, None
        self._waiting: deque[_Command] = deque()
        self._sending: asyncio.Task[None] | None = None

    def execute_command(self, *command: Any) -> asyncio.Future[Any]:
        loop = asyncio.get_running_loop()
        reply = loop.create_future()
        self._waiting.append((command[0], pack_command(command), reply))
        self._sending = self._sending or loop.create_task(self._send_all())
        return reply

    async def close(self) -> None:
        """Once the commands that it has been given have ended."""
        while self._sending:
            await asyncio.wait([self._sending])
        await self._link.disconnect(nowait=True)

    async def _send_all(self) -> None:
        waiting = self._waiting
        try:
            while waiting:
                taken = (waiting.popleft() for _ in range(min(len(waiting), _MOST_AT_ONCE)))
                batch = deque(command for command in taken if not command[2].cancelled())
                try:
                    try:
                        await self._exchange(batch)
                    except exceptions.ConnectionError:
                        # The link may have died idle. Every write here is safe to repeat.
                        await self._exchange(batch)
                except Exception as error:
                    # Those behind would each wait as long again, for the same failure.
                    for _, _, reply in (*batch, *waiting):
                        if not reply.done():
                            reply.set_exception(error)
                    waiting.clear()
        finally:
            self._sending = None

    async def _exchange(self, batch: deque[_Command]) -> None:
        """Takes from the batch each command that gets its reply."""
        link, now = self._link, asyncio.get_running_loop().time
        heard = now()
        try:
            async with asyncio.timeout(self._timeout) as timer:
                if not link.is_connected:
                    await link.connect()
                await link.send_packed_command(b"".join([packed for _, packed, _ in batch]))
                while batch:
                    name, _, reply = batch[0]
                    try:
                        result = await self._client.parse_response(link, name)
                    except exceptions.ResponseError as refusal:
                        if not reply.done():
                            reply.set_exception(refusal)
                    else:
                        if not reply.done():
                            reply.set_result(result)
                    batch.popleft()
                    # Many large replies may take long together, though Redis is well.
                    if now() > heard + _RENEWAL_SECONDS:
                        heard = now()
                        timer.reschedule(heard + self._timeout)
        except BaseException:
            # Replies that are still to come must not be taken for those of later commands.
            await link.disconnect(nowait=True)
            raise
