"""A record's problem → each strategy's rescaled utilities, recomputed from the outcomes."""

import math
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .refusals import require

Json = dict[str, Any]
Point = Sequence[float]
TIE = 1e-9


class Component:
    """One component's expected utilities, and the map from any sure amount to the same scale."""

    def __init__(self, declared: Json, problem: Json) -> None:
        self.name: str = declared["name"]
        self._sign = {"GOAL_MAXIMIZE": 1, "GOAL_MINIMIZE": -1}[declared["goal"]]
        attributes = {attribute["name"]: attribute for attribute in problem["attributes"]}
        terms = [(attributes[name], factor) for name, factor in declared["attributes"].items()]
        for attribute, factor in terms:
            agrees = (attribute["goal"] == declared["goal"]) == (factor > 0)
            require(agrees, f"The goal of {attribute['name']} is at odds with its component's.")
        lotteries = [
            [
                (o["probability"], self._sign * _amount(o["values"], terms), o.get("scenario", ""))
                for o in strategy["outcomes"]
            ]
            for strategy in problem["strategies"]
        ]
        largest = max(abs(gain) for lottery in lotteries for _, gain, _ in lottery)
        self._utility, utilities, size = _curve(declared, self._sign, lotteries, largest)
        self._least = min(utilities)
        self.span = max(utilities) - self._least
        self.varies = self.span > 1e-14 * size
        # How far two honest computations of a rescaled utility can lie apart.
        self.noise = 1e-15 * size / self.span if self.varies else 0.0
        self.rescaled = [(u - self._least) / self.span if self.varies else 0.0 for u in utilities]

    def of_value(self, value: float) -> float:
        return (self._utility(self._sign * value) - self._least) / self.span if self.varies else 0.0


Lottery = list[tuple[float, float, str]]


def _amount(values: Mapping[str, Any], terms: list[tuple[Json, float]]) -> float:
    total = math.fsum(
        factor
        * (a["categories"].index(values[a["name"]]) if a.get("categories") else values[a["name"]])
        for a, factor in terms
    )
    require(math.isfinite(total), "An outcome is not a finite number.")
    return total


def _curve(
    declared: Json, sign: int, lotteries: list[Lottery], largest: float
) -> tuple[Callable[[float], float], list[float], float]:
    """A sure gain's utility, every strategy's expected utility, and the size of what was summed."""
    if "exponential" in declared:
        return _exponential(declared["exponential"]["riskTolerance"], lotteries, largest)
    if "piecewise" in declared:
        knots = sorted(
            (sign * p.get("value", 0), p.get("utility", 0)) for p in declared["piecewise"]["points"]
        )
        gains, heights = zip(*knots, strict=True)
        require(list(heights) == sorted(heights), "A curve is not monotone.")

        def between(gain: float) -> float:
            after = min(max(bisect_right(gains, gain), 1), len(gains) - 1)
            share = min(max((gain - gains[after - 1]) / (gains[after] - gains[after - 1]), 0), 1)
            return float(heights[after - 1] + share * (heights[after] - heights[after - 1]))

        expected = [math.fsum(p * between(gain) for p, gain, _ in lottery) for lottery in lotteries]
        return between, expected, max(map(abs, expected))
    divisors, divisor = (
        declared["linear"].get("scenarioDivisors"),
        declared["linear"].get("divisor"),
    )
    per_gain = (lambda s: 1 / divisors[s]) if divisors else (lambda _: 1 / (divisor or 1))
    expected = [
        math.fsum(p * gain * per_gain(s) for p, gain, s in lottery) for lottery in lotteries
    ]
    mean = math.fsum(p * per_gain(s) for lottery in lotteries for p, _, s in lottery) / len(
        lotteries
    )
    require(mean > 0, "A divisor is not positive.")
    size = max(map(abs, expected)) if divisors or divisor else largest
    # With no divisor, the model's own scale runs from 0 to 1.
    unit = 1 if divisors or divisor else max(expected) - min(expected) or 1
    return (lambda gain: gain * mean / unit), [u / unit for u in expected], size / unit


def _exponential(
    tolerance: float, lotteries: list[Lottery], largest: float
) -> tuple[Callable[[float], float], list[float], float]:
    def equivalent(lottery: Lottery) -> float:
        pivot = (min if tolerance > 0 else max)(gain for _, gain, _ in lottery)
        exponents = [(p, (pivot - gain) / tolerance) for p, gain, _ in lottery]
        below_one = math.fsum(p * math.expm1(exponent) for p, exponent in exponents)
        if below_one > -0.5:
            return pivot - tolerance * math.log1p(below_one)
        return pivot - tolerance * math.log(math.fsum(p * math.exp(e) for p, e in exponents))

    equivalents = [equivalent(lottery) for lottery in lotteries]
    least, most = min(equivalents), max(equivalents)
    if most - least <= 1e-14 * largest:
        return (lambda _: 0.0), [0.0] * len(lotteries), 1.0
    bend = (most - least) / abs(tolerance)

    def utility(gain: float) -> float:
        share = (gain - least if tolerance > 0 else most - gain) / (most - least)
        concave = math.expm1(-bend * share) / math.expm1(-bend)
        return concave if tolerance > 0 else 1 - concave

    return (
        utility,
        list(map(utility, equivalents)),
        min(largest / (most - least) * max(bend, 1), 1e13),
    )


class Utilities:
    def __init__(self, problem: Json) -> None:
        strategies = problem["strategies"]
        self.names: list[str] = [strategy["name"] for strategy in strategies]
        self._places = {name: place for place, name in enumerate(self.names)}
        require(len(self._places) == len(self.names), "Two strategies have the same name.")
        for strategy in strategies:
            chances = [outcome["probability"] for outcome in strategy["outcomes"]]
            sound = min(chances) >= 0 and abs(math.fsum(chances) - 1) < 1e-9
            require(sound, f"The probabilities of {strategy['name']} do not sum to 1.")
        self.components = [Component(declared, problem) for declared in problem["components"]]
        graded = {
            attribute["name"] for attribute in problem["attributes"] if attribute.get("categories")
        }
        # The components whose labels may be words.
        self.worded = {
            c["name"] for c in problem["components"] if graded.issuperset(c["attributes"])
        }
        self.varying = [n for n, component in enumerate(self.components) if component.varies] or [0]
        self.points: list[Point] = list(
            zip(*(self.components[n].rescaled for n in self.varying), strict=True)
        )
        # Utilities within a tie of each other were made equal, which moves each by at most that.
        self.slack = 1.01 * TIE + max(component.noise for component in self.components)

    def place(self, name: str) -> int:
        require(name in self._places, f"The problem has no strategy {name}.")
        return self._places[name]

    def narrowed(self, vector: Json) -> Point:
        """A record's vector, on the components that vary."""
        entries = [float(entry) for entry in vector["entries"]]
        sound = len(entries) == len(self.components) and all(map(math.isfinite, entries))
        require(sound, "A vector does not have one number for each component.")
        return [entries[n] for n in self.varying]

    def of_values(self, values: Mapping[str, float]) -> Point:
        return [self.components[n].of_value(values[self.components[n].name]) for n in self.varying]
