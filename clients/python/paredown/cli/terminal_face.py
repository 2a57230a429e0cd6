"""The dialogue for people."""

import math
import os
import time

from ..answers import Reply
from ..errors import ParedownError
from ..v1.question_pb2 import Match
from ..v1.session_pb2 import Session
from .flags import Options
from .option_table import show_options, title_of
from .progress import show_heading, show_progress
from .results import show_result
from .screen import console, plain, say

# A line this soon after somebody else's change was typed for the question before.
_REACTION_SECONDS = 0.7
_SHORT_FORMS = {"s": "skip", "?": "skip", "u": "undo", "back": "undo", "equal": "="}


class TerminalFace:
    def __init__(self, options: Options) -> None:
        self._screen, self._options = console(), options
        self._is_typed = os.isatty(0)
        self._moved_at = -_REACTION_SECONDS

    def show(self, session: Session) -> None:
        screen = self._screen
        say(screen)
        for notice in session.notices:
            say(screen, notice, "yellow")
        if session.HasField("result"):
            show_result(screen, session, self._options)
            return
        if not session.HasField("question"):
            say(screen, "The panel needs nothing more from you just now.", "bold")
            if self._is_typed:
                say(
                    screen,
                    (
                        "A question or the result will appear here. Or leave with Ctrl-C, and "
                        "come back later."
                    ),
                )
            return
        show_heading(screen, session)
        say(screen, session.question.prompt, "bold")
        say(screen)
        if session.question.HasField("match"):
            self._show_match(session, session.question.match)
        else:
            options = session.question.choice.options
            titles = [f"[{number}] {title_of(option)}" for number, option in enumerate(options, 1)]
            show_options(screen, session.components, options, titles)
        say(screen)
        show_progress(screen, session)
        say(screen, _help(session))

    def _show_match(self, session: Session, match: Match) -> None:
        start = title_of(match.start)
        titles = [
            f"To match: {title_of(match.reference)}",
            f"0%: {start}",
            f"100%: {start}, improved (hypothetical)",
        ]
        options = [match.reference, match.start, match.end]
        show_options(self._screen, session.components, options, titles, mark_better=False)

    def waits_on(self, session: Session) -> bool:
        return session.HasField("question") or (self._is_typed and not session.HasField("result"))

    def prompt(self, session: Session) -> None:
        self._screen.print(plain("> ", "bold cyan"), end="")

    def reply_to(self, session: Session, line: str) -> Reply | None:
        if not self._is_typed:
            say(self._screen, line)
        elif time.monotonic() < self._moved_at + _REACTION_SECONDS:
            say(self._screen, "The question has just changed, so that was not taken.", "yellow")
            return None
        if line.lower() in ("q", "quit", "exit"):
            raise KeyboardInterrupt
        if line.lower() in ("", "h", "help"):
            say(self._screen, _help(session), "dim")
            return None
        options = session.question.choice.options
        named = [n for n, option in enumerate(options, 1) if option.strategy == line]
        if named and not line.isdecimal() and line not in ("=", "skip", "undo", "stop"):
            return named[0]
        return _SHORT_FORMS.get(line.lower(), line)

    def moved_on(self, session: Session, *, answer_lost: bool) -> None:
        self._moved_at = time.monotonic()
        lost = ", so your answer was not taken" if answer_lost else ""
        say(self._screen)
        cause = "The panel has moved on" if session.panel else "Somebody else answered first"
        say(
            self._screen,
            f"{cause}{lost}.",
            "yellow",
        )

    def correct(self, error: ParedownError) -> None:
        say(self._screen, error.message, "yellow")


def _help(session: Session) -> str:
    equal = "about equal" if session.question.close_calls else "exactly equal"
    if session.question.HasField("match"):
        match = session.question.match
        moving = (
            c.name
            for c in session.components
            if match.start.labels[c.name] != match.end.labels[c.name]
        )
        name = next(moving, session.components[0].name)
        start, end = match.start.values[name], match.end.values[name]
        middle = round((start + end) / 2, 1 - math.floor(math.log10(abs(end - start) or 1)))
        how = f"Type how far, such as 40%, or the values, such as {name}={middle:.15g}"
    elif (count := len(session.question.choice.options)) == 2:
        how = f"Type 1 or 2, or = if they are {equal}"
    else:
        how = f"Type 1 to {count}, or 1=2 if those two are best and {equal}"
    return f"{how}. Or: skip, {'undo, ' if session.answer_count else ''}stop."
