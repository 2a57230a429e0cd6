"""The end of a session, for people."""

from rich.console import Console

from ..v1.session_pb2 import ENDING_PROVED, Session
from .flags import Options
from .option_table import show_options, title_of
from .screen import say, some


def show_result(screen: Console, session: Session, options: Options) -> None:
    result = session.result
    best = some(list(result.best), len(result.best))
    if result.ending == ENDING_PROVED:
        say(screen, f"Best: {best}", "bold green")
    elif result.best:
        say(screen, f"Recommended: {best}", "bold green")
    if len(result.shortlist) > len(result.best):
        say(
            screen,
            f"Can still be best: {some(list(result.shortlist), session.remaining_count)}",
            "bold",
        )
    say(screen)
    titles = [title_of(option) for option in result.options]
    show_options(screen, session.components, result.options, titles, mark_better=False)
    say(screen)
    say(screen, result.reason)
    if session.answer_count:
        say(screen, result.assumption, "dim")
