import subprocess
import sys
import uuid
from itertools import islice

import pytest
from paredown.v1.event_pb2_grpc import EventServiceStub

from paredown import AsyncClient, Client, ParedownError
from paredown.v1 import event_pb2 as api
from paredown.v1.question_pb2 import Answer
from paredown.v1.session_service_pb2 import AnswerRequest
from paredown.v1.session_service_pb2_grpc import SessionServiceStub
from tests.support.deciders import student
from tests.support.processes import EXAMPLES


@pytest.fixture
def now(channel):
    return EventServiceStub(channel).ListEvents(api.ListEventsRequest(page_token="now")).cursor


def told(events, about):
    kinds = (api.EventType.Name(e.type)[11:] for e in events if e.resource == about.name)
    return " ".join(kinds).lower()


def test_a_session_s_life_is_in_the_feed_and_its_table_is_not(service, client, channel, now):
    problem = client.upload(EXAMPLES / "university.yaml")
    session = client.start(problem, labels={"order": "17"})
    invitation = client.invite(session, "Ana")
    first = AnswerRequest(
        session=session.name,
        request_id="once",
        question_id=session.question.id,
        answer=Answer(option=1),
        answered_by="Bo",
    )
    for _ in range(2):
        SessionServiceStub(channel).Answer(first)
    with Client(service.address, token=invitation.token) as guest:
        result = guest.session(session.name).run(student(0.5))
    count = session.refresh().answer_count
    session.answer("undo")
    client.revoke(invitation), client.revoke(invitation)
    client.delete(session), client.delete(problem)

    events = list(client.events(now))
    assert told(events, problem) == "created deleted"
    assert told(events, session) == (
        f"created invited {'answered ' * count}decided answered reopened revoked deleted"
    )
    own = [event for event in events if event.resource == session.name]
    assert all(event.labels == {"order": "17"} and event.time.seconds for event in own)
    assert len({event.id for event in own}) == len(own)
    assert (own[2].answered_by, own[2].revision, own[-4].action) == ("Bo", 2, "undone")
    assert own[-5].ending == result.ending and own[-5].actor.endswith("for Ana")
    assert own[1].invitation == own[-2].invitation == invitation.name
    assert invitation.token not in str(events) and f'"{result.best[0]}"' not in str(events)
    assert list(client.events(events[2].cursor)) == events[3:]


def test_a_panel_is_decided_after_the_answer_that_did_it(client, university, now):
    panel = client.create_panel(university, ["a", "b"])
    stays, leaves = (client.session(name) for name in panel.sessions.values())
    panel.remove("b")
    stays.refresh(), stays.run(student(0.5))
    client.delete(panel)
    events = list(client.events(now))
    assert told(events, panel) == "created changed decided deleted"
    assert told(events, leaves) == "created deleted"
    assert told(events, stays) == f"created {'answered ' * stays.state.answer_count}decided"
    assert {event.panel for event in events if event.resource == stays.name} == {panel.name}
    assert [e.resource for e in events if e.ending] == [stays.name, panel.name]


def test_pages_and_the_stream_agree(client, other_client, channel, university, now):
    stream = other_client.watch_events(now)
    sessions = [client.start(university)]
    followed = [next(stream)]
    sessions += [client.start(university) for _ in range(4)]
    followed += islice(stream, 4)
    request, pages = api.ListEventsRequest(page_size=2, page_token=now), []
    while request.page_token:
        page = EventServiceStub(channel).ListEvents(request)
        request.page_token = page.next_page_token
        pages.append(list(page.events))
    assert pages == [followed[:2], followed[2:4], followed[4:]]
    assert [event.resource for event in followed] == [session.name for session in sessions]
    assert page.cursor == followed[-1].cursor


async def test_the_asyncio_client_has_the_feed(service, university, now):
    async with AsyncClient(service.address) as client:
        await client.start(university)
        stream = client.watch_events(now)
        assert [event async for event in client.events(now)] == [await anext(stream)]
        await stream.aclose()


@pytest.mark.parametrize("cursor", ["x", "1-", "-1", "99999999999999-0"])
def test_a_made_up_cursor_is_refused(client, cursor):
    with pytest.raises(ParedownError, match="no cursor"):
        next(client.watch_events(cursor))


def test_the_command_prints_and_follows(client, paredown, university, now):
    session = client.start(university, labels={"order": "\x1b[2J"})
    (line,) = paredown("events", "--after", now).stdout.splitlines()
    assert line.endswith(f"created   {session.name}  order=\\x1b[2J")
    with paredown.open("events", "--follow", "--json", "--after", line.split()[0]) as following:
        session.answer(1)
        event = following.read()
        following.kill()
    assert (event["type"], event["resource"]) == ("EVENT_TYPE_ANSWERED", session.name)


def test_the_example_platform_goes_on_where_it_stopped(service, client, university, tmp_path):
    command = [sys.executable, EXAMPLES / "follow_decisions.py", service.address, tmp_path / "db"]
    for is_resumed in (False, True):
        order = str(uuid.uuid4())
        result = client.start(university, labels={"order": order}).run(student(0.5))
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as platform:
            line = next(line for line in platform.stdout if is_resumed or order in line)
            platform.kill()
        assert line == f"order {order}: {result.best[0]}\n"
