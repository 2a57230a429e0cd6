"""The ranking, for people."""

from rich import box
from rich.console import Console
from rich.table import Table

from ..v1.record_service_pb2 import ListRankingResponse, RankedStrategy
from . import flags
from .flags import Options
from .option_table import unit_beside, with_written
from .progress import chance_in_percent
from .screen import natural_width, plain, say, say_command, spoken


def show_ranking(
    screen: Console, ranking: ListRankingResponse, name: str = "", options: Options | None = None
) -> None:
    """With a command's `options`, it gives the command that shows the rest."""
    table = _table(ranking, with_amounts=True)
    if natural_width(screen, table) > screen.width:
        table = _table(ranking, with_amounts=True, gap="\n")
    if natural_width(screen, table) > screen.width:
        # Folded amounts would bury the ranks.
        table = _table(ranking, with_amounts=False)
    screen.print(table)
    if (more := ranking.total_count - len(ranking.strategies)) and not options:
        say(screen, f"And {more:,} more.", "dim")
    elif more and options:
        everything = flags.command_line(options, "rank", name, "--limit", str(ranking.total_count))
        say_command(screen, f"And {more:,} more:", everything)
    say(screen, ranking.basis, "dim")


def _table(ranking: ListRankingResponse, *, with_amounts: bool, gap: str = " ") -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in ("rank", "strategy", "can be" if ranking.proved else "likely", "chance best"):
        table.add_column(
            heading, justify="left" if heading == "strategy" else "right", overflow="fold"
        )
    components = ranking.components if with_amounts else []
    for c in components:
        labels = (row.labels[c.name] for row in ranking.strategies)
        unit = "" if c.unit in c.name else unit_beside(c.unit, labels)
        table.add_column(plain(c.name + unit), justify="right")
    for row in ranking.strategies:
        places = dict.fromkeys(f"{rank:,}" for rank in (row.best_rank, row.worst_rank))
        amounts = (
            with_written(row.labels[c.name], row.written.get(c.name, ""), gap) for c in components
        )
        name = plain(spoken(row.name))
        table.add_row(
            f"{row.rank:,}", name, "–".join(places), _chance(row, ranking.proved), *amounts
        )
    return table


def _chance(row: RankedStrategy, is_proved: bool) -> str:
    if is_proved and (row.worst_rank == 1 or row.best_rank > 1):
        return "100%" if row.worst_rank == 1 else "0%"
    return chance_in_percent(row.chance_best)
