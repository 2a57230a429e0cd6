"""What a record's answers say, and what its settings say was known beforehand."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from .refusals import require
from .utilities import Json, Point, Utilities

# A hypothetical option's values went through a curve's inverse, which is less exact.
_HYPOTHETICAL_SLACK = 1e-6


@dataclass(frozen=True)
class Fact:
    higher: Point
    lower: Point
    tied: bool


def dot(these: Point, those: Point) -> float:
    return sum(a * b for a, b in zip(these, those, strict=True))


def distance(these: Point, those: Point) -> float:
    return max(abs(a - b) for a, b in zip(these, those, strict=True))


def shows(option: Json, point: Point, utilities: Utilities) -> bool:
    """Whether an option's values, and the numbers in its labels, are those of this point."""
    for name, label in option.get("labels", {}).items():
        if name not in utilities.worded:
            last_place = 10.0 ** int(Decimal(label.replace(",", "")).as_tuple().exponent)
            if not abs(
                float(label.replace(",", "")) - option["values"][name]
            ) <= 0.51 * last_place + 1e-15 * abs(option["values"][name]):
                return False
    return (
        distance(point, utilities.of_values(option["values"]))
        <= utilities.slack + _HYPOTHETICAL_SLACK
    )


def standing_answers(answers: list[Json]) -> list[Json]:
    """By replaying the undos, which must agree with what the record marks as undone."""
    standing: list[Json] = []
    for entry in answers:
        if "undo" in entry["answer"]:
            del standing[-entry["answer"]["undo"]["steps"] :]
        else:
            standing.append(entry)
    marked = [
        entry for entry in answers if not entry.get("undone") and "undo" not in entry["answer"]
    ]
    require(
        marked == standing, "The answers marked as undone are not those that the undos took back."
    )
    return [entry for entry in standing if "stop" not in entry["answer"]]


def facts_in(answers: list[Json], utilities: Utilities) -> list[Fact]:
    entries = enumerate(standing_answers(answers), 1)
    return [fact for number, entry in entries for fact in _facts_of(number, entry, utilities)]


def _facts_of(number: int, entry: Json, utilities: Utilities) -> Iterator[Fact]:
    answer, question = entry["answer"], entry["question"]
    if "skip" in answer:
        return
    if "match" in question:
        options, best = [question["match"]["reference"], answer["match"]], [0, 1]
    else:
        options = question["choice"]["options"]
        numbers = [answer["option"]] if "option" in answer else answer["indifferent"]["options"]
        best = [n - 1 for n in numbers or range(1, len(options) + 1)]
        require(all(0 <= n < len(options) for n in best), f"Answer {number} names no option.")
    points = [utilities.narrowed(vector) for vector in entry["points"]]
    for option, point in zip(options, points, strict=True):
        name = option.get("strategy")
        fits = shows(option, point, utilities)
        if name:
            fits &= distance(point, utilities.points[utilities.place(name)]) <= utilities.slack
        require(
            fits,
            f"Answer {number} was given about other outcomes than {name or 'its option'} has here.",
        )
    for position, point in enumerate(points):
        if position != best[0]:
            yield Fact(points[best[0]], point, position in best)


def known_in(certificate: Json, settings: Json, utilities: Utilities) -> list[Point]:
    """The certificate's `known` vectors, each of which must follow from the settings."""
    spans = [utilities.components[n].span or 1 for n in utilities.varying]
    stated = [
        _unit([a / span for a, span in zip(p, spans, strict=True)])
        for p in _statements(settings, utilities)
    ]
    vertices = [
        _unit([row["weights"][n] * span for n, span in zip(utilities.varying, spans, strict=True)])
        for row in settings.get("vertices", [])
    ]
    known = [utilities.narrowed(vector) for vector in certificate.get("known", [])]
    for vector in map(_unit, known):
        follows = any(distance(vector, other) <= utilities.slack for other in stated) or (
            vertices and all(dot(vector, vertex) >= -utilities.slack for vertex in vertices)
        )
        require(follows, "The proof assumes something of the weights that the settings do not say.")
    return known


def _unit(vector: Point) -> Point:
    size = max(map(abs, vector)) or 1
    return [entry / size for entry in vector]


def _statements(settings: Json, utilities: Utilities) -> Iterator[Point]:
    """Vectors p with p·w ≥ 0, on the model's own scale."""
    names = [utilities.components[n].name for n in utilities.varying]

    def axis(name: str) -> list[float]:
        return [float(name == other) for other in names]

    for more, less in pairwise(name for name in settings.get("order", []) if name in names):
        yield [a - b for a, b in zip(axis(more), axis(less), strict=True)]
    limited = [(b, axis(b["component"]), [1.0] * len(names)) for b in settings.get("bounds", [])]
    limited += [
        (r, axis(r["numerator"]), axis(r["denominator"])) for r in settings.get("ratios", [])
    ]
    for limits, above, below in limited:
        for key, sign in (("minimum", 1), ("maximum", -1)):
            if key in limits:
                yield [sign * (a - limits[key] * b) for a, b in zip(above, below, strict=True)]
