"""Follows a log for one open stream."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import Unavailable, not_found
from ...store.journal import Entry
from ...store.losses import confirm_loss
from ...store.store import Store
from ..access.callers import Caller

_BATCH = 20


class Feeds:
    def __init__(self, store: Store, heartbeat_seconds: float) -> None:
        self.store, self.heartbeat_seconds = store, heartbeat_seconds
        self.draining = False

    @contextmanager
    def open(self, caller: Caller, key: str, name: str, after_revision: int) -> Iterator["Feed"]:
        feed = Feed(self, caller, key, name, after_revision)
        with self.store.wakeups.watching(key, feed.stirred):
            yield feed

    def drain(self) -> None:
        """End every stream, since one idle stream would use up the whole shutdown."""
        self.draining = True
        self.store.wakeups.wake_all()


class Feed:
    def __init__(
        self, feeds: Feeds, caller: Caller, key: str, name: str, after_revision: int
    ) -> None:
        self._feeds, self._caller, self._key, self._name = feeds, caller, key, name
        # The last revision that the client has.
        self.revision = after_revision
        self._mark = b""
        # Whether the last news took the place of revisions that the client has and Redis has lost.
        self.went_back = False
        self.stirred = asyncio.Event()
        self._last_spoke = 0.0

    async def check(self) -> None:
        """Call this before each read. It ends a stream that may not go on."""
        if self._feeds.draining:
            raise Unavailable("SHUTTING_DOWN", "This replica is shutting down. Connect again.")
        self.stirred.clear()
        await self._caller.check_still_valid()

    async def news(self) -> list[Entry]:
        """The revisions that the client lacks. The present one alone, if its own is unknown."""
        await self.check()
        journal = self._feeds.store.journal
        entries = await journal.read(self._key, self.revision, _BATCH) if self.revision > 0 else []
        if len(entries) == _BATCH:
            self.stirred.set()
        self.went_back = self.revision > 0 and not self._goes_on_with(entries)
        if entries and not self.went_back:
            entries = [entry for entry in entries if entry.revision > self.revision]
        elif last := await journal.last(self._key):
            if self.went_back and not entries:
                await confirm_loss(self._feeds.store.connection, self._key, self.revision)
            entries = [last]
        else:
            raise not_found(self._name)
        if entries:
            self.revision, self._mark = entries[-1].revision, entries[-1].mark
            self._last_spoke = asyncio.get_running_loop().time()
        return entries

    def _goes_on_with(self, entries: list[Entry]) -> bool:
        """Not if the log ends before the client's revision, or has another in its place."""
        return bool(entries) and (
            entries[0].revision > self.revision or self._mark in (b"", entries[0].mark)
        )

    def heartbeat_due(self) -> bool:
        now = asyncio.get_running_loop().time()
        if self._last_spoke and now < self._last_spoke + self._feeds.heartbeat_seconds - 0.01:
            return False
        self._last_spoke = now
        return True

    async def wait(self) -> None:
        """Until there may be news, a heartbeat is due, or the token expires."""
        loop = asyncio.get_running_loop()
        heartbeat = self._last_spoke + self._feeds.heartbeat_seconds - loop.time()
        timer = loop.call_later(
            min(heartbeat, self._caller.expires_at - time.time()), self.stirred.set
        )
        try:
            await self.stirred.wait()
        finally:
            timer.cancel()
