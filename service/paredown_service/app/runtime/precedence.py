"""Shares the interpreter between tenants, where its own lock would share it between threads.

Each tenant is charged for the processor time of its jobs, and the charge fades. At the engine's
checkpoints a job waits for as long as a tenant with a smaller charge is at work. That tenant's
charge grows meanwhile, so nobody waits for ever.
"""

import math
import time
from collections import Counter
from collections.abc import Callable
from threading import Condition, Event
from typing import TypeVar

from cachetools import LRUCache

from ...engine.pacing import Abandoned, at_checkpoint

Result = TypeVar("Result")

_FADE_SECONDS = 10
# Tenants whose charges are this close run side by side, and are spared the changing of places.
_MARGIN_SECONDS = 0.05
_LOOK_SECONDS = 0.001
_WAIT_SECONDS = 0.05


class Precedence:
    def __init__(self) -> None:
        self._changed = Condition()
        self._at_work: Counter[str] = Counter()
        # Each tenant's charge, and the time at which it was that.
        self._charges: LRUCache[str, tuple[float, float]] = LRUCache(10_000)

    def run(self, tenant: str, job: Callable[[], Result], abandoned: Event) -> Result:
        """Runs the job in the calling thread."""
        charged, looked = time.thread_time(), -math.inf

        def settle() -> None:
            nonlocal charged
            used, charged = time.thread_time() - charged, time.thread_time()
            self._charges[tenant] = (self._charge(tenant) + used, time.monotonic())

        def give_way() -> None:
            nonlocal looked
            if time.monotonic() > looked + _LOOK_SECONDS:
                with self._changed:
                    settle()
                    while self._must_wait(tenant) and not abandoned.is_set():
                        self._changed.wait(_WAIT_SECONDS)
                looked = time.monotonic()
            if abandoned.is_set():
                raise Abandoned

        with self._changed:
            self._at_work[tenant] += 1
        before = at_checkpoint.set(give_way)
        try:
            give_way()
            return job()
        finally:
            at_checkpoint.reset(before)
            with self._changed:
                settle()
                self._at_work -= Counter([tenant])
                self._changed.notify_all()

    def _charge(self, tenant: str) -> float:
        charge, then = self._charges.get(tenant, (0.0, -math.inf))
        return charge * math.exp((then - time.monotonic()) / _FADE_SECONDS)

    def _must_wait(self, tenant: str) -> bool:
        return min(map(self._charge, self._at_work)) < self._charge(tenant) - _MARGIN_SECONDS
