"""The loop of a session: show it, take a line, and follow what others do to it meanwhile."""

import getpass
import os
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import Protocol

from .._losses import went_back
from ..answers import Reply
from ..client import SessionHandle
from ..errors import ParedownError, StaleAnswer
from ..v1.session_pb2 import Session

# An error that another line can put right.
_CORRECTABLE = (
    "ANSWER_INVALID",
    "ANSWER_CONTRADICTS",
    "NOTHING_TO_UNDO",
    "NOTHING_MORE",
    "ANSWERS_CLASH",
    "NO_QUESTION",
    "REQUIREMENT_INVALID",
    "REQUIREMENTS_UNMET",
    "STRATEGY_UNKNOWN",
    "PANEL_MEMBER",
)


class Face(Protocol):
    """How the dialogue looks: to a person, or to a program."""

    def show(self, session: Session) -> None: ...

    def waits_on(self, session: Session) -> bool:
        """Whether to carry on from this state."""

    def prompt(self, session: Session) -> None: ...

    def reply_to(self, session: Session, line: str) -> Reply | None:
        """None if the line is no answer, and is to be passed over."""

    def moved_on(self, session: Session, *, answer_lost: bool) -> None:
        """Somebody else has changed the session."""

    def correct(self, error: ParedownError) -> None: ...


class _Lines:
    """Standard input, a line at a time and only on request. None marks its end."""

    def __init__(self, events: "SimpleQueue[Session | ParedownError | str | None]") -> None:
        self._events, self._pending = events, b""
        self.is_reading = False

    def request(self) -> None:
        if not self.is_reading:
            self.is_reading = True
            threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        # Not sys.stdin: a thread that holds its lock can crash the interpreter's exit.
        with suppress(OSError):
            while b"\n" not in self._pending and (more := os.read(0, 4096)):
                self._pending += more
        line, newline, self._pending = self._pending.partition(b"\n")
        self._events.put(line.decode("utf-8-sig", "replace").strip() if line or newline else None)


def login() -> str:
    with suppress(KeyError, OSError):
        return getpass.getuser()
    return ""


def converse(handle: SessionHandle, face: Face, by: str) -> None:
    """Returns when there is nothing to wait for, or no more input."""
    face.show(handle.state)
    if not face.waits_on(handle.state):
        return
    events: SimpleQueue[Session | ParedownError | str | None] = SimpleQueue()
    lines = _Lines(events)

    def follow() -> None:
        try:
            for session in handle.watch():
                events.put(session)
        except ParedownError as error:
            events.put(error)

    threading.Thread(target=follow, daemon=True).start()
    while face.waits_on(handle.state):
        face.prompt(handle.state)
        lines.request()
        event = events.get()
        shown = handle.state
        while isinstance(event, Session) and not _is_news(event, handle):
            event = events.get()
        if event is None:
            return
        if isinstance(event, ParedownError):
            raise event
        if isinstance(event, Session):
            # The client has warned of a loss, which is nobody else's answer.
            if not went_back(shown, handle.state):
                face.moved_on(handle.state, answer_lost=False)
            face.show(handle.state)
        else:
            lines.is_reading = False
            take_line(handle, face, event, by)


def _is_news(session: Session, handle: SessionHandle) -> bool:
    """If so, the handle now has the state to show."""
    shown = handle.state
    if session.revision > shown.revision:
        handle.state = session
    elif went_back(shown, session):
        # Either the stream lags behind this dialogue's own answers, or the service has lost some.
        handle.refresh()
    return handle.state.update_time != shown.update_time


def take_line(handle: SessionHandle, face: Face, line: str, by: str) -> None:
    reply = face.reply_to(handle.state, line)
    if reply is None:
        return
    try:
        handle.answer(reply, by=by)
    except StaleAnswer as error:
        if error.reason != "REVISION_LOST":
            face.moved_on(handle.state, answer_lost=True)
    except ParedownError as error:
        if error.reason not in _CORRECTABLE:
            raise
        face.correct(error)
        return
    face.show(handle.state)
