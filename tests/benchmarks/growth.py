"""Whether speed holds with many criteria, with several large problems, and on a cold replica."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from paredown import Client
from tests.support.deciders import by_values
from tests.support.processes import Service
from tests.support.redises import DURABLE, RedisServer

from .figures import heading, row, target
from .machinery import fresh_service, peak_memory, seconds_for, settle, write_csv
from .scale import seconds_to_ask

METHODS = ("adaptive", "learning")
LONG_SESSION = 28


def run(options):
    with tempfile.TemporaryDirectory() as folder:
        for part in (many_criteria, several_problems, cold_replica):
            part(folder)
            print()


def decider(rng, columns):
    return by_values(dict(zip(columns, rng.dirichlet(np.ones(len(columns))), strict=True)))


def timed_answer(session, decide):
    return seconds_for(partial(session.answer, decide(session.question)))


def many_criteria(folder):
    heading("criteria", "method", "25,000 uniform rows, s", "250,000, s")
    ratios = {}
    for width in (12, 20):
        tables = [write_csv(folder, rows, width, uniform=True) for rows in (25_000, 250_000)]
        with fresh_service() as service, Client(service.address) as client:
            for method in METHODS:
                ask = partial(seconds_to_ask, service, client, method=method)
                small, large = np.median([[ask(*t) for t in tables] for _ in range(2)], axis=0)
                row(width, method, float(small), float(large))
                ratios[f"{width} criteria, {method}"] = large / small
    print()
    for what, ratio in ratios.items():
        target(f"time for ten times the rows, {what}", ratio, at_most=12)
    table = write_csv(folder, 1_000_000, 20, uniform=True)
    with (
        fresh_service() as service,
        Client(service.address) as client,
        peak_memory(service) as peak,
    ):
        seconds = seconds_to_ask(service, client, *table)
    print(f"1,000,000 × 20: {seconds:.0f} s, and {peak[0] / 1e9:.1f} GB at the peak.")


def several_problems(folder):
    path, columns = write_csv(folder, 1_000_000, 4)
    rng, medians = np.random.default_rng(0), []
    with fresh_service() as service, Client(service.address) as client:
        for count in (1, 4):
            problems = [client.upload(path, maximize=columns) for _ in range(count)]
            settle(service)
            seconds = []
            # One session of each problem at a time, and they answer in turn.
            for _ in range(8 // count):
                asking = [(client.start(p), decider(rng, columns)) for p in problems]
                while asking := [pair for pair in asking if pair[0].question]:
                    seconds += [timed_answer(*pair) for pair in asking]
            medians.append(np.median(seconds))
            print(f"{count} in use: {1e3 * medians[-1]:.0f} ms, slowest {1e3 * max(seconds):.0f}.")
    target(
        "a step with four problems of a million rows, over one", medians[1] / medians[0], at_most=2
    )


def cold_replica(folder):
    path, columns = write_csv(folder, 1000, 12)
    heading("method", "answers", "a step, ms", "preparation, ms", "cold answer, ms")
    rng, steps_over = np.random.default_rng(0), []
    with RedisServer(Path(folder) / "redis", *DURABLE) as store:
        replica = partial(Service, "--redis", store.url, "--log-level", "warning")
        with replica() as warm, Client(warm.address) as client:
            problem = client.upload(path, maximize=columns)
            for method, settings in zip(METHODS, ({}, {"tolerance": 1e-4}), strict=True):
                # A snapshot is one answer old in the second case.
                for count in (LONG_SESSION, LONG_SESSION + 1):
                    session = client.start(problem, method=method, **settings)
                    decide = decider(rng, columns)
                    settle(warm)
                    step = np.median([timed_answer(session, decide) for _ in range(count)])
                    with replica() as cold, Client(cold.address) as other:
                        first = timed_answer(other.session(session.name), decide)
                    with replica() as cold, Client(cold.address) as other:
                        other.problem(problem.name)
                        ready = seconds_for(partial(next, other.analyze(problem, "efficient")))
                    row(method, count, *(round(1e3 * each) for each in (step, ready, first)))
                    steps_over.append((first - ready) / step)
    print()
    target("a cold answer beyond the preparation, in steps, at worst", max(steps_over), at_most=5)
