"""Shares the interpreter between tenants, where its own lock would share it between threads.

Each tenant is charged for the processor time of its jobs, and the charge fades. At the engine's
checkpoints a job waits for as long as a tenant with a smaller charge is at work. That tenant's
charge grows meanwhile, so nobody waits for ever. For a moment afterwards the busier tenant has
only half of the time, since the other's calls need the event loop between their jobs.
"""

import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from threading import Condition, Event
from typing import TypeVar

from cachetools import LRUCache, TTLCache

from ...engine.pacing import Abandoned, at_checkpoint

Result = TypeVar("Result")

_FADE_SECONDS = 10
# Tenants whose charges are this close run side by side, and are spared the changing of places.
_MARGIN_SECONDS = 0.05
_LINGER_SECONDS = 1
_LOOK_SECONDS = 0.001
_WAIT_SECONDS = 0.05


@dataclass
class _Account:
    seconds: float = 0.0
    as_of: float = -math.inf
    rests_until: float = -math.inf

    def charge(self, now: float) -> float:
        return self.seconds * math.exp((self.as_of - now) / _FADE_SECONDS)


class Precedence:
    def __init__(self) -> None:
        self._changed = Condition()
        self._accounts: LRUCache[str, _Account] = LRUCache(10_000)
        self._at_work: Counter[str] = Counter()
        self._lately: TTLCache[str, None] = TTLCache(32, _LINGER_SECONDS)

    def run(self, tenant: str, job: Callable[[], Result], abandoned: Event) -> Result:
        """Runs the job in the calling thread."""
        charged, looked = time.thread_time(), -math.inf

        def settle() -> None:
            nonlocal charged
            before, charged = charged, time.thread_time()
            self._add(tenant, charged - before)

        def give_way() -> None:
            nonlocal looked
            if time.monotonic() > looked + _LOOK_SECONDS:
                with self._changed:
                    settle()
                    while (pause := self._pause(tenant)) > 0 and not abandoned.is_set():
                        self._changed.wait(min(pause, _WAIT_SECONDS))
                looked = time.monotonic()
            if abandoned.is_set():
                raise Abandoned

        with self._changed:
            self._at_work[tenant] += 1
        outer = at_checkpoint.set(give_way)
        try:
            give_way()
            return job()
        finally:
            at_checkpoint.reset(outer)
            with self._changed:
                settle()
                self._at_work -= Counter([tenant])
                self._lately[tenant] = None
                if tenant not in self._at_work:
                    self._changed.notify_all()

    def _account(self, tenant: str) -> _Account:
        return self._accounts.setdefault(tenant, _Account())

    def _add(self, tenant: str, seconds: float) -> None:
        account, now = self._account(tenant), time.monotonic()
        account.seconds, account.as_of = account.charge(now) + seconds, now
        if self._is_ahead(tenant, list(self._lately)):
            account.rests_until = max(account.rests_until, now - seconds) + 2 * seconds

    def _pause(self, tenant: str) -> float:
        if self._is_ahead(tenant, list(self._at_work)):
            return math.inf
        return self._account(tenant).rests_until - time.monotonic()

    def _is_ahead(self, tenant: str, others: list[str]) -> bool:
        now = time.monotonic()
        least = self._account(tenant).charge(now) - _MARGIN_SECONDS
        return any(self._account(other).charge(now) < least for other in others if other != tenant)
