import uuid

import pytest

from paredown import ParedownError
from paredown.v1.session_service_pb2 import CreateSessionRequest
from paredown.v1.session_service_pb2_grpc import SessionServiceStub
from tests.support.processes import EXAMPLES


@pytest.fixture
def order():
    return {"order}: {é": f"{uuid.uuid4()} x"}


def names(listed):
    return [item.name for item in listed]


def test_sessions_are_found_by_label_state_and_problem(client, other_client, order):
    problem = client.upload(EXAMPLES / "university.yaml", labels=order)
    other = client.upload(EXAMPLES / "university.yaml")
    ended = client.start(problem, labels=order | {"team": "a"})
    open_, elsewhere = client.start(problem, labels=order), client.start(other, labels=order)
    client.start(problem, labels={"team": "a"})
    other_client.session(ended.name).run(lambda _: 1)
    assert names(client.problems(labels=order)) == [problem.name]
    assert names(client.sessions(labels=order)) == names([elsewhere, open_, ended])
    assert names(client.sessions(problem, labels=order)) == names([open_, ended])
    assert names(client.sessions(labels=order | {"team": "a"})) == [ended.name]
    assert names(client.sessions(problem, labels=order, state="asking")) == [open_.name]
    assert names(client.sessions(problem, state="finished")) == [ended.name]
    ended.refresh()
    assert ended.answer("undo").labels == order | {"team": "a"}
    client.delete(elsewhere)
    assert names(client.sessions(other, labels=order)) == []


def test_a_filter_reaches_past_pages_that_hold_nothing(client, university, order):
    sessions = [client.start(university, labels=order) for _ in range(53)]
    sessions[0].answer("stop")
    assert names(client.sessions(labels=order, state="finished")) == [sessions[0].name]
    assert names(client.sessions(labels=order, state="asking")) == names(sessions[:0:-1])


def test_a_panel_s_labels_are_its_members_too(client, other_client, university, order):
    closed, open_ = (client.create_panel(university, ["a"], labels=order) for _ in range(2))
    closed.close()
    assert other_client.panel(open_.name).add("b").labels == order
    assert [client.session(s).state.labels for s in open_.sessions.values()] == [order]
    assert names(client.panels(labels=order, state="asking")) == [open_.name]
    for state in ("finished", "closed"):
        assert names(client.panels(labels=order, state=state)) == [closed.name]


def test_a_retry_with_other_labels_is_another_request(channel, university):
    request = CreateSessionRequest(request_id=str(uuid.uuid4()), problem=university.name)
    create = SessionServiceStub(channel).CreateSession
    request.labels["a"] = "1"
    assert create(request) == create(request)
    request.labels["a"] = "2"
    with pytest.raises(Exception, match="already used"):
        create(request)


@pytest.mark.parametrize(
    "labels", [{"": "x"}, {"k": "x" * 257}, dict.fromkeys("abcdefghijklmnopq", "")]
)
def test_bad_labels_are_refused(client, university, labels):
    with pytest.raises(ParedownError, match="label"):
        client.start(university, labels=labels)


def test_the_command_line_labels_and_filters(paredown, university, order):
    label = "=".join(*order.items())
    (session,) = paredown.json("decide", university.name, "--label", label)
    assert paredown.json("list", "--label", label, "--state", "asking") == [session]
