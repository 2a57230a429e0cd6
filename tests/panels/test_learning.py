"""Panels whose members are asked by the `learning` method."""

import re

import numpy as np
import pytest

from paredown import NotVerified, ParedownError, verify
from paredown.v1.session_pb2 import ENDING_STOPPED, SESSION_STATE_WAITING
from tests.support.deciders import by_rescaled, upload_table
from tests.support.panels import losses
from tests.support.simulation import tradeoff_table

TABLE = tradeoff_table(np.random.default_rng(2), 120, 3)
EVERYONE = np.array([[0.7, 0.2, 0.1], [0.1, 0.7, 0.2], [0.25, 0.15, 0.6]])


@pytest.fixture(scope="module")
def problem(client):
    return upload_table(client, TABLE)


def sitting(client, name, weights):
    session = client.session(name)
    decide = by_rescaled(session.state.components, weights)

    def about_real_strategies(question):
        assert all(option.strategy for option in question.choice.options)
        return decide(question)

    return session.run(about_real_strategies)


@pytest.mark.parametrize("rule", ["fair", "average"])
def test_each_answers_in_one_sitting_and_the_compromise_is_near_the_best(
    client, paredown, problem, rule
):
    panel = client.create_panel(problem, ["a", "b", "c"], rule=rule, method="learning")
    for name, weights in zip(panel.sessions.values(), EVERYONE, strict=True):
        assert panel.state.provisional and panel.state.compromise.strategy and not panel.result
        assert "Provisional" in paredown("panel", "show", panel.name).stdout
        own = sitting(client, name, weights)
        assert own.provisional == panel.refresh().provisional
        assert SESSION_STATE_WAITING not in [member.state for member in panel.state.members]
    result, loss = panel.result, losses(TABLE, EVERYONE, rule)
    chosen = int(result.best[0][1:])
    assert loss[chosen] - loss.min() < 0.06 and 0 < result.probability < 1 and result.expected_loss
    for member, weights in zip(panel.state.members, EVERYONE, strict=True):
        shortfall = losses(TABLE, weights[None], "fair")[chosen]
        assert member.min_shortfall - 0.02 <= shortfall <= member.max_shortfall + 0.02
        assert client.session(member.session).result == result
    first = next(gap for gap in panel.state.disagreements if gap.component == "c0")
    assert first.highest_member == "a"
    member = client.session(panel.sessions["a"])
    assert "best compromise is" in member.explain(result.rivals[0].strategy).summary
    for text in (
        client.report(panel),
        client.report(member),
        paredown("panel", "show", panel.name).stdout,
    ):
        assert result.best[0] in text and not re.search(r"\bpro(of|ve)", text, re.IGNORECASE)
    with pytest.raises(NotVerified, match="no proof to check"):
        verify(client.export(panel))


def test_an_undo_a_newcomer_and_a_close(client, other_client, problem):
    panel = client.create_panel(problem, ["a"], method="learning")
    first = sitting(client, panel.sessions["a"], EVERYONE[0])
    assert other_client.session(panel.sessions["a"]).answer("undo").HasField("question")
    assert panel.refresh().provisional
    assert sitting(other_client, panel.sessions["a"], EVERYONE[0]) == first
    assert panel.add("late").provisional and client.session(panel.sessions["a"]).result.provisional
    result = panel.close().result
    assert result.ending == ENDING_STOPPED and "Nothing is known of 1 member" in result.reason


def test_answers_that_look_random_count_for_nothing(client, problem):
    panel = client.create_panel(problem, ["a", "b"], method="learning")
    before = panel.state
    assert "look random" in client.session(panel.sessions["a"]).run(lambda _: 1).reason
    after = panel.refresh()
    assert after.members[0].erratic and after.compromise == before.compromise


def test_a_panel_has_two_methods(client, problem):
    with pytest.raises(ParedownError, match="one of adaptive, learning"):
        client.create_panel(problem, ["a"], method="monotone")
