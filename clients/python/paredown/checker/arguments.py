"""Bounds from multipliers.

If p·w ≥ 0 for each premise p, then for multipliers λ ≥ 0, w·(u − z) ≤ w·(u − z + Σλp). The weights
are not negative and sum to 1, so that is at most the greatest entry of u − z + Σλp.
"""

import math
from collections.abc import Collection
from operator import add

from .facts import Fact, dot
from .refusals import require
from .utilities import Json, Point, Utilities


class Premises:
    def __init__(
        self, known: list[Point], facts: list[Fact], witness: Json, utilities: Utilities
    ) -> None:
        self._utilities = utilities
        gaps = [[a - b for a, b in zip(fact.higher, fact.lower, strict=True)] for fact in facts]
        self._vectors = [*known, *gaps]
        self._ties = [False] * len(known) + [fact.tied for fact in facts]
        weights = utilities.narrowed(witness)
        require(
            min(weights) >= 0 and abs(sum(weights) - 1) < 1e-9,
            "The witness is not a set of weights.",
        )
        for vector, tied in zip(self._vectors, self._ties, strict=True):
            height = dot(vector, weights)
            fits = (abs(height) if tied else -height) <= 1e-8 * max(map(abs, vector))
            require(
                fits,
                (
                    "The answers are not the ones that the proof was made for: its weights do "
                    "not fit them."
                ),
            )

    def shift(self, argument: Json, champions: Collection[int] | None) -> Point:
        """Σλp − z, where z must be a mixture of the champions, if they are given."""
        multipliers = [float(multiplier) for multiplier in argument.get("multipliers", [])]
        require(
            len(multipliers) == len(self._vectors), "The proof is for other answers than these."
        )
        signs = (
            math.isfinite(m) and (m >= 0 or tied)
            for m, tied in zip(multipliers, self._ties, strict=True)
        )
        require(all(signs), "The proof uses an answer backward.")
        shares = {int(place): float(share) for place, share in argument["mixture"].items()}
        sound = (
            min(shares) >= 0 and min(shares.values()) >= 0 and abs(sum(shares.values()) - 1) < 1e-12
        )
        require(sound, "A mixture's shares do not sum to 1.")
        require(
            champions is None or all(p in champions for p in shares),
            "The proof is for another result than the one stated.",
        )
        terms = [*zip(multipliers, self._vectors, strict=True)]
        terms += [(-share, self._utilities.points[place]) for place, share in shares.items()]
        return [
            math.fsum(factor * vector[n] for factor, vector in terms)
            for n in range(len(self._utilities.varying))
        ]

    def bounds(self, cover: Json, champions: Collection[int] | None) -> list[float]:
        """For each strategy, the most by which it can lead the best of the champions."""
        shifts = [self.shift(argument, champions) for argument in cover["arguments"]]
        require(
            len(cover["argumentOf"]) == len(self._utilities.points),
            "The proof does not cover every strategy.",
        )
        pairs = zip(self._utilities.points, cover["argumentOf"], strict=True)
        return [max(map(add, point, shifts[number])) for point, number in pairs]
