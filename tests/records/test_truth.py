"""Tables on which a result could be wrong, or say more than is known."""

import json
import math

import pytest

from paredown import ParedownError
from paredown.v1 import record_service_pb2 as pb
from tests.support.deciders import by_values, student
from tests.support.processes import SHEETS

BIDS = {"minimize": ["price"], "maximize": ["quality"]}
BUYER = by_values({"quality": 1 / 75, "price": -0.006})


def efficient(client, problem):
    return [strategy.name for strategy in client.analyze(problem, "efficient")]


def test_a_dreaded_lottery_leaves_the_others_efficient(client):
    problem = client.upload(
        SHEETS / "uninsured.csv",
        minimize=["cost"],
        maximize=["service"],
        risk_tolerances={"cost": 5000},
    )
    assert efficient(client, problem) == ["Basic", "Plus", "Gold"]
    assert client.start(problem).run(by_values({"cost": -1, "service": 100})).best == ["Basic"]


def test_a_penalty_value_leaves_the_others_efficient(client):
    problem = client.upload(SHEETS / "penalty.csv")
    assert efficient(client, problem) == ["a", "b", "c"] and client.start(problem).question


@pytest.mark.parametrize("settings", [{"method": "robust"}, {"tolerance": 0.02}], ids=str)
def test_a_far_off_row_ends_no_session_early(client, settings):
    runs, bids = (
        client.upload(SHEETS / "diverged.csv"),
        client.upload(SHEETS / "junk-bid.csv", **BIDS),
    )
    assert client.start(runs, **settings).run(by_values({"loss": -400, "ms": -1})).best == ["b"]
    assert client.start(bids, **settings).run(BUYER).best == ["A"]


@pytest.mark.parametrize("rule", ["fair", "average"])
def test_a_far_off_row_ends_no_panel_early(client, rule):
    panel = client.create_panel(
        client.upload(SHEETS / "junk-bid.csv", **BIDS), ["x", "y"], rule=rule
    )
    while not panel.refresh().HasField("result"):
        for session in map(client.session, panel.sessions.values()):
            if session.question:
                session.answer(BUYER(session.question))
    assert panel.result.best == ["A"]


def fearful(question):
    scores = [
        option.values["quality"] - 5 * math.exp(option.values["cost"] / 5000)
        for option in question.choice.options
    ]
    return scores.index(max(scores)) + 1


@pytest.fixture(scope="module")
def rates(client):
    return client.upload(
        SHEETS / "rate.csv", minimize=["cost"], maximize=["quality"], risk_tolerances={"cost": 5000}
    )


@pytest.mark.parametrize("settings", [{}, {"worths": {("quality", "cost"): (420, 440)}}], ids=str)
def test_a_rate_of_exchange_follows_the_curve(client, rates, settings):
    session = client.start(rates, **settings)
    assert session.run(fearful).best == ["Mid"]
    (rate,) = session.explain().trade_offs
    assert (rate.amount, rate.paid_in) == (
        1,
        "cost",
    ) and 200 < rate.minimum < 430 < rate.maximum < 800


def test_a_worth_needs_no_scale(client, paredown):
    bids = ("decide", SHEETS / "junk-bid.csv", "--minimize", "price", "--maximize", "quality")
    for worth, best in [
        ("quality=10..30 price", "B"),
        ("quality=..3 price", "A"),
        ("price = 1 quality", "A"),
    ]:
        (end,) = paredown.json(*bids, "--worth", worth)
        assert end["result"]["best"] == [best]
    assert "question" in paredown.json(*bids, "--worth", "quality=2..5 price")[0]
    for flags, status, words in [
        (["--worth", "quality=10..30"], 2, "is not like"),
        (["--worth", "quality=1..2 prize"], 1, 'Did you mean "price"'),
        (["--worth", "quality=1..2 quality"], 1, "another component"),
        (["--worth", "quality=30..10 price"], 1, "No weights fit"),
        (["--worth", "quality=1 price", "--method", "monotone"], 1, "methods only"),
    ]:
        assert words in paredown(*bids, *flags, status=status).stderr


def test_the_weight_flags_stay_on_the_scale_of_all_strategies(client):
    problem = client.upload(SHEETS / "junk-bid.csv", **BIDS)
    # With the junk bid, price's own scale is so long that equal weights favour quality.
    assert client.start(problem, ratios={("price", "quality"): (1, 1)}).result.best == ["B"]


def test_statements_carry_across_a_component_that_cannot_matter(client, tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("name,a (max),b (max),c (max)\nA,1,5,0\nC,0,5,1\nworse,0,4,0\n")
    problem = client.upload(path)
    assert client.start(problem, order=["a", "b", "c"]).result.best == ["A"]
    assert client.start(problem, worths={("c", "b"): (2, 3), ("b", "a"): (1, 4)}).result.best == [
        "C"
    ]
    assert client.start(problem, bounds={"a": (0.1, None), "b": (0.1, 0.2)}).question
    with pytest.raises(ParedownError, match="No weights fit"):
        client.start(problem, bounds={"b": (1, None)})


@pytest.mark.parametrize("method", ["adaptive", "robust", "monotone"])
def test_a_gamble_judged_by_its_average_says_so(client, paredown, method):
    session = client.start(problem := client.upload(SHEETS / "gamble.csv"), method=method)
    why_not = session.explain("Safe contract")
    assert "risk ignored" in session.result.reason and "if risk is ignored" in why_not.summary
    screen = paredown("resume", session.name).stdout
    for text in (session.result.assumption, why_not.assumption, problem.assumption, screen):
        assert "Risk is ignored in “Profit”" in text and "--risk-tolerance" in text
    page = client.report(session)
    assert "Risk is ignored" in page and "a risk tolerance" in page and "--risk" not in page
    assert "whatever your priorities" not in page


def test_with_a_risk_tolerance_risk_is_not_said_to_be_ignored(client):
    session = client.start(client.upload(SHEETS / "gamble.csv", risk_tolerances={"Profit": 1e6}))
    assert session.result.best == ["Safe contract"] and "ignored" not in str(session.result)
    assert "stated attitude to risk" in session.explain("Gamble").summary


def test_a_strategy_below_a_mixture_is_out_only_for_a_weighted_sum(client, tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("name,a (max),b (max)\nA,1,0\nB,0,1\nbalanced,0.45,0.45\n")
    why_not = client.start(client.upload(path)).explain("balanced")
    assert why_not.verdict == pb.VERDICT_NEVER_BEST
    assert "if the criteria are weighed in fixed proportions" in why_not.summary


def test_an_exact_method_says_that_it_rests_on_an_equality(client, paredown, university):
    session = client.start(university, method="linear")
    assert (
        not session.question.close_calls
        and client.start(university, method="robust").question.close_calls
    )
    assert "exactly equal" in paredown("resume", session.name).stdout
    session.answer("=")
    result = session.run(student(0.5))
    assert "“equal” taken as exact" in result.reason
    assert "answer 1 being exactly equal" in result.assumption and "exactly equal" in client.report(
        session
    )
    assert "equal" not in json.dumps(client.start(university).run(student(0.5)).assumption)
