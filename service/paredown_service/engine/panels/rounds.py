"""What comes next in a panel: questions for some members, or the end."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..questions import Question
from .asking import is_spent, question_for
from .compromise import Compromise

PanelEnding = Literal["proved", "tolerance", "stopped", "exhausted"]


@dataclass(frozen=True)
class Round:
    compromise: Compromise
    # One a member; None for one who waits.
    questions: list[Question | None]
    ending: PanelEnding | None = None


def next_round(
    found: Compromise, pending: Sequence[Question | None], stopped: Sequence[bool], closed: bool
) -> Round:
    """A pending question stays, since somebody may be thinking about it."""
    questions: list[Question | None] = [None] * len(pending)
    if found.is_proved:
        return Round(found, questions, "tolerance" if found.regret else "proved")
    if closed:
        return Round(found, questions, "stopped")
    questions = list(pending)
    slacks, directions = found.needs()
    available = [
        not (out or is_spent(stance)) for out, stance in zip(stopped, found.stances, strict=True)
    ]
    while True:
        wanted = np.flatnonzero(found.worth_asking(slacks, available)).tolist()
        for member in wanted:
            questions[member] = questions[member] or question_for(
                found.stances[member], directions[member]
            )
            available[member] = questions[member] is not None
        # Somebody with no question left must not keep the others waiting.
        if all(available[member] for member in wanted):
            return Round(found, questions, None if any(questions) else "exhausted")
