"""Time and memory, through gRPC and Redis, as tables grow longer and wider."""

import subprocess
import sys
import tempfile
from functools import partial

import numpy as np

from paredown import Client
from tests.support.deciders import by_values
from tests.support.processes import Command

from .figures import heading, row, target
from .machinery import fresh_service, peak_memory, resident_bytes, seconds_for, settle, write_csv

YARDSTICK = """
import sys, time, moocore, polars
began = time.perf_counter()
moocore.is_nondominated(polars.read_csv(sys.argv[1]).drop("strategy").to_numpy(), maximise=True)
print(time.perf_counter() - began)
"""


def first_question(path, columns, *flags):
    """Seconds until `decide` prints a question, and the service's memory: peak, and before."""
    with fresh_service() as service:
        settle(service)
        idle = resident_bytes(service)
        paredown = Command(PAREDOWN_SERVER=service.address)
        arguments = ("decide", path, "--maximize", ",".join(columns), "--json", *flags)
        with peak_memory(service) as peak, paredown.open(*arguments) as dialogue:
            return seconds_for(dialogue.read), peak[0], idle


def seconds_to_ask(service, client, path, columns, **settings):
    """From the start of an upload to the first question."""
    settle(service)
    return seconds_for(lambda: client.start(client.upload(path, maximize=columns), **settings))


def step_seconds(client, path, columns, sessions, **settings):
    """Each answer's time. A path that another session has taken is cached, and so left out."""
    problem, seconds, taken = client.upload(path, maximize=columns), [], set()
    for weights in np.random.default_rng(0).dirichlet(np.ones(len(columns)), sessions):
        decide, session, path = (
            by_values(dict(zip(columns, weights, strict=True))),
            client.start(problem, **settings),
            (),
        )
        while session.question:
            path += (decide(session.question),)
            took = seconds_for(partial(session.answer, path[-1]))
            seconds += [] if path in taken else [took]
            taken.add(path)
    return np.array(seconds)


def run(options):
    with tempfile.TemporaryDirectory() as folder:
        importing(folder)
        stepping(folder)
        learning(folder)


def importing(folder):
    heading("rows × 4", "to the first question, s", "read_csv and is_nondominated, s", "peak MB")
    results = {}
    for rows in (100_000, 1_000_000):
        path, columns = write_csv(folder, rows, 4)
        yardstick = partial(subprocess.check_output, [sys.executable, "-c", YARDSTICK, path])
        runs = [(*first_question(path, columns), seconds_for(yardstick)) for _ in range(3)]
        results[rows] = seconds, peak, _, plain = np.median(runs, axis=0).tolist()
        row(f"{rows:,}", seconds, plain, round(peak / 1e6))
    (small, small_peak, idle, _), (large, peak, _, plain) = results.values()
    print()
    target("first question over the yardstick, 1,000,000 rows", large / plain, at_most=2)
    target("peak GB in the service", peak / 1e9, at_most=1)
    target("time for ten times the rows", large / small, at_most=12)
    target("added memory for ten times the rows", (peak - idle) / (small_peak - idle), at_most=12)
    with fresh_service() as service, Client(service.address) as client:
        runs = [
            (seconds_to_ask(service, client, path, columns), float(yardstick())) for _ in range(3)
        ]
    large, plain = np.median(runs, axis=0)
    print(f"With no program to start on either side: {large:.2f} s, against {plain:.2f} s.")
    target("that over the yardstick", large / plain, at_most=2)
    print()


def stepping(folder):
    heading("table", "median step, ms", "slowest, ms", "steps timed")
    medians = {}
    with fresh_service() as service, Client(service.address) as client:
        for rows, width, sessions in [
            (1000, 4, 30),
            (1_000_000, 4, 30),
            (1000, 12, 3),
            (1000, 20, 2),
        ]:
            seconds = step_seconds(client, *write_csv(folder, rows, width), sessions)
            medians[rows, width] = np.median(seconds)
            row(
                f"{rows:,} × {width}",
                1e3 * float(np.median(seconds)),
                1e3 * float(seconds.max()),
                len(seconds),
            )
    print()
    usual = medians[1000, 4]
    target("a step on 1,000,000 rows over one on 1,000", medians[1_000_000, 4] / usual, at_most=3)
    for width in (12, 20):
        target(
            f"a step at m = {width} over one at m = 4", medians[1000, width] / usual, at_most=100
        )


def learning(folder):
    print()
    heading("table", "adaptive, ms", "learning, ms")
    medians = {}
    with fresh_service() as service, Client(service.address) as client:
        for rows, width, sessions in [(1000, 4, 20), (100_000, 4, 8), (1000, 12, 2)]:
            table = write_csv(folder, rows, width)
            medians[rows, width] = [
                1e3 * float(np.median(step_seconds(client, *table, sessions, method=method)))
                for method in ("adaptive", "learning")
            ]
            row(f"{rows:,} × {width}", *medians[rows, width])
    print()
    adaptive, usual = medians.pop((1000, 4))
    target("a learning step over an adaptive one", usual / adaptive, at_most=5)
    for (rows, width), (_, step) in medians.items():
        target(f"one on {rows:,} × {width} over that adaptive one", step / adaptive, at_most=10)
