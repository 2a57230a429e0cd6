"""One outcome's amount on a component: a sure part, and multiples of independent uncertain cells.

The work is a sum over the cells, never a product. An exponential curve judges each cell by itself.
For anything else, several cells are added up on one lattice.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import ROUNDING, Floats
from .distributions import Atoms, Distribution

_MOST_EXACT, _STEPS_A_CELL = 4096, 400
# In SDs. A longer tail would leave the lattice too few points for the rest.
_LATTICE_REACH = 40
# Past this SD over the risk tolerance, a normal cell is judged beyond the end of its grid.
_SHARP = 2


@dataclass(frozen=True)
class Sum:
    sure: float
    terms: tuple[tuple[float, Distribution], ...]

    @property
    def is_discrete(self) -> bool:
        """Whether its atoms are the very outcomes, and not points on a curve."""
        counts = (len(cell.parameters) // 2 for _, cell in self.terms)
        return all(cell.is_discrete for _, cell in self.terms) and math.prod(counts) <= _MOST_EXACT

    @property
    def size(self) -> float:
        return sum(abs(factor) * cell.size for factor, cell in self.terms)

    def atoms(self) -> Atoms:
        """Rising."""
        parts = [_scaled(cell.atoms(), factor) for factor, cell in self.terms]
        if len(parts) > 1 and not self.is_discrete:
            amounts, chances = self._on_lattice(parts)
            return Atoms(self.sure + amounts, chances)
        amounts, chances = np.array([self.sure]), np.ones(1)
        for part in parts:
            amounts = np.add.outer(amounts, part.amounts).ravel()
            chances = np.multiply.outer(chances, part.chances).ravel()
        order = np.argsort(amounts, kind="stable")
        return Atoms(amounts[order], chances[order])

    def _on_lattice(self, parts: list[Atoms]) -> Atoms:
        """Each atom is shared between its two neighbours, which keeps the mean."""
        held = [
            part.amounts if cell.is_discrete else _held(part)
            for part, (_, cell) in zip(parts, self.terms, strict=True)
        ]
        step = sum(float(np.ptp(amounts)) for amounts in held) / len(held) / _STEPS_A_CELL or 1.0
        total = np.ones(1)
        for amounts, (_, chances) in zip(held, parts, strict=True):
            places = (amounts - amounts.min()) / step
            below = places.astype(np.intp)
            upper = chances * (places - below)
            masses = np.bincount(np.append(below, below + 1), np.append(chances - upper, upper))
            total = np.convolve(total, masses)
        amounts = sum(amounts.min() for amounts in held) + step * np.arange(len(total))
        return Atoms(amounts[total > 0], total[total > 0])

    def chances_around(self, limit: float) -> tuple[float, float]:
        """Of less than the limit, and of just that."""
        (factor, cell), *others = self.terms
        if not others and not cell.is_discrete:
            below = cell.below((limit - self.sure) / factor)
            return (below if factor > 0 else 1 - below), 0.0
        amounts, chances = self.atoms()
        if self.is_discrete:
            is_at = np.abs(amounts - limit) <= ROUNDING * np.abs(amounts)
            return float(chances[(amounts < limit) & ~is_at].sum()), float(chances[is_at].sum())
        return float(np.interp(limit, amounts, np.cumsum(chances) - chances / 2, 0, 1)), 0.0

    def worth(self, tolerance: float) -> float:
        """As a gain, under an exponential curve."""
        return self.sure + math.fsum(_worth(f, cell, tolerance) for f, cell in self.terms)


def _scaled(atoms: Atoms, factor: float) -> Atoms:
    return Atoms(factor * atoms.amounts, atoms.chances)


def _held(atoms: Atoms) -> Floats:
    mean = atoms.amounts @ atoms.chances
    reach = _LATTICE_REACH * math.sqrt(np.square(atoms.amounts - mean) @ atoms.chances)
    return np.asarray(np.clip(atoms.amounts, mean - reach, mean + reach))


def _worth(factor: float, cell: Distribution, tolerance: float) -> float:
    if halves := cell.halves:
        # The SDs of the half that the curve dwells on, and of the other, in risk tolerances.
        felt, other = (
            abs(factor * sd / tolerance)
            for sd in halves[1:][:: 1 if factor * tolerance > 0 else -1]
        )
        if felt > _SHARP:
            rest = (
                math.exp((other**2 - felt**2) / 2) * math.erfc(other / 2**0.5) if other < 30 else 0
            )
            logarithm = felt**2 / 2 + math.log((math.erfc(-felt / 2**0.5) + rest) / 2)
            return factor * halves[0] - tolerance * logarithm
    return exponential_worth(_scaled(cell.atoms(), factor), tolerance)


def exponential_worth(atoms: Atoms, tolerance: float) -> float:
    """From the mean while the curve is slight, where a far-off atom would take the last digits."""
    mean = float(atoms.amounts @ atoms.chances)
    exponents = (mean - atoms.amounts) / tolerance
    if exponents.max() < 30:
        return mean - tolerance * math.log1p(np.expm1(exponents) @ atoms.chances)
    logs = exponents + np.log(atoms.chances)
    return mean - tolerance * float(logs.max() + np.log(np.exp(logs - logs.max()).sum()))
