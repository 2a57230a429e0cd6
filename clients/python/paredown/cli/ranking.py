"""The rank command: every eligible strategy, best first, and how sure its place is."""

import json

from ..client import SessionHandle
from ..errors import ParedownError
from ..panels import PanelHandle
from ..records import ranking_rows
from ..v1.record_service_pb2 import ListRankingResponse
from . import flags
from .exports import write_csv
from .flags import Commands, Options
from .pages import read_whole
from .screen import console, screenful, tell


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
    limit = options.limit or (None if options.json or options.csv else screenful(console()))
    with flags.connect(options) as client:
        find = client.panel if options.name.startswith("panels/") else client.session
        ranking = read_ranking(find(options.name), limit)
    if options.csv:
        write_csv(options.csv, ranking_rows(ranking))
        # The file has no place for what its ranks mean.
        wrote = "" if options.csv == "-" else f"Wrote {options.csv}. "
        tell(wrote + ranking.basis, stderr=options.json or options.csv == "-")
    if options.json:
        print_ranking(ranking)
    elif not options.csv:
        from .ranking_table import show_ranking

        show_ranking(console(), ranking, options.name, options)


def read_ranking(handle: SessionHandle | PanelHandle, limit: int | None) -> ListRankingResponse:
    return read_whole(lambda: handle.ranking_pages(limit), "strategies")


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
            **({"written": dict(sorted(row.written.items()))} if row.written else {}),
        }
        for row in ranking.strategies
    ]
    about = {"totalCount": ranking.total_count, "proved": ranking.proved, "basis": ranking.basis}
    print(json.dumps({"strategies": strategies, **about}), flush=True)
