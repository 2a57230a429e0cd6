"""A platform that learns of every decision from one stream, and can stop at any moment.

python examples/follow_decisions.py HOST:PORT decisions.sqlite
"""

import sqlite3
import sys

import paredown
from paredown.v1.event_pb2 import EVENT_TYPE_DECIDED, EVENT_TYPE_REOPENED


def best_of(client: paredown.Client, name: str) -> str:
    try:
        decision = client.panel(name) if name.startswith("panels/") else client.session(name)
    except paredown.NotFound:
        return ""
    return ", ".join(decision.state.result.best)


def follow(client: paredown.Client, db: sqlite3.Connection) -> None:
    db.execute("CREATE TABLE IF NOT EXISTS orders (id TEXT PRIMARY KEY, choice TEXT, cursor TEXT)")
    last = db.execute("SELECT cursor FROM orders ORDER BY rowid DESC").fetchone()
    for event in client.watch_events(after=last[0] if last else ""):
        is_ours = "order" in event.labels and not event.panel
        if is_ours and event.type in (EVENT_TYPE_DECIDED, EVENT_TYPE_REOPENED):
            order, choice = event.labels["order"], best_of(client, event.resource)
            # The work and the place are saved together, and an event that comes twice does no harm.
            with db:
                db.execute("REPLACE INTO orders VALUES (?, ?, ?)", (order, choice, event.cursor))
            print(f"order {order}: {choice or 'open'}", flush=True)


if __name__ == "__main__":
    with paredown.Client(sys.argv[1]) as connected:
        follow(connected, sqlite3.connect(sys.argv[2]))
