"""The short ways to write an answer."""

import re
from collections.abc import Mapping
from numbers import Integral
from typing import TypeAlias

from .errors import ParedownError
from .v1.question_pb2 import (
    Answer,
    Indifference,
    IndifferencePoint,
    More,
    Revisit,
    Skip,
    Stop,
    Undo,
)

# An option's number from 1; "=", "1=3", "skip", "undo", "undo 2", "stop", "more" or
# "revisit 3"; and for a match, "35%", "cost=640, distance=108" or a mapping of values.
Reply: TypeAlias = int | str | Mapping[str, float] | Answer

_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_GROUPED = r"[+-]?[0-9]{1,3}(?:,[0-9]{3})+(?:\.[0-9]*)?"
_VALUE = re.compile(rf"\s*(.+?)\s*=\s*({_GROUPED}|{_NUMBER})\s*(?:,|$)")


def to_answer(reply: Reply) -> Answer:
    if isinstance(reply, Answer):
        return reply
    if isinstance(reply, Mapping):
        return Answer(match=IndifferencePoint(values=reply))
    if isinstance(reply, bool) or not isinstance(reply, str | Integral):
        raise _not_an_answer(reply)
    text = str(reply).strip()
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
    if text and len(text) < 5000 and not _VALUE.sub("", text):
        return to_answer(
            {name: float(value.replace(",", "")) for name, value in _VALUE.findall(text)}
        )
    raise _not_an_answer(text)


def _not_an_answer(reply: object) -> ParedownError:
    message = f"{reply!r:.80} is not an answer. "
    message += (
        "Give an option's number, =, skip, undo or stop; or, if asked how far, 40% or name=value."
    )
    return ParedownError(message, reason="ANSWER_INVALID")
