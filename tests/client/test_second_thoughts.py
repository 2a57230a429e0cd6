import asyncio

import numpy as np
import pytest

from paredown import Answer, AsyncClient, ParedownError, StaleAnswer
from paredown.answers import to_answer
from tests.support.deciders import write_table
from tests.support.laptops import LAPTOPS, READING, buyer, with_a_late_bid
from tests.support.simulation import tradeoff_table


@pytest.fixture(scope="module")
def laptops(client):
    return client.upload(LAPTOPS, **READING)


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("rule out 2", {"rule_out": {"option": 2}}),
        ("Rule  out Yahoo!", {"rule_out": {"strategy": "Yahoo!"}}),
        ('rule out "12"', {"rule_out": {"strategy": "12"}}),
        ("require Price<=$1,000", {"require": "Price<=$1,000"}),
        ("require RAM=16", {"require": "RAM=16"}),
        ("lift 'Screen quality'", {"lift": "Screen quality"}),
        ("lift = 3", {"match": {"values": {"lift": 3}}}),
        ("2!", {"option": 2, "overrule": True}),
        ("40% !", {"match": {"fraction": 0.4}, "overrule": True}),
    ],
)
def test_short_answers(text, fields):
    assert to_answer(text) == Answer(**fields)


@pytest.mark.parametrize("text", ["rule out", "require", "lift ", "!", "undo!", "2!!"])
def test_half_an_answer_is_refused(text):
    with pytest.raises(ParedownError, match="not an answer"):
        to_answer(text)


def test_a_match_may_name_a_component_that_starts_like_a_command():
    assert to_answer("lift capacity=500", ["lift capacity"]).match.values == {"lift capacity": 500}


def test_only_what_depends_on_the_question_goes_stale(client, laptops):
    session = client.start(laptops)
    behind, further_behind = client.session(session.name), client.session(session.name)
    session.run(buyer)
    with pytest.raises(StaleAnswer):
        behind.answer("rule out 1")
    further_behind.answer("require Price<=1000")
    assert further_behind.run(buyer).best == ["Laptop 9"]


def test_a_decider_may_rule_out_and_require(client, laptops):
    first = iter(["rule out Laptop 4", "require Price<=1100", "lift Price"])
    result = client.start(laptops, top=2).run(lambda question: next(first, 0) or buyer(question))
    assert result.ranking == ["Laptop 20", "Laptop 15"]


def test_a_ranking_spans_pages_and_stops_at_its_limit(client, tmp_path):
    columns = write_table(tmp_path / "t.csv", tradeoff_table(np.random.default_rng(0), 2100, 2))
    session = client.start(client.upload(tmp_path / "t.csv", maximize=columns))
    assert len({row.name for row in session.ranking()}) == 2100
    assert [len(page.strategies) for page in session.ranking_pages(2001)] == [2000, 1]


def test_asyncio_has_the_same(service, laptops, tmp_path):
    async def decide():
        async with AsyncClient(service.address) as client:
            session = await client.start(laptops, requirements=["Price<=1000"])
            await session.run(buyer)
            assert [row.name async for row in session.ranking(1)] == ["Laptop 9"]
            june = await client.upload(with_a_late_bid(tmp_path), **READING)
            again = await client.start(june, from_session=session)
            assert again.result.best == ["Late bid"]
            assert len([a async for a in again.answers()]) == session.state.answer_count

            panel = await client.create_panel(laptops, ["Ann"], rule="average", top=2)
            await panel.change_requirements(require="Price<=1000", rule_out=["Laptop 9"])
            assert len([row async for row in panel.ranking()]) == 8
            later = await client.create_panel(june, from_panel=panel)
            assert (later.state.rule, later.state.top) == (panel.state.rule, 2)

    asyncio.run(decide())
