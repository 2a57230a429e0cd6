"""What each message looks like to a person."""

from collections.abc import Iterable, Sequence
from copy import deepcopy
from functools import singledispatch
from typing import Any

from google.protobuf.message import Message
from rich import box
from rich.console import Console
from rich.table import Table

from .._state import PanelView, SessionView
from ..cli.eligibility import show_eligibility
from ..cli.loading import description
from ..cli.panel_board import board
from ..cli.progress import show_heading, show_progress
from ..cli.questions import show_question
from ..cli.ranking_table import show_ranking
from ..cli.results import in_python, show_result
from ..cli.screen import counted, number, plain, say, spoken
from ..records import Records
from ..v1.model_pb2 import GOAL_MAXIMIZE, GOAL_MINIMIZE
from ..v1.panel_pb2 import Panel
from ..v1.problem_pb2 import AnalyzedStrategy, ColumnRole, PreviewTableResponse, Problem
from ..v1.question_pb2 import Option, Question
from ..v1.record_service_pb2 import ListRankingResponse, RankedStrategy
from ..v1.session_pb2 import Result, Session, ShownComponent
from .screens import HtmlScreen, TextScreen

_ROWS_SHOWN = 20
_WAYS = {GOAL_MAXIMIZE: "higher", GOAL_MINIMIZE: "lower"}


def as_text(shown: object) -> str:
    # A table of records is of no use with its numbers folded.
    screen = TextScreen(10_000 if isinstance(shown, Records | PreviewTableResponse) else None)
    show(_safe_to_read(shown), screen)
    return screen.take_text()


def as_html(shown: object) -> str:
    screen = HtmlScreen()
    show(_safe_to_read(shown), screen)
    return screen.take_html()


def _safe_to_read(shown: object) -> object:
    """To look up a key that a message's map lacks would add it."""
    if isinstance(shown, SessionView | PanelView):
        shown = shown.state
    if isinstance(shown, Message):
        return deepcopy(shown) if shown.ListFields() else None
    return shown


@singledispatch
def show(shown: object, screen: Console) -> None:
    """Nothing, as protobuf prints for a message that is not set."""


def show_notices(screen: Console, notices: Iterable[str]) -> None:
    for notice in notices:
        say(screen, in_python(notice), "yellow")


def _show_table(screen: Console, header: Iterable[str], rows: Sequence[Sequence[Any]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for n, heading in enumerate(header):
        is_text = any(isinstance(row[n], str) for row in rows)
        table.add_column(plain(heading), justify="left" if is_text else "right", overflow="fold")
    for row in rows:
        table.add_row(*(plain(number(c) if isinstance(c, float) else str(c)) for c in row))
    screen.print(table)


def _show_title(screen: Console, title: str, name: str) -> None:
    screen.print(plain(title, "bold") + plain(f"   {name}", "dim"))


def _components_of(options: Sequence[Option]) -> list[ShownComponent]:
    """Away from their session, options have no goals or units, and their criteria no order."""
    names = {name for option in options for name in option.labels}
    return [ShownComponent(name=name) for name in sorted(names)]


@show.register
def _problem(problem: Problem, screen: Console) -> None:
    _show_title(screen, problem.title, problem.name)
    say(screen, f"{next(description(problem))} Efficient: {problem.efficient_count:,}.")
    rows = [
        (component.name, component.unit, _WAYS.get(component.goal, ""), spoken(anchor))
        for component, anchor in zip(problem.components, problem.anchors, strict=False)
    ]
    _show_table(screen, ("criterion", "unit", "better", "best on it"), rows)
    show_notices(screen, filter(None, (*problem.notices, problem.assumption)))


@show.register
def _preview(preview: PreviewTableResponse, screen: Console) -> None:
    if preview.is_model:
        say(screen, "This is a model, not a table.")
        return
    say(screen, f"{counted(preview.row_count, 'row')}, in these columns:")
    rows = [
        (
            column.name,
            f"{_WAYS[column.goal]} is better"
            if column.goal
            else ColumnRole.Name(column.role).removeprefix("COLUMN_ROLE_").lower(),
            "yes" if column.scorable else "no",
            "; ".join(column.cells[:3]),
        )
        for column in preview.columns
    ]
    _show_table(screen, ("column", "use", "can be scored", "first cells"), rows)
    show_notices(screen, preview.notices)


@show.register
def _session(session: Session, screen: Console) -> None:
    _show_title(screen, session.title, session.name)
    show_notices(screen, session.notices)
    if session.HasField("result"):
        show_result(screen, session)
    elif session.HasField("question"):
        show_heading(screen, session)
        show_question(screen, session.components, session.question)
        show_eligibility(screen, session)
        show_progress(screen, session)
    else:
        say(screen, f"{counted(session.answer_count, 'answer')} so far.")


@show.register
def _question(question: Question, screen: Console) -> None:
    if question.WhichOneof("kind"):
        options = question.choice.options or [question.match.reference]
        show_question(screen, _components_of(options), question)


@show.register
def _result(result: Result, screen: Console) -> None:
    components, count = _components_of(result.options), len(result.shortlist)
    show_result(screen, Session(result=result, components=components, remaining_count=count))


@show.register
def _panel(panel: Panel, screen: Console) -> None:
    if panel.HasField("result"):
        panel.result.assumption = in_python(panel.result.assumption)
    screen.print(board(panel))


@show.register
def _ranking(ranking: ListRankingResponse, screen: Console) -> None:
    del ranking.strategies[_ROWS_SHOWN:]
    show_ranking(screen, ranking)


@show.register
def _ranked(row: RankedStrategy, screen: Console) -> None:
    place = f"rank {row.rank:,} ({row.best_rank:,} to {row.worst_rank:,})"
    say(screen, f"{row.name}: {place}; {_amounts(row)}")


@show.register
def _analyzed(row: AnalyzedStrategy, screen: Console) -> None:
    say(screen, f"{row.name}: {'efficient' if row.efficient else 'dominated'}; {_amounts(row)}")


def _amounts(row: AnalyzedStrategy | RankedStrategy) -> str:
    amounts = sorted(row.values.items())
    return ", ".join(f"{name} {row.labels.get(name) or number(value)}" for name, value in amounts)


@show.register
def _records(records: Records, screen: Console) -> None:
    first = records[:_ROWS_SHOWN]
    if keys := list(dict.fromkeys(key for record in first for key in record)):
        _show_table(screen, keys, [[record.get(key, "") for key in keys] for record in first])
    if len(first) < len(records) or not records:
        say(screen, f"{counted(len(records), 'row')} in all.", "dim")
    say(screen, in_python(records.note), "dim")
