"""The API as a client in any language meets it."""

import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from queue import SimpleQueue

import grpc
import pytest
from google.rpc.error_details_pb2 import BadRequest, ErrorInfo
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_status import rpc_status

from paredown import Answer, NotFound, ParedownError, StaleAnswer
from paredown.v1 import session_service_pb2 as pb
from paredown.v1.session_service_pb2_grpc import SessionServiceStub
from tests.support.deciders import student
from tests.support.processes import EXAMPLES, eventually


@pytest.fixture
def stub(channel):
    return SessionServiceStub(channel)


def shown(question):
    return [option.strategy for option in question.choice.options]


def request_for(session, option, request_id=""):
    return pb.AnswerRequest(
        session=session.name,
        request_id=request_id,
        question_id=session.question.id,
        answer=Answer(option=option),
    )


def failure(call, request):
    with pytest.raises(grpc.RpcError) as caught:
        call(request)
    info, bad = ErrorInfo(), BadRequest()
    for detail in rpc_status.from_call(caught.value).details:
        detail.Unpack(info) or detail.Unpack(bad)
    return caught.value.code().name, info.reason, [v.field for v in bad.field_violations]


@pytest.mark.parametrize("method", ["linear", "monotone"])
@pytest.mark.parametrize(("weight", "best"), [(0.03, "p1"), (0.5, "p15"), (0.95, "p14")])
def test_the_university_walks(client, university, method, weight, best):
    session = client.start(university, method=method)
    assert session.state.remaining_count == 13
    assert session.run(student(weight)).best == [best]


@pytest.mark.parametrize(
    ("first", "matrix", "then"),
    [(1, [1, 0, 0.377, 0.623], ["p14", "p15"]), (2, [0.377, 0.623, 0, 1], ["p15", "p1"])],
)
def test_the_papers_information_sets(client, university, first, matrix, then):
    state = client.start(university, method="linear").answer(first)
    weights = [weight for row in state.progress.vertices for weight in row.weights]
    assert weights == pytest.approx(matrix, abs=0.001)
    assert (shown(state.question), state.remaining_count) == (then, 2)


@pytest.mark.parametrize(
    ("first", "point", "then"),
    [(1, {"cost": 637.6}, ["p14", "p15"]), (2, {"distance": 207.2}, ["p15", "p1"])],
)
def test_the_papers_indifference_points(client, university, first, point, then):
    session = client.start(university, method="monotone", search="match")
    assert session.answer(first).question.HasField("match")
    with pytest.raises(ParedownError, match="surely better"):
        session.answer({"cost": 100, "distance": 50})
    state = session.answer(point)
    assert (shown(state.question), state.remaining_count) == (then, 2)


def test_options_come_in_real_units_with_their_lotteries(client, university):
    session = client.start(university, method="monotone")
    p14, _ = session.question.choice.options
    assert dict(p14.values) == pytest.approx({"cost": 367.5, "distance": 664}, abs=0.05)
    assert p14.best_on == ["cost"]
    lottery = [(o.scenario, o.probability, o.values["cost"]) for o in p14.outcomes]
    assert lottery == [("remains", 0.7, 323), ("increases", 0.3, 475)]
    _, hypothetical = session.answer(1).question.choice.options
    assert hypothetical.strategy == ""
    assert dict(hypothetical.values) == pytest.approx({"cost": 393.1, "distance": 108}, abs=0.05)


def test_a_retry_gets_its_first_result_and_a_stale_answer_is_aborted(client, university, stub):
    start = client.start(university, method="linear").state
    first = stub.Answer(request_for(start, 1, "a"))
    stub.Answer(request_for(first.session, 2, "b"))
    assert stub.Answer(request_for(start, 1, "a")) == first
    reused = ("INVALID_ARGUMENT", "REQUEST_ID_REUSED", ["request_id"])
    assert failure(stub.Answer, request_for(start, 2, "a")) == reused
    assert failure(stub.Answer, request_for(start, 1, "c")) == ("ABORTED", "STALE_ANSWER", [])
    assert client.session(start.name).state.answer_count == 2


def test_creating_and_deleting_are_safe_to_retry(client, university, stub):
    request = pb.CreateSessionRequest(request_id=str(uuid.uuid4()), problem=university.name)
    created = stub.CreateSession(request)
    stub.Answer(request_for(created.session, 1))
    assert stub.CreateSession(request) == created
    request.settings.method = "METHOD_MONOTONE"
    assert failure(stub.CreateSession, request)[1] == "REQUEST_ID_REUSED"
    deletion = pb.DeleteSessionRequest(name=created.session.name, request_id=str(uuid.uuid4()))
    assert stub.DeleteSession(deletion) == stub.DeleteSession(deletion)
    with pytest.raises(NotFound):
        client.delete(created.session)


