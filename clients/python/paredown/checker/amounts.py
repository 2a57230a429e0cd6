"""One outcome's amount on a weighted sum of attributes, some of which may be uncertain."""

import math
from collections.abc import Sequence

from .cells import Atoms, Cell, cell_of
from .curves import Curve, Exponential, Outcome, Piecewise
from .refusals import Json, number

# An attribute's name, its factor and its levels.
Term = tuple[str, float, list[str]]

_ROUNDING = 1e-12
_MOST_EXACT, _STEPS_A_CELL, _LATTICE_REACH = 4096, 400, 40


def has_cells(outcome: Json) -> bool:
    return bool(outcome.get("written"))


class Amount:
    def __init__(self, terms: Sequence[Term], outcome: Json, sign: int = 1) -> None:
        self._cells: list[tuple[float, Cell]] = []
        # `size` is what the rounding of its terms is in proportion to.
        self._sure = self.mean = self.size = 0.0
        for name, factor, levels in terms:
            value = outcome["values"][name]
            if name in outcome.get("written", ()):
                self._cells.append((sign * factor, cell := cell_of(value)))
                term = sign * factor * cell.mean
            else:
                term = sign * factor * (levels.index(value) if levels else number(value))
                self._sure += term
            self.mean, self.size = self.mean + term, self.size + abs(term)
        self.is_uncertain = bool(self._cells)
        self.size_with_cells = self.size + sum(abs(f) * cell.size for f, cell in self._cells)

    def worth(self, curve: Curve) -> float:
        """The sure gain that is as good."""
        if not self._cells or curve.is_straight:
            return self.mean
        if isinstance(curve, Exponential):
            return self._sure + math.fsum(_worth(f, c, curve.tolerance) for f, c in self._cells)
        assert isinstance(curve, Piecewise)
        held = [(curve.held(gain), chance) for gain, chance in self._atoms()]
        return curve.equivalent([Outcome(chance, gain, abs(gain)) for gain, chance in held])[0]

    def chances_around(self, limit: float) -> tuple[float, float, float]:
        """Of less than the limit, of just that, and of more."""
        if len(self._cells) == 1 and not self._is_discrete:
            factor, cell = self._cells[0]
            below = cell.below((limit - self._sure) / factor)
            return (below, 0, 1 - below) if factor > 0 else (1 - below, 0, below)
        atoms = self._atoms()
        if self._is_discrete:
            chances = [0.0, 0.0, 0.0]
            for amount, chance in atoms:
                is_at = abs(amount - limit) <= _ROUNDING * (
                    abs(amount) if self._cells else self.size
                )
                chances[1 if is_at else 2 * (amount > limit)] += chance
            return chances[0], chances[1], chances[2]
        # On a lattice, half of a point's chance lies below it, and the rest is straight between.
        reached, last = 0.0, None
        for amount, chance in atoms:
            here = reached + chance / 2
            if amount > limit:
                below = (
                    last[1] + (here - last[1]) * (limit - last[0]) / (amount - last[0])
                    if last
                    else 0
                )
                return below, 0, 1 - below
            reached, last = reached + chance, (amount, here)
        return 1, 0, 0

    @property
    def _is_discrete(self) -> bool:
        cells = [cell for _, cell in self._cells]
        return (
            all(c.is_discrete for c in cells)
            and math.prod(len(c.atoms()) for c in cells) <= _MOST_EXACT
        )

    def _atoms(self) -> Atoms:
        parts = [[(factor * x, p) for x, p in cell.atoms()] for factor, cell in self._cells]
        if len(parts) < 2 or self._is_discrete:
            atoms = [(self._sure, 1.0)]
            for part in parts:
                atoms = [(x + y, p * q) for x, p in atoms for y, q in part]
            return sorted(atoms)
        parts = [
            p if c.is_discrete else _held(p) for p, (_, c) in zip(parts, self._cells, strict=True)
        ]
        step = (
            sum(max(part)[0] - min(part)[0] for part in parts) / len(parts) / _STEPS_A_CELL or 1.0
        )
        total = {0: 1.0}
        for part in parts:
            masses, lowest = dict[int, float](), min(part)[0]
            for amount, chance in part:
                below, share = divmod((amount - lowest) / step, 1)
                for place, mass in (
                    (int(below), chance * (1 - share)),
                    (int(below) + 1, chance * share),
                ):
                    masses[place] = masses.get(place, 0) + mass
            summed = [0.0] * (max(total) + max(masses) + 1)
            for first, p in total.items():
                for second, q in masses.items():
                    summed[first + second] += p * q
            total = {place: chance for place, chance in enumerate(summed) if chance > 0}
        origin = self._sure + sum(min(part)[0] for part in parts)
        return [(origin + step * place, chance) for place, chance in total.items()]


def _mean(atoms: Atoms) -> float:
    return math.fsum(amount * chance for amount, chance in atoms)


def _held(atoms: Atoms) -> Atoms:
    mean = _mean(atoms)
    reach = _LATTICE_REACH * math.sqrt(_mean([((x - mean) ** 2, p) for x, p in atoms]))
    return [(min(max(amount, mean - reach), mean + reach), chance) for amount, chance in atoms]


def _worth(factor: float, cell: Cell, tolerance: float) -> float:
    if halves := cell.halves:
        sds = [abs(factor * sd / tolerance) for sd in halves[1:]]
        felt, other = sds if factor * tolerance > 0 else sds[::-1]
        if felt > 2:
            rest = (
                math.exp((other**2 - felt**2) / 2) * math.erfc(other / 2**0.5) if other < 30 else 0
            )
            return factor * halves[0] - tolerance * (
                felt**2 / 2 + math.log((math.erfc(-felt / 2**0.5) + rest) / 2)
            )
    atoms = [(factor * amount, chance) for amount, chance in cell.atoms()]
    mean = _mean(atoms)
    powers = [((mean - gain) / tolerance, chance) for gain, chance in atoms]
    if max(powers)[0] < 30:
        return mean - tolerance * math.log1p(math.fsum(p * math.expm1(x) for x, p in powers))
    logs = [power + math.log(chance) for power, chance in powers]
    top = max(logs)
    return mean - tolerance * (top + math.log(math.fsum(math.exp(x - top) for x in logs)))
