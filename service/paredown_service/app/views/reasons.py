"""The sentences that tell a decision maker what happened, with no word of utility."""

import math

from paredown.v1 import session_pb2 as pb

from ...engine.methods.interface import Standing
from ...engine.questions import Skip
from ...engine.steps import Conclusion
from ..history import Path
from ..preparation import ReadyProblem
from .labels import counted, number_labels, spoken

# People tire after about this many questions.
_LONG_SESSION = 12


def opening_notices(problem: ReadyProblem, settings: pb.Settings) -> list[str]:
    count = len(problem.prepared.efficient)
    if settings.method != pb.METHOD_MONOTONE or count <= _LONG_SESSION:
        return []
    return [
        f"This session will be long: {count:,} strategies each have some advantage, and the "
        "monotone method may need that many questions, or several times as many. You can stop at "
        "any time, or start again with the default method, which asks far fewer."
    ]


def assumption(settings: pb.Settings) -> str:
    if settings.method == pb.METHOD_MONOTONE:
        return "This assumes only that better is better on each row, and that no answer was a slip."
    return (
        "This assumes that you trade the rows off at steady rates, and that no answer was a slip."
    )


def share_of_scale(regret: float) -> str:
    """Rounded up, since it is a bound."""
    step = 10.0 ** (math.floor(math.log10(max(regret, 1e-12))) - 1)
    percent = 100 * math.ceil(regret / step - 1e-9) * step
    return f"{number_labels([percent], digits=2)[0]}% of the way from worst to best"


def subject_of(problem: ReadyProblem, standing: Standing) -> str:
    first, others = spoken(problem.data.names[standing.best[0]]), len(standing.best) - 1
    if others == 1:
        return f"{first} and {spoken(problem.data.names[standing.best[1]])}"
    return f"{first} and {others:,} others" if others else first


def reason(problem: ReadyProblem, path: Path, standing: Standing, end: Conclusion) -> str:
    if end.ending == "proved":
        answers = sum(not isinstance(exchange.answer, Skip) for exchange in path.exchanges)
        return _proof(problem, standing, answers)
    if end.ending == "tolerance" and standing.regret is not None:
        return (
            f"{subject_of(problem, standing)} will do: by your answers, no strategy can be better "
            f"by more than {share_of_scale(standing.regret)}."
        )
    cause = {
        "shortlist": "The shortlist you asked for was reached",
        "stopped": "You stopped",
        "exhausted": "Only skipped questions were left",
    }[end.ending]
    left = f"{cause} while {counted(len(end.shortlist), 'strategy')} could still be best"
    if standing.regret is None:
        return f"{left}."
    return (
        f"{left}; the safest pick is {subject_of(problem, standing)}, which no other can beat by "
        f"more than {share_of_scale(standing.regret)}."
    )


def _proof(problem: ReadyProblem, standing: Standing, answers: int) -> str:
    total, best = problem.data.lotteries.count, len(standing.best)
    subject = subject_of(problem, standing)
    if total == 1:
        return f"{subject} is the only strategy."
    claim = f"{subject} is best" if best == 1 else f"{subject} are equally good and best"
    efficient = len(problem.prepared.efficient)
    dominated, ruled_out = total - efficient, efficient - best
    if not ruled_out and not answers:
        return f"{claim}: no other strategy is better on any row."
    evidence = f"your {counted(answers, 'answer')}" if answers else "what was known of your weights"
    if not ruled_out:
        return f"{claim}, by {evidence}."
    rule = "rule" if answers > 1 else "rules"
    others = "the other one" if ruled_out == 1 else f"the other {ruled_out:,}"
    if not dominated:
        return f"{claim}: {evidence} {rule} out {others}."
    lose = "is" if dominated == 1 else "are each"
    return (
        f"{claim}: {counted(dominated, 'strategy')} {lose} matched or beaten on every row by "
        f"another, and {evidence} {rule} out {others}."
    )
