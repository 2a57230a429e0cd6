"""Where numerical work runs, since on the event loop it would stall every call."""

import asyncio
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from ..access.callers import current_tenant
from .isolation import run_isolated

Result = TypeVar("Result")


class _Lane:
    """No tenant has more jobs in it than it has threads, so no tenant waits long for another."""

    def __init__(self, name: str, size: int) -> None:
        self.threads, self._size = ThreadPoolExecutor(size, name), size
        self._turns: WeakValueDictionary[str, asyncio.Semaphore] = WeakValueDictionary()

    async def run(self, job: Callable[[], Result]) -> Result:
        async with self._turns.setdefault(current_tenant.get(), asyncio.Semaphore(self._size)):
            running = asyncio.get_running_loop().run_in_executor(self.threads, job)
            try:
                return await asyncio.shield(running)
            except asyncio.CancelledError:
                # A thread cannot be stopped, so a caller who hangs up still holds their turn.
                await asyncio.gather(running, return_exceptions=True)
                raise


class Workers:
    """Three bounded lanes, so that small steps never queue behind large ones or behind imports."""

    def __init__(self) -> None:
        self._light, self._heavy = _Lane("light", 2), _Lane("heavy", 4)
        self._isolated = _Lane("isolated", 2)

    async def run(self, job: Callable[[], Result], *, heavy: bool = False) -> Result:
        return await (self._heavy if heavy else self._light).run(job)

    async def isolated(
        self, function: Callable[..., Result], *args: Any, files: Sequence[int] = ()
    ) -> Result:
        return await self._isolated.run(partial(run_isolated, function, args, files))

    def close(self) -> None:
        for lane in (self._light, self._heavy, self._isolated):
            lane.threads.shutdown(wait=False, cancel_futures=True)
