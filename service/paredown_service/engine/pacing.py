"""Lets whoever runs the engine in a thread hold a long computation back, or end it."""

from collections.abc import Callable
from contextvars import ContextVar

at_checkpoint: ContextVar[Callable[[], None]] = ContextVar("at_checkpoint", default=lambda: None)


class Abandoned(BaseException):
    """Ends a job that nobody waits for. No `except Exception` in the job may swallow it."""


def checkpoint() -> None:
    """Called between the rounds of a long loop. It may wait, or raise: leave nothing half done."""
    at_checkpoint.get()()
