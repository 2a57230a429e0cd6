"""What the linear family knows: the weight region, and the strategies that can win in it.

Theory of operation. Each answer cuts the region. A strategy leaves the contest only with a proof:
it lost an answer, or another strategy outweighs it at every vertex, or a linear program shows
that a mixture of others does. The contest is settled when one strategy's regret is zero. Samples
only suggest which proofs to look for, so bad luck can cost time, and never the right result.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import ROUNDING, TIE, Floats, Indices, Mask, commonest
from ..dominance import outweighed, winners
from ..problem.prepared import Prepared
from ..questions import Answer, Choice, Option, Question, comparisons, skipped_pairs
from ..weights.possible_winners import examine
from ..weights.region import WeightRegion
from ..weights.regret import Recommendation, recommend
from ..weights.sampling import fresh_samples, narrowed_samples

# How many of the likeliest winners are tried as outweighing the rest.
_RIVAL_COUNT = 48
# A step settles this many doubtful strategies by linear programs, or none.
_DOUBTFUL_LIMIT = 24
# The work allowed for a shortlist that is asked for: programs × their rows.
_SHORTLIST_BUDGET = 2_000_000


@dataclass(frozen=True)
class Contest:
    prepared: Prepared
    # The region before any answer, and now.
    prior: WeightRegion
    region: WeightRegion
    tolerance: float
    # Representatives only, in the problem's order.
    remaining: Indices
    samples: Floats
    # The strategy that wins at each sample.
    sample_winners: Indices
    # Weights on the edge of the region, or of a rare winner's part of it.
    outposts: Floats
    recommended: int
    regret: float
    skipped: frozenset[frozenset[Option]] = field(default_factory=frozenset)

    @classmethod
    def begin(cls, prepared: Prepared, region: WeightRegion, tolerance: float = 0.0) -> "Contest":
        samples = fresh_samples(region, np.random.default_rng(0))
        return _narrowed(prepared, region, region, tolerance, prepared.contenders, samples)

    def tell(self, question: Question, answer: Answer) -> "Contest":
        facts = comparisons(question, answer)
        if not facts:
            return replace(self, skipped=self.skipped | skipped_pairs(question, answer))
        region = self.region
        for fact in facts:
            region = region.told(fact)
        samples = narrowed_samples(self.samples, region, np.random.default_rng(len(region.cuts)))
        # A loser's rival may itself be gone, so that the outweighing test would miss it.
        centre = samples.mean(axis=0)
        losers = [
            fact.lower.strategy
            for fact in facts
            if fact.lower.strategy is not None
            and fact.higher.strategy is not None
            and centre @ np.subtract(fact.higher.point, fact.lower.point) > TIE
        ]
        remaining = self.remaining[~np.isin(self.remaining, losers)]
        narrowed = _narrowed(self.prepared, self.prior, region, self.tolerance, remaining, samples)
        return replace(narrowed, skipped=self.skipped)

    @property
    def settled(self) -> bool:
        return self.regret <= TIE

    @property
    def nbytes(self) -> int:
        arrays = (self.remaining, self.samples, self.sample_winners, self.outposts)
        return self.region.nbytes + sum(array.nbytes for array in arrays) + 300 * len(self.skipped)

    def best(self) -> Indices:
        """The recommended strategy, and those that are as good throughout the region."""
        points = self.prepared.points
        near = self.remaining
        for weights in (self.samples[:8], self.outposts):
            gaps = weights @ (points[near] - points[self.recommended]).T
            near = near[np.abs(gaps).max(axis=0) <= TIE]
        return self.prepared.with_twins(np.union1d(near, [self.recommended]))

    def shortlist(self, enough: int | None = None) -> Indices:
        """The strategies that can still be best. With `enough`, exact only if that few."""
        if self.settled:
            return self.best()
        remaining = self.remaining
        seen = np.isin(remaining, self.sample_winners)
        too_many = enough is not None and np.count_nonzero(seen) > enough
        if not too_many and np.count_nonzero(~seen) * len(remaining) <= _SHORTLIST_BUDGET:
            possible, _ = examine(self.prepared.points[remaining], self.region, seen, enough)
            remaining = remaining[possible | (remaining == self.recommended)]
        return self.prepared.with_twins(remaining)

    def choice(self, strategies: Indices | list[int]) -> Choice:
        return Choice(tuple(self.prepared.option(strategy) for strategy in strategies))

    def was_skipped(self, first: int, second: int) -> bool:
        return (
            bool(self.skipped) and frozenset(self.choice([first, second]).options) in self.skipped
        )

    def open_pairs(self, among: Indices) -> Iterator[tuple[int, int]]:
        """Pairs, not skipped, of which either may be the better: both answers are possible."""
        points = self.prepared.points
        weights = np.vstack([self.outposts, self.samples[:50]])
        # A lead too slight to count as a difference still has to be settled, but last of all.
        for margin in (TIE, ROUNDING):
            for position, first in enumerate(among.tolist()):
                later = among[position + 1 :]
                leads = weights @ (points[later] - points[first]).T
                behind, ahead = -leads.min(axis=0), leads.max(axis=0)
                both_ways = (np.minimum(behind, ahead) > margin) & (np.maximum(behind, ahead) > TIE)
                for second in later[both_ways].tolist():
                    if not self.was_skipped(first, second):
                        yield first, second

    def any_question(self) -> Choice | None:
        """A needed question, on the recommended strategy if possible. None if all are skipped."""
        possible = np.intersect1d(self.remaining, self.shortlist())
        among = np.append(self.recommended, possible[possible != self.recommended])
        pair = next(self.open_pairs(among), None)
        return self.choice(sorted(pair)) if pair else None


def _narrowed(
    prepared: Prepared,
    prior: WeightRegion,
    region: WeightRegion,
    tolerance: float,
    remaining: Indices,
    samples: Floats,
) -> Contest:
    points = prepared.points
    outposts = region.corners
    sample_winners = remaining[winners(points[remaining], samples)]
    if region.polytope:
        rivals = (
            remaining
            if len(remaining) <= _RIVAL_COUNT
            else commonest(sample_winners, _RIVAL_COUNT)[0]
        )
        remaining = remaining[~outweighed(points[remaining], points[rivals], outposts)]
    advice = recommend(points[remaining], region, samples, tolerance)
    outposts = np.vstack([outposts, advice.witnesses])

    # Trailing the recommended strategy somewhere, and leading it nowhere, is being outweighed.
    trails = (points[remaining[advice.row]] - points[remaining]) @ samples.mean(axis=0) > TIE
    kept = ~(advice.no_better & trails)
    seen = np.isin(remaining, sample_winners)
    if advice.regret > TIE and 0 < np.count_nonzero(kept & ~seen) <= _DOUBTFUL_LIMIT:
        possible, witnesses = examine(points[remaining[kept]], region, seen[kept])
        kept[kept] = possible
        outposts = np.vstack([outposts, witnesses])
    advice = _among(kept, advice, points[remaining], region, samples, tolerance)
    remaining = remaining[kept]
    return Contest(
        prepared=prepared,
        prior=prior,
        region=region,
        tolerance=tolerance,
        remaining=remaining,
        samples=samples,
        sample_winners=sample_winners,
        outposts=np.vstack([outposts, advice.witnesses]),
        recommended=int(remaining[advice.row]),
        regret=advice.regret,
    )


def _among(
    kept: Mask,
    advice: Recommendation,
    points: Floats,
    region: WeightRegion,
    samples: Floats,
    tolerance: float,
) -> Recommendation:
    """The advice, for the kept rows alone: a compromise that can never win is not recommended."""
    if not kept[advice.row]:
        return recommend(points[kept], region, samples, tolerance)
    row = int(np.count_nonzero(kept[: advice.row]))
    return Recommendation(row, advice.regret, advice.no_better[kept], advice.witnesses[:0])
