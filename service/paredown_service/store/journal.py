"""Append-only logs, one Redis stream each, written by one compare-and-append script.

An entry has a format version `v`, an `event` in JSON, a `view` of the resource just after it, and
a `mark` that sums up the log so far. An append names the mark that it builds on. So whatever the
writer checked in the log, a request id above all, is still true in the step that writes.
"""

import json
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any

from ..errors import FailedPrecondition
from .connection import Connection, Script

FORMAT_VERSION = 1

_APPEND = Script("""#!lua
local last = redis.call('XREVRANGE', KEYS[1], '+', '-', 'COUNT', 1)[1]
local mark = last and last[2][4] or ''
if mark == ARGV[3] then return 1 end
if mark ~= ARGV[1] then return 0 end
redis.call('XADD', KEYS[1], ARGV[2] .. '-0',
  'v', ARGV[4], 'mark', ARGV[3], 'event', ARGV[5], 'view', ARGV[6])
if ARGV[7] ~= '0' then redis.call('PEXPIREAT', KEYS[1], ARGV[7]) end
redis.call('PUBLISH', KEYS[1], ARGV[2])
return 1
""")

_DELETE = Script("""#!lua flags=allow-oom
local removed = redis.call('UNLINK', KEYS[1])
redis.call('PUBLISH', KEYS[1], 0)
return removed
""")


@dataclass(frozen=True)
class Entry:
    revision: int
    mark: bytes
    event: dict[str, Any]
    view: bytes


class Journal:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    async def append(
        self,
        key: str,
        after: Entry | None,
        event: dict[str, Any],
        view: bytes,
        expire_millis: int = 0,
    ) -> Entry | None:
        """The new entry, or None if `after` is not the log's last."""
        previous, revision = (after.mark, after.revision + 1) if after else (b"", 1)
        encoded = json.dumps(event, separators=(",", ":"), allow_nan=False).encode()
        mark = blake2b(previous + encoded, digest_size=12).hexdigest().encode()
        appended = await self._connection.run(
            _APPEND, [key], previous, revision, mark, FORMAT_VERSION, encoded, view, expire_millis
        )
        return Entry(revision, mark, event, view) if appended else None

    async def read(self, key: str, first: int = 1, count: int = 500) -> list[Entry]:
        """Up to `count` entries, from revision `first` on."""
        return _entries(await self._connection.call("XRANGE", key, first, "+", "COUNT", count))

    async def last(self, key: str) -> Entry | None:
        found = _entries(await self._connection.call("XREVRANGE", key, "+", "-", "COUNT", 1))
        return found[0] if found else None

    async def delete(self, key: str) -> bool:
        return bool(await self._connection.run(_DELETE, [key]))


def _entries(stored: list[tuple[bytes, dict[bytes, bytes]]]) -> list[Entry]:
    if any(int(fields[b"v"]) > FORMAT_VERSION for _, fields in stored):
        message = "This was stored by a newer paredown. Upgrade this service."
        raise FailedPrecondition("FORMAT_TOO_NEW", message)
    return [
        Entry(
            int(name.split(b"-")[0]), fields[b"mark"], json.loads(fields[b"event"]), fields[b"view"]
        )
        for name, fields in stored
    ]
