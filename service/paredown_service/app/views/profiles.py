"""Risk profiles, and stochastic dominance in plain words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from paredown.v1 import risk_pb2 as pb

from ...engine.arrays import Indices
from ...engine.lazy import cached_property
from ...engine.risk.profiles import SHARES, Profile
from ...errors import Invalid, quoted, suggestion
from ..ready_problem import ReadyProblem
from .labels import estimate_labels, spoken
from .options import as_written
from .trade_offs import quoted_name

_TAIL = 0.05
# Dominance is looked for among the strategies with the best means.
_RIVALS_TRIED, _RIVALS_NAMED = 200, 5
CAVEAT = (
    "Dominance holds for one criterion at a time. It carries over to the whole choice only if the "
    "better strategy is also at least as good in that sense on every other criterion, and if each "
    "criterion counts by itself, however the others turn out."
)
_FOR_WHOM = {1: "everyone, whatever their attitude to risk", 2: "everyone who dislikes risk"}


def component_called(problem: ReadyProblem, name: str, field: str) -> int:
    names = [component.name for component in problem.data.header.components]
    for spelling in (str, str.casefold, lambda text: text.partition(" (")[0].casefold()):
        if len(found := [n for n, own in enumerate(names) if spelling(own) == spelling(name)]) == 1:
            return found[0]
    message = f"There is no component {quoted(name)}. {suggestion(name, names)}"
    raise Invalid("FIELD_INVALID", message, field)


@dataclass(frozen=True)
class Profiles:
    """On one component."""

    problem: ReadyProblem
    index: int
    # The strategies among which dominance is looked for, if not those with the best means.
    rivals: Sequence[int] = ()
    _made: dict[tuple[int, int], Profile] = field(default_factory=dict)

    def _profile(self, strategy: int, index: int) -> Profile:
        if (strategy, index) not in self._made:
            component, lotteries = self.problem.components[index], self.problem.data.lotteries
            self._made[strategy, index] = Profile.of(component, lotteries, strategy)
        return self._made[strategy, index]

    @cached_property
    def by_mean(self) -> Indices:
        component, lotteries = self.problem.components[self.index], self.problem.data.lotteries
        means = lotteries.expect(component.sign * component.amounts(lotteries.outcomes))
        return np.argsort(-means, kind="stable")

    def view(self, strategy: int) -> pb.RiskProfile:
        header, profile = self.problem.data.header, self._profile(strategy, self.index)
        component = header.components[self.index]
        low, median, high = profile.amounts_at(np.array([_TAIL, 0.5, 1 - _TAIL])).tolist()
        worst = profile.mean if profile.is_sure else profile.worst_mean(_TAIL)
        figures = {
            "mean": profile.mean,
            "p5": low,
            "median": median,
            "p95": high,
            "worst_mean": worst,
        }
        labels = estimate_labels(
            header, component, list(figures.values()), np.ptp(list(figures.values()))
        )
        return pb.RiskProfile(
            strategy=self.problem.data.names[strategy],
            mean=profile.mean,
            p5=low,
            median=median,
            p95=high,
            worst_mean=worst,
            labels=dict(zip(figures, labels, strict=True)),
            quantiles=profile.amounts_at(SHARES).tolist(),
            written=as_written(self.problem, strategy).get(component.name, ""),
            dominated_by=sorted(
                islice(self._dominators(strategy), _RIVALS_NAMED), key=lambda one: one.order
            ),
        )

    def _dominators(self, strategy: int) -> Iterator[pb.StochasticDominance]:
        names, own = self.problem.data.names, self._profile(strategy, self.index)
        subject = quoted_name(self.problem.data.header.components[self.index])
        for rival in self.rivals or self.by_mean[:_RIVALS_TRIED].tolist():
            theirs = self._profile(rival, self.index)
            # Between two sure amounts there is nothing to say about risk.
            if rival == strategy or (own.is_sure and theirs.is_sure):
                continue
            if order := theirs.order_over(own):
                throughout = all(
                    (
                        self._profile(rival, n).order_over(
                            self._profile(strategy, n), or_equal=True
                        )
                        or 3
                    )
                    <= order
                    for n in range(len(self.problem.components))
                    if n != self.index
                )
                rest = ", and no worse on anything else" * (
                    throughout and len(self.problem.components) > 1
                )
                yield pb.StochasticDominance(
                    strategy=names[rival],
                    order=order,
                    throughout=throughout,
                    text=f"On {subject}, {spoken(names[rival])} is better than "
                    f"{spoken(names[strategy])} for {_FOR_WHOM[order]}{rest}.",
                )
