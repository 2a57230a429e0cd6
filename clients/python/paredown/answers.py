"""The short ways to write an answer."""

import re
from collections.abc import Collection, Mapping
from numbers import Integral
from typing import TypeAlias

from .errors import ParedownError
from .v1.question_pb2 import (
    Answer,
    Indifference,
    IndifferencePoint,
    More,
    Revisit,
    RuleOut,
    Skip,
    Stop,
    Undo,
)

# An option's number from 1; "=", "1=3", "skip", "undo", "undo 2", "stop", "more" or
# "revisit 3"; "rule out 2", "rule out NAME", "require price<=1000" or "lift price"; and for a
# match, "35%", "cost=640, distance=108" or a mapping of values. After the answer to a revisit,
# "!" withdraws the answers that it contradicts.
Reply: TypeAlias = int | str | Mapping[str, float] | Answer

_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_GROUPED = r"[+-]?[0-9]{1,3}(?:,[0-9]{3})+(?:\.[0-9]*)?"
_VALUE = re.compile(rf"\s*(.+?)\s*=\s*({_GROUPED}|{_NUMBER})\s*(?:,|$)")
_CHANGE = re.compile(r"(rule\s+out|require|lift)\s+([^=\s].*)", re.IGNORECASE | re.DOTALL)


def to_answer(reply: Reply, matched: Collection[str] = ()) -> Answer:
    """`matched` names the components of a pending match, one of which may be "lift capacity"."""
    if isinstance(reply, Answer):
        return reply
    if isinstance(reply, Mapping):
        return Answer(match=IndifferencePoint(values=reply))
    if isinstance(reply, bool) or not isinstance(reply, str | Integral):
        raise _not_an_answer(reply)
    text = str(reply).strip()
    bare = text.removesuffix("!").rstrip()
    values = _values(bare)
    if (change := _CHANGE.fullmatch(text)) and not (values and values.keys() <= set(matched)):
        return _change(change[1].lower(), change[2])
    answer = _short_answer(bare)
    if bare != text:
        if not can_overrule(answer):
            raise _not_an_answer(text)
        answer.overrule = True
    return answer


def can_overrule(answer: Answer) -> bool:
    """Whether it states a preference, and so may be upheld against others."""
    return answer.WhichOneof("kind") in ("option", "indifferent", "match")


def changes_eligibility(answer: Answer) -> bool:
    """Whether it requires, lifts or rules out by name, which means the same at any question."""
    return answer.WhichOneof("kind") in ("require", "lift") or answer.rule_out.HasField("strategy")


def _change(verb: str, subject: str) -> Answer:
    # Quotes tell a strategy that is named by a number from the option with that number.
    quoted = re.fullmatch(r"""(["'])((?:(?!\1).)+)\1""", subject, re.DOTALL)
    text = quoted[2] if quoted else subject
    if verb == "require":
        return Answer(require=text)
    if verb == "lift":
        return Answer(lift=text)
    if re.fullmatch(r"[0-9]{1,9}", subject):
        return Answer(rule_out=RuleOut(option=int(subject)))
    return Answer(rule_out=RuleOut(strategy=text))


def _values(text: str) -> dict[str, float]:
    """Empty unless the whole text is like "cost=640, distance=108"."""
    if len(text) >= 5000 or _VALUE.sub("", text):
        return {}
    return {name: float(value.replace(",", "")) for name, value in _VALUE.findall(text)}


def _short_answer(text: str) -> Answer:
    word = text.lower()
    if re.fullmatch(r"[0-9]{1,9}", word):
        return Answer(option=int(word))
    if re.fullmatch(r"=|[0-9](\s*=\s*[0-9])+", word):
        return Answer(indifferent=Indifference(options=map(int, re.findall("[0-9]", word))))
    if word in ("skip", "stop"):
        return Answer(skip=Skip()) if word == "skip" else Answer(stop=Stop())
    if word == "more":
        return Answer(more=More())
    if revisit := re.fullmatch(r"revisit\s+([1-9][0-9]{0,8})", word):
        return Answer(revisit=Revisit(number=int(revisit[1])))
    if undo := re.fullmatch(r"undo(?:\s+([1-9][0-9]{0,8}))?", word):
        return Answer(undo=Undo(steps=int(undo[1] or 1)))
    if share := re.fullmatch(rf"({_NUMBER})\s*%", word):
        return Answer(match=IndifferencePoint(fraction=float(share[1]) / 100))
    if values := _values(text):
        return to_answer(values)
    raise _not_an_answer(text)


def _not_an_answer(reply: object) -> ParedownError:
    message = f"{reply!r:.80} is not an answer. "
    message += (
        "Give an option's number, =, skip, undo or stop; or, if asked how far, 40% or name=value. "
        "The others are like revisit 3, rule out 2, require price<=1000 and lift price."
    )
    return ParedownError(message, reason="ANSWER_INVALID")
