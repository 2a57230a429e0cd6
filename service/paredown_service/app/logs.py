"""Reads and extends sessions' logs, and remembers the recent ones."""

import secrets
import time
from dataclasses import dataclass

from paredown.v1.session_pb2 import Session

from ..engine.questions import Question
from ..errors import not_found
from ..store import keys
from ..store.journal import Entry, Journal
from .caches import ByteCache
from .events import Json, question_json
from .history import History

_BATCH = 500


@dataclass(frozen=True)
class SessionRef:
    tenant: str
    id: str

    @property
    def name(self) -> str:
        return f"sessions/{self.id}"

    @property
    def key(self) -> str:
        return keys.resource(self.tenant, "sessions", self.id)


@dataclass(frozen=True)
class Change:
    """What to append: the event, and how the session stands after it."""

    event: Json
    question: Question | None
    # A `Session`, but for its name, revision and times.
    view: bytes


class SessionLogs:
    def __init__(self, journal: Journal, cache_bytes: int) -> None:
        self._journal = journal
        self._recent: ByteCache[SessionRef, History] = ByteCache(cache_bytes)

    def remembered(self, ref: SessionRef) -> History | None:
        """Perhaps out of date. An append on it fails if so."""
        return self._recent.get(ref)

    async def load(self, ref: SessionRef) -> History:
        history = self._recent.get(ref)
        while True:
            start = history.last.revision if history else 1
            entries = await self._journal.read(ref.key, start, _BATCH)
            if history and (not entries or entries[0].mark != history.last.mark):
                # The log was deleted or restored under us.
                self._recent.drop(ref)
                history = None
                continue
            if not entries:
                raise not_found(ref.name)
            history = history or History.begin(ref.tenant, entries[0])
            for entry in entries[1:]:
                history = history.after(entry)
            if len(entries) < _BATCH:
                self._recent.put(ref, history)
                return history

    async def entry(self, ref: SessionRef, revision: int) -> Entry:
        found = await self._journal.read(ref.key, revision, 1)
        if not found:
            raise not_found(ref.name)
        return found[0]

    async def latest(self, ref: SessionRef) -> Session | None:
        entry = await self._journal.last(ref.key)
        return Session.FromString(entry.view) if entry else None

    async def append(
        self, ref: SessionRef, history: History | None, change: Change
    ) -> Session | None:
        """The session after the change, or None if somebody else wrote first."""
        now = time.time_ns() // 1000
        event = change.event | {"time": now, "question": question_json(change.question)}
        created = history.events[0] if history else event
        session = Session.FromString(change.view)
        session.name = ref.name
        session.revision = history.last.revision + 1 if history else 1
        if change.question:
            # The random part tells it from a question that a restored log has lost.
            session.question.id = f"{session.revision}-{secrets.token_hex(2)}"
        session.create_time.FromMicroseconds(created["time"])
        session.update_time.FromMicroseconds(now)
        expiry = 0
        if created.get("ttl_millis"):
            expiry = created["time"] // 1000 + created["ttl_millis"]
            session.expire_time.FromMilliseconds(expiry)
        last = history.last if history else None
        entry = await self._journal.append(
            ref.key, last, event, session.SerializeToString(), expiry
        )
        if entry is None:
            return None
        self._recent.put(ref, history.after(entry) if history else History.begin(ref.tenant, entry))
        return session

    async def delete(self, ref: SessionRef) -> None:
        await self._journal.delete(ref.key)
        self._recent.drop(ref)
