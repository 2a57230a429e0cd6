"""A session as its clients see it."""

from paredown.v1 import session_pb2 as pb

from ...engine.arrays import Indices
from ...engine.methods.interface import Method, Standing
from ...engine.methods.steps import Conclusion, Step
from ...engine.questions import Exchanges, Skip
from ..ready_problem import ReadyProblem
from .assumptions import Footing
from .estimates import estimate
from .options import option_views, question_view
from .reasons import cited, reason

# For each list of names in a result.
_LIST_BYTES = 256 * 1024
_MOST_VERTICES_SHOWN = 64
_MOST_OPTIONS_SHOWN = 5
_MOST_SLIPS_SHOWN = 20


def session_view(
    problem: ReadyProblem,
    exchanges: Exchanges,
    settings: pb.Settings,
    state: Method,
    step: Step,
) -> pb.Session:
    problem, header = problem.seen_under(state.assumptions), problem.data.header
    session = pb.Session(
        title=header.title,
        description=header.description,
        settings=settings,
        answer_count=len(exchanges),
        remaining_count=step.standing.remaining_count,
        strategy_count=problem.data.lotteries.count,
        components=shown_components(problem),
        progress=_progress(problem, step.standing),
    )
    if step.question:
        session.state = pb.SESSION_STATE_ASKING
        session.question.CopyFrom(question_view(problem, step.question))
        session.question.close_calls = not state.assumptions.exact
        if not exchanges:
            session.notices.extend(step.standing.warnings)
    elif step.conclusion:
        session.state = pb.SESSION_STATE_FINISHED
        session.progress.estimated_questions_left = 0
        session.remaining_count = len(step.conclusion.shortlist)
        session.result.CopyFrom(_result(problem, exchanges, state, step.standing, step.conclusion))
    return session


def shown_components(problem: ReadyProblem) -> list[pb.ShownComponent]:
    return [
        pb.ShownComponent(
            name=component.name,
            unit=component.unit,
            goal=component.goal,
            worst=worst,
            best=best,
            efficient_worst=efficient[0],
            efficient_best=efficient[1],
            risk_adjusted=not component.HasField("linear"),
        )
        for component, (worst, best), efficient in zip(
            problem.data.header.components,
            problem.value_ranges,
            problem.efficient_ranges,
            strict=True,
        )
    ]


def names_within(
    problem: ReadyProblem, strategies: Indices, budget: int = _LIST_BYTES
) -> list[str]:
    names = []
    for strategy in strategies:
        name = problem.data.names[strategy]
        budget -= len(name.encode()) + 3
        if budget < 0:
            break
        names.append(name)
    return names


def _progress(problem: ReadyProblem, standing: Standing) -> pb.Progress:
    names = problem.data.names
    progress = pb.Progress(
        leaders=[pb.Leader(strategy=names[s], estimated_chance=p) for s, p in standing.leaders],
        recommended=names[standing.best[0]] if len(standing.best) else "",
        max_regret=standing.regret,
        expected_loss=standing.expected_loss,
        estimated_questions_left=standing.questions_left,
    )
    if standing.corners is not None:
        corners = standing.corners
        for component, weights in zip(problem.data.header.components, corners.T, strict=True):
            progress.weights.add(
                component=component.name, minimum=weights.min(), maximum=weights.max()
            )
        if standing.corners_complete and len(corners) <= _MOST_VERTICES_SHOWN:
            progress.vertices.extend(pb.Weights(weights=row) for row in corners.tolist())
    return progress


def _result(
    problem: ReadyProblem,
    exchanges: Exchanges,
    state: Method,
    standing: Standing,
    end: Conclusion,
) -> pb.Result:
    footing = Footing.of(problem, state.assumptions, exchanges)
    shown = (standing.best if len(standing.best) else end.shortlist)[:_MOST_OPTIONS_SHOWN]
    result = pb.Result(
        best=names_within(problem, standing.best),
        shortlist=names_within(problem, end.shortlist),
        max_regret=1.0 if standing.regret is None else standing.regret,
        ending=pb.Ending.Value(f"ENDING_{end.ending.upper()}"),
        sheet_winner=problem.data.header.sheet_winner,
        can_ask_more=state.more() is not None,
        assumption=footing.in_full(),
        probability=standing.probability,
        slips=[cited(problem, exchanges, place) for place, _ in standing.slips[:_MOST_SLIPS_SHOWN]],
        options=option_views(problem, [problem.prepared.option(strategy) for strategy in shown]),
    )
    if standing.expected_loss is None:
        result.reason = reason(problem, exchanges, standing, end)
    else:
        is_learnt = any(not isinstance(answer, Skip) for _, answer in exchanges)
        result.MergeFrom(
            estimate(problem, standing, end.ending, state.evidence(exchanges), is_learnt)
        )
    result.reason = footing.qualified(result.reason)
    return result
