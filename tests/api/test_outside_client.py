"""`buf curl` knows nothing of paredown but what reflection tells it."""

import json
import subprocess

import yaml

from tests.support.processes import EXAMPLES, environment, outside_program


def test_buf_curl_holds_a_whole_conversation(service):
    def curl(method, data):
        url = f"http://{service.address}/paredown.v1.{method}"
        flags = ["--protocol", "grpc", "--http2-prior-knowledge", "--data", data]
        pipe, env = subprocess.PIPE, environment(NO_PROXY="127.0.0.1")
        command = [outside_program("buf"), "curl", *flags, url]
        return subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=env)

    def receive(call):
        lines = []
        while not lines or lines[-1] != "}\n":
            lines.append(call.stdout.readline())
            assert lines[-1]
        return json.loads("".join(lines))

    def unary(method, request):
        with curl(method, json.dumps(request)) as call:
            return receive(call)

    model = yaml.safe_load((EXAMPLES / "university.yaml").read_text())
    for attribute in model["attributes"]:
        attribute["goal"] = "GOAL_MINIMIZE"
    problem = unary("ProblemService/CreateProblem", {"model": model})["problem"]
    session = unary("SessionService/CreateSession", {"problem": problem["name"]})["session"]

    with curl("SessionService/Converse", "@-") as call:

        def exchange(request):
            print(json.dumps(request), file=call.stdin, flush=True)
            while "session" not in (response := receive(call)):
                pass
            return response["session"]

        session = exchange({"watch": {"name": session["name"]}})
        while question := session.get("question"):
            totals = [sum(option["values"].values()) for option in question["choice"]["options"]]
            answer = {"option": totals.index(min(totals)) + 1}
            session = exchange({"answer": {"questionId": question["id"], "answer": answer}})
        call.stdin.close()
        assert call.wait(30) == 0
    assert session["result"]["best"] == ["p15"]
