"""What is required and what is ruled out, for people."""

from collections.abc import Iterable

from rich.console import Console

from ..v1.panel_pb2 import Panel
from ..v1.session_pb2 import Session
from .screen import say, some

_NAMES_SHOWN = 5


def eligibility_lines(decision: Session | Panel, notices: Iterable[str] = ()) -> list[str]:
    """Empty where a notice or the result's reason, on the same screen, speaks of it."""
    eligibility, said = decision.eligibility, [*notices, decision.result.reason]
    readings = [requirement.reading for requirement in eligibility.requirements]
    names = list(eligibility.ruled_out)
    if not (readings or names) or any(s in text for s in (*readings, *names) for text in said):
        return []
    parts = []
    if readings:
        parts.append(f"Required: {'; '.join(readings)}.")
    if names:
        parts.append(f"Ruled out: {some(names, len(names), _NAMES_SHOWN)}.")
    parts.append(f"That leaves {eligibility.eligible_count:,} of {decision.strategy_count:,}.")
    return [" ".join(parts)]


def show_eligibility(screen: Console, session: Session) -> None:
    for line in eligibility_lines(session, session.notices):
        say(screen, line, "dim")
