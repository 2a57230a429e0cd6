"""Who wins under the weights that a sheet has of its own."""

import numpy as np

from ...engine.arrays import TIE
from ..ready_problem import ReadyProblem
from .labels import joined, shortened, spoken


def sheet_winner(problem: ReadyProblem) -> str:
    header = problem.data.header
    if not header.sheet_weights:
        return ""
    weights = np.array([header.sheet_weights[component.name] for component in header.components])
    utilities = problem.prepared.utilities
    scores = utilities / np.where(np.ptp(utilities, axis=0), np.ptp(utilities, axis=0), 1) @ weights
    best = np.flatnonzero(scores >= scores.max() - TIE)
    names = joined([spoken(problem.data.names[strategy]) for strategy in best[:1000]])
    listed = ", ".join(
        f"{shortened(c.name, 30)} {weight:.0%}"
        for c, weight in zip(header.components, weights, strict=True)
    )
    return (
        f"Under the sheet's own weights ({listed}), with each criterion running from its worst to "
        f"its best, {names} {'wins' if len(best) == 1 else 'tie'}."
    )


def sheet_winner_of(problem: ReadyProblem) -> str:
    """Among the eligible strategies. That of the whole problem was found when it was read."""
    return sheet_winner(problem) if problem.scope.limits else problem.data.header.sheet_winner
