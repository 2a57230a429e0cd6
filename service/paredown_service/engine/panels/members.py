"""What one member's answers say, and the bounds that follow from them alone."""

from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from functools import cached_property

import numpy as np

from ..arrays import Floats, Indices, blocks, commonest
from ..dominance import winners
from ..methods.interface import Assumptions
from ..methods.weighted import NO_SLIPS
from ..problem.prepared import Prepared
from ..questions import Answer, Option, Question, comparisons, skipped_pairs
from ..weights.region import WeightRegion
from ..weights.sampling import fresh_samples, narrowed_samples

ASSUMPTIONS = Assumptions(
    "that each member weighs the criteria in fixed proportions", NO_SLIPS, exact=True
)
# Without a list of vertices, each bound costs a linear program.
_PROGRAM_BUDGET = 1500
_SAMPLE_COUNT = 600
_FAVOURITES = 6
_LEADS_KEPT = 3


@dataclass(frozen=True)
class Field:
    """The strategies that could be a compromise. Any other is dominated, or a twin of one."""

    prepared: Prepared
    strategies: Indices
    points: Floats

    @classmethod
    def of(cls, prepared: Prepared) -> "Field":
        strategies = np.unique(prepared.representatives)
        return cls(prepared, strategies, np.ascontiguousarray(prepared.points[strategies]))


@dataclass(frozen=True)
class Stance:
    """Strategies are rows of the field here."""

    field: Field
    region: WeightRegion
    samples: Floats
    skipped: frozenset[frozenset[Option]] = frozenset()
    skips_running: int = 0
    answer_count: int = 0
    _leads: dict[int, Floats] = dataclass_field(default_factory=dict)

    @classmethod
    def begin(cls, field: Field) -> "Stance":
        region = WeightRegion.everything(field.points.shape[1])
        return cls(field, region, fresh_samples(region, np.random.default_rng(0), _SAMPLE_COUNT))

    def tell(self, question: Question, answer: Answer) -> "Stance":
        count = self.answer_count + 1
        facts, region = comparisons(question, answer), self.region
        if not facts:
            skipped = self.skipped | skipped_pairs(question, answer)
            return replace(
                self, skipped=skipped, skips_running=self.skips_running + 1, answer_count=count
            )
        for fact in facts:
            region = region.told(fact)
        samples = narrowed_samples(self.samples, region, np.random.default_rng(count))
        return Stance(self.field, region, samples, self.skipped, 0, count)

    @property
    def nbytes(self) -> int:
        return (
            self.region.nbytes
            + self.samples.nbytes
            + 8 * (2 + _LEADS_KEPT) * len(self.field.points)
        )

    @cached_property
    def centre(self) -> Floats:
        return np.asarray(self.samples.mean(axis=0))

    @cached_property
    def shortfalls(self) -> Floats:
        """An estimate, at the centre, of how far each strategy trails this member's best."""
        scores = self.field.points @ self.centre
        return np.asarray(scores.max() - scores)

    @cached_property
    def favourite(self) -> int:
        return int(self.shortfalls.argmin())

    @cached_property
    def own_regret(self) -> float:
        return float(self.leads_over(self.favourite).max())

    @cached_property
    def least_shortfalls(self) -> Floats:
        """Proved: each strategy trails this member's best by at least this much."""
        seen = winners(self.field.points, self.samples[:40])
        rivals, _ = commonest(seen, _FAVOURITES if self.region.polytope else 0)
        least = -self.leads_over(self.favourite)
        for rival in rivals:
            least = np.maximum(least, -self._greatest(self.field.points - self.field.points[rival]))
        return np.maximum(least, 0)

    def leads_over(self, row: int) -> Floats:
        """Proved: each strategy is better than this one by at most this much."""
        leads = self._leads.get(row)
        if leads is None:
            leads = self._greatest(self.field.points - self.field.points[row])
            if len(self._leads) >= _LEADS_KEPT:
                self._leads.clear()
            self._leads[row] = leads
        return leads

    def _greatest(self, directions: Floats) -> Floats:
        corners = self.region.corners
        seen = np.concatenate(
            [
                (corners @ directions[block].T).max(axis=0)
                for block in blocks(len(directions), len(corners))
            ]
        )
        if self.region.polytope:
            return seen
        program, bounds = self.region.program(), directions.max(axis=1)
        for row in np.argsort(-seen)[:_PROGRAM_BUDGET]:
            if optimum := program.maximize(directions[row]):
                # One row's multipliers bound every other row too.
                shift = optimum.multipliers[:-1] @ self.region.cuts
                np.minimum(bounds, (directions + shift).max(axis=1), out=bounds)
        return np.asarray(bounds)
