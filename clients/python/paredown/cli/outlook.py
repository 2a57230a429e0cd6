"""How the strategies compare scenario by scenario, for people."""

from itertools import groupby

from rich import box
from rich.console import Console
from rich.table import Table

from ..v1.risk_pb2 import AnalyzeScenariosResponse, ExchangeCurves, ScenarioOutlook
from .screen import counted, number, plain, say, spoken

_MOST_SHARES = 12
_MOST_UPSETS = 5


def show_scenarios(screen: Console, analysis: AnalyzeScenariosResponse) -> None:
    say(screen)
    if analysis.scenario_count:
        say(screen, f"Over {counted(analysis.scenario_count, 'shared scenario')}", "bold")
    if analysis.HasField("outlook"):
        _show_outlook(screen, analysis.outlook)
        return
    if analysis.curves.rates:
        _show_choices(screen, analysis.curves)
    say(screen, analysis.unavailable)


def _table(*headings: str, texts: tuple[int, ...]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, heading in enumerate(headings):
        justify_left = position in texts
        table.add_column(
            plain(heading), justify="left" if justify_left else "right", overflow="fold"
        )
    return table


def _percent(share: float) -> str:
    """Neither a rare thing nor a near certainty is rounded away."""
    if 0 < share < 0.001:
        return "<0.1%"
    return ">99.9%" if 0.999 < share < 1 - 1e-9 else f"{share:.1%}"


def _show_outlook(screen: Console, outlook: ScenarioOutlook) -> None:
    is_priced = any(row.HasField("net_benefit") for row in outlook.shares)
    table = _table("strategy", "turns out best", *["expected net benefit"] * is_priced, texts=(0,))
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
    for finding in outlook.findings:
        say(screen, finding)
    if not outlook.upsets:
        return
    upsets = outlook.upsets[:_MOST_UPSETS]
    part = f": the {len(upsets)} of {outlook.upset_count:,} that matter most"
    say(screen)
    say(screen, "Where another does better" + part * (len(upsets) < outlook.upset_count), "bold")
    table = _table("scenario", "chance", "best there", texts=(0, 2))
    for upset in upsets:
        table.add_row(
            plain(upset.scenario), _percent(upset.probability), plain(spoken(upset.winner))
        )
    screen.print(table)


def _show_choices(screen: Console, curves: ExchangeCurves) -> None:
    worth = f"a unit of {curves.benefit.name} is worth, in {curves.paid_in.name}"
    table = _table(f"if {worth}", "best on average", texts=(0, 1))
    steps = zip(curves.rates, curves.choices, strict=True)
    for choice, run in groupby(steps, key=lambda step: step[1]):
        rates = [rate for rate, _ in run]
        ends = dict.fromkeys(map(number, (rates[0], rates[-1])))
        table.add_row(" to ".join(ends), plain(spoken(choice)))
    screen.print(table)
    say(screen)
