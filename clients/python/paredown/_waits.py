"""Lets a front end show each wait for the service, whichever call it is in."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, field
from time import monotonic


@dataclass
class Wait:
    """What is known of one piece of work. It may take several calls, and changes as they go."""

    # The name of the request's type.
    request: str
    began: float = field(default_factory=monotonic)
    # Of an upload.
    stage: str = ""
    # Bytes, or the rows of a list. The total is zero if it is not known.
    done: int = 0
    total: int = 0


# Entered for as long as the blocking client keeps its caller waiting.
watcher: ContextVar[Callable[[Wait], AbstractContextManager[object]] | None] = ContextVar(
    "watcher", default=None
)


def watched(wait: Wait) -> AbstractContextManager[object]:
    watch = watcher.get()
    return watch(wait) if watch else nullcontext()
