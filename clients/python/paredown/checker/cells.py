"""A record's uncertain cells, and the outcomes that stand for them. docs/risk.md has the rules."""

import math
import re
from functools import cache, lru_cache
from statistics import NormalDist

from .refusals import number, require

# Each an amount and its chance.
Atoms = list[tuple[float, float]]

_CANONICAL = re.compile(r"([a-z]+)\(([^()]*)\)")
_GRID = [step / 200 for step in range(-200, 201)]
# For each family, how many of its first parameters are no amounts, and how many it has.
_FAMILIES = {
    "uniform": (0, 2),
    "normal": (0, 2),
    "lognormal": (0, 2),
    "triangular": (0, 3),
    "pert": (0, 3),
    "beta": (2, 4),
    "percentiles": (1, 4),
}


class Cell:
    def __init__(self, text: str) -> None:
        match = _CANONICAL.fullmatch(text)
        require(match, f"{text!r:.60} is neither an amount nor a distribution.")
        assert match
        self.family, self._numbers = match[1], [number(float(n)) for n in match[2].split(",")]
        self.is_discrete = self.family == "outcomes"
        numbers = self._numbers
        if self.is_discrete:
            amounts, chances = numbers[1::2], numbers[::2]
            is_sound = (
                len(amounts) == len(chances) and min(chances) > 0 and abs(sum(chances) - 1) < 1e-9
            )
        else:
            shapes, count = _FAMILIES[self.family]
            amounts = numbers[shapes:]
            is_rising = amounts == sorted(amounts) and amounts[0] < amounts[-1]
            is_sound = len(numbers) == count and min(numbers[:shapes], default=1) > 0
            is_sound &= amounts[-1] > 0 if self.family.endswith("normal") else is_rising
        require(is_sound, f"{text!r:.60} has impossible parameters.")
        # What its rounding is in proportion to.
        self.size = 1000 * max(map(abs, amounts))

    @property
    def halves(self) -> tuple[float, float, float] | None:
        """Of one that is normal on either side of its median: that, and the two SDs."""
        if self.family == "normal":
            return self._numbers[0], self._numbers[1], self._numbers[1]
        if self.family != "percentiles":
            return None
        share, low, median, high = self._numbers
        deviations = NormalDist().inv_cdf(1 - share)
        return median, (median - low) / deviations, (high - median) / deviations

    def _logarithm(self) -> NormalDist:
        mean, sd = self._numbers
        variance = math.log1p(sd * sd / mean / mean)
        return NormalDist(math.log(mean) - variance / 2, math.sqrt(variance))

    def _betas(self) -> list[tuple[float, ...]]:
        """The share, the shapes and the ends of each beta distribution that it mixes."""
        if self.family in ("beta", "uniform"):
            return [(1, *[1, 1, *self._numbers][-4:])]
        low, likely, high = self._numbers
        left = (likely - low) / (high - low)
        if self.family == "pert":
            return [(1, 1 + 4 * left, 5 - 4 * left, low, high)]
        return [p for p in ((left, 2, 1, low, likely), (1 - left, 1, 2, likely, high)) if p[0]]

    @property
    def mean(self) -> float:
        if self.is_discrete:
            return math.fsum(amount * chance for amount, chance in self.atoms())
        if halves := self.halves:
            return halves[0] + (halves[2] - halves[1]) / math.sqrt(math.tau)
        if self.family == "lognormal":
            return self._numbers[0]
        return math.fsum(s * (a * high + b * low) / (a + b) for s, a, b, low, high in self._betas())

    def atoms(self) -> Atoms:
        if self.is_discrete:
            return list(zip(self._numbers[1::2], self._numbers[::2], strict=True))
        if halves := self.halves:
            atoms = [(halves[0] + z * halves[1 + (z >= 0)], p) for z, p in _normal()]
            shift = self.mean - math.fsum(amount * chance for amount, chance in atoms)
            return [(amount + shift, chance) for amount, chance in atoms]
        if self.family == "lognormal":
            logarithm = self._logarithm()
            return [(math.exp(logarithm.mean + z * logarithm.stdev), p) for z, p in _normal()]
        return [
            (low + (high - low) * x, share * chance)
            for share, alpha, beta, low, high in self._betas()
            for x, chance in _beta(alpha, beta)
        ]

    def below(self, amount: float) -> float:
        """The chance of less, for a continuous one."""
        if halves := self.halves:
            sd = halves[1 + (amount > halves[0])]
            return NormalDist(halves[0], sd).cdf(amount) if sd else float(amount > halves[0])
        if self.family == "lognormal":
            return self._logarithm().cdf(math.log(amount)) if amount > 0 else 0.0
        return sum(
            s * _beta_below(a, b, (amount - low) / (high - low))
            for s, a, b, low, high in self._betas()
        )


@lru_cache(4096)
def cell_of(text: str) -> Cell:
    return Cell(text)


def _normalised(atoms: Atoms) -> Atoms:
    total = math.fsum(weight for _, weight in atoms)
    return [(amount, weight / total) for amount, weight in atoms]


@cache
def _normal() -> Atoms:
    return _normalised([(8 * v, math.exp(-32 * v * v)) for v in _GRID])


def _softplus(x: float) -> float:
    return max(x, 0) + math.log1p(math.exp(-abs(x)))


@lru_cache(256)
def _beta(alpha: float, beta: float) -> Atoms:
    centre, width = math.log(alpha / beta), math.sqrt(1 / alpha + 1 / beta)
    logits = [centre + width * math.sinh(5 * v) for v in _GRID]
    heights = [-alpha * _softplus(-t) - beta * _softplus(t) for t in logits]
    top = max(heights)
    return _normalised(
        [
            (math.exp(-_softplus(-t)), math.exp(max(height - top, -600)) * math.cosh(5 * v))
            for t, height, v in zip(logits, heights, _GRID, strict=True)
        ]
    )


def _beta_below(alpha: float, beta: float, x: float) -> float:
    if not 0 < x < 1:
        return float(x >= 1)
    if x > (alpha + 1) / (alpha + beta + 2):
        return 1 - _beta_below(beta, alpha, 1 - x)
    term, total, step = 1.0, 1.0, 0
    while term > 1e-17 * total and step < 10**6:
        term *= (alpha + beta + step) / (alpha + 1 + step) * x
        total, step = total + term, step + 1
    scale = math.lgamma(alpha + beta) - math.lgamma(alpha + 1) - math.lgamma(beta)
    return total * math.exp(scale + alpha * math.log(x) + beta * math.log1p(-x))
