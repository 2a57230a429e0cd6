"""Caches bounded in bytes. Whatever they hold, any replica can rebuild from Redis."""

import asyncio
from collections.abc import Callable, Coroutine, Hashable
from typing import Any, Generic, Protocol, TypeVar

from cachetools import LRUCache


class Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value", bound=Sized)


class ByteCache(Generic[Key, Value]):
    """Drops the least recently used. A value over the budget is held alone."""

    def __init__(self, budget: int, on_drop: Callable[[Key], None] | None = None) -> None:
        self._values: LRUCache[Key, Value] = LRUCache(budget, lambda v: min(v.nbytes, budget))
        self._building: dict[Key, asyncio.Task[Value]] = {}
        self._on_drop = on_drop

    def get(self, key: Key) -> Value | None:
        return self._values.get(key)

    def put(self, key: Key, value: Value) -> None:
        before = set(self._values) if self._on_drop else set()
        self._values[key] = value
        for dropped in before.difference(self._values) if before else ():
            self.drop(dropped)

    def drop(self, key: Key) -> None:
        self._values.pop(key, None)
        if self._on_drop:
            self._on_drop(key)

    def drop_where(self, condition: Callable[[Key], bool]) -> None:
        for key in [key for key in self._values if condition(key)]:
            self.drop(key)

    async def get_or_build(
        self, key: Key, build: Callable[[], Coroutine[Any, Any, Value]]
    ) -> Value:
        """Callers who want the same key share one build, which outlives any one of them."""
        if (value := self.get(key)) is not None:
            return value
        if key not in self._building:
            self._building[key] = asyncio.create_task(build())
            self._building[key].add_done_callback(lambda task: self._finish(key, task))
        return await asyncio.shield(self._building[key])

    def _finish(self, key: Key, task: asyncio.Task[Value]) -> None:
        del self._building[key]
        if not task.cancelled() and task.exception() is None:
            self.put(key, task.result())
