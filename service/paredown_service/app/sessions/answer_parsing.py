"""An answer from the wire, checked against its question and put in the engine's terms."""

import numpy as np

from paredown.v1 import question_pb2 as pb

from ...engine.questions import Answer, Best, Choice, Match, Matched, Question, Skip
from ...errors import Invalid, quoted, suggestion
from ...importing.limits import MAGNITUDE
from ..ready_problem import ReadyProblem


def invalid_answer(message: str) -> Invalid:
    return Invalid("ANSWER_INVALID", message, "answer")


def choice_answer(answer: pb.Answer, question: Choice) -> Answer:
    kind, count = answer.WhichOneof("kind"), len(question.options)
    if kind == "skip":
        return Skip()
    if kind == "match":
        raise invalid_answer(f"This question wants an option's number, from 1 to {count}.")
    numbers = {answer.option} if kind == "option" else set(answer.indifferent.options)
    if numbers and not 1 <= min(numbers) <= max(numbers) <= count:
        raise invalid_answer(f"The options are numbered from 1 to {count}.")
    if kind == "indifferent" and len(numbers) == 1:
        raise invalid_answer("A tie needs two or more options.")
    return Best(tuple(sorted([number - 1 for number in numbers]) or range(count)))


def match_answer(answer: pb.Answer, question: Question, problem: ReadyProblem) -> Answer:
    assert isinstance(question, Match)
    if answer.HasField("skip"):
        return Skip()
    if not answer.HasField("match"):
        raise invalid_answer("This question wants a matching option: a fraction, or values.")
    return _matched(answer.match, question, problem)


def _matched(point: pb.IndifferencePoint, question: Match, problem: ReadyProblem) -> Matched:
    prepared = problem.prepared
    scale, values = prepared.scale, np.array(question.start.values)
    if point.HasField("fraction") == bool(point.values):
        raise invalid_answer("Give either a fraction or values.")
    if point.HasField("fraction"):
        if not 0 <= point.fraction <= 1:
            raise invalid_answer("The fraction must be from 0 to 1.")
        values += point.fraction * (np.array(question.end.values) - values)
    names = [component.name for component in problem.data.header.components]
    for name, value in point.values.items():
        if name not in names:
            raise invalid_answer(f"There is no component {quoted(name)}. {suggestion(name, names)}")
        if not abs(value) <= MAGNITUDE:
            raise invalid_answer(f"{quoted(name)} must be a finite number.")
        position = names.index(name)
        if position in scale.active:
            values[position] = value
        elif not np.isclose(value, values[position], atol=0):
            raise invalid_answer(
                f"{quoted(name)} is the same for every strategy that can win; leave it out."
            )
    option = prepared.hypothetical(values)
    if np.abs(prepared.point_of(option)).max() > MAGNITUDE:
        raise invalid_answer("Those values are too far outside the strategies' range.")
    return Matched(option)
