"""Multipliers that let anyone check a bound by arithmetic alone.

Theory of operation. Every premise p has p·w ≥ 0 for the decision maker's weights w. So for any
multipliers λ ≥ 0 and any mixture z of strategies, w·(u − z) ≤ w·(u − z + Σλp), and since the
weights sum to 1, that is at most the greatest entry of u − z + Σλp. One such argument bounds every
strategy u at once, well for some and badly for others. A cover is a few arguments, with the one to
use for each strategy. Linear programs find them, and are not needed to check them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import TIE, Floats, Indices, Mask
from ..problem.facts import numbered_facts
from ..problem.prepared import Prepared
from ..questions import Exchanges
from ..weights.linear_programs import Optimum, WeightProgram
from ..weights.region import WeightRegion
from .chains import Link

# A longer shortlist would take a linear program too large for each of too many strategies.
_LONGEST_PROVED_SHORTLIST = 500


@dataclass(frozen=True)
class Premises:
    """What was known beforehand, and then one row for each fact."""

    normals: Floats
    equalities: Mask
    # The place of the answer behind each row; −1 for what was known beforehand.
    sources: Indices

    @classmethod
    def of(cls, prepared: Prepared, prior: WeightRegion, exchanges: Exchanges) -> "Premises":
        facts = numbered_facts(prepared, exchanges)
        gaps = [fact.gap for _, fact in facts]
        known = len(prior.cuts)
        return cls(
            np.vstack([prior.cuts, *gaps]),
            np.array([False] * known + [fact.tied for _, fact in facts], dtype=bool),
            np.array([-1] * known + [place for place, _ in facts], dtype=np.intp),
        )

    @property
    def sizes(self) -> Floats:
        sizes = np.abs(self.normals).max(axis=1)
        return np.where(sizes > 0, sizes, 1.0)

    def only(self, answers: Sequence[int]) -> "Premises":
        kept = np.isin(self.sources, [-1, *answers])
        return Premises(self.normals[kept], self.equalities[kept], self.sources[kept])

    def program(self, rivals: Floats | None = None) -> WeightProgram:
        return WeightProgram(self.normals / self.sizes[:, None], self.equalities, rivals)


@dataclass(frozen=True)
class Argument:
    # One for each premise.
    multipliers: Floats
    # The mixture's shares, by strategy.
    mixture: dict[int, float]


class Cover:
    """Bounds on how far each strategy can lead the best of `champions`, tightened on demand."""

    def __init__(self, points: Floats, premises: Premises, champions: Indices) -> None:
        self._points, self._premises, self._champions = points, premises, champions
        self._program = premises.program(points[champions])
        self._solved = np.zeros(len(points), dtype=bool)
        self.arguments = [Argument(np.zeros(len(premises.normals)), {int(champions[0]): 1.0})]
        self.argument_of = np.zeros(len(points), dtype=np.intp)
        self.bounds: Floats = (points - points[champions[0]]).max(axis=1)

    def tighten(self, strategy: int, others: Indices) -> bool:
        """Find the best argument for one strategy, and try it on others. False if done before."""
        if self._solved[strategy]:
            return False
        self._solved[strategy] = True
        optimum, scale = self._solve(self._points[strategy])
        if optimum is None:
            return True
        count = len(self._premises.normals)
        multipliers = scale * optimum.multipliers[:count] / self._premises.sizes
        shares = optimum.multipliers[count:]
        used = np.flatnonzero(shares)
        shift = (
            multipliers @ self._premises.normals
            - shares[used] @ self._points[self._champions[used]]
        )
        bounds = (self._points[others] + shift).max(axis=1)
        better = bounds < self.bounds[others]
        self.bounds[others[better]] = bounds[better]
        self.argument_of[others[better]] = len(self.arguments)
        mixture = zip(self._champions[used].tolist(), shares[used].tolist(), strict=True)
        self.arguments.append(Argument(multipliers, dict(mixture)))
        return True

    def _solve(self, point: Floats) -> tuple[Optimum | None, float]:
        """With the factor that brings its multipliers back to scale."""
        gaps, optimum = self._points[self._champions] - point, self._program.maximize(point)
        if optimum and optimum.bound + (gaps @ optimum.weights).max() < TIE / 100:
            return optimum, 1.0
        # The solver takes a near-duplicate for its champion, unless the gap is magnified.
        scale = float(np.clip(np.abs(gaps).max(axis=1).min(), 1e-7, 1))
        closer = self._premises.program(gaps / scale).maximize(np.zeros_like(point))
        if closer is None or (optimum and optimum.bound < scale * closer.bound):
            return optimum, 1.0
        return closer, scale

    def reach(self, target: float, among: Indices | None = None) -> "Cover":
        """Tighten until no bound is above the target, or none can be tightened."""
        above = np.arange(len(self._points)) if among is None else among
        while len(above := above[(self.bounds[above] > target + TIE) & ~self._solved[above]]):
            self.tighten(int(above[self.bounds[above].argmax()]), above)
        return self


def witness(premises: Premises) -> Floats:
    """Weights that fit every premise. Without them, anything would follow."""
    program, width = premises.program(), premises.normals.shape[1]
    optima = [program.maximize(axis) for axis in np.vstack([np.eye(width), -np.eye(width)])]
    return np.asarray(np.mean([optimum.weights for optimum in optima if optimum], axis=0))


@dataclass(frozen=True)
class Claim:
    """A result, as it was shown."""

    best: Indices
    shortlist: Indices
    regret: float
    # False if the shortlist was cut short.
    is_whole: bool = True


@dataclass(frozen=True)
class Certificate:
    """The API's `Certificate` explains the parts."""

    known: Floats | None = None
    witness: Floats | None = None
    regret: Cover | None = None
    ties: Sequence[Argument] = ()
    shortlist: Cover | None = None
    chains: Sequence[Sequence[Link]] = ()
    shortfalls: Cover | None = None

    @classmethod
    def bounding(cls, premises: Premises, regret: Cover) -> "Certificate":
        return cls(premises.normals[premises.sources < 0], witness(premises), regret)


def certify(points: Floats, premises: Premises, claim: Claim) -> Certificate:
    """For a decision maker whose utility is a weighted sum."""
    first, ties = claim.best[0], []
    for other in claim.best[1:]:
        tie = Cover(points[[first, other]], premises, np.array([1])).reach(0)
        ties.append(Argument(tie.arguments[tie.argument_of[0]].multipliers, {int(other): 1.0}))
    can_prove = claim.is_whole and len(claim.shortlist) <= _LONGEST_PROVED_SHORTLIST
    return replace(
        Certificate.bounding(premises, Cover(points, premises, claim.best[:1]).reach(claim.regret)),
        ties=ties,
        shortlist=Cover(points, premises, claim.shortlist).reach(0)
        if can_prove and claim.regret > TIE
        else None,
    )
