"""The rank command: every eligible strategy, best first, and how sure its place is."""

import json
from contextlib import suppress

from rich import box
from rich.console import Console
from rich.table import Table

from ..client import SessionHandle
from ..errors import ParedownError, StaleAnswer
from ..panels import PanelHandle
from ..v1.record_service_pb2 import ListRankingResponse, RankedStrategy
from . import flags
from .exports import ranking_rows, write_csv
from .flags import Commands, Options
from .option_table import unit_beside
from .screen import console, plain, say, say_command, spoken

# The lines of a screen that the headings, the basis and the prompt take.
_OTHER_LINES = 10
_TRIES = 3


def register(commands: Commands) -> None:
    parser = flags.add_command(commands, "rank", "rank the strategies, at any moment", _run)
    parser.add_argument("name", metavar="SESSION", type=flags.session_name, help="or panels/ID")
    parser.add_argument("--csv", metavar="FILE", help="write the ranking to this file, or to -")
    parser.add_argument(
        "--limit",
        type=flags.count,
        metavar="N",
        help="only the first N (default: a screenful, and all in JSON or CSV)",
    )


def _run(options: Options) -> None:
    if options.json and options.csv == "-":
        raise ParedownError("Only one of --json and --csv can go to standard output.")
    screen = console(stderr=options.json)
    limit = options.limit or (None if options.json or options.csv else screenful(screen))
    with flags.connect(options) as client:
        find = client.panel if options.name.startswith("panels/") else client.session
        ranking = read_ranking(find(options.name), limit)
    if options.csv:
        write_csv(options.csv, ranking_rows(ranking))
        # The file has no place for what its ranks mean.
        aside = console(stderr=options.json or options.csv == "-")
        say(aside, ranking.basis if options.csv == "-" else f"Wrote {options.csv}. {ranking.basis}")
    if options.json:
        print_ranking(ranking)
    elif not options.csv:
        show_ranking(screen, ranking, options.name, options)


def screenful(screen: Console) -> int:
    return max(screen.height - _OTHER_LINES, 5)


def read_ranking(handle: SessionHandle | PanelHandle, limit: int | None) -> ListRankingResponse:
    """All the pages as one, read afresh if somebody answers between two of them."""
    for _ in range(_TRIES - 1):
        with suppress(StaleAnswer):
            return _joined_pages(handle, limit)
    return _joined_pages(handle, limit)


def _joined_pages(handle: SessionHandle | PanelHandle, limit: int | None) -> ListRankingResponse:
    pages = handle.ranking_pages(limit)
    whole = next(pages)
    for page in pages:
        whole.strategies.extend(page.strategies)
    return whole


def print_ranking(ranking: ListRankingResponse) -> None:
    names = [component.name for component in ranking.components]
    strategies = [
        {
            "name": row.name,
            "rank": row.rank,
            "bestRank": row.best_rank,
            "worstRank": row.worst_rank,
            "chanceBest": row.chance_best,
            "values": {name: row.values[name] for name in names},
        }
        for row in ranking.strategies
    ]
    about = {"totalCount": ranking.total_count, "proved": ranking.proved, "basis": ranking.basis}
    print(json.dumps({"strategies": strategies, **about}), flush=True)


def show_ranking(
    screen: Console, ranking: ListRankingResponse, name: str, options: Options
) -> None:
    table = _table(ranking, with_amounts=True)
    unbounded = screen.options.update_width(10_000)
    if screen.measure(table, options=unbounded).maximum > screen.width:
        # Folded amounts would bury the ranks.
        table = _table(ranking, with_amounts=False)
    screen.print(table)
    if more := ranking.total_count - len(ranking.strategies):
        everything = flags.command_line(options, "rank", name, "--limit", str(ranking.total_count))
        say_command(screen, f"And {more:,} more:", everything)
    say(screen, ranking.basis, "dim")


def _table(ranking: ListRankingResponse, *, with_amounts: bool) -> Table:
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
        amounts = (plain(row.labels[c.name]) for c in components)
        name = plain(spoken(row.name))
        table.add_row(
            f"{row.rank:,}", name, "–".join(places), _chance(row, ranking.proved), *amounts
        )
    return table


def _chance(row: RankedStrategy, is_proved: bool) -> str:
    """An estimate never reads as a certainty."""
    if is_proved and (row.worst_rank == 1 or row.best_rank > 1):
        return "100%" if row.worst_rank == 1 else "0%"
    if 0.01 <= row.chance_best <= 0.99:
        return f"{row.chance_best:.0%}"
    return "<1%" if row.chance_best < 0.01 else ">99%"
