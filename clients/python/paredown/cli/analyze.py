"""The analyze command: the efficient and approximation sets, with no questions."""

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path

from ..client import Client
from ..errors import ParedownError
from ..records import analysis_rows
from ..v1.problem_pb2 import Problem
from . import flags
from .exports import refuse_overwriting, write_csv
from .flags import Commands, Options
from .loading import borrowed_problem, describe
from .profiles import profiles_as_json, read_profiles
from .screen import tell

# For each component. Each is compared with the others, and is a hundred numbers.
_PROFILES_IN_JSON = 100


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
    if options.csv:
        refuse_overwriting(options.csv, options.file)
    is_piped = options.json or options.csv == "-"
    with flags.connect(options) as client, borrowed_problem(client, options) as problem:
        describe(problem, stderr=is_piped)
        if options.json:
            _print_json(client, problem)
        elif options.csv == "-":
            write_csv("-", analysis_rows(problem, client.analyze(problem)))
        else:
            from .analysis_table import show_analysis

            show_analysis(client, problem, options.all)
        for path in _write_files(client, problem, options):
            tell(f"Wrote {path}.", stderr=is_piped)


def _write_files(client: Client, problem: Problem, options: Options) -> Iterator[str]:
    if options.csv not in (None, "-"):
        write_csv(options.csv, analysis_rows(problem, client.analyze(problem)))
        yield options.csv
    if options.plot:
        options.plot.write_bytes(client.plot(problem, options.plot.suffix[1:].lower()))
        yield options.plot


def _print_json(client: Client, problem: Problem) -> None:
    names = [component.name for component in problem.components]
    listings = read_profiles(client, problem.name, problem.risky_components, _PROFILES_IN_JSON)
    efficient, approximation = [], []
    sys.stdout.write('{"strategies": [')
    for position, strategy in enumerate(client.analyze(problem)):
        row = {
            "name": strategy.name,
            "values": {name: strategy.values[name] for name in names},
            "utilities": {name: strategy.utilities[name] for name in names},
            "notes": dict(sorted(strategy.notes.items())),
        }
        if listings and strategy.written:
            row["written"] = dict(sorted(strategy.written.items()))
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
        "risk": profiles_as_json(listings),
    }
    print("], " + json.dumps(rest)[1:])
