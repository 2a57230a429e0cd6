"""The connection to Redis, and the one place where its failures become the service's errors."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import asynccontextmanager
from hashlib import sha1
from typing import Any

from redis import exceptions
from redis.asyncio import RedisCluster

from ..errors import Exhausted, ServiceError, Unavailable
from .topologies import POOL_SIZE, client_for

FAILURES = (exceptions.RedisError, exceptions.RedisClusterException, OSError)
_PING_SECONDS = 0.5
_REPLICA_WAIT_MILLIS = 2000

log = logging.getLogger(__name__)


class Script:
    def __init__(self, source: str) -> None:
        self.source = source
        self.digest = sha1(source.encode(), usedforsecurity=False).hexdigest()


# WAIT covers only its own connection's writes, so this makes one, after all that came before.
_CONFIRM = Script("""#!lua flags=allow-oom
local found = ARGV[1] == '0' and redis.call('EXISTS', KEYS[1]) or
  #redis.call('XRANGE', KEYS[1], ARGV[1], ARGV[1])
redis.call('SET', KEYS[2], '', 'PX', 1)
return found
""")


class Connection:
    def __init__(self, url: str, replicas: int = 0) -> None:
        """A write is acknowledged only once `replicas` Redis replicas have it."""
        self._url, self._replicas = url, replicas
        self.client: Any = client_for(url)
        self._turns = asyncio.Semaphore(POOL_SIZE)
        self._last_heard = 0.0
        # False while Redis does not answer at all. Calls then fail without waiting for it.
        self.is_up = True

    async def check(self) -> None:
        """Fail with the cause, for the operator's eyes, if Redis cannot be used."""
        try:
            await self.client.ping()
            if not self.is_cluster and (await self.client.info("cluster")).get("cluster_enabled"):
                await self.client.aclose()
                self.client = client_for(self._url, as_cluster=True)
                await self.client.ping()
        except FAILURES as error:
            raise Unavailable("STORE_UNAVAILABLE", f"Cannot use Redis: {error}") from error

    @property
    def is_cluster(self) -> bool:
        return isinstance(self.client, RedisCluster)

    async def monitor(self, on_change: Callable[[bool], Awaitable[None]]) -> None:
        """Keeps `is_up` true to life. Runs until cancelled."""
        while True:
            asked, cause = time.monotonic(), ""
            try:
                await self.client.ping()
                is_up = True
            except FAILURES as error:
                # One node of a cluster may be down while the others serve.
                is_up, cause = self._last_heard > asked - _PING_SECONDS, str(error)
            if is_up != self.is_up:
                self.is_up = is_up
                log.warning("Redis is back" if is_up else f"Redis does not answer: {cause}")
                await on_change(is_up)
            await asyncio.sleep(_PING_SECONDS)

    async def call(self, *command: str | bytes | int | float) -> Any:
        return await self._guarded(self.client.execute_command, *command)

    async def run(
        self, script: Script, keys: Sequence[str], *args: str | bytes | int, wait: bool = True
    ) -> Any:
        """A write. Without `wait` it is one that a later write to the same slot will cover."""
        evaluate = self._replicated if self._replicas and wait else self._evaluated
        return await self._guarded(evaluate, script, keys, args)

    async def confirm(self, key: str, revision: int = 0) -> None:
        """For a retry: the first try's write must have reached the replicas too."""
        if self._replicas and not await self.run(_CONFIRM, [key, f"{key}:confirm"], revision):
            raise _unavailable()

    async def _guarded(self, action: Callable[..., Awaitable[Any]], *args: Any) -> Any:
        async with self._turns:
            if not self.is_up:
                raise _unavailable()
            try:
                result = await action(*args)
            except FAILURES as error:
                raise translated(error) from error
        self._last_heard = time.monotonic()
        return result

    async def _evaluated(self, script: Script, keys: Sequence[str], args: Sequence[Any]) -> Any:
        try:
            return await self.client.evalsha(script.digest, len(keys), *keys, *args)
        except exceptions.NoScriptError:
            return await self.client.eval(script.source, len(keys), *keys, *args)

    async def _replicated(self, script: Script, keys: Sequence[str], args: Sequence[Any]) -> Any:
        where = {}
        if self.is_cluster:
            # A read first, since a pipeline to a named node does not follow a slot that has moved.
            await self.client.exists(keys[0])
            where["target_nodes"] = self.client.get_node_from_key(keys[0])
        pipeline = self.client.pipeline(transaction=False)
        pipeline.execute_command("EVAL", script.source, len(keys), *keys, *args, **where)
        pipeline.execute_command(
            "EVAL", _CONFIRM.source, 2, keys[0], f"{keys[0]}:confirm", 0, **where
        )
        pipeline.execute_command("WAIT", self._replicas, _REPLICA_WAIT_MILLIS, **where)
        result, _, copies = await pipeline.execute()
        if copies < self._replicas:
            message = "Too few Redis replicas have the write, so it is not acknowledged. Try again."
            raise Unavailable("STORE_UNREPLICATED", message)
        return result

    async def on_each_primary(self, *command: str) -> list[Any]:
        nodes = (
            [{"target_nodes": n} for n in self.client.get_primaries()] if self.is_cluster else [{}]
        )
        return [await self.client.execute_command(*command, **where) for where in nodes]

    @asynccontextmanager
    async def subscriber(self) -> AsyncIterator[Any]:
        """A link of its own, outside the pool, since it is held for good."""
        if self.is_cluster:
            # A cluster passes every message on to all of its nodes.
            await self.client.initialize()
            node = self.client.get_random_node()
            link = node.connection_class(**node.connection_kwargs)
        else:
            link = self.client.connection_pool.make_connection()
        try:
            await link.connect()
            yield link
        finally:
            await link.disconnect(nowait=True)

    async def close(self) -> None:
        await self.client.aclose()


def _unavailable() -> Unavailable:
    return Unavailable("STORE_UNAVAILABLE", "The service cannot use Redis just now. Try again.")


def translated(error: Exception) -> ServiceError:
    if isinstance(error, exceptions.OutOfMemoryError):
        return Exhausted(
            "STORE_FULL",
            "This was not saved, since the service's storage (Redis) is full. Try again later.",
        )
    if isinstance(error, exceptions.ResponseError):
        # Only its first word: the rest may quote the command, with users' data.
        log.warning(
            "Redis refused a command: %s %s", type(error).__name__, str(error).split(" ")[0]
        )
    return _unavailable()
