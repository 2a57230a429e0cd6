import json
import subprocess
from http.client import HTTPConnection

import pytest

from tests.support.processes import outside_program
from tests.support.wire import post

LIST = "/paredown.v1.SessionService/ListSessions"


def test_a_whole_session_with_plain_curl(site):
    def call(method, request):
        command = [
            outside_program("curl"),
            "-sS",
            "--noproxy",
            "*",
            "-H",
            "Content-Type: application/json",
        ]
        return json.loads(
            subprocess.check_output(
                [*command, "-d", json.dumps(request), f"{site.url}paredown.v1.{method}"]
            )
        )

    attributes = [{"name": name, "goal": "GOAL_MINIMIZE"} for name in ("price", "days")]
    strategies = [
        {"name": "ship", "values": {"price": 40, "days": 30}},
        {"name": "fly", "values": {"price": 300, "days": 2}},
    ]
    problem = call(
        "ProblemService/CreateProblem",
        {"model": {"attributes": attributes, "strategies": strategies}},
    )["problem"]
    session = call("SessionService/CreateSession", {"problem": problem["name"]})["session"]
    answer = {
        "session": session["name"],
        "questionId": session["question"]["id"],
        "answer": {"option": 2},
    }
    result = call("SessionService/Answer", answer)["session"]["result"]
    assert result["best"] == [session["question"]["choice"]["options"][1]["strategy"]]
    assert call("SessionService/Answer", answer)["code"] == "aborted"
    misspelt = call("SessionService/GetSession", {"nmae": session["name"]})
    assert misspelt["code"] == "invalid_argument" and "nmae" in misspelt["message"]


@pytest.mark.parametrize(
    "headers, status",
    [
        ({}, 200),
        ({"host": "localhost:1", "origin": "http://localhost:1"}, 200),
        ({"origin": "https://elsewhere.example"}, 403),
        ({"origin": "http://127.0.0.1:1"}, 403),
        ({"origin": "null"}, 403),
        ({"host": "rebound.example"}, 403),
        (
            {"host": "localhost.rebound.example:1", "origin": "http://localhost.rebound.example:1"},
            403,
        ),
        ({"content_type": "text/plain"}, 415),
    ],
)
def test_other_sites_cannot_use_a_local_service(site, headers, status):
    response = post(site, LIST, "{}", **{"content_type": "application/json"} | headers)
    assert response.status == status and not response.getheader("access-control-allow-origin")


def test_the_page_is_locked_down_and_serves_only_its_own_files(site):
    def get(path):
        connection = HTTPConnection(site.web)
        connection.request("GET", path)
        return connection.getresponse()

    page = get("/")
    policy = page.getheader("content-security-policy")
    assert "default-src 'none'" in policy and "unsafe" not in policy
    assert page.getheader("referrer-policy") == "no-referrer"
    assert get("/../../pyproject.toml").status == 404
    assert get(f"{LIST}?encoding=json&message=%7B%7D").status == 405
