"""Answers that wait for the same panel are taken in one step, and each gets its own reply."""

import asyncio
import uuid
from contextlib import asynccontextmanager

import numpy as np
import pytest

from paredown.v1 import event_pb2, panel_pb2
from paredown.v1 import session_service_pb2 as pb
from paredown.v1.session_pb2 import METHOD_ADAPTIVE, METHOD_LEARNING
from paredown_service.app.access.callers import Caller
from paredown_service.app.access.quotas import Limits
from paredown_service.app.application import Application
from paredown_service.app.panels.batches import Batches, settle
from paredown_service.app.panels.facilitating import panel_ref
from paredown_service.engine.panels.members import Stance
from paredown_service.engine.questions import Contradiction
from paredown_service.errors import ServiceError
from paredown_service.store.connection import Connection
from paredown_service.store.store import Store
from tests.support.deciders import upload_table
from tests.support.simulation import table

ADMIN = Caller()


@pytest.fixture(scope="module")
def problem(client):
    return upload_table(client, table("tradeoff", np.random.default_rng(0), 60, 3)).name


@asynccontextmanager
async def replica_on(url, cache_bytes=64 << 20):
    """In this process, where calls can be made to arrive together."""
    connection = Connection(url)
    await connection.check()
    app = Application(Store(connection), cache_bytes, 30, Limits(1000, 10, 10))
    try:
        yield app
    finally:
        app.workers.close()
        await connection.close()


@pytest.fixture
async def app(redis_url):
    async with replica_on(redis_url) as opened:
        yield opened


async def new_panel(app, problem, count, method=METHOD_ADAPTIVE):
    members = [{"member": f"m{number}"} for number in range(count)]
    request = panel_pb2.CreatePanelRequest(problem=problem, members=members, method=method)
    panel = (await app.panels.create(ADMIN, request)).panel
    return panel, [await session_named(app, member.session) for member in panel.members]


async def session_named(app, name):
    return (await app.sessions.get(ADMIN, pb.GetSessionRequest(name=name))).session


async def refreshed(app, panel):
    return (await app.panels.get(ADMIN, panel_pb2.GetPanelRequest(name=panel.name))).panel


async def answer(app, session, said=None, request_id=""):
    """The session after it, or the reason for its refusal."""
    request = pb.AnswerRequest(
        session=session.name,
        request_id=request_id or uuid.uuid4().hex,
        question_id=session.question.id,
        answer=said or {"option": 1},
    )
    try:
        return (await app.answering.answer(Caller(subject=session.member), request)).session
    except ServiceError as error:
        return error.reason


def counts_in(panel):
    return [member.answer_count for member in panel.members]


@pytest.mark.parametrize("method", [METHOD_ADAPTIVE, METHOD_LEARNING])
async def test_answers_that_come_together_make_one_revision(app, client, problem, method):
    panel, sessions = await new_panel(app, problem, 6, method)
    replies = await asyncio.gather(
        *(answer(app, session, {"option": 1 + n % 2}) for n, session in enumerate(sessions))
    )
    assert replies == [await session_named(app, session.name) for session in sessions]
    panel = await refreshed(app, panel)
    assert (panel.revision, counts_in(panel)) == (2, [1] * 6)
    events = [e for e in client.events() if e.panel == panel.name]
    assert [(e.resource, e.actor) for e in events if e.type == event_pb2.EVENT_TYPE_ANSWERED] == [
        (session.name, session.member) for session in sessions
    ]


async def test_a_member_s_answers_that_come_together_count_once(app, problem):
    panel, (one, other) = await new_panel(app, problem, 2)
    first, again, changed, rival, _ = await asyncio.gather(
        answer(app, one, request_id="r"),
        answer(app, one, request_id="r"),
        answer(app, one, {"option": 2}, request_id="r"),
        answer(app, one, {"option": 2}),
        answer(app, other),
    )
    assert first == again == await session_named(app, one.name)
    assert (changed, rival) == ("REQUEST_ID_REUSED", "STALE_ANSWER")
    assert counts_in(await refreshed(app, panel)) == [1, 1]


async def test_an_answer_that_the_engine_refuses_holds_up_no_other(app, problem, monkeypatch):
    panel, (one, other) = await new_panel(app, problem, 2)
    tell = Stance.tell

    def refusing_ties(stance, question, said):
        if len(said.positions) > 1:
            raise Contradiction("no weights fit it")
        return tell(stance, question, said)

    monkeypatch.setattr(Stance, "tell", refusing_ties)
    tie, plain = await asyncio.gather(answer(app, one, {"indifferent": {}}), answer(app, other))
    assert (tie, plain.answer_count) == ("ANSWER_CONTRADICTS", 1)
    assert counts_in(await refreshed(app, panel)) == [0, 1]


async def test_a_fault_in_a_step_reaches_only_the_caller_who_causes_it():
    async def serve(key, batch):
        inverses = [1 / number for number in batch.values()]
        for reply, inverse in zip(batch, inverses, strict=True):
            settle(reply, inverse)

    batches = Batches(serve)
    calls = (batches.reply("key", number) for number in (1, 0, 2, 4))
    first, fault, *rest = await asyncio.gather(*calls, return_exceptions=True)
    assert isinstance(fault, ZeroDivisionError) and [first, *rest] == [1, 0.5, 0.25]


async def test_a_caller_who_leaves_takes_no_other_s_answer_along(app, problem):
    panel, sessions = await new_panel(app, problem, 3)
    async with app.panels._steps.turn(panel_ref(ADMIN, panel.name)):
        calls = [asyncio.create_task(answer(app, session)) for session in sessions]
        await refreshed(app, panel)
        calls[0].cancel()
    assert [reply.answer_count for reply in await asyncio.gather(*calls[1:])] == [1, 1]
    assert counts_in(await refreshed(app, panel)) == [0, 1, 1]
    assert (await answer(app, sessions[0])).answer_count == 1


async def test_two_replicas_take_each_answer_once(app, redis_url, problem):
    panel, sessions = await new_panel(app, problem, 50)
    async with replica_on(redis_url) as other:
        calls = [answer(where, s, request_id="r") for s in sessions[::2] for where in (app, other)]
        twice = asyncio.gather(*calls)
        await asyncio.gather(twice, *(answer(other, session) for session in sessions[1::2]))
    assert twice.result()[::2] == twice.result()[1::2]
    assert counts_in(await refreshed(app, panel)) == [1] * 50


async def test_what_is_kept_of_a_member_changes_no_figure(app, redis_url, problem):
    said = [{"option": 1}, {"skip": {}}, {"option": 2}, {"undo": {}}, {"option": 1}, {"skip": {}}]

    async def course(replica):
        (panel, (session,)), seen = await new_panel(replica, problem, 1, METHOD_LEARNING), []
        for one in said:
            session = await answer(replica, session, one)
            panel = await refreshed(replica, panel)
            seen.append((session.question.choice, panel.members[0].estimated_shortfall))
        return seen

    async with replica_on(redis_url, cache_bytes=1024) as forgetful:
        assert await course(forgetful) == await course(app)
