"""Uncertain cells, requirements on chances, risk profiles and scenarios, through the API."""

import json

import numpy as np
import pytest
from scipy import optimize, stats

from paredown import NotVerified, ParedownError, verify
from tests.records.decisions import upload_model
from tests.support.deciders import by_values

ESTIMATES = {
    "Ash": ("normal(900, 60)", "10-15"),
    "Birch": ("triangular(700, 800, 1400)", "70%: 5, 30%: 20"),
    "Cedar": (990, "pert(6, 8, 16)"),
    "Elm": ("lognormal(950, 40)", 7),
    "Fir": ("900 to 1100", "12 ± 2"),
}
RNG = np.random.default_rng(15)
# Strategies × draws × cost and effect.
DRAWS = RNG.normal([[[0, 0.4]], [[50, 0.7]], [[140, 1.1]]], [8, 0.25], (3, 200, 2))


def estimates(**curves):
    return {
        "attributes": [{"name": name, "goal": "minimize"} for name in ("cost", "days")],
        "components": [{"name": name} | curves.get(name, {}) for name in ("cost", "days")],
        "strategies": [
            {"name": name, "values": {"cost": cost, "days": days}}
            for name, (cost, days) in ESTIMATES.items()
        ],
    }


def draws(amounts, **curves):
    return {
        "attributes": [
            {"name": "cost", "goal": "minimize"},
            {"name": "effect", "goal": "maximize"},
        ],
        "components": [{"name": name} | curves.get(name, {}) for name in ("cost", "effect")],
        "strategies": [
            {
                "name": f"s{number}",
                "outcomes": [
                    {"scenario": f"w{n}", "values": {"cost": cost, "effect": effect}}
                    for n, (cost, effect) in list(enumerate(own))[:: 1 - 2 * (number % 2)]
                ],
            }
            for number, own in enumerate(amounts.tolist())
        ],
    }


@pytest.fixture(scope="module")
def uncertain(client):
    return upload_model(client, estimates())


@pytest.fixture(scope="module")
def trial(client):
    return upload_model(client, draws(DRAWS))


@pytest.mark.parametrize(
    "curves",
    [
        {},
        {"cost": {"exponential": {"risk_tolerance": 200}}},
        {
            "days": {
                "piecewise": {
                    "points": [{"value": d, "utility": u} for d, u in ((0, 1), (10, 0.9), (30, 0))]
                }
            }
        },
    ],
    ids=["straight", "exponential", "piecewise"],
)
def test_verify_recomputes_uncertain_cells(client, other_client, curves):
    session = client.start(upload_model(client, estimates(**curves)), top=2)
    session.answer(1)
    session.answer("require P(cost>1000)<=40%")
    other_client.session(session.name).run(by_values({"cost": -1, "days": -10}))
    record = client.export(session)
    assert "independent" in " ".join(verify(record))
    again = upload_model(client, json.loads(record)["problem"])
    assert [s.values for s in client.analyze(again)] == [
        s.values for s in client.analyze(session.state.problem)
    ]
    for forged in (
        record.replace("normal(900.0, 60.0)", "normal(900.0, 600.0)"),
        record.replace("(6.0, 8.0", "(6.0, 6.0"),
    ):
        with pytest.raises(NotVerified):
            verify(forged)


def test_a_cell_is_shown_as_it_was_written(client, uncertain):
    session = client.start(uncertain, method="learning")
    while session.question:
        for option in session.question.choice.options:
            for name, cell in zip(("cost", "days"), ESTIMATES[option.strategy], strict=True):
                assert option.labels[name].removesuffix(".0") == str(cell)
                assert (
                    (name in option.written) == (name in option.uncertain) == isinstance(cell, str)
                )
        session.answer(by_values({"cost": -1, "days": -10})(session.question))
    assert "70%: 5, 30%: 20" in client.report(session)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("P(cost>1000)<=5%", {"Ash", "Cedar"}),
        ("P(cost > 1090) <= 0.05", {"Ash", "Cedar", "Elm", "Fir"}),
        ("p(cost>1090)<5%", {"Ash", "Cedar", "Elm"}),
        ("P(days<=5)>=70%", {"Birch"}),
        ("P(days<7)>0", {"Birch", "Cedar", "Fir"}),
    ],
)
def test_requirements_on_chances(client, uncertain, text, names):
    session = client.start(uncertain, requirements=[text])
    assert {one.name for one in session.ranking()} == names
    session.run(by_values({"cost": -1, "days": -10}))
    assert "a chance of" in " ".join(verify(client.export(session)))


def test_a_chance_that_is_missed_is_given(client, uncertain):
    summary = client.start(uncertain, requirements=["P(cost>1000)<=4%"]).explain("Ash").summary
    assert (
        f"a chance of {100 * stats.norm.sf(1000, 900, 60):.3g}% that cost is over 1,000" in summary
    )
    with pytest.raises(ParedownError, match="from 0 to 100%"):
        client.start(uncertain, requirements=["P(cost>1000)<=5"])


