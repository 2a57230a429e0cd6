"""A few workers, and the order in which tenants get them."""

import asyncio
import time
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import TypeVar

from prometheus_client import Gauge, Histogram

Result = TypeVar("Result")

_WAITS = Histogram(
    "paredown_worker_wait_seconds",
    "How long jobs waited for a worker, counting those that gave up.",
    ["lane"],
    buckets=(0.001, 0.005, 0.025, 0.1, 0.25, 1, 5, 30, 120),
)
_WAITING = Gauge("paredown_jobs_waiting", "Jobs that are waiting for a worker now.", ["lane"])


class Lane:
    """A tenant holds at most `share` workers, and the last free one only if it holds no other.

    A worker that comes free goes to the tenant that holds the fewest, and among those in turn.
    """

    def __init__(self, name: str, size: int, share: int) -> None:
        self._threads, self._free, self._share = ThreadPoolExecutor(size, name), size, share
        self._held: Counter[str] = Counter()
        # In the order of the tenants' turns.
        self._queues: dict[str, deque[asyncio.Future[None]]] = {}
        self._waits, self._waiting = _WAITS.labels(name), _WAITING.labels(name)

    async def run(self, tenant: str, job: Callable[[Event], Result]) -> Result:
        """The job is given an event that is set once nobody waits for it."""
        await self._take(tenant)
        abandoned = Event()
        running = asyncio.get_running_loop().run_in_executor(self._threads, job, abandoned)
        running.add_done_callback(lambda _: self._give_back(tenant))
        try:
            return await asyncio.shield(running)
        except asyncio.CancelledError:
            abandoned.set()
            # Until it has stopped, the job may be reading files that its caller is about to close.
            await asyncio.gather(running, return_exceptions=True)
            raise

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)

    async def _take(self, tenant: str) -> None:
        turn, began = asyncio.get_running_loop().create_future(), time.perf_counter()
        self._queues.setdefault(tenant, deque()).append(turn)
        self._hand_out()
        self._waiting.inc()
        try:
            await turn
        except asyncio.CancelledError:
            if not turn.cancelled():
                self._give_back(tenant)
            raise
        finally:
            self._waiting.dec()
            self._waits.observe(time.perf_counter() - began)

    def _give_back(self, tenant: str) -> None:
        self._free += 1
        self._held[tenant] -= 1
        if not self._held[tenant]:
            del self._held[tenant]
        if tenant in self._queues:
            self._queues[tenant] = self._queues.pop(tenant)
        self._hand_out()

    def _hand_out(self) -> None:
        while self._free and self._queues:
            tenant = min(self._queues, key=self._held.__getitem__)
            if self._held[tenant] >= (self._share if self._free > 1 else 1):
                return
            turn = self._queues[tenant].popleft()
            if not self._queues[tenant]:
                del self._queues[tenant]
            if not turn.cancelled():
                self._free -= 1
                self._held[tenant] += 1
                turn.set_result(None)
