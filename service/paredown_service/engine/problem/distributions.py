"""Uncertain cells, and the outcomes that stand for them. Nothing here is drawn at random.

Every continuous family is a normal or a beta distribution under some map. Its outcomes lie on an
even grid of a variable in which the density is smooth, and have chances in proportion to that.
Such a sum converges faster than any power of the grid's step, far into the tails.
"""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..arrays import Floats

# Each family's parameters. "outcomes" has any number of pairs of a chance and an amount.
FAMILIES = {
    "uniform": ("low", "high"),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
    "triangular": ("low", "likely", "high"),
    "pert": ("low", "likely", "high"),
    "beta": ("alpha", "beta", "low", "high"),
    # The amounts that leave a share below and above them, and the median, with half a normal
    # distribution on either side.
    "percentiles": ("share", "low", "median", "high"),
    "outcomes": (),
}
_GRID = np.linspace(-1, 1, 401)
# How far the grid reaches: in SDs of a normal variable, and in the inverse sinh of a beta's logit.
_DEVIATIONS, _REACH = 8.0, 5.0
_SHAPES, _WIDEST = (0.1, 1e6), 30
# What a certainty equivalent's rounding is in proportion to, against the parameters.
_ROUNDINGS = 1000


class Atoms(NamedTuple):
    amounts: Floats
    chances: Floats


@dataclass(frozen=True)
class Distribution:
    """Raises ValueError, with why, for impossible parameters."""

    family: str
    parameters: tuple[float, ...]
    # As it was written.
    text: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        if fault := self._fault():
            raise ValueError(fault)

    def _fault(self) -> str:
        match self.family, self.parameters:
            case "outcomes", pairs if len(pairs) % 2 == 0 and pairs:
                is_whole = min(pairs[::2]) > 0 and abs(math.fsum(pairs[::2]) - 1) < 1e-9
                return "" if is_whole else f"its chances sum to {sum(pairs[::2]):.10g}, not 1"
            case "normal", (_, sd):
                return "" if sd > 0 else "an SD must be above 0"
            case "lognormal", (mean, sd):
                is_sound = 0 < sd <= _WIDEST * mean
                return (
                    ""
                    if is_sound
                    else f"it needs a mean above 0, and an SD up to {_WIDEST} times that"
                )
            case "beta", (alpha, beta, _, _) if not all(
                _SHAPES[0] <= s <= _SHAPES[1] for s in (alpha, beta)
            ):
                return f"its first two numbers must be from {_SHAPES[0]} to {_SHAPES[1]:,.0f}"
            case "percentiles", (share, _, _, _) if not 0.001 <= share <= 0.4:
                return "its share must be from 0.001 to 0.4"
            case family, numbers if len(numbers) != len(FAMILIES[family]):
                return f"it needs {len(FAMILIES[family])} numbers: {', '.join(FAMILIES[family])}"
        amounts = self._amounts
        if not amounts[0] < amounts[-1]:
            return "its low end must be below its high end"
        return "" if list(amounts) == sorted(amounts) else "its middle must lie between its ends"

    @property
    def _amounts(self) -> tuple[float, ...]:
        """The parameters that are in the cell's unit."""
        if self.is_discrete:
            return self.parameters[1::2]
        return self.parameters[{"beta": 2, "percentiles": 1}.get(self.family, 0) :]

    @property
    def is_discrete(self) -> bool:
        return self.family == "outcomes"

    @property
    def size(self) -> float:
        return _ROUNDINGS * max(map(abs, self._amounts))

    def __str__(self) -> str:
        return f"{self.family}({', '.join(map(repr, self.parameters))})"

    @property
    def halves(self) -> tuple[float, float, float] | None:
        """For two halves of normal distributions: the median, and the SDs below and above it."""
        match self.family, self.parameters:
            case "normal", (mean, sd):
                return mean, sd, sd
            case "percentiles", (share, low, median, high):
                deviations = -NormalDist().inv_cdf(share)
                return median, (median - low) / deviations, (high - median) / deviations
        return None

    @property
    def _log_normal(self) -> tuple[float, float]:
        mean, sd = self.parameters
        variance = math.log1p((sd / mean) ** 2)
        return math.log(mean) - variance / 2, math.sqrt(variance)

    @property
    def _betas(self) -> list[tuple[float, float, float, float, float]]:
        """As a mixture: each part's share, its two shapes and its ends."""
        match self.family, self.parameters:
            case "uniform", (low, high):
                return [(1, 1, 1, low, high)]
            case "pert", (low, likely, high):
                lean = 4 * (likely - low) / (high - low)
                return [(1, 1 + lean, 5 - lean, low, high)]
            case "triangular", (low, likely, high):
                below = (likely - low) / (high - low)
                parts = [(below, 2.0, 1.0, low, likely), (1 - below, 1.0, 2.0, likely, high)]
                return [part for part in parts if part[0]]
        alpha, beta, low, high = self.parameters
        return [(1, alpha, beta, low, high)]

    @property
    def mean(self) -> float:
        if self.is_discrete:
            pairs = zip(self.parameters[::2], self._amounts, strict=True)
            return math.fsum(chance * amount for chance, amount in pairs)
        if halves := self.halves:
            return halves[0] + (halves[2] - halves[1]) / math.sqrt(2 * math.pi)
        match self.family, self.parameters:
            case "lognormal", (mean, _):
                return mean
            case "pert", (low, likely, high):
                return (low + 4 * likely + high) / 6
            case "beta", (alpha, beta, low, high):
                return (beta * low + alpha * high) / (alpha + beta)
        return math.fsum(self.parameters) / len(self.parameters)

    def atoms(self) -> Atoms:
        """Rising."""
        if self.is_discrete:
            order = np.argsort(self._amounts, kind="stable")
            return Atoms(np.array(self._amounts)[order], np.array(self.parameters[::2])[order])
        if self.family == "lognormal" or self.halves:
            deviations, chances = _normal_atoms()
            if halves := self.halves:
                amounts = halves[0] + deviations * np.where(deviations < 0, *halves[1:])
                # The grid misses a little at the median, where the halves meet.
                return Atoms(amounts + (self.mean - amounts @ chances), chances)
            centre, sd = self._log_normal
            return Atoms(np.exp(centre + sd * deviations), chances)
        amounts_and_chances = [
            (low + (high - low) * unit.amounts, share * unit.chances)
            for share, alpha, beta, low, high in self._betas
            for unit in [_beta_atoms(alpha, beta)]
        ]
        return Atoms(*map(np.concatenate, zip(*amounts_and_chances, strict=True)))

    def below(self, amount: float) -> float:
        """The chance of less, for a continuous one."""
        if halves := self.halves:
            sd = halves[1 + (amount > halves[0])]
            return NormalDist(halves[0], sd).cdf(amount) if sd else float(amount > halves[0])
        if self.family == "lognormal":
            return NormalDist(*self._log_normal).cdf(math.log(amount)) if amount > 0 else 0.0
        return sum(
            share * _incomplete_beta(alpha, beta, (amount - low) / (high - low))
            for share, alpha, beta, low, high in self._betas
        )


