"""The top places of a result, after the first."""

from collections.abc import Iterator

from .problem import Problem
from .refusals import ANOTHER_RESULT, Json, NotVerified, require
from .results import Result


def later_places(
    result: Result, proofs: list[Json], problem: Problem
) -> Iterator[tuple[int, list[int], Json]]:
    """Each settled strategy, with the best of those that are not before it, and its proof."""
    require(len(proofs) == max(len(result.settled) - 1, 0), ANOTHER_RESULT)
    for place, proof in enumerate(proofs, 1):
        yield result.settled[place], problem.best_without(result.settled[:place]), proof


def not_shown(rival: int, strategy: int, problem: Problem) -> NotVerified:
    names = problem.names
    return NotVerified(
        f"The record does not show that {names[rival]} comes after {names[strategy]}."
    )


def in_order(result: Result, problem: Problem) -> list[str]:
    if not result.top:
        return []
    names = ", ".join(problem.names[strategy] for strategy in result.settled)
    slack = f", each to within {result.slack:.3g}" if result.slack else ""
    shown = [f"The first {len(result.settled)} are, in order{slack}: {names}."]
    # The winner has its own sentence.
    shown *= len(result.settled) > 1
    return shown + ["The later places are estimates, and are not checked."] * (
        not result.is_complete
    )
