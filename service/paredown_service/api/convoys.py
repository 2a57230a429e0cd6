"""On a busy replica, calls start in groups, which takes less processor time.

Calls are accepted one at a time. Started so, each finds the processor's caches filled by other
code, and makes a write and a sync of Redis's for itself. A call is held only while further ones are
being accepted, so none waits on a replica that has time to spare.
"""

import asyncio
import math
import time

_BUSY_GAP_SECONDS = 0.005
# Accepting a call takes about three.
_QUIET_ROUNDS = 8
_LARGEST = 32
_LONGEST_SECONDS = 0.03


class Convoys:
    def __init__(self) -> None:
        # Calls that have come and not yet ended.
        self.under_way = 0
        self._last_arrival = -math.inf
        self._held: list[asyncio.Future[None]] = []
        self._gathering: asyncio.Task[None] | None = None

    async def join(self) -> None:
        before, self._last_arrival = self._last_arrival, time.monotonic()
        is_busy = self.under_way > 1 and self._last_arrival < before + _BUSY_GAP_SECONDS
        if not (is_busy or self._held):
            return
        if not self._held:
            self._gathering = asyncio.create_task(self._gather())
        self._held.append(asyncio.get_running_loop().create_future())
        await self._held[-1]

    async def _gather(self) -> None:
        held, seen, deadline = self._held, 0, time.monotonic() + _LONGEST_SECONDS
        while seen < len(held) < _LARGEST and time.monotonic() < deadline:
            seen = len(held)
            for _ in range(_QUIET_ROUNDS):
                await asyncio.sleep(0)
        self._held = []
        for start in held:
            if not start.cancelled():
                start.set_result(None)
