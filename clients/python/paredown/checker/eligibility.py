"""Which of a record's strategies meet its requirements."""

import math

from .refusals import Json, number, require

# An amount this near a limit, as a share of the terms that it was summed from, is at the limit.
_ROUNDING = 1e-12
_KINDS = ("attribute", "component", "note")
# Whether an amount passes if it is under the limit, at it, and over it.
_COMPARISONS = {
    "COMPARISON_AT_MOST": ("at most", (True, True, False)),
    "COMPARISON_UNDER": ("under", (True, False, False)),
    "COMPARISON_AT_LEAST": ("at least", (False, True, True)),
    "COMPARISON_OVER": ("over", (False, False, True)),
    "COMPARISON_EQUAL": ("exactly", (False, True, False)),
    "COMPARISON_OTHER_THAN": ("other than", (True, False, True)),
}


class Requirement:
    def __init__(self, stated: Json, problem: Json) -> None:
        kinds = [kind for kind in _KINDS if kind in stated]
        require(len(kinds) == 1, "A requirement is not about one thing.")
        self._subject: str = stated[kinds[0]]
        self._words, self._passes = _COMPARISONS[stated["comparison"]]
        self._limit = number(stated["amount"])
        self._wordings = set(stated["wordings"]) if "note" in stated else None
        self._levels = {a["name"]: a.get("categories", []) for a in problem["attributes"]}
        sums = {c["name"]: c["attributes"] for c in problem["components"]}
        self._factors = sums[self._subject] if "component" in stated else {self._subject: 1}

    def is_met(self, strategy: Json) -> bool:
        if self._wordings is not None:
            is_listed = strategy.get("notes", {}).get(self._subject, "") in self._wordings
            return is_listed != (self._words == "other than")
        terms = [
            outcome["probability"] * factor * self._amount(name, outcome["values"][name])
            for outcome in strategy["outcomes"]
            for name, factor in self._factors.items()
        ]
        excess = math.fsum(terms) - self._limit
        is_at = abs(excess) <= _ROUNDING * math.fsum(map(abs, terms))
        return self._passes[1 if is_at else 2 * (excess > 0)]

    def _amount(self, attribute: str, value: str | float) -> float:
        levels = self._levels[attribute]
        return levels.index(value) if levels else number(value)

    def __str__(self) -> str:
        """From what is checked, and not from its text."""
        if self._wordings is not None:
            some = ", ".join(f"“{wording}”" for wording in sorted(self._wordings)[:8])
            more = " and others" * (len(self._wordings) > 8)
            count = "none" if self._words == "other than" else "one"
            return f"{self._subject} {count} of {some}{more}"
        levels = self._levels.get(self._subject)
        limit = levels[int(self._limit)] if levels else f"{self._limit:,.12g}"
        return f"{self._subject} {self._words} {limit}"


def eligible_strategies(record: Json) -> tuple[list[Json], list[str]]:
    """With a sentence that says which, unless they all are."""
    problem, stated = record["problem"], record.get("eligibility")
    _check_nothing_is_dropped(record, stated or {"requirements": [], "ruledOut": []})
    if stated is None:
        return problem["strategies"], []
    requirements = [Requirement(one, problem) for one in stated["requirements"]]
    names, out = [strategy["name"] for strategy in problem["strategies"]], set(stated["ruledOut"])
    require(len(set(names)) == len(names), "Two strategies have the same name.")
    require(out <= set(names), "The record rules out a strategy that its problem does not have.")
    kept = [
        strategy
        for strategy in problem["strategies"]
        if strategy["name"] not in out and all(one.is_met(strategy) for one in requirements)
    ]
    require(0 < len(kept) == stated["eligibleCount"], "Another number of strategies is eligible.")
    conditions = [*map(str, requirements), *(f"not {name}" for name in stated["ruledOut"])]
    return kept, [f"This is among the {len(kept):,} eligible strategies: {'; '.join(conditions)}."]


def _check_nothing_is_dropped(record: Json, stated: Json) -> None:
    """A session's limits are those that were asked for, unless something later changed them."""
    if "settings" not in record:
        return
    said = [entry["answer"] for entry in record["answers"] if not entry["undone"]]
    applied, out = {one["text"]: one for one in stated["requirements"]}, set(stated["ruledOut"])
    # Requirements that may stand, and those that nothing later can have replaced or lifted.
    possible = {text.strip() for text in record["settings"].get("requirements", [])}
    certain = set(possible)
    # Whether each strategy that was named is out. Any other may have been ruled out in the origin.
    is_out: dict[str, bool] = {}
    names = {strategy["name"] for strategy in record["problem"]["strategies"]}
    is_carried = "origin" in record
    for answer in said:
        if "ruleOut" in answer:
            is_out[answer["ruleOut"]["strategy"]] = True
        elif "require" in answer:
            certain = {answer["require"].strip()}
            possible |= certain
        elif "lift" in answer:
            text, certain = answer["lift"], set()
            if text in names and is_out.get(text, is_carried):
                is_out[text] = False
            else:
                possible -= {own for own, one in applied.items() if _is_called(one, text)}
    require(
        certain <= applied.keys() <= possible
        and all((name in out) == is_now_out for name, is_now_out in is_out.items())
        and (is_carried or out <= is_out.keys()),
        "The record applies other requirements than were asked for.",
    )


def _is_called(requirement: Json, text: str) -> bool:
    subject = next(requirement[kind] for kind in _KINDS if kind in requirement)
    names = (text, requirement["text"], subject, subject.partition("(")[0])
    wanted, *own = ("".join(name.casefold().split()) for name in names)
    return wanted in own
