"""What one tenant, or one invitation, may ask of this replica at a time."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

from cachetools import LRUCache

from ...errors import Exhausted
from .callers import Caller

Slot = Literal["streams", "heavy"]
# A client may spend this many seconds' worth at once, as all do when a replica comes back.
_BURST_SECONDS = 10


@dataclass(frozen=True)
class Limits:
    rate: float
    streams: int
    heavy: int


# So that one guest cannot use up what the whole tenant has.
_PER_INVITATION = Limits(rate=50, streams=100, heavy=4)


class Quotas:
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        # For each account, the time until which its past requests have used up its rate.
        self._spent_until: LRUCache[tuple[str, str], float] = LRUCache(100_000)
        self._held: Counter[tuple[tuple[str, str], Slot]] = Counter()
        # Those heard from since somebody last emptied it.
        self.active_tenants: set[str] = set()

    def _accounts(self, caller: Caller) -> list[tuple[tuple[str, str], Limits]]:
        tenant = ((caller.tenant, ""), self._limits)
        return (
            [((caller.tenant, caller.session or caller.invitation), _PER_INVITATION), tenant]
            if caller.invitation
            else [tenant]
        )

    def spend(self, caller: Caller) -> None:
        now = time.monotonic()
        self.active_tenants.add(caller.tenant)
        for account, limits in self._accounts(caller):
            until = max(self._spent_until.get(account, now), now) + 1 / limits.rate
            if until > now + _BURST_SECONDS:
                message = f"There are too many requests: the limit is {limits.rate:,g} a second."
                raise Exhausted("RATE_LIMIT", message)
            self._spent_until[account] = until

    @contextmanager
    def holding(self, caller: Caller, slot: Slot) -> Iterator[None]:
        accounts = self._accounts(caller)
        for account, limits in accounts:
            if self._held[account, slot] >= (most := getattr(limits, slot)):
                what = (
                    "open streams"
                    if slot == "streams"
                    else "uploads, analyses and reports in progress"
                )
                reason = "STREAM_LIMIT" if slot == "streams" else "WORK_LIMIT"
                raise Exhausted(reason, f"There are too many {what}: the limit is {most:,}.")
        held = [(account, slot) for account, _ in accounts]
        self._held.update(held)
        try:
            yield
        finally:
            for key in held:
                self._held[key] -= 1
                if not self._held[key]:
                    del self._held[key]
