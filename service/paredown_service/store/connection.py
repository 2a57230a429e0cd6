"""The connection to Redis, and the one place where its failures become the service's errors."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from hashlib import sha1
from typing import Any

from redis import exceptions
from redis.asyncio import BlockingConnectionPool, Redis
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff

from ..errors import Exhausted, Invalid, ServiceError, Unavailable

_TIMEOUT_SECONDS = 5.0
_POOL_SIZE = 64


class Script:
    def __init__(self, source: str) -> None:
        self.source = source
        self.digest = sha1(source.encode(), usedforsecurity=False).hexdigest()


class Connection:
    def __init__(self, url: str) -> None:
        try:
            self.client: Any = self._connect(url)
        except ValueError:
            message = "The Redis URL is not like redis://host:6379/0."
            raise Invalid("SETTINGS_INVALID", message) from None

    @staticmethod
    def _connect(url: str) -> Redis:
        pool = BlockingConnectionPool.from_url(
            url,
            max_connections=_POOL_SIZE,
            timeout=_TIMEOUT_SECONDS,
            socket_timeout=_TIMEOUT_SECONDS,
            socket_connect_timeout=_TIMEOUT_SECONDS,
            # One retry replaces a connection that died idle. Every write here is safe to repeat.
            retry=Retry(NoBackoff(), 1),
            protocol=2,
        )
        return Redis.from_pool(pool)

    async def check(self) -> None:
        """Fail with the cause, for the operator's eyes, if Redis cannot be used."""
        try:
            await self.client.ping()
        except (exceptions.RedisError, OSError) as error:
            raise Unavailable("STORE_UNAVAILABLE", f"Cannot use Redis: {error}") from error

    async def call(self, *command: str | bytes | int | float) -> Any:
        try:
            return await self.client.execute_command(*command)
        except (exceptions.RedisError, OSError) as error:
            raise translated(error) from error

    async def run(self, script: Script, keys: Sequence[str], *args: str | bytes | int) -> Any:
        try:
            try:
                return await self.client.evalsha(script.digest, len(keys), *keys, *args)
            except exceptions.NoScriptError:
                return await self.client.eval(script.source, len(keys), *keys, *args)
        except (exceptions.RedisError, OSError) as error:
            raise translated(error) from error

    @asynccontextmanager
    async def subscriber(self) -> AsyncIterator[Any]:
        """A link of its own, outside the pool, since it is held for good."""
        link = self.client.connection_pool.make_connection()
        try:
            await link.connect()
            yield link
        finally:
            await link.disconnect(nowait=True)

    async def close(self) -> None:
        await self.client.aclose()


def translated(error: Exception) -> ServiceError:
    if isinstance(error, exceptions.OutOfMemoryError):
        return Exhausted("STORE_FULL", "Redis is out of memory, so nothing was written.")
    return Unavailable("STORE_UNAVAILABLE", "The service cannot use Redis just now. Try again.")
