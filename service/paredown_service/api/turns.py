"""Keeps one tenant's flood of calls from filling the event loop.

Calls are accepted in order of arrival, before anybody knows whose they are. So while a replica has
several tenants, each one's calls start more slowly than calls can be accepted. A backlog then
stands here, in its tenant's own queue. A turn lasts a few rounds of the loop, and then as
long again, so the pace follows the machine and its load.
"""

import asyncio
import math
import time
from collections import deque
from dataclasses import replace
from typing import Any

from ..app.access.callers import Caller
from .convoys import Convoys
from .routes import Route

# Accepting a call takes about three.
_ROUNDS_A_TURN = 8
_LONGEST_REST_SECONDS = 0.02
_COMPANY_SECONDS = 10


class Turns:
    def __init__(self) -> None:
        self._queues: dict[str, deque[asyncio.Future[None]]] = {}
        self._pacing: set[asyncio.Task[None]] = set()
        self._last_tenant: str | None = None
        self._shared_until = -math.inf
        self._convoys = Convoys()

    def applied_to(self, route: Route) -> Route:
        async def use_case(caller: Caller, request: Any) -> Any:
            self._convoys.under_way += 1
            try:
                await self.take(caller.tenant)
                return await route.use_case(caller, request)
            finally:
                self._convoys.under_way -= 1

        return route if route.streams_responses else replace(route, use_case=use_case)

    async def take(self, tenant: str) -> None:
        now = time.monotonic()
        if self._last_tenant not in (None, tenant):
            self._shared_until = now + _COMPANY_SECONDS
        self._last_tenant = tenant
        if tenant in self._queues:
            turn = asyncio.get_running_loop().create_future()
            self._queues[tenant].append(turn)
            await turn
        elif now < self._shared_until:
            self._queues[tenant] = deque()
            task = asyncio.create_task(self._pace(tenant))
            self._pacing.add(task)
            task.add_done_callback(self._pacing.discard)
        else:
            await self._convoys.join()

    async def _pace(self, tenant: str) -> None:
        queue = self._queues[tenant]
        while True:
            began = time.monotonic()
            for _ in range(_ROUNDS_A_TURN):
                await asyncio.sleep(0)
            if queue:
                await asyncio.sleep(min(time.monotonic() - began, _LONGEST_REST_SECONDS))
            while queue and queue[0].cancelled():
                queue.popleft()
            if not queue:
                del self._queues[tenant]
                return
            queue.popleft().set_result(None)
