"""What is required and what is ruled out, for people."""

from rich.console import Console

from ..v1.requirement_pb2 import Eligibility
from ..v1.session_pb2 import Session
from .screen import say, some

_NAMES_SHOWN = 5


def eligibility_in_words(eligibility: Eligibility, total: int) -> str:
    parts = []
    if readings := [requirement.reading for requirement in eligibility.requirements]:
        parts.append(f"Required: {'; '.join(readings)}.")
    if names := list(eligibility.ruled_out):
        parts.append(f"Ruled out: {some(names, len(names), _NAMES_SHOWN)}.")
    return " ".join([*parts, f"That leaves {eligibility.eligible_count:,} of {total:,}."])


def show_eligibility(screen: Console, session: Session) -> None:
    """Says nothing where a notice on the same screen has just spoken of it."""
    eligibility = session.eligibility
    subjects = [*(r.reading for r in eligibility.requirements), *eligibility.ruled_out]
    if subjects and not any(s in notice for s in subjects for notice in session.notices):
        say(screen, eligibility_in_words(eligibility, session.strategy_count), "dim")
