"""The efficient and approximation sets and the risk profiles, for people."""

from itertools import islice

from rich import box
from rich.table import Table

from ..client import Client
from ..v1.problem_pb2 import Problem
from .option_table import unit_beside, with_written
from .profile_table import rows_for_each, show_profiles
from .profiles import read_profiles
from .screen import console, counted, number, plain, say

_USUAL_ROWS = 40


def show_analysis(client: Client, problem: Problem, everything: bool) -> None:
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
    # Side by side, several cells would fold at random places.
    gap = (
        "\n"
        if screen.is_terminal and len({name for row in rows for name in row.written}) > 1
        else " "
    )
    for row in rows:
        kind = "efficient" if row.efficient else "approximation" if row.approximation else ""
        values = (
            with_written(
                row.labels.get(c.name) or number(row.values[c.name]),
                row.written.get(c.name, ""),
                gap,
            )
            for c in problem.components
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
    if risky := problem.risky_components:
        listings = read_profiles(client, problem.name, risky, rows_for_each(screen, len(risky)))
        # The table above has the cells.
        show_profiles(screen, listings, with_cells=False)