def test_a_lognormal_loss_under_a_sharp_curve_is_refused(client):
    with pytest.raises(ParedownError, match=r'"Elm", "cost".*one in a billion'):
        upload_model(client, estimates(cost={"exponential": {"risk_tolerance": 5}}))


def test_profiles_name_who_dominates_whom(client, uncertain):
    profiles = {one.strategy: one for one in client.risk_profiles(uncertain, component="days")}
    assert list(profiles) == ["Elm", "Cedar", "Birch", "Fir", "Ash"]
    ash = profiles["Ash"]
    assert [ash.mean, ash.p5, ash.p95, ash.worst_mean] == pytest.approx(
        [12.5, 10.25, 14.75, 14.875], abs=1e-3
    )
    assert (ash.written, ash.dominated_by[0].order) == ("10-15", 1)
    said = [one.text for one in profiles["Birch"].dominated_by]
    assert said[0].startswith("On “days”, Elm is better than Birch for everyone who dislikes risk")
    assert [(one.strategy, one.throughout) for one in ash.dominated_by][:1] == [("Elm", False)]
    assert "independent" in client.scenarios(uncertain).unavailable


def test_scenarios_at_a_rate_are_those_of_brute_force(client, trial):
    found = client.scenarios(trial, rate=250, against="s1")
    for place, rate in list(enumerate(found.curves.rates))[1::10]:
        benefits = DRAWS @ [-1, rate]
        shares = np.bincount(benefits.argmax(axis=0), minlength=3) / 200
        assert [curve.shares[place] for curve in found.curves.acceptability] == pytest.approx(
            shares
        )
        worth = benefits.max(axis=0).mean() - benefits.mean(axis=1).max()
        assert found.curves.information_values[place] == pytest.approx(worth, abs=1e-9)
    benefits, outlook = DRAWS @ [-1, 250], found.outlook
    assert {s.strategy: s.net_benefit for s in outlook.shares} == pytest.approx(
        {f"s{n}": b for n, b in enumerate(benefits.mean(axis=1))}
    )
    assert (outlook.choice, outlook.upset_count) == ("s2", (benefits.argmax(axis=0) != 2).sum())
    assert outlook.upsets[0].scenario == f"w{(benefits.max(axis=0) - benefits[2]).argmax()}"
    assert found.plane.strategies[1].paid == pytest.approx(DRAWS[2, :, 0] - DRAWS[1, :, 0])

    told = client.scenarios(client.start(trial, worths={("effect", "cost"): (250, 250)})).outlook
    assert told.information_value.amount == pytest.approx(
        outlook.information_value.amount, rel=1e-5
    )
    assert told.chance_best == pytest.approx(outlook.chance_best)


def test_information_is_worth_what_would_be_paid_for_it_under_the_curve(client):
    amounts = DRAWS[:, :30] * [1, 0] + RNG.normal(0, 60, (3, 30, 1)) * [1, 0]
    model = draws(amounts, cost={"exponential": {"risk_tolerance": 40}})
    model["components"].pop()
    del model["attributes"][1]
    for outcome in (o for strategy in model["strategies"] for o in strategy["outcomes"]):
        del outcome["values"]["effect"]
    costs = amounts[..., 0]
    blind = np.exp(costs / 40).mean(axis=1).min()
    price = optimize.brentq(lambda p: np.exp((costs.min(axis=0) + p) / 40).mean() - blind, 0, 500)
    outlook = client.scenarios(upload_model(client, model)).outlook
    assert outlook.information_value.amount == pytest.approx(price, rel=1e-5)


def test_what_was_learnt_gives_a_range_of_worths(client, trial):
    session = client.start(trial, method="learning")
    session.run(by_values({"cost": -1, "effect": 250}))
    outlook = client.scenarios(session).outlook
    assert outlook.choice == session.result.best[0]
    assert (
        0
        < outlook.least_information_value
        < outlook.information_value.amount
        < outlook.most_information_value
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda outcome: outcome.update(scenario=""), "no scenario names"),
        (lambda outcome: outcome.update(scenario=outcome["scenario"] + "x"), "the same scenarios"),
        (
            lambda outcome: outcome.update(probability=0.75 - 0.5 * (outcome["scenario"] == "w0")),
            "depends on the strategy",
        ),
    ],
)
def test_scenarios_that_are_not_shared_say_why(client, change, words):
    model = draws(DRAWS[:, :2])
    for outcome in model["strategies"][0]["outcomes"]:
        change(outcome)
    found = client.scenarios(upload_model(client, model))
    assert words in found.unavailable
    assert not found.HasField("curves")
