"""A panel's requirements, ranking, top places and earlier answers."""

import numpy as np
import pytest

from paredown import ParedownError, verify
from tests.support.deciders import by_values, upload_table
from tests.support.simulation import table

ROWS = table("tradeoff", np.random.default_rng(4), 10, 3)
WEIGHTS = {"a": np.array([0.6, 0.3, 0.1]), "b": np.array([0.15, 0.35, 0.5])}


def answer_all(client, panel):
    handles = {member: client.session(name) for member, name in panel.sessions.items()}
    while not panel.refresh().HasField("result"):
        for member, handle in handles.items():
            if handle.refresh().HasField("question"):
                weights = dict(zip(("c0", "c1", "c2"), WEIGHTS[member], strict=True))
                handle.answer(by_values(weights)(handle.question))
    return panel.state.result


def true_losses(rows, panel):
    spans = [c.efficient_best - c.efficient_worst for c in panel.state.components]
    scores = [rows @ weights / (weights @ spans) for weights in WEIGHTS.values()]
    return np.array([own.max() - own for own in scores])


@pytest.mark.parametrize("rule", ["fair", "average"])
def test_the_top_compromises_are_proved_in_order(client, rule):
    rows = np.vstack([ROWS, ROWS[:5] - 0.001, ROWS[:3]])
    panel = client.create_panel(
        upload_table(client, rows), list(WEIGHTS), rule=rule, tolerance=0, top=3
    )
    early = list(panel.ranking())
    result = answer_all(client, panel)
    losses = getattr(true_losses(rows, panel), "max" if rule == "fair" else "mean")(axis=0)
    assert losses[[int(name[1:]) for name in result.ranking]].tolist() == sorted(losses)[:3]
    for one in [*early, *panel.ranking()]:
        assert one.best_rank <= 1 + (losses < losses[int(one.name[1:])]).sum() <= one.worst_rank
    assert f"in order: {', '.join(result.ranking)}." in " ".join(verify(client.export(panel)))


@pytest.mark.parametrize("method", ["adaptive", "learning"])
def test_a_panel_keeps_its_answers_through_requirements_and_a_new_table(client, method):
    panel = client.create_panel(
        upload_table(client, ROWS), list(WEIGHTS), method=method, requirements=["c0>=0.1"], top=2
    )
    first = answer_all(client, panel).best[0]
    counts = [member.answer_count for member in panel.state.members]
    state = panel.change_requirements(rule_out=[first])
    assert [member.answer_count for member in state.members] == counts
    assert answer_all(client, panel).best[0] != first

    member = client.session(panel.sessions["a"])
    with pytest.raises(ParedownError, match="facilitator"):
        member.answer(f"lift {first}")
    assert member.answer("revisit 1").revisiting == 1
    member.answer("skip")
    assert next(member.answers()).text.startswith("Answer 1: could not say")
    member.answer(f"undo {member.state.answer_count - counts[0] + 3}")
    assert member.state.eligibility.ruled_out == [first]
    answer_all(client, panel)

    later = client.create_panel(
        upload_table(client, np.vstack([ROWS, [1, 1, 1]])), from_panel=panel
    )
    assert later.state.origin.answer_count == sum(m.answer_count for m in panel.state.members)
    result = answer_all(client, later)
    assert (result.best, result.winner_changed, len(result.ranking)) == (["s10"], True, 2)
    assert first not in [one.name for one in client.session(later.sessions["b"]).ranking()]
    assert result.since_origin in client.report(later)
    if method == "adaptive":
        assert verify(client.export(panel))
        assert verify(client.export(later))


def test_a_learning_panel_that_is_closed_early_has_settled_no_place(client):
    panel = client.create_panel(upload_table(client, ROWS), list(WEIGHTS), method="learning", top=2)
    panel.close()
    assert (len(panel.state.result.ranking), panel.state.result.settled_count) == (2, 0)
    assert panel.state.result.ranking_reason.startswith("The order is only a guess")
