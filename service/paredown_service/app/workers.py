"""Where numerical work runs, since on the event loop it would stall every call."""

import asyncio
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from .isolation import run_isolated

Result = TypeVar("Result")


class Workers:
    """Three bounded lanes, so that small steps never queue behind large ones or behind imports."""

    def __init__(self) -> None:
        self._light = ThreadPoolExecutor(2, "light")
        self._heavy = ThreadPoolExecutor(4, "heavy")
        self._isolated = ThreadPoolExecutor(2, "isolated")

    async def run(self, job: Callable[[], Result], *, heavy: bool = False) -> Result:
        lane = self._heavy if heavy else self._light
        return await asyncio.get_running_loop().run_in_executor(lane, job)

    async def isolated(
        self, function: Callable[..., Result], *args: Any, files: Sequence[int] = ()
    ) -> Result:
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(self._isolated, run_isolated, function, args, files)

    def close(self) -> None:
        for lane in (self._light, self._heavy, self._isolated):
            lane.shutdown(wait=False, cancel_futures=True)
