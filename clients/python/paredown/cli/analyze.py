"""The analyze command: the efficient and approximation sets, with no questions."""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from rich import box
from rich.table import Table

from ..client import Client
from ..errors import ParedownError
from ..v1.problem_pb2 import Problem
from . import flags
from .exports import analysis_rows, write_csv
from .flags import Commands, Options
from .loading import describe, load_problem, names_stored_problem
from .option_table import unit_beside
from .screen import console, counted, number, plain, say

_USUAL_ROWS = 40


def register(commands: Commands) -> None:
    parser = flags.add_command(commands, "analyze", "show which strategies are worth a look", _run)
    flags.add_table_flags(parser)
    parser.add_argument("--all", action="store_true", help="list every strategy")
    parser.add_argument("--csv", metavar="FILE", help="write every strategy to this file, or to -")
    parser.add_argument(
        "--plot", metavar="FILE", type=_image_path, help="draw them, as .png or .svg"
    )


def _image_path(text: str) -> Path:
    if Path(text).suffix.lower() not in (".png", ".svg"):
        raise argparse.ArgumentTypeError(f"{text!r} does not end in .png or .svg")
    return Path(text)


def _run(options: Options) -> None:
    if options.json and options.csv == "-":
        raise ParedownError("Only one of --json and --csv can go to standard output.")
    with suppress(OSError):
        if options.csv and Path(options.csv).samefile(options.file):
            raise ParedownError(f"--csv would overwrite {options.file}. Name another file.")
    with flags.connect(options) as client:
        problem = load_problem(client, options)
        try:
            screen = console(stderr=options.json or options.csv == "-")
            describe(screen, problem)
            if options.json:
                _print_json(client, problem)
            elif options.csv == "-":
                write_csv("-", analysis_rows(problem, client.analyze(problem)))
            else:
                _print_table(client, problem, options.all)
            for path in _write_files(client, problem, options):
                say(screen, f"Wrote {path}.")
        finally:
            if not names_stored_problem(options.file):
                client.delete(problem)


def _write_files(client: Client, problem: Problem, options: Options) -> Iterator[str]:
    if options.csv not in (None, "-"):
        write_csv(options.csv, analysis_rows(problem, client.analyze(problem)))
        yield options.csv
    if options.plot:
        options.plot.write_bytes(client.plot(problem, options.plot.suffix[1:].lower()))
        yield options.plot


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
        "assumption": problem.assumption,
        "sheetWeights": {
            name: problem.sheet_weights[name] for name in names if problem.sheet_weights
        },
        "sheetWinner": problem.sheet_winner,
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
        labels = (row.labels.get(component.name, "0") for row in rows)
        heading = plain(component.name) + plain(unit_beside(component.unit, labels), "dim")
        table.add_column(heading, justify="right", overflow="fold")
    table.add_column("set", overflow="fold")
    for row in rows:
        kind = "efficient" if row.efficient else "approximation" if row.approximation else ""
        values = (
            plain(row.labels.get(c.name) or number(row.values[c.name])) for c in problem.components
        )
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
    if problem.sheet_winner:
        say(screen, problem.sheet_winner)
    if problem.assumption:
        say(screen, problem.assumption, "yellow")
    if len(rows) < problem.approximation_count:
        say(screen, f"The first {len(rows)} are shown; --all lists every strategy.", "dim")
