"""The end of a session, for people."""

from rich.console import Console

from ..v1.session_pb2 import ENDING_PROVED, ENDING_STOPPED, Session
from .flags import Options, command_line
from .option_table import show_options, title_of
from .screen import say, say_command, some


def show_result(screen: Console, session: Session, options: Options) -> None:
    result = session.result
    best = some(list(result.best), len(result.best))
    if not result.options:
        say(screen, result.reason)
        return
    if session.panel:
        say(screen, f"The panel's compromise: {best}", "bold green")
    elif result.HasField("probability"):
        say(screen, f"Probably best: {best}", "bold green")
    elif result.ending == ENDING_PROVED:
        say(screen, f"Best: {best}", "bold green")
    elif result.best:
        say(screen, f"Recommended: {best}", "bold green")
    if len(result.shortlist) > len(result.best) and not session.panel:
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
    say(screen, result.assumption, "dim")
    if result.slips:
        say(screen, "These look like slips, since the other answers point the other way:", "yellow")
    for slip in result.slips:
        say(screen, f"  {slip.text}")
    say(screen)
    say_command(screen, "The reasons:", command_line(options, "explain", session.name))
    if session.answer_count and not (session.panel and result.ending == ENDING_STOPPED):
        say_command(screen, "Second thoughts:", command_line(options, "undo", session.name))
