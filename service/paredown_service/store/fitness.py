"""Whether a Redis is set up to keep what it is given."""

from contextlib import suppress
from typing import Any

from redis.exceptions import ResponseError

from ..errors import Unavailable
from .connection import Connection


async def risks(connection: Connection) -> list[str]:
    """The ways in which it could lose acknowledged answers."""
    found: list[dict[str, Any]] = []
    # A hosted Redis may forbid either command.
    for command in (["INFO"], ["CONFIG GET", "appendfsync"]):
        with suppress(ResponseError):
            found += await connection.on_each_primary(*command)
    warnings = []
    for settings in found:
        if int(str(settings.get("redis_version", 7)).partition(".")[0]) < 7:
            message = f"Redis {settings['redis_version']} is too old: version 7 or newer is needed."
            raise Unavailable("STORE_UNAVAILABLE", message)
        if (policy := settings.get("maxmemory_policy", "noeviction")) != "noeviction":
            warnings.append(
                f"Redis evicts keys when it is full ({policy}), which would lose sessions. "
                "Set maxmemory-policy to noeviction."
            )
        if settings.get("aof_enabled") == 0:
            warnings.append(
                "Redis does not persist each write, so a restart would lose answers. Set "
                "appendonly to yes."
            )
        if settings.get("appendfsync", "always") != "always":
            warnings.append(
                "Redis does not sync each write to disk, so a power cut could lose the last "
                "answers. Set appendfsync to always, or use --redis-replicas."
            )
    return list(dict.fromkeys(warnings))
