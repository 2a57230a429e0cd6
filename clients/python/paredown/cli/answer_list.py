"""The answers command: the answers that stand, by the numbers that revisit takes."""

from typing import TYPE_CHECKING

from ..client import SessionHandle
from ..v1.record_service_pb2 import ListAnswersResponse
from . import flags
from .flags import Commands, Options
from .screen import console, print_json, say, say_command

if TYPE_CHECKING:
    from rich.console import Console


def register(commands: Commands) -> None:
    parser = flags.add_command(commands, "answers", "list a session's answers, by number", _run)
    parser.add_argument("session", metavar="SESSION", type=flags.session_name)


def _run(options: Options) -> None:
    with flags.connect(options) as client:
        handle = client.session(options.session)
        if options.json:
            print_answers(handle)
        else:
            revisit = flags.command_line(options, "revisit", handle.name, "NUMBER")
            show_answers(console(), handle, revisit)


def print_answers(handle: SessionHandle) -> None:
    print_json(ListAnswersResponse(answers=handle.answers()))


def show_answers(screen: "Console", handle: SessionHandle, how_to_change: str) -> None:
    answers = list(handle.answers())
    for answer in answers:
        say(screen, answer.text)
    if answers:
        say_command(screen, "To change one:", how_to_change)
    else:
        say(screen, "There are no answers yet.")
