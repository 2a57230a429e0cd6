"""What one decision maker's answers say."""

from dataclasses import dataclass

from .options import Option, read_option, read_options
from .refusals import Json, Point, index, require
from .scale import Axis, Scale

_KINDS = {"option", "indifferent", "match", "skip", "undo", "stop"}
# A record's `points` are held this far below an axis.
_DEEPEST = -1e100


@dataclass(frozen=True)
class Fact:
    """`higher` is better than `lower` or, if `tied`, exactly as good."""

    higher: Option
    lower: Option
    tied: bool

    def ends(self, axis: Axis) -> tuple[float, float]:
        """The two gains on one axis. Where they tie, no last digit may come between them."""
        higher, lower, position = self.higher, self.lower, axis.position
        is_level = higher.gains[position] == lower.gains[position]
        return higher.shown[position], (higher if is_level else lower).shown[position]

    def gap(self, scale: Scale) -> Point:
        return tuple(axis.gap(*self.ends(axis)) for axis in scale.axes)


@dataclass(frozen=True)
class Testimony:
    facts: list[Fact]
    stopped: bool


def read_answers(answers: list[Json], settings: Json, scale: Scale) -> Testimony:
    """Undone answers say nothing, but what they showed is checked too."""
    standing: list[tuple[int, list[Fact]]] = []
    stopped = False
    for place, entry in enumerate(answers):
        answer, where = entry["answer"], f"Entry {place + 1} of the answers"
        require(
            not entry.get("replaced"), f"{where} is marked as revisited, which no proof allows."
        )
        require(len(answer) == 1 and set(answer) < _KINDS, f"{where} is of no known kind.")
        if "undo" in answer or "stop" in answer:
            require("question" not in entry and not entry["points"], f"{where} has a question.")
        if "undo" in answer:
            steps = answer["undo"]["steps"]
            require(1 <= steps <= len(standing), f"{where} takes back what was never said.")
            del standing[-steps:]
        else:
            require(not stopped, f"{where} comes after a stop.")
            facts = [] if "stop" in answer else _facts_of(entry, settings, scale, where)
            standing.append((place, facts))
        stopped = "stop" in answer
    numbers = {place: n for n, (place, _) in enumerate(standing, 1)}
    for place, entry in enumerate(answers):
        require(
            entry["undone"] is (place not in numbers and "undo" not in entry["answer"]),
            "The answers marked as undone are not those that the undos took back.",
        )
        require(
            entry["number"] == (numbers.get(place, 0) if "question" in entry else 0),
            "The answers that stand are not numbered in order.",
        )
    return Testimony([fact for _, facts in standing for fact in facts], stopped)


def _facts_of(entry: Json, settings: Json, scale: Scale, where: str) -> list[Fact]:
    answer, question = entry["answer"], entry["question"]
    require(not question.get("closeCalls"), f"{where} did not take “equal” for exact.")
    if "match" in question:
        require(
            settings["search"] != "INDIFFERENCE_SEARCH_CHOICES",
            f"{where} is of a kind that the settings do not allow.",
        )
        views = [question["match"][role] for role in ("reference", "start", "end")]
        options, best = read_options(views, scale, where)[:1], [0, 1]
        if "skip" not in answer:
            options.append(read_option({"values": answer["match"]["values"]}, scale, where))
    else:
        views = question["choice"]["options"]
        require(
            2 <= len(views) <= settings["options"],
            f"{where} has a number of options that the settings do not allow.",
        )
        options, best = read_options(views, scale, where), _chosen(answer, len(views), where)
    require(
        len(entry["points"]) == len(options)
        and all(
            _is_at(v, option, scale) for v, option in zip(entry["points"], options, strict=True)
        ),
        f"{where} has other points than its options' values give.",
    )
    if "skip" in answer:
        return []
    first = options[best[0]]
    # A comparison with an option that is off the axes says nothing of the efficient strategies.
    return [
        Fact(first, option, position in best)
        for position, option in enumerate(options)
        if position != best[0] and scale.covers(first.gains) and scale.covers(option.gains)
    ]


def _chosen(answer: Json, count: int, where: str) -> list[int]:
    if "skip" in answer:
        return []
    if "option" in answer:
        return [index(answer["option"] - 1, count)]
    best = [index(n - 1, count) for n in answer["indifferent"]["options"]]
    require(len(set(best)) == len(best) > 1, f"{where} does not name the options that tie.")
    return best


def _is_at(vector: Json, option: Option, scale: Scale) -> bool:
    places = dict(zip(scale.axes, scale.place(option.shown), strict=True))
    slack = 1e-6 + 4 * scale.blur
    for axis, entry in zip(scale.all_axes, scale.entries(vector), strict=True):
        place = max(places.get(axis, 0.0), _DEEPEST)
        # Where nothing varies, the one axis that is kept has no length to measure by.
        is_measured = axis.varies or axis not in places
        if is_measured and abs(entry - place) > slack * max(abs(place), 1):
            return False
    return True
