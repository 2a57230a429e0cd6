"""The analyze command: the efficient and approximation sets, with no questions."""

import json
import sys
from itertools import islice

from rich import box
from rich.table import Table

from ..client import Client
from ..v1.problem_pb2 import Problem
from . import flags
from .flags import Commands, Options
from .loading import describe, load_problem, names_stored_problem
from .screen import console, counted, number, plain, say

_USUAL_ROWS = 40


def register(commands: Commands) -> None:
    parser = flags.add_command(commands, "analyze", "show which strategies are worth a look", _run)
    flags.add_table_flags(parser)
    parser.add_argument("--all", action="store_true", help="list every strategy")


def _run(options: Options) -> None:
    with flags.connect(options) as client:
        problem = load_problem(client, options)
        try:
            describe(console(stderr=options.json), problem)
            if options.json:
                _print_json(client, problem)
            else:
                _print_table(client, problem, options.all)
        finally:
            if not names_stored_problem(options.file):
                client.delete(problem)


def _print_json(client: Client, problem: Problem) -> None:
    names = [component.name for component in problem.components]
    efficient, approximation = [], []
    sys.stdout.write('{"strategies": [')
    for position, strategy in enumerate(client.analyze(problem)):
        row = {
            "name": strategy.name,
            "values": {name: strategy.values[name] for name in names},
            "utilities": {name: strategy.utilities[name] for name in names},
            "notes": dict(sorted(strategy.notes.items())),
        }
        sys.stdout.write((", " if position else "") + json.dumps(row))
        if strategy.efficient:
            efficient.append(strategy.name)
        if strategy.approximation:
            approximation.append(strategy.name)
    rest = {
        "efficient": efficient,
        "approximation": approximation,
        "anchors": dict(zip(names, problem.anchors, strict=True)),
        "notices": list(problem.notices),
    }
    print("], " + json.dumps(rest)[1:])


def _print_table(client: Client, problem: Problem, everything: bool) -> None:
    screen = console()
    if everything:
        rows = list(client.analyze(problem))
    else:
        rows = list(islice(client.analyze(problem, "efficient"), _USUAL_ROWS))
        others = (row for row in client.analyze(problem, "approximation") if not row.efficient)
        rows += islice(others, _USUAL_ROWS - len(rows))
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column("strategy", overflow="fold")
    for component in problem.components:
        heading = plain(component.name) + plain(
            f" ({component.unit})" if component.unit else "", "dim"
        )
        table.add_column(heading, justify="right", overflow="fold")
    table.add_column("set", overflow="fold")
    for row in rows:
        kind = "efficient" if row.efficient else "approximation" if row.approximation else ""
        values = (number(row.values[component.name]) for component in problem.components)
        table.add_row(plain(row.name), *values, kind, style="" if row.efficient else "dim")
    say(screen)
    if not screen.is_terminal:
        # A file has no edge to fold numbers at.
        screen.width = 10_000
    screen.print(table)
    say(screen)
    efficient = counted(problem.efficient_count, "strategy")
    say(
        screen, f"Efficient set: {efficient}. No other is as good on every count and better on one."
    )
    approximation = counted(problem.approximation_count, "strategy")
    say(
        screen,
        f"Approximation set: {approximation}, which no anchor beats in that way.",
    )
    anchors = zip(problem.components, problem.anchors, strict=True)
    say(
        screen,
        f"Anchors, each best on one count: {', '.join(f'{a} ({c.name})' for c, a in anchors)}.",
    )
    if len(rows) < problem.approximation_count:
        say(screen, f"The first {len(rows)} are shown; --all lists every strategy.", "dim")
