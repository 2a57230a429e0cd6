"""Asks a person at a terminal which columns matter, since a goal is never guessed."""

import os
import shlex
import sys

from rich.console import Console

from ..client import Client
from ..errors import ParedownError
from ..settings import TableSettings
from ..v1.problem_pb2 import COLUMN_ROLE_NOTE, COLUMN_ROLE_STRATEGY, PreviewColumn
from .flags import Options
from .screen import console, plain, say, say_command

_WAYS = {
    **dict.fromkeys(("h", "higher", "high", "max", "+"), "maximize"),
    **dict.fromkeys(("l", "lower", "low", "min", "-"), "minimize"),
    **dict.fromkeys(("", "n", "no", "skip"), ""),
}


def can_ask(options: Options) -> bool:
    return (
        not getattr(options, "json", False)
        and os.isatty(0)
        and sys.stderr.isatty()
        and os.path.isfile(options.file)
    )


def ask_goals(client: Client, file: str, settings: TableSettings) -> TableSettings:
    """The settings, with the goals that the person gives."""
    screen, columns = console(stderr=True), client.preview(file, **settings).columns
    free = [column for column in columns if column.role == COLUMN_ROLE_NOTE]
    if not any(column.numeric for column in free):
        raise ParedownError("The table has no column of numbers to score.", reason="GOALS_NEEDED")
    added: TableSettings = {}
    if not any(column.role == COLUMN_ROLE_STRATEGY for column in columns) and not free[0].numeric:
        question = f"Are the strategies named in {_with_examples(free[0])}? [Y/n]"
        if not _ask(screen, question).startswith("n"):
            added["strategy"] = free[0].name
    say(
        screen,
        "Which way is better? Type h for higher, l for lower, or Enter to leave it out.",
        "bold",
    )
    goals: dict[str, list[str]] = {"maximize": [], "minimize": [], "": []}
    for column in (column for column in free if column.numeric):
        while (way := _WAYS.get(_ask(screen, f"  {_with_examples(column)}:"))) is None:
            say(screen, "  Type h or l, or just Enter.", "yellow")
        goals[way].append(column.name)
    flags = ["--strategy", added["strategy"]] if added else []
    for way in ("maximize", "minimize"):
        flags += [f"--{way}", ",".join(goals[way])] if goals[way] else []
    if flags:
        say_command(screen, "To skip these questions next time, add:", shlex.join(flags))
        say(screen)
    return settings | added | {"maximize": goals["maximize"], "minimize": goals["minimize"]}


def _with_examples(column: PreviewColumn) -> str:
    examples = list(dict.fromkeys(cell[:20] for cell in column.cells if cell))[:3]
    return f"{column.name} ({'; '.join(examples)}; …)"


def _ask(screen: Console, question: str) -> str:
    screen.print(plain(f"{question} "), end="")
    # Unbuffered, so that what is typed ahead is left for the session.
    line = os.read(0, 4096)
    if not line:
        raise KeyboardInterrupt
    return line.decode(errors="replace").strip().lower()
