"""What the methods that assume a weighted sum have in common."""

import numpy as np

from ..arrays import Indices, commonest, entropy
from ..problem.prepared import Prepared
from ..weights.priors import starting_region
from .contest import Contest
from .interface import Settings, Standing

_LEADERS = 5


def begin_contest(prepared: Prepared, settings: Settings) -> Contest:
    return Contest.begin(
        prepared,
        starting_region(settings.knowledge, prepared.active, prepared.spans),
        settings.tolerance,
    )


def leaders(sample_winners: Indices) -> tuple[tuple[int, float], ...]:
    strategies, counts = commonest(sample_winners, _LEADERS)
    return tuple(zip(strategies.tolist(), (counts / len(sample_winners)).tolist(), strict=True))


def contest_standing(contest: Contest, remaining_count: int, pace: float) -> Standing:
    """`pace` is how much a question tells, against one of `adaptive`'s pairs."""
    settled = contest.settled
    return Standing(
        remaining_count=remaining_count,
        best=contest.best(),
        settled=settled,
        questions_left=0 if settled else max(1, round(_pairs_left(contest) / pace)),
        regret=0.0 if settled else contest.regret,
        corners=contest.region.corners_on_scale(contest.prepared.spans),
        corners_complete=contest.region.polytope is not None,
        leaders=((contest.recommended, 1.0),) if settled else leaders(contest.sample_winners),
    )


def _pairs_left(contest: Contest) -> float:
    """A least-squares fit to simulated sessions on generated tables of 2 to 8 components."""
    _, counts = np.unique(contest.sample_winners, return_counts=True)
    halvings = np.log2(max(len(contest.remaining), 2)) - 1
    doubt = float(entropy(counts / counts.sum()))
    left = 1.2 + 1.38 * doubt + (0.315 * contest.region.width - 1.08) * halvings
    if contest.tolerance:
        # Regret halves about once for every half of the components.
        left = min(left, contest.region.width / 2 * np.log2(contest.regret / contest.tolerance))
    return float(min(left, len(contest.remaining) - 1))
