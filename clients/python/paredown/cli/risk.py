"""The risk command: each strategy's chances, and what it is worth to find out."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..client import Client
from ..errors import ParedownError
from ..v1.risk_pb2 import AnalyzeScenariosResponse, ListRiskProfilesResponse
from . import flags
from .exports import refuse_overwriting, risk_tables, write_csv
from .flags import Commands, Options
from .loading import borrowed_problem, describe
from .outlook import show_scenarios
from .profile_table import rows_for_each, show_profiles
from .profiles import profiles_as_json, read_profiles
from .screen import as_dict, console, say

# Other commands take a session's bare id too.
_DECISION = re.compile(r"(sessions|panels)/[^/.]+|[a-z2-7]{12}")


def register(commands: Commands) -> None:
    about = "show the strategies' chances, and what it is worth to find out"
    parser = flags.add_command(commands, "risk", about, _run)
    flags.add_table_flags(parser, also=", sessions/ID or panels/ID")
    parser.add_argument("--component", metavar="C", help="the profiles of this one only")
    parser.add_argument(
        "--limit",
        type=flags.count,
        metavar="N",
        help="only the first N profiles (default: a screenful, and all in JSON or CSV)",
    )
    parser.add_argument("--csv", metavar="DIR", type=Path, help="write the numbers to this folder")
    parser.add_argument("--plot", metavar="DIR", type=Path, help="draw pictures in this folder")
    parser.add_argument(
        "--format", choices=["png", "svg"], default="png", help="of the pictures (png)"
    )
    pair = parser.add_argument_group("with two components and shared scenarios")
    pair.add_argument(
        "--rate", type=float, metavar="R", help="what a unit of the benefit is worth in the other"
    )
    pair.add_argument("--paid-in", metavar="C", help="that other component (default: the money)")
    pair.add_argument("--against", metavar="S", help="the strategy to take differences from")


def _run(options: Options) -> None:
    for folder in (options.csv, options.plot):
        if folder and (folder == Path("-") or folder.is_file()):
            raise ParedownError(f"--csv and --plot each take a folder, which {folder} is not.")
    screen = console(stderr=options.json)
    with flags.connect(options) as client, _subject(client, options) as name:
        risky = next(client.risk_profile_pages(name, options.component or "", 1)).risky_components
        components = [options.component] if options.component and risky else list(risky)
        analysis = client.scenarios(name, **_exchange(options))
        shown = options.limit or rows_for_each(screen, len(components))
        limit = options.limit if options.json or options.csv else shown
        listings = read_profiles(client, name, components, limit)
        # Before the screen, which a reader such as `head` may close.
        paths = [
            *_write_tables(listings, analysis, options),
            *_draw(client, name, listings, analysis, options),
        ]
    if options.json:
        print(json.dumps({"risk": profiles_as_json(listings), "scenarios": as_dict(analysis)}))
    elif listings:
        for listing in listings:
            del listing.profiles[shown:]
        show_profiles(screen, listings, with_cells=True)
        show_scenarios(screen, analysis)
    else:
        say(screen, "No strategy is a gamble, so there is no risk to show.")
    for path in paths:
        say(screen, f"Wrote {path}.")


@contextmanager
def _subject(client: Client, options: Options) -> Iterator[str]:
    if _DECISION.fullmatch(options.file) and not Path(options.file).exists():
        if flags.table_settings(options):
            raise ParedownError("A session or a panel has its table, so it takes no table flags.")
        yield flags.session_name(options.file)
        return
    with borrowed_problem(client, options) as problem:
        describe(problem, stderr=options.json)
        yield problem.name


def _exchange(options: Options) -> dict[str, Any]:
    return flags.given(options, ("rate", "paid_in", "against"))


def _write_tables(
    listings: Sequence[ListRiskProfilesResponse],
    analysis: AnalyzeScenariosResponse,
    options: Options,
) -> Iterator[Path]:
    if not (options.csv and listings):
        return
    tables = {options.csv / f"{stem}.csv": rows for stem, rows in risk_tables(listings, analysis)}
    for path in tables:
        refuse_overwriting(path, options.file)
    options.csv.mkdir(parents=True, exist_ok=True)
    for path, rows in tables.items():
        write_csv(str(path), rows)
        yield path


def _draw(
    client: Client,
    name: str,
    listings: Sequence[ListRiskProfilesResponse],
    analysis: AnalyzeScenariosResponse,
    options: Options,
) -> Iterator[Path]:
    if not (options.plot and listings):
        return
    pictures: dict[str, dict[str, Any]] = {}
    for listing in listings:
        # A component's name is no safe file name, and two may come to the same.
        stem = "-".join(["profiles", *re.findall(r"\w+", listing.component.name.lower()[:40])])
        while stem in pictures:
            stem += "_"
        pictures[stem] = {"component": listing.component.name}
    for subject in ("curves", "plane"):
        if analysis.HasField(subject):
            pictures[subject] = {"subject": subject, **_exchange(options)}
    options.plot.mkdir(parents=True, exist_ok=True)
    for stem, wishes in pictures.items():
        path = options.plot / f"{stem}.{options.format}"
        path.write_bytes(client.plot_risk(name, format=options.format, **wishes))
        yield path
