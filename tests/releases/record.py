"""Stores one of every kind of record, and saves what Redis then holds.

Run it once for each new format version, at its release, and never change the file that it wrote:

    python -m tests.releases.record tests/releases/format-N.json
"""

import base64
import json
import sys
import tempfile
from datetime import timedelta
from pathlib import Path

import numpy as np
from google.protobuf.json_format import MessageToDict

from paredown import Client
from paredown.v1.session_pb2 import ENDING_PROVED
from tests.support.credentials import write_keys
from tests.support.deciders import by_rescaled, student
from tests.support.processes import EXAMPLES, Service
from tests.support.redises import RedisServer

TENANT, KEY = "a {tenant}: ü", "fixture_key"


def store_everything(client):
    university, flood, suppliers = (
        client.upload(EXAMPLES / name)
        for name in ("university.yaml", "flood-defence.yaml", "suppliers.csv")
    )
    decide, sessions = student(0.5), []

    def start(problem, *replies, **settings):
        sessions.append(session := client.start(problem, **settings))
        for reply in replies if session.question else ():
            session.answer(decide(session.question) if reply is decide else reply, by="Tester")

    for method in ("monotone", "linear", "adaptive", "robust"):
        start(university, "skip", "undo", decide, method=method)
    start(university, 1, "40%", method="monotone", search="match", direction="equal_share")
    start(university, 1, 2, method="linear")
    start(university, "stop", ttl=timedelta(days=36_000))
    start(suppliers, "1=2", options=3, tolerance=0.001, order=["Price", "Defects"])
    start(
        flood,
        "skip",
        bounds={"habitat": (0.1, None)},
        ratios={("total cost", "displaced"): (0.2, 5)},
    )
    start(flood, vertices=[[1, 1, 0], [1, 8, 1], [2, 0, 1]], shortlist=1)
    client.delete(client.start(university))

    panels = [
        client.create_panel(university, ["a", "b", "gone"]),
        client.create_panel(suppliers, {"a": 2, "b": 1}, rule="average"),
    ]
    panels[0].remove("gone"), panels[0].add("late")
    member = client.session(panels[0].sessions["a"])
    while member.question:
        member.answer(decide(member.question))
    client.session(panels[1].sessions["b"]).answer(1), panels[1].close()
    problems, changed, live_panels, tokens = store_changes(client, university)
    problems, panels = [university, flood, suppliers, *problems], panels + live_panels
    sessions += changed
    sessions += [client.session(name) for panel in panels for name in panel.sessions.values()]

    invitation, revoked = (client.invite(sessions[1], "A guest") for _ in range(2))
    client.revoke(revoked)
    return {
        "problems": [MessageToDict(problem) for problem in problems],
        "utilities": {
            p.name: {s.name: dict(s.utilities) for s in client.analyze(p)} for p in problems
        },
        "sessions": [MessageToDict(session.state) for session in sessions],
        "panels": [MessageToDict(panel.refresh()) for panel in panels],
        "tokens": {"live": invitation.token, "revoked": revoked.token, **tokens},
        "records": [client.export(one) for one in (*changed, *live_panels) if is_proved(one.state)],
        "events": [MessageToDict(event) for event in client.events()],
    }


def store_changes(client, university):
    """Uncertain cells, people who err, requirements, second thoughts, new tables and open seats."""
    labels = {"team": "fleet"}
    warehouse = client.upload(EXAMPLES / "warehouse.csv", labels=labels)
    rows = [{"name": f"n{n}", "a": n, "b": 25 - n * n / 4, "c": 3 * n % 7} for n in range(9)]
    early, late = (client.upload(some, maximize=list("abc")) for some in (rows[:7], rows[2:]))
    sessions = []

    def start(problem, *replies, **settings):
        sessions.append(session := client.start(problem, labels=labels, **settings))
        for reply in replies:
            if reply is ...:
                session.run(by_weights(session))
            else:
                session.answer(by_weights(session)(session.question) if reply is None else reply)
        return session

    start(warehouse, ..., "more", None, method="learning")
    start(warehouse, ..., method="adaptive")
    first = start(early, ..., top=2)
    start(late, from_session=first)
    start(late, None, "require a<=7", "rule out n3", "lift a", ..., requirements=["c>=1"])
    start(early, None, None, "revisit 1", None, "revisit 2")

    panels = [
        client.create_panel(warehouse, ["a"], method="learning", seats=3, labels=labels),
        client.create_panel(late, ["a", "b"], requirements=["c>=1"], top=2),
    ]
    client.session(panels[0].sessions["a"]).answer(1)
    panels[1].change_requirements(rule_out=["n3"])
    while not panels[1].refresh().HasField("result"):
        for member in map(client.session, panels[1].sessions.values()):
            if member.question:
                member.answer(by_weights(member)(member.question))
    seats = client.invite(panels[0], limit=2, ttl=timedelta(days=90))
    return [warehouse, early, late], sessions, panels, {"seats": seats.token}


def by_weights(session):
    components = session.state.components
    return by_rescaled(components, np.arange(len(components), 0, -1.0))


def is_proved(state):
    return state.result.ending == ENDING_PROVED


def main(target):
    with tempfile.TemporaryDirectory() as name, RedisServer(Path(name)) as store:
        keys = write_keys(store.folder / "keys", **{KEY: TENANT})
        with (
            Service("--redis", store.url, "--api-keys", keys) as service,
            Client(service.address, token=KEY) as client,
        ):
            expected = store_everything(client)
        # Redis 7.0's dumps, which every later Redis and Valkey restores.
        dumps = {
            key.decode(): base64.b64encode(store.client.dump(key)).decode()
            for key in sorted(store.client.keys())
        }
    with open(target, "x") as file:
        json.dump({"expected": expected, "redis": dumps}, file, indent=1)


if __name__ == "__main__":
    main(sys.argv[1])
