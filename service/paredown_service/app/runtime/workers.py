"""Where numerical work runs, since on the event loop it would stall every call."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from ...engine.pacing import on_stage
from ..access.callers import current_tenant
from .isolation import Processes
from .lanes import Lane
from .precedence import Precedence

Result = TypeVar("Result")


class Workers:
    """Three bounded lanes, so that small steps never queue behind large ones or behind imports."""

    def __init__(self) -> None:
        self._light, self._heavy = Lane("light", size=6, share=2), Lane("heavy", size=8, share=3)
        # Each of these may take gigabytes.
        self._isolated = Lane("isolated", size=3, share=2)
        self._precedence, self.processes = Precedence(), Processes()

    async def run(self, job: Callable[[], Result], *, heavy: bool = False) -> Result:
        lane, tenant = self._heavy if heavy else self._light, current_tenant.get()
        return await lane.run(tenant, partial(self._precedence.run, tenant, job))

    async def isolated(self, function: Callable[..., Result], *args: Any) -> Result:
        job = partial(self.processes.run, function, args, on_stage.get())
        return await self._isolated.run(current_tenant.get(), job)

    def close(self) -> None:
        for lane in (self._light, self._heavy, self._isolated):
            lane.close()
        self.processes.close()