@lru_cache(1)
def _normal_atoms() -> Atoms:
    densities = np.exp(-np.square(_DEVIATIONS * _GRID) / 2)
    return Atoms(_DEVIATIONS * _GRID, densities / densities.sum())


@lru_cache(256)
def _beta_atoms(alpha: float, beta: float) -> Atoms:
    """Densest at the mode of the logit, and still able to follow a sharp curve to either end."""
    logits = math.log(alpha / beta) + math.sqrt(1 / alpha + 1 / beta) * np.sinh(_REACH * _GRID)
    log_shares = -np.logaddexp(0, -logits)
    heights = alpha * log_shares - beta * np.logaddexp(0, logits)
    densities = np.exp(np.maximum(heights - heights.max(), -600)) * np.cosh(_REACH * _GRID)
    return Atoms(np.exp(log_shares), densities / densities.sum())


def _incomplete_beta(alpha: float, beta: float, x: float) -> float:
    """By its hypergeometric series, from the end at which the terms only fall."""
    if not 0 < x < 1:
        return float(x >= 1)
    if x > (alpha + 1) / (alpha + beta + 2):
        return 1 - _incomplete_beta(beta, alpha, 1 - x)
    steps = np.arange(200 + 40 * math.sqrt(alpha + beta) + 40 / (1 - x))
    series = 1 + np.cumprod((alpha + beta + steps) / (alpha + 1 + steps) * x).sum()
    scale = math.lgamma(alpha + beta) - math.lgamma(alpha + 1) - math.lgamma(beta)
    return float(series * math.exp(scale + alpha * math.log(x) + beta * math.log1p(-x)))
