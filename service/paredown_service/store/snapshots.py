"""A tenant's snapshots: one for each long session in use, within a bound. Any may be lost."""

from . import keys
from .connection import Connection, Script

# A session that rests longer than this is replayed from its log.
_SECONDS = 3600

_FORGET = """
local function forget(id)
  local size = redis.call('HGET', KEYS[1], 'size:' .. id)
  if size then
    redis.call('HDEL', KEYS[1], 'size:' .. id, 'of:' .. id)
    if redis.call('HINCRBY', KEYS[1], 'bytes', -size) == 0 then redis.call('DEL', KEYS[1]) end
  end
  redis.call('ZREM', KEYS[2], id)
end
"""

_PUT = Script(f"""#!lua{_FORGET}
local id, size, room, seconds = ARGV[1], #ARGV[2], tonumber(ARGV[3]), tonumber(ARGV[4])
local time = redis.call('TIME')
local now = time[1] + time[2] / 1e6
forget(id)
while true do
  local oldest = redis.call('ZRANGE', KEYS[2], 0, 0, 'WITHSCORES')
  local used = tonumber(redis.call('HGET', KEYS[1], 'bytes') or 0)
  if not oldest[1] or (used + size <= room and oldest[2] + seconds > now) then break end
  forget(oldest[1])
end
redis.call('HSET', KEYS[1], 'of:' .. id, ARGV[2], 'size:' .. id, size)
redis.call('HINCRBY', KEYS[1], 'bytes', size)
redis.call('ZADD', KEYS[2], now, id)
redis.call('EXPIRE', KEYS[1], seconds)
redis.call('EXPIRE', KEYS[2], seconds)
""")

_DELETE = Script(f"""#!lua flags=allow-oom{_FORGET}
forget(ARGV[1])
""")


class Snapshots:
    def __init__(self, connection: Connection, tenant_bytes: int) -> None:
        self._connection, self.tenant_bytes = connection, tenant_bytes

    async def put(self, tenant: str, session_id: str, content: bytes) -> None:
        """The oldest make room for it. One that would push out most others is not kept."""
        if 4 * len(content) <= self.tenant_bytes:
            arguments = (session_id, content, self.tenant_bytes, _SECONDS)
            await self._connection.run(_PUT, _keys(tenant), *arguments, wait=False)

    async def get(self, tenant: str, session_id: str) -> bytes | None:
        found: bytes | None = await self._connection.call(
            "HGET", _keys(tenant)[0], f"of:{session_id}"
        )
        return found

    async def delete(self, tenant: str, session_id: str) -> None:
        await self._connection.run(_DELETE, _keys(tenant), session_id)


def _keys(tenant: str) -> list[str]:
    return [keys.catalog(tenant, "snapshots"), keys.catalog(tenant, "snapshots", "times")]