def test_bad_requests_name_their_field(client, university, stub):
    session = client.start(university).state
    assert failure(stub.GetSession, pb.GetSessionRequest(name="x/{y}"))[2] == ["name"]
    assert failure(stub.Answer, request_for(session, 3))[1:] == ("ANSWER_INVALID", ["answer"])
    unnamed = pb.AnswerRequest(session=session.name, answer=Answer(option=1))
    assert failure(stub.Answer, unnamed)[2] == ["question_id"]
    assert failure(stub.ListSessions, pb.ListSessionsRequest(page_token="x"))[2] == ["page_token"]
    unknown = pb.CreateSessionRequest(problem=university.name, settings={"method": 99})
    assert failure(stub.CreateSession, unknown)[2] == ["settings.method"]


def test_any_replica_serves_any_call(client, other_client, university):
    name, decide = client.start(university, method="monotone").name, student(0.5)
    for turn in range(20):
        session = [client, other_client][turn % 2].session(name)
        if session.question:
            session.answer(decide(session.question))
    assert session.result.best == ["p15"]


def test_of_answers_at_once_exactly_one_counts(client, other_client, university):
    name = client.start(university, method="linear").name
    handles = [connection.session(name) for connection in [client, other_client] * 5]

    def attempt(handle):
        try:
            return handle.answer(1)
        except StaleAnswer:
            return None

    with ThreadPoolExecutor(10) as pool:
        assert sum(result is not None for result in pool.map(attempt, handles)) == 1
    assert {handle.state.answer_count for handle in handles} == {1}


def test_a_watch_starts_now_or_after_a_revision_and_beats(client, other_client, university, stub):
    session = other_client.start(university, method="monotone")
    session.answer(1)
    live = stub.WatchSession(pb.WatchSessionRequest(name=session.name))
    assert next(live).session.revision == 2
    assert next(live).heartbeat.revision == 2
    session.answer(2)
    assert next(r for r in live if r.HasField("session")).session == session.state
    resumed = stub.WatchSession(pb.WatchSessionRequest(name=session.name, after_revision=1))
    assert [next(resumed).session.revision for _ in range(2)] == [2, 3]
    resumed.cancel()
    client.delete(session)
    assert failure(list, live)[0] == "NOT_FOUND"


def test_a_conversation_outlives_a_refusal(client, university, stub):
    session, outbox = client.start(university, method="linear"), SimpleQueue()
    responses = (r for r in stub.Converse(iter(outbox.get, None)) if not r.HasField("heartbeat"))
    outbox.put(pb.ConverseRequest(watch={"name": session.name}))
    first = next(responses).session
    session.answer(1)
    second = next(responses).session
    outbox.put(pb.ConverseRequest(answer=request_for(first, 2, "late")))
    refused = next(responses)
    assert (refused.request_id, refused.refusal.code) == ("late", "ABORTED")
    outbox.put(pb.ConverseRequest(answer=request_for(second, 2, "last")))
    outbox.put(None)
    assert [(r.request_id, r.session.result.best) for r in responses] == [("last", ["p15"])]


def test_lists_are_paged_and_a_problem_in_use_stays(client, stub):
    problem = client.upload(EXAMPLES / "university.yaml")
    names = [client.start(problem).name for _ in range(5)]
    request, pages = pb.ListSessionsRequest(problem=problem.name, page_size=2), []
    for _ in range(3):
        page = stub.ListSessions(request)
        pages.append([session.name for session in page.sessions])
        request.page_token = page.next_page_token
    assert pages == [names[:2:-1], names[2:0:-1], names[:1]]
    assert request.page_token == ""
    with pytest.raises(ParedownError, match="in use"):
        client.delete(problem)
    for name in [*names, problem.name]:
        client.delete(name)
    assert problem.name not in [listed.name for listed in client.problems()]
    with pytest.raises(NotFound):
        client.start(problem)


def test_a_session_expires_only_if_asked(client):
    problem = client.upload(EXAMPLES / "university.yaml")
    kept, brief = client.start(problem), client.start(problem, ttl=timedelta(seconds=1))
    assert brief.state.HasField("expire_time")
    eventually(lambda: [session.name for session in client.sessions(problem)] == [kept.name])
    client.delete(kept)
    client.delete(problem)


def test_health(channel):
    for name in ("", "paredown.v1.SessionService"):
        response = health_pb2_grpc.HealthStub(channel).Check(
            health_pb2.HealthCheckRequest(service=name)
        )
        assert response.status == response.SERVING
