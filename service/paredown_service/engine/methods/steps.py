"""What comes next in a session: a question, or the end."""

from dataclasses import dataclass
from typing import Literal

from ..arrays import Indices
from ..questions import Question
from .interface import Method, Settings, Standing

Ending = Literal["proved", "stopped", "exhausted", "tolerance", "shortlist", "confident"]


@dataclass(frozen=True)
class Conclusion:
    ending: Ending
    shortlist: Indices


@dataclass(frozen=True)
class Step:
    standing: Standing
    # Exactly one of these two.
    question: Question | None = None
    conclusion: Conclusion | None = None


def next_step(state: Method, settings: Settings, *, stopped: bool = False) -> Step:
    standing = state.standing()
    ending: Ending
    if standing.settled:
        ending = "proved"
    elif standing.probability is not None and standing.probability >= settings.confidence:
        ending = "confident"
    elif stopped:
        ending = "stopped"
    elif standing.regret is not None and standing.regret <= settings.tolerance:
        ending = "tolerance"
    elif (
        settings.shortlist and len(few := state.shortlist(settings.shortlist)) <= settings.shortlist
    ):
        return Step(standing, conclusion=Conclusion("shortlist", few))
    elif question := state.ask():
        return Step(standing, question)
    else:
        ending = "exhausted"
    return Step(standing, conclusion=Conclusion(ending, state.shortlist()))
