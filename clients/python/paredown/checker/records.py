"""Checks that a record's result follows from its problem and its answers."""

import json
from operator import add, ge
from typing import Any

from .arguments import Premises
from .facts import Fact, distance, facts_in, known_in, shows
from .refusals import NotVerified, require
from .utilities import Json, Point, Utilities

FORMAT_VERSION = 1
# What ties and rounding can add to a bound, as a multiple of what they add to one utility.
_SLACKS = 10
# In bytes. Only a list at least this long can have been cut short.
_SHORTEST_CUT_LIST = 90


def verify(record: str | bytes | Json) -> list[str]:
    """What was shown, as sentences. Raises `NotVerified` if the result does not follow."""
    try:
        parsed: Any = record if isinstance(record, dict) else json.loads(record)
    except (ValueError, RecursionError) as error:
        raise NotVerified(f"This is not JSON: {error}.") from None
    require(
        isinstance(parsed, dict) and "formatVersion" in parsed, "This is not a paredown record."
    )
    require(
        parsed["formatVersion"] == FORMAT_VERSION,
        "This record has a format that this paredown does not know.",
    )
    try:
        return _verified(parsed)
    except KeyError as error:
        raise NotVerified(f"The record is damaged: {error} is missing or out of place.") from None
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise NotVerified(f"The record is damaged: {error}.") from None


def _verified(record: Json) -> list[str]:
    method = record.get("settings", {}).get("method")
    require(
        method != "METHOD_ROBUST",
        "There is no proof to check: the robust method ends with a probability.",
    )
    require("result" in record, "There is no result to check: the questions were not over.")
    utilities, result = Utilities(record["problem"]), record["result"]
    best, shortlist = (
        [utilities.place(name) for name in result[key]] for key in ("best", "shortlist")
    )
    regret = float(result["maxRegret"])
    aim = record["panel" if "panel" in record else "settings"].get("tolerance", 0)
    limits = {"PROVED": 0, "TOLERANCE": aim, "SHORTLIST": 1, "STOPPED": 1, "EXHAUSTED": 1}
    limit = limits[result["ending"].removeprefix("ENDING_")]
    require(
        0 <= regret <= limit + utilities.slack,
        "The stated regret is too large for the way that it ended.",
    )
    for option in result["options"]:
        name, place = option["strategy"], utilities.place(option["strategy"])
        require(place in (best or shortlist), f"{name} is shown as a result, and is not one.")
        require(
            shows(option, utilities.points[place], utilities),
            f"The result shows other amounts than {name} has here.",
        )
    is_whole = len(shortlist) == record["remainingCount"]
    may_be_cut = len(json.dumps(result["shortlist"])) > _SHORTEST_CUT_LIST
    require(
        is_whole or (may_be_cut and len(shortlist) < record["remainingCount"]),
        "The count of what remains is not the shortlist's.",
    )
    require(set(best) <= set(shortlist) or not is_whole, "The shortlist leaves out the winner.")
    if not regret and "panel" not in record:
        require(
            best and set(shortlist) == set(best),
            "A proved result has other strategies on its shortlist.",
        )
    if "panel" in record:
        return _panel(record["panel"], best, regret, utilities)
    facts = facts_in(record["answers"], utilities)
    if method == "METHOD_MONOTONE":
        require(
            best or is_whole, "The shortlist was too long to be listed, so it cannot be checked."
        )
        require(best or regret == 1, "A regret is stated, and nothing is recommended.")
        return _monotone(record["certificate"], best, shortlist, facts, utilities)
    return _weighted(record, best, shortlist, regret, facts, utilities)


def _within(bounds: list[float], limit: float, subject: str, utilities: Utilities) -> None:
    for name, bound in zip(utilities.names, bounds, strict=True):
        require(
            bound <= limit + _SLACKS * utilities.slack,
            f"The record does not show that {name} cannot beat {subject}"
            + (f" by over {limit:.3g}." if limit else "."),
        )


def _claim(winner: str, regret: float, what: str) -> str:
    by = f" by more than {regret:.3g}, on a scale of 0 to 1" if regret else ""
    return f"No strategy can be {what} than {winner}{by}."


