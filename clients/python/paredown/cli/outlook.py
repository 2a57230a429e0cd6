"""How the strategies compare scenario by scenario, for people."""

from itertools import groupby

from rich import box
from rich.console import Console
from rich.table import Table

from ..v1.risk_pb2 import AnalyzeScenariosResponse, ExchangeCurves, ScenarioOutlook
from .screen import counted, number, plain, say, spoken

_MOST_SHARES = 12


def show_scenarios(screen: Console, analysis: AnalyzeScenariosResponse) -> None:
    say(screen)
    if analysis.scenario_count:
        say(screen, f"Over {counted(analysis.scenario_count, 'shared scenario')}", "bold")
    if analysis.HasField("outlook"):
        _show_outlook(screen, analysis.outlook)
        return
    say(screen, analysis.unavailable)
    if analysis.curves.rates:
        _show_choices(screen, analysis.curves)


def _table(*headings: str, text_count: int) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, heading in enumerate(headings):
        table.add_column(
            plain(heading), justify="left" if position < text_count else "right", overflow="fold"
        )
    return table


def _percent(share: float) -> str:
    """Neither a rare thing nor a near certainty is rounded away."""
    if 0 < share < 0.001:
        return "<0.1%"
    return ">99.9%" if 0.999 < share < 1 - 1e-9 else f"{share:.1%}"


def _show_outlook(screen: Console, outlook: ScenarioOutlook) -> None:
    is_priced = any(row.HasField("net_benefit") for row in outlook.shares)
    table = _table(
        "strategy", "turns out best", *["expected net benefit"] * is_priced, text_count=1
    )
    shown = [
        row
        for position, row in enumerate(outlook.shares)
        if position < _MOST_SHARES or row.strategy == outlook.choice
    ]
    for row in shown:
        is_choice = row.strategy == outlook.choice
        table.add_row(
            plain(spoken(row.strategy) + " (the choice)" * is_choice),
            _percent(row.share),
            *[number(row.net_benefit)] * is_priced,
            style="bold" if is_choice else "",
        )
    screen.print(table)
    if len(shown) < len(outlook.shares):
        say(screen, "--csv and --json have more.", "dim")
    say(screen)
    # These name the upsets and the value of information.
    for finding in outlook.findings:
        say(screen, finding)


def _show_choices(screen: Console, curves: ExchangeCurves) -> None:
    worth = f"a unit of {curves.benefit.name} is worth, in {curves.paid_in.name}"
    table = _table(f"if {worth}", "best on average", text_count=2)
    steps = zip(curves.rates, curves.choices, strict=True)
    for choice, run in groupby(steps, key=lambda step: step[1]):
        rates = [rate for rate, _ in run]
        ends = dict.fromkeys(map(number, (rates[0], rates[-1])))
        table.add_row(" to ".join(ends), plain(spoken(choice)))
    say(screen)
    screen.print(table)
    say(screen, "--rate shows more at any one rate.", "dim")
