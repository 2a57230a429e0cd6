"""Strategies as a CSV file that is safe to open in a spreadsheet."""

import csv
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

from ..errors import ParedownError
from ..records import Row, profile_rows
from ..v1.risk_pb2 import (
    AnalyzeScenariosResponse,
    DifferencePlane,
    ExchangeCurves,
    ListRiskProfilesResponse,
    ScenarioOutlook,
)
from .screen import safe


def _written(cell: str | float) -> str | float:
    """The apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if not isinstance(cell, str):
        return cell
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
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(map(_written, row) for row in rows)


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
    for *figures, written in profile_rows(listings):
        # A spreadsheet would take 10-15 for a date.
        yield [*figures, f"'{written}" if str(written)[:1].isdigit() else written]


def _share_rows(outlook: ScenarioOutlook) -> Iterator[Row]:
    yield ["strategy", "share best", "expected net benefit", "chosen"]
    for row in outlook.shares:
        benefit = row.net_benefit if row.HasField("net_benefit") else ""
        yield [row.strategy, row.share, benefit, row.strategy == outlook.choice]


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