def _weighted(
    record: Json,
    best: list[int],
    shortlist: list[int],
    regret: float,
    facts: list[Fact],
    utilities: Utilities,
) -> list[str]:
    certificate, winner = record["certificate"], utilities.names[best[0]]
    known = known_in(certificate, record["settings"], utilities)
    premises = Premises(known, facts, certificate["witness"], utilities)
    _within(premises.bounds(certificate["regret"], best[:1]), regret, winner, utilities)
    require(
        len(certificate["ties"]) == len(best) - 1,
        "The proof is for another result than the one stated.",
    )
    for other, argument in zip(best[1:], certificate["ties"], strict=True):
        lead = max(map(add, utilities.points[best[0]], premises.shift(argument, [other])))
        require(
            lead <= _SLACKS * utilities.slack,
            f"The record does not show that {utilities.names[other]} is as good as {winner}.",
        )
    shown = [_claim(winner, regret, "better")]
    if "shortlist" in certificate:
        _within(
            premises.bounds(certificate["shortlist"], set(shortlist)), 0, "the shortlist", utilities
        )
        shown.append(f"The shortlist of {len(shortlist):,} holds a best strategy.")
    elif regret:
        shown.append("The shortlist is not checked: it comes with no proof.")
    return [*shown, "This assumes a weighted sum of the components, and that no answer was a slip."]


def _monotone(
    certificate: Json,
    best: list[int],
    shortlist: list[int],
    facts: list[Fact],
    utilities: Utilities,
) -> list[str]:
    def under(tops: list[Point], point: Point) -> bool:
        lowered = [entry - 2 * utilities.slack for entry in point]
        return any(all(map(ge, top, lowered)) for top in tops)

    starts = [[strategy] for strategy in best] or [shortlist]
    require(
        len(certificate["chains"]) == len(starts),
        "The proof is for another result than the one stated.",
    )
    for start, chain in zip(starts, certificate["chains"], strict=True):
        subject = utilities.names[start[0]] if best else "the shortlist"
        reached = [utilities.points[strategy] for strategy in start]
        for link in chain["links"]:
            fact = facts[link["fact"]]
            require(fact.tied or not link["backward"], "The proof uses an answer backward.")
            higher, lower = (
                (fact.lower, fact.higher) if link["backward"] else (fact.higher, fact.lower)
            )
            require(
                under(reached, higher), f"The chain of answers does not lead down from {subject}."
            )
            reached.append(lower)
        _within(
            [float(not under(reached, point)) for point in utilities.points], 0, subject, utilities
        )
    claim = (
        _claim(utilities.names[best[0]], 0, "better")
        if best
        else f"The shortlist of {len(shortlist):,} holds a best strategy."
    )
    return [
        claim,
        "This assumes that more of each component is better, and that no answer was a slip.",
    ]


def _panel(panel: Json, best: list[int], regret: float, utilities: Utilities) -> list[str]:
    points, winner = utilities.points, utilities.names[best[0]]
    twins = all(distance(points[other], points[best[0]]) <= utilities.slack for other in best)
    require(twins, "The result names several strategies that are not the same.")
    members, is_fair = panel["members"], {"RULE_FAIR": True, "RULE_AVERAGE": False}[panel["rule"]]
    require(min(member["weight"] for member in members) > 0, "A member's weight is not positive.")
    total = sum(member["weight"] for member in members)
    leads, floors = [], [0.0] * len(points)
    for member in members:
        certificate = member["certificate"]
        premises = Premises(
            [], facts_in(member["answers"], utilities), certificate["witness"], utilities
        )
        bounds = premises.bounds(certificate["regret"], best[:1])
        leads.append(bounds if is_fair else [member["weight"] / total * bound for bound in bounds])
        if is_fair:
            # Whatever trails some mixture by so much trails the member's best by as much.
            trails = premises.bounds(certificate["shortfalls"], None)
            floors = [max(floor, -bound) for floor, bound in zip(floors, trails, strict=True)]
    if is_fair:
        capped = (
            [min(lead, most - floor) for lead, floor in zip(row, floors, strict=True)]
            for row, most in zip(leads, map(max, leads), strict=True)
        )
        _within(list(map(max, zip(*capped, strict=True))), regret, winner, utilities)
    else:
        _within(list(map(sum, zip(*leads, strict=True))), regret, winner, utilities)
    return [
        _claim(winner, regret, f"a better {'fair' if is_fair else 'average'} compromise"),
        "Of a panel's result, only the compromise and its bound are checked.",
        "This assumes a weighted sum for each member, and that no answer was a slip.",
    ]
