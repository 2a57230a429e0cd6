"""Section 5 of the paper."""

import numpy as np
import pytest

from paredown.v1.model_pb2 import TableOptions
from paredown_service.engine.methods.registry import begin
from paredown_service.engine.problem.prepared import prepare
from paredown_service.engine.questions import Best, Matched
from paredown_service.importing.files import Upload, read_problem
from tests.support.processes import EXAMPLES

P14, P1, TIE = Best((0,)), Best((1,)), Best((0, 1))


@pytest.fixture(scope="module")
def prepared():
    content = (EXAMPLES / "university.yaml").read_bytes()
    data = read_problem(Upload("university.yaml", content, TableOptions()))
    return prepare(data.lotteries, data.components())


def numbers(strategies):
    return [int(strategy) + 1 for strategy in strategies]


def after_first_answer(prepared, settings, answer):
    state = begin(prepared, **settings)
    question = state.ask()
    assert numbers(option.strategy for option in question.options) == [14, 1]
    return state.tell(question, answer)


def test_table_2(prepared):
    # The paper prints −0.926 for p23's second utility.
    printed = {1: (-0.842, -0.052), 6: (-1, -0.216), 14: (-0.399, -0.32), 23: (-0.964, -0.98)}
    for number, utilities in printed.items():
        assert prepared.utilities[number - 1] == pytest.approx(utilities, abs=0.0025)


def test_anchors(prepared):
    assert numbers(prepared.anchors) == [14, 1]


def test_approximation_set(prepared):
    assert numbers(prepared.approximation) == [1, 2, 5, *range(12, 22)]


def test_efficient_set(prepared):
    assert numbers(prepared.efficient) == [1, 14, 15]


def test_p14_indifferent_to_p1(prepared):
    state = after_first_answer(prepared, {"method": "monotone"}, TIE)
    assert numbers(state.remaining) == [14, 15]
    assert numbers(state.indifferent) == [1]


@pytest.mark.parametrize(
    ("first", "utilities", "remaining", "then"),
    [
        # The paper also lists p21, whose first utility is below the point's.
        (P14, (-0.690, -0.052), [2, 5, *range(12, 20)], [14, 15]),
        (P1, (-0.399, -0.100), [1, 15, 16], [1, 15]),
    ],
)
def test_the_indifference_points(prepared, first, utilities, remaining, then):
    state = after_first_answer(prepared, {"method": "monotone", "search": "match"}, first)
    matched = Matched(prepared.hypothetical(utilities / prepared.utilities[0] * prepared.values[0]))
    assert numbers(state.learn(state.ask(), matched).remaining) == remaining
    assert numbers(state.tell(state.ask(), matched).remaining) == then


@pytest.mark.parametrize(
    ("first", "matrix", "approximation"),
    [(P14, [(1, 0), (0.377, 0.623)], [14, 15]), (P1, [(0.377, 0.623), (0, 1)], [1, 15])],
)
def test_the_information_sets(prepared, first, matrix, approximation):
    state = after_first_answer(prepared, {"method": "linear"}, first)
    assert state.standing().corners == pytest.approx(np.array(matrix), abs=0.001)
    assert numbers(state.approximation) == approximation


@pytest.mark.parametrize(
    ("weight", "best"), [(0, 1), (0.062, 1), (0.064, 15), (0.896, 15), (0.898, 14), (1, 14)]
)
def test_the_best_for_each_weight(prepared, weight, best):
    scores = prepared.utilities @ [weight, 1 - weight]
    assert scores.argmax() + 1 == best
    state = begin(prepared, "linear")
    while question := state.ask():
        preferred = np.argmax([scores[option.strategy] for option in question.options])
        state = state.tell(question, Best((int(preferred),)))
    assert numbers(state.standing().best) == [best]
