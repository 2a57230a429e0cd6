"""One HTML page about a decision, for somebody who was not there."""

from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined, Template

from paredown.v1.panel_pb2 import RULE_FAIR
from paredown.v1.session_pb2 import ENDING_ERRATIC, ENDING_PROVED, Method, Result, Session

from ...engine.panels.interface import Deliberation
from ..panels.views import panel_footing
from ..sessions.events import Answered
from ..views.assumptions import without_flags
from ..views.labels import amount, counted, joined, spoken
from ..views.options import option_views
from ..views.reasons import answer_in_words
from .cases import PanelCase, SessionCase, Testimony
from .charts import line_chart
from .explanations import explain, explain_to_member

_MOST_ANSWERS = 300
_MOST_BYTES_OF_ANSWERS = 200_000
_ALSO_RANS = 3


@cache
def _template() -> Template:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(spoken=spoken, amount=amount, counted=counted, percent=_percent)
    environment.filters["without_flags"] = without_flags
    environment.filters["when"] = lambda time: time.ToDatetime().strftime("%Y-%m-%d %H:%M UTC")
    return environment.from_string((files(__package__) / "report.html").read_text("utf-8"))


def _percent(share: float) -> str:
    return f"{share:.1%}" if 0.0005 <= share < 0.1 else f"{share:.0%}"


def _headline(result: Result, is_panel: bool) -> tuple[str, str]:
    """What kind of result it is, and the strategies that it names."""
    if not result.ending or not result.shortlist:
        return "Not decided yet", "The questions are not over"
    names = joined([spoken(name) for name in result.best or result.shortlist])
    if is_panel:
        return "The compromise", names
    if result.ending == ENDING_ERRATIC:
        return "No more than a guess", names
    if result.HasField("probability") and not result.HasField("expected_loss"):
        return "Probably best", names
    return (
        "Proved best"
        if result.ending == ENDING_PROVED
        else "Recommended"
        if result.best
        else "The shortlist"
    ), names


def _answers(testimony: Testimony) -> list[dict[str, Any]]:
    history, rows, size = testimony.history, [], 0
    slips = {slip.number for slip in testimony.session.result.slips}
    for number, exchange in enumerate(history.path.exchanges[:_MOST_ANSWERS], 1):
        text = answer_in_words(testimony.problem, *testimony.said[number - 1])
        event, after = history.events[exchange.revision], testimony.shown(exchange.revision + 1)
        who = " / ".join(dict.fromkeys(filter(None, [event.request.by, event.request.subject])))
        who = who if exchange.revision else "carried over"
        rows.append({"text": text, "who": who, "after": after, "is_slip": number in slips})
        if (size := size + len(text.encode())) > _MOST_BYTES_OF_ANSWERS:
            break
    return rows


def _narrowing(counts: list[int], bounds: list[float], chances: list[float]) -> list[str]:
    if len(counts) < 2:
        return []
    charts = [
        line_chart(
            "Strategies still in the running (log scale)",
            counts,
            lambda count: f"{count:,.0f}",
            logarithmic=True,
        )
    ]
    if bounds:
        charts.append(line_chart("The most that stopping could have cost", bounds, _percent))
    if chances:
        charts.append(line_chart("The leader's estimated chance of being best", chances, _percent))
    return list(charts)


def _render(testimony: Testimony, **parts: Any) -> str:
    history, session = testimony.history, testimony.session
    answered = sum(isinstance(event.action, Answered) for event in history.events)
    defaults = {
        "name": session.name,
        "title": session.title,
        "description": session.description,
        "result": session.result,
        "headline": _headline(session.result, bool(session.panel)),
        "time": session.update_time,
        "components": session.components,
        "strategy_count": session.strategy_count,
        "answer_count": session.answer_count,
        "undone": answered + session.origin.answer_count - session.answer_count,
        "origin": session.origin,
        "notices": testimony.problem.data.header.notices,
        **dict.fromkeys(("explanation", "panel", "method", "record_of")),
        **dict.fromkeys(("answers", "charts", "also_rans"), ()),
    }
    return _template().render(defaults | parts)


def session_report(case: SessionCase) -> str:
    testimony = case.testimony
    session, explanation = testimony.session, explain(case, "")
    revisions = sorted(e.revision for e in testimony.history.path.exchanges if e.revision)
    stages: list[Session] = [testimony.shown(revision) for revision in revisions]
    stages.append(session)
    is_exact = case.state.assumptions.exact
    others = [name for name in explanation.others if name != explanation.runner_up]
    # Those that were asked about are the ones that a reader will have heard of.
    asked = {option.strategy for stage in stages[-4:] for option in stage.question.choice.options}
    return _render(
        testimony,
        explanation=explanation,
        assumption=explanation.assumption,
        options=explanation.options
        if explanation.runner_up
        else session.result.options or explanation.options,
        also_rans=[
            explain(case, name)
            for name in sorted(others, key=lambda name: name not in asked)[:_ALSO_RANS]
        ],
        answers=_answers(testimony),
        method=Method.Name(session.settings.method).removeprefix("METHOD_").lower(),
        record_of=session.name if is_exact else None,
        charts=_narrowing(
            [stage.remaining_count for stage in stages],
            [s.progress.max_regret for s in stages]
            if stages[0].progress.HasField("max_regret")
            else [],
            [] if is_exact else [s.progress.leaders[0].estimated_chance for s in stages],
        ),
    )


def member_report(testimony: Testimony, found: Deliberation, member: int) -> str:
    explanation = explain_to_member(testimony, found, member, "")
    return _render(
        testimony,
        explanation=explanation,
        assumption=explanation.assumption,
        options=explanation.options,
        answers=_answers(testimony),
    )


def panel_report(case: PanelCase) -> str:
    """It shows how each member fares and leaves out their answers, so that all may be sent it."""
    panel, problem, found = (
        case.panel,
        case.problem.seen_under(case.compromise.assumptions),
        case.compromise,
    )
    events = [event for member in case.members for event in member.history.events]
    stages = [
        e.panel for e in events if e.panel and (isinstance(e.action, Answered) or e is events[0])
    ]
    stages.sort(key=lambda stage: stage.revision)
    shown = [problem.prepared.option(strategy) for strategy in found.strongest(_ALSO_RANS)]
    return _render(
        case.members[0],
        name=panel.name,
        result=panel.result,
        headline=_headline(panel.result, True),
        time=panel.update_time,
        panel=panel,
        origin=panel.origin,
        assumption=panel_footing(problem, found).in_full(),
        method="fair" if panel.rule == RULE_FAIR else "average",
        record_of=panel.name if found.assumptions.exact else None,
        options=option_views(problem, shown),
        answer_count=sum(member.answer_count for member in panel.members),
        undone=0,
        charts=_narrowing(
            [s.contenders for s in stages],
            [s.bound for s in stages if s.bound < 1 or found.assumptions.exact],
            [],
        ),
    )
