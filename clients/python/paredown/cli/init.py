"""The init command: a commented model to start from."""

import json
import os
from pathlib import Path

from ..errors import ParedownError
from . import flags
from .flags import Commands, Options
from .goals import ask_goals, can_ask
from .screen import console, say, say_command


def register(commands: Commands) -> None:
    parser = flags.add_command(
        commands, "init", "write a model for a table, to edit", _run, json=False
    )
    flags.add_table_flags(parser)
    parser.add_argument(
        "-o",
        "--output",
        metavar="MODEL",
        help="where to write it, or - (default: beside the table)",
    )


def _run(options: Options) -> None:
    table, settings = Path(options.file), flags.table_settings(options)
    target = Path(options.output or table.parent / f"{table.stem}.yaml")
    with flags.connect(options) as client:
        preview = client.preview(table, **settings)
        if preview.is_model:
            raise ParedownError(f"{table} is a model already. Give init a table.")
        if options.output != "-" and target.exists():
            raise ParedownError(f"{target} exists already. Name another file with --output.")
        if not any(column.goal for column in preview.columns) and can_ask(options):
            preview = client.preview(table, **ask_goals(client, options.file, settings))
    if options.output == "-":
        print(preview.starter_model, end="")
        return
    relative = Path(os.path.relpath(table, target.parent))
    if ".." in relative.parts:
        raise ParedownError(
            "A model finds its table only in or under its own folder. Leave out --output, to "
            f"write it beside {table}, or copy the table first."
        )
    before, after = (
        f"file: {json.dumps(p, ensure_ascii=False)}" for p in (table.name, relative.as_posix())
    )
    with target.open("x", encoding="utf-8") as file:
        file.write(preview.starter_model.replace(before, after, 1))
    screen = console()
    has_goals = any(column.goal for column in preview.columns)
    say(screen, f"Wrote {target}." + ("" if has_goals else " Give each attribute in it a goal."))
    say_command(screen, "Then run:", flags.command_line(options, "decide", str(target)))
