"""Strategies as a CSV file that is safe to open in a spreadsheet."""

import csv
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

from ..errors import ParedownError
from ..v1.problem_pb2 import AnalyzedStrategy, Problem
from ..v1.record_service_pb2 import ListRankingResponse
from ..v1.risk_pb2 import (
    AnalyzeScenariosResponse,
    DifferencePlane,
    ExchangeCurves,
    ListRiskProfilesResponse,
    ScenarioOutlook,
)
from .screen import safe

Row = list[str | float]


def _as_text(cell: str) -> str:
    """The apostrophe keeps a spreadsheet from running it as a formula."""
    cell = "\n".join(map(safe, cell.split("\n")))
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@＝＋－＠")) else cell


def refuse_overwriting(path: str | Path, source: str) -> None:
    with suppress(OSError):
        if Path(path).samefile(source):
            raise ParedownError(f"--csv would overwrite {source}. Name another file.")


def write_csv(path: str, rows: Iterable[Row]) -> None:
    """The path "-" is standard output."""
    with ExitStack() as stack:
        file = sys.stdout
        if path != "-":
            # Excel needs the byte-order mark to see that it is UTF-8.
            file = stack.enter_context(open(path, "w", encoding="utf-8-sig", newline=""))
        # Quoted, so that a spreadsheet that splits on semicolons cannot start a cell inside a name.
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(
            [_as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
        )


def analysis_rows(problem: Problem, strategies: Iterable[AnalyzedStrategy]) -> Iterator[Row]:
    names = [component.name for component in problem.components]
    utilities = [f"utility of {name}" for name in names]
    yield ["strategy", *names, *utilities, "efficient", "approximation", *problem.note_subjects]
    for strategy in strategies:
        yield [
            strategy.name,
            *(strategy.values[name] for name in names),
            *(strategy.utilities[name] for name in names),
            *("yes" if is_in else "no" for is_in in (strategy.efficient, strategy.approximation)),
            *(strategy.notes.get(subject, "") for subject in problem.note_subjects),
        ]


def ranking_rows(ranking: ListRankingResponse) -> Iterator[Row]:
    names = [component.name for component in ranking.components]
    yield ["rank", "strategy", "best rank", "worst rank", "chance of being best", *names]
    for row in ranking.strategies:
        values = (row.values[name] for name in names)
        yield [row.rank, row.name, row.best_rank, row.worst_rank, row.chance_best, *values]


def risk_tables(
    listings: Iterable[ListRiskProfilesResponse], analysis: AnalyzeScenariosResponse
) -> Iterator[tuple[str, Iterator[Row]]]:
    """Each table that there are numbers for, with its name."""
    yield "profiles", _profile_rows(listings)
    if analysis.HasField("outlook"):
        yield "shares", _share_rows(analysis.outlook)
        yield "upsets", _upset_rows(analysis.outlook)
    if analysis.HasField("curves"):
        yield "curves", _curve_rows(analysis.curves)
    if analysis.HasField("plane"):
        yield "plane", _plane_rows(analysis.plane, analysis.curves)


def _profile_rows(listings: Iterable[ListRiskProfilesResponse]) -> Iterator[Row]:
    figures = ["mean", "5th percentile", "median", "95th percentile", "mean of the worst 5%"]
    dominance = ["dominated by (first order)", "dominated by (second order)"]
    yield ["component", "strategy", *figures, *dominance, "as written"]
    for listing in listings:
        for row in listing.profiles:
            yield [
                listing.component.name,
                row.strategy,
                *(row.mean, row.p5, row.median, row.p95, row.worst_mean),
                *("; ".join(d.strategy for d in row.dominated_by if d.order == n) for n in (1, 2)),
                # A spreadsheet would take 10-15 for a date.
                f"'{row.written}" if row.written[:1].isdigit() else row.written,
            ]


def _share_rows(outlook: ScenarioOutlook) -> Iterator[Row]:
    yield ["strategy", "share best", "expected net benefit", "chosen"]
    for row in outlook.shares:
        benefit = row.net_benefit if row.HasField("net_benefit") else ""
        yield [row.strategy, row.share, benefit, "yes" if row.strategy == outlook.choice else "no"]


def _upset_rows(outlook: ScenarioOutlook) -> Iterator[Row]:
    yield ["scenario", "probability", "best there"]
    for upset in outlook.upsets:
        yield [upset.scenario, upset.probability, upset.winner]


def _curve_rows(curves: ExchangeCurves) -> Iterator[Row]:
    shares = (f"share best: {curve.strategy}" for curve in curves.acceptability)
    yield ["rate", "choice", "value of perfect information", *shares]
    columns = (curve.shares for curve in curves.acceptability)
    yield from map(
        list, zip(curves.rates, curves.choices, curves.information_values, *columns, strict=True)
    )


def _plane_rows(plane: DifferencePlane, curves: ExchangeCurves) -> Iterator[Row]:
    differences = (f"difference in {c.name}" for c in (curves.benefit, curves.paid_in))
    yield ["strategy", "against", "scenario", "probability", *differences]
    for row in plane.strategies:
        for point in zip(plane.scenarios, plane.probabilities, row.benefit, row.paid, strict=True):
            yield [row.strategy, plane.against, *point]
