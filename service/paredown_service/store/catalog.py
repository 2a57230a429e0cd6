"""A tenant's lists: what exists, in what order, and what uses each problem.

The lists and the resources lie in different cluster slots, so they cannot change in one step.
A resource is therefore listed before it is written, and unlisted after it is removed: a crash can
leave a listing with nothing behind it, which readers pass over, but never unlisted data.
"""

from dataclasses import dataclass

from . import keys
from .connection import Connection, Script

_RECEIPT_SECONDS = 24 * 3600
# How long a listing with nothing behind it may still be about to get its resource.
_ARRIVAL_MILLIS = 60_000

# Scores are microseconds, made unique so that a score can serve as a page token.
_ADD = Script("""#!lua
if ARGV[2] ~= '' and not redis.call('ZSCORE', KEYS[2], ARGV[2]) then return 0 end
local time = redis.call('TIME')
local last = redis.call('ZRANGE', KEYS[1], -1, -1, 'WITHSCORES')[2]
local score = redis.call('ZSCORE', KEYS[1], ARGV[1]) or
  string.format('%.0f', math.max(time[1] * 1000000 + time[2], (tonumber(last) or 0) + 1))
redis.call('ZADD', KEYS[1], score, ARGV[1])
if ARGV[2] ~= '' then
  redis.call('ZADD', KEYS[3], score, ARGV[1])
  redis.call('HSET', KEYS[4], ARGV[1], ARGV[2])
  redis.call('SET', KEYS[5], '', 'PX', ARGV[3])
end
return 1
""")

_REMOVE = Script("""#!lua flags=allow-oom
if ARGV[2] == '1' and redis.call('EXISTS', KEYS[4]) == 1 then return 0 end
redis.call('ZREM', KEYS[1], ARGV[1])
redis.call('ZREM', KEYS[2], ARGV[1])
redis.call('HDEL', KEYS[3], ARGV[1])
redis.call('DEL', KEYS[4])
return 1
""")

_RETIRE_PROBLEM = Script("""#!lua flags=allow-oom
for index = 2, #KEYS do
  if redis.call('EXISTS', KEYS[index]) == 1 then return 0 end
end
redis.call('ZREM', KEYS[1], ARGV[1])
return 1
""")

_NOTE_DELETION = Script("""#!lua flags=allow-oom
redis.call('SET', KEYS[1], ARGV[1], 'EX', ARGV[2])
""")

# The kinds of resource that keep a problem from being deleted.
USERS = ("sessions", "panels")


@dataclass(frozen=True)
class Listing:
    id: str
    micros: int


class Catalog:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    async def add(
        self, tenant: str, kind: str, resource_id: str, problem_id: str = "", ttl_millis: int = 0
    ) -> bool:
        """List a resource that is about to be written. False if its problem is not listed."""
        touched = [
            keys.catalog(tenant, kind),
            keys.catalog(tenant, "problems"),
            keys.catalog(tenant, kind, "on", problem_id),
            keys.catalog(tenant, kind, "problem"),
            keys.catalog(tenant, kind, "arriving", resource_id),
        ]
        grace = min(ttl_millis or _ARRIVAL_MILLIS, _ARRIVAL_MILLIS)
        return bool(await self._connection.run(_ADD, touched, resource_id, problem_id, grace))

    async def remove(
        self, tenant: str, kind: str, resource_id: str, *, unless_arriving: bool = False
    ) -> bool:
        problems = keys.catalog(tenant, kind, "problem")
        problem_id = await self._connection.call("HGET", problems, resource_id) or b""
        touched = [
            keys.catalog(tenant, kind),
            keys.catalog(tenant, kind, "on", problem_id.decode()),
            problems,
            keys.catalog(tenant, kind, "arriving", resource_id),
        ]
        return bool(await self._connection.run(_REMOVE, touched, resource_id, int(unless_arriving)))

    async def retire_problem(self, tenant: str, problem_id: str) -> bool:
        """Unlist a problem, so that nothing new can use it. False if something does."""
        users = [keys.catalog(tenant, kind, "on", problem_id) for kind in USERS]
        touched = [keys.catalog(tenant, "problems"), *users]
        return bool(await self._connection.run(_RETIRE_PROBLEM, touched, problem_id))

    async def page(
        self, tenant: str, kind: str, before: int | None, count: int, problem_id: str = ""
    ) -> list[Listing]:
        """Newest first, from just before the listing with these `micros`."""
        key = keys.catalog(tenant, kind, *(("on", problem_id) if problem_id else ()))
        start = "+inf" if before is None else f"({before}"
        flat = await self._connection.call(
            "ZREVRANGEBYSCORE", key, start, "-inf", "WITHSCORES", "LIMIT", 0, count
        )
        pairs = zip(flat[::2], flat[1::2], strict=True)
        return [Listing(name.decode(), int(float(score))) for name, score in pairs]

    async def note_deletion(self, tenant: str, request_id: str, name: str) -> None:
        key = keys.catalog(tenant, "deleted", request_id)
        await self._connection.run(_NOTE_DELETION, [key], name, _RECEIPT_SECONDS)

    async def deleted_by(self, tenant: str, request_id: str) -> str | None:
        name = await self._connection.call("GET", keys.catalog(tenant, "deleted", request_id))
        return name and name.decode()  # type: ignore[no-any-return]
