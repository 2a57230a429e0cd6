"""Questions and answers as they are stored in a session's log. docs/storage.md has the format."""

from typing import Any

from ...engine.questions import Answer, Best, Choice, Match, Matched, Option, Question, Skip

Json = dict[str, Any]


def _option_json(option: Option) -> Json:
    return {"strategy": option.strategy, "point": option.point}


def _option(stored: Json) -> Option:
    return Option(tuple(stored["point"]), stored["strategy"])


def question_json(question: Question | None) -> Json | None:
    if isinstance(question, Match):
        return {
            "match": [_option_json(o) for o in (question.reference, question.start, question.end)]
        }
    if question is None:
        return None
    return {"choice": [_option_json(option) for option in question.options]}


def question_from(stored: Json | None) -> Question | None:
    if stored is None:
        return None
    if "match" in stored:
        return Match(*map(_option, stored["match"]))
    return Choice(tuple(map(_option, stored["choice"])))


def answer_json(answer: Answer) -> Json:
    if isinstance(answer, Best):
        return {"best": answer.positions}
    return {"matched": answer.point} if isinstance(answer, Matched) else {"skip": True}


def answer_from(stored: Json) -> Answer:
    if "best" in stored:
        return Best(tuple(stored["best"]))
    return Matched(tuple(stored["matched"])) if "matched" in stored else Skip()
