"""The goal that a column plainly has, for a person to confirm. A wrong one is worse than none.

So every word of a header must be known: "Price" is plain, and "Sale price" and "Cost savings" are
not guessed from one of their words.
"""

import re
from collections.abc import Sequence

from paredown.v1.model_pb2 import GOAL_MAXIMIZE, GOAL_MINIMIZE, GOAL_UNSPECIFIED, Goal

from ..cells import folded
from .roles import Heading

_QUALIFIERS = re.compile(
    r"\b(total|annual|yearly|monthly|weekly|daily|average|avg|mean|median|expected|estimated|net"
    r"|overall|per \w+|in (days|weeks|months|hours|minutes)|usd|eur|gbp|chf|ms|kg|km|gb|tb|pct)\b"
)
_LOWER = re.compile(
    r"((unit|purchase|list|ticket) )?price|preis|prix|precio|prezzo|kosten|coût|costo|coste"
    r"|((unit|build|building|running|operating|capital|maintenance|setup|shipping|delivery|energy"
    r"|fuel|labou?r|licen[cs]e|purchase|repair|transport|travel|tuition) )?(costs?|fees?)"
    r"|rent|capex|opex|tco|upkeep|tuition|expenses?|latency|downtime|delays?|noise( level)?"
    r"|(lead|delivery|wait|waiting|travel|commute|response|setup|repair) time|commute|lieferzeit"
    r"|(delivery|lead) (days|weeks)|(days|weeks|months) to (open|deliver|build|launch|market)"
    r"|(defect|error|failure|crime|accident|complaint)(s| rate)|mortality|side effects|rmse|mae"
    r"|((co2e?|carbon) )?emissions|co2e?|carbon footprint|(fuel|energy|power) consumption|risk"
)
_HIGHER = re.compile(
    r"profit|revenue|npv|roi|irr|(cost )?savings?|benefits?|yield|accuracy|f1|auc|throughput"
    r"|((build|screen|display|image|sound|service|product) )?quality( (score|rating))?|qualität"
    r"|reliability|durability|efficiency|efficacy|effectiveness|uptime|availability|safety|comfort"
    r"|(customer )?satisfaction|(customer|user|review|audit|safety|star) (score|rating)|stars"
    r"|battery( life)?|warranty|ram|storage|(success|survival|on time) rate|on time delivery|qalys?"
)
# These columns show that the thing is carried, and so better light. A harvest is better heavy.
_CARRIED = re.compile(r"battery( life)?|ram|screen( \w+)?")
_STATED = re.compile(r"\b(?:(lower|less|smaller)|higher|more|larger) (?:is|=) better\b")
_PRAISE = {"good", "very good", "excellent", "great", "outstanding"}
_BLAME = {"poor", "very poor", "bad", "very bad", "terrible", "fair"}


def suggested_goal(header: str, levels: Sequence[str], others: Sequence[str]) -> Goal.ValueType:
    """`levels` are the column's grades, lowest first, and `others` are the table's headers."""
    if stated := _STATED.search(folded(header)):
        return GOAL_MINIMIZE if stated[1] else GOAL_MAXIMIZE
    # "Excellent" is better than "poor" even under "Noise".
    grades = [folded(level) for level in levels]
    if _PRAISE.intersection(grades) or _BLAME.intersection(grades):
        is_rising = grades[-1] in _PRAISE or grades[0] in _BLAME
        return GOAL_MAXIMIZE if is_rising and grades[0] not in _PRAISE else GOAL_UNSPECIFIED
    # "Price (score 1-5)" and "Quality (rank)" may run either way, and so may grades such as A to E.
    if re.search(r"\(.*(rank|score|points|rating|best|worst|\d ?(-|–|to) ?\d)", folded(header)):
        return GOAL_UNSPECIFIED
    if grades and not {"low", "high"}.intersection(grades):
        return GOAL_UNSPECIFIED
    subject = _subject(header)
    is_carried = subject == "weight" and any(_CARRIED.fullmatch(_subject(h)) for h in others)
    if is_carried or _LOWER.fullmatch(subject):
        return GOAL_MINIMIZE
    return GOAL_MAXIMIZE if _HIGHER.fullmatch(subject) else GOAL_UNSPECIFIED


def _subject(header: str) -> str:
    words = re.sub(r"[\W_]+", " ", folded(Heading.of(header).bare).replace("/", " per "))
    return " ".join(_QUALIFIERS.sub("", words).split())
