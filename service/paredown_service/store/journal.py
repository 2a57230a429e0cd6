"""Append-only logs, one Redis stream each, written by one compare-and-append script.

An entry has a format version `v`, an `event` in JSON, a `view` of the resource just after it, and
a `mark` that sums up the log so far. An append names the mark that it builds on. So whatever the
writer checked in the log, a request id above all, is still true in the step that writes.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any

from ..errors import format_too_new
from .connection import Connection, Script
from .event_log import ANNOUNCE, NO_NEWS, EventLog, News

FORMAT_VERSION = 2
_JSON = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False)

# Each key has a step of 7 arguments: after, revision, mark, event, view, expiry, and entries to
# keep.
_APPEND = Script(f"""#!lua{ANNOUNCE}
for index, key in ipairs(KEYS) do
  local at = 7 * index - 6
  if ARGV[at + 3] ~= '' then
    local last = redis.call('XREVRANGE', key, '+', '-', 'COUNT', 1)[1]
    local mark = last and last[2][4] or ''
    if mark == ARGV[at + 3] then return 1 end
    if mark ~= ARGV[at + 1] then return 0 end
  end
end
for index, key in ipairs(KEYS) do
  local at = 7 * index - 6
  if ARGV[at + 3] == '' then
    redis.call('UNLINK', key)
  else
    redis.call('XADD', key, ARGV[at + 2] .. '-0',
      'v', ARGV[1], 'mark', ARGV[at + 3], 'event', ARGV[at + 4], 'view', ARGV[at + 5])
    if ARGV[at + 6] ~= '0' then redis.call('PEXPIREAT', key, ARGV[at + 6]) end
    if ARGV[at + 7] ~= '0' then redis.call('XTRIM', key, 'MAXLEN', ARGV[at + 7]) end
  end
  redis.pcall('PUBLISH', key, ARGV[at + 2])
end
announce()
return 1
""")

_DELETE = Script(f"""#!lua flags=allow-oom{ANNOUNCE}
if ARGV[1] ~= '' then
  local last = redis.call('XREVRANGE', KEYS[1], '+', '-', 'COUNT', 1)[1]
  if last and last[2][4] ~= ARGV[1] then return 0 end
end
if redis.call('EXISTS', KEYS[1]) == 1 then announce() end
for _, key in ipairs(KEYS) do
  redis.call('UNLINK', key)
  redis.pcall('PUBLISH', key, 0)
end
return 1
""")


@dataclass(frozen=True)
class Entry:
    revision: int
    mark: bytes
    event: dict[str, Any]
    view: bytes
    # Of the event and the view, as stored.
    size: int = 0
    version: int = FORMAT_VERSION


@dataclass(frozen=True)
class Write:
    """One log's part in an atomic step."""

    key: str
    # The mark that it builds on; empty for a new log.
    after: bytes
    # None deletes the key, whatever it holds.
    entry: Entry | None
    encoded: bytes = b""
    expire_millis: int = 0
    # Keep only this many entries, for a log whose last entry says everything.
    keep: int = 0

    @classmethod
    def appending(
        cls,
        key: str,
        after: Entry | None,
        event: dict[str, Any],
        view: bytes,
        expire_millis: int = 0,
        keep: int = 0,
    ) -> "Write":
        previous, revision = (after.mark, after.revision + 1) if after else (b"", 1)
        encoded = _JSON.encode(event).encode()
        mark = blake2b(previous + encoded, digest_size=12).hexdigest().encode()
        return cls(
            key,
            previous,
            Entry(revision, mark, event, view, len(encoded) + len(view)),
            encoded,
            expire_millis,
            keep,
        )


class Journal:
    def __init__(self, connection: Connection, events: EventLog) -> None:
        self._connection, self._events = connection, events

    async def commit(self, writes: Sequence[Write], news: News = NO_NEWS) -> bool:
        """All of them or, if any log has moved on, none. The keys must share a cluster slot."""
        arguments: list[bytes | int] = [FORMAT_VERSION]
        for write in writes:
            entry = write.entry or Entry(0, b"", {}, b"")
            arguments += [write.after, entry.revision, entry.mark, write.encoded, entry.view]
            arguments += [write.expire_millis, write.keep]
        return bool(
            await self._events.run(_APPEND, [write.key for write in writes], arguments, news)
        )

    async def confirm(self, key: str, entry: Entry) -> None:
        await self._connection.confirm(key, entry.revision)

    async def read(self, key: str, first: int = 1, count: int = 500) -> list[Entry]:
        """Up to `count` entries, from revision `first` on."""
        return _entries(await self._connection.call("XRANGE", key, first, "+", "COUNT", count))

    async def last(self, key: str) -> Entry | None:
        found = _entries(await self._connection.call("XREVRANGE", key, "+", "-", "COUNT", 1))
        return found[0] if found else None

    async def delete(
        self, *keys: str, unless_after: Entry | None = None, news: News = NO_NEWS
    ) -> bool:
        """False, with nothing deleted, if the first log has moved on from `unless_after`."""
        return bool(
            await self._events.run(
                _DELETE, keys, [unless_after.mark if unless_after else b""], news
            )
        )


def _entries(stored: list[tuple[bytes, dict[bytes, bytes]]]) -> list[Entry]:
    if any(int(fields[b"v"]) > FORMAT_VERSION for _, fields in stored):
        raise format_too_new()
    return [
        Entry(
            int(name.split(b"-")[0]),
            fields[b"mark"],
            json.loads(fields[b"event"]),
            fields[b"view"],
            len(fields[b"event"]) + len(fields[b"view"]),
            int(fields[b"v"]),
        )
        for name, fields in stored
    ]
