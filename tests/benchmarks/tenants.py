"""What one tenant feels while another keeps every lane as full as its limits allow."""

import asyncio
import itertools
import multiprocessing
import os
import tempfile
import time
from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from paredown import AsyncClient, Client
from tests.benchmarks.figures import heading, row, target
from tests.benchmarks.machinery import fresh_service, write_csv
from tests.support.credentials import write_keys
from tests.support.deciders import by_values

SESSIONS_A_ROUND = 6
# With the reports, these fill the tenant's 64 places for heavy calls.
UPLOADS, REPORTS = 4, 60
DECIDERS, READERS = 8, 200
FIGURES = {
    "an answer, p99": lambda seconds: np.quantile(seconds["answer"], 0.99),
    "an upload of 400 KB, median": lambda seconds: np.median(seconds["upload"]),
    "a panel step, median": lambda seconds: np.median(seconds["panel"]),
    "a report, median": lambda seconds: np.median(seconds["report"]),
}


def somebody(columns, rng):
    return by_values(dict(zip(columns, rng.dirichlet(np.ones(len(columns))), strict=True)))


async def do_the_worst(address, huge, wide, small, under_way):
    """Runs until its process is ended."""
    rng = np.random.default_rng()
    async with AsyncClient(address, token="greedy") as client:
        problems = [(await client.upload(p, maximize=c), c) for p, c in (wide, small)]
        reported = await client.start(problems[0][0])

        async def decide(problem, columns):
            session, person = await client.start(problem), somebody(columns, rng)
            while session.state.HasField("question"):
                await session.answer(person(session.question))

        async def again(action, *arguments, **keywords):
            while True:
                await action(*arguments, **keywords)

        await reported.answer(1)
        async with asyncio.TaskGroup() as group:
            for _ in range(UPLOADS):
                group.create_task(again(client.upload, huge[0], maximize=huge[1]))
            for _ in range(REPORTS):
                group.create_task(again(client.report, reported.name))
            for problem, _ in itertools.product(problems, range(DECIDERS)):
                group.create_task(again(decide, *problem))
            for _ in range(READERS):
                group.create_task(again(client.session, reported.name))
            await asyncio.sleep(1)
            under_way.set()


def greedy_process(*arguments):
    asyncio.run(do_the_worst(*arguments))


@contextmanager
def greedy_tenant(*arguments):
    context = multiprocessing.get_context("spawn")
    under_way = context.Event()
    process = context.Process(target=greedy_process, args=(*arguments, under_way))
    process.start()
    try:
        assert under_way.wait(120)
        yield
        assert process.is_alive()
    finally:
        process.kill()
        process.join()


def one_round(client, small, medium, seed, seconds):
    """Every session has a problem of its own, so that no step comes from a cache."""
    rng = np.random.default_rng(seed)

    def timed(kind, action, *arguments, **keywords):
        # As between people's calls. Without it this tenant would be a busy one too.
        time.sleep(0.01)
        began = time.perf_counter()
        result = action(*arguments, **keywords)
        seconds[kind].append(time.perf_counter() - began)
        return result

    path, columns = small
    for number in range(SESSIONS_A_ROUND):
        if number % 3 == 1:
            timed("upload", client.upload, medium[0], maximize=medium[1])
        session = client.start(client.upload(path, maximize=columns))
        person = somebody(columns, rng)
        while session.state.HasField("question"):
            timed("answer", session.answer, person(session.question))
        timed("report", client.report, session.name)
    panel = client.create_panel(client.upload(path, maximize=columns), list("abcde"))
    members = [(client.session(name), somebody(columns, rng)) for name in panel.sessions.values()]
    for session, person in members * 3:
        if session.refresh().HasField("question"):
            timed("panel", session.answer, person(session.question))


def run(options):
    idle, busy, load = defaultdict(list), defaultdict(list), os.getloadavg()[0]
    with tempfile.TemporaryDirectory() as folder:
        keys = write_keys(Path(folder) / "keys", calm="calm", greedy="greedy")
        small, medium, wide, huge = (
            write_csv(folder, *shape) for shape in ((1000, 4), (9500, 4), (1000, 12), (250_000, 20))
        )
        with (
            fresh_service("--api-keys", keys) as service,
            Client(service.address, token="calm") as client,
        ):
            # The first calls load libraries.
            client.report(client.start(client.upload(small[0], maximize=small[1])).name)
            # Idle before and after, so that a drift in the machine's load touches both sides.
            one_round(client, small, medium, 0, idle)
            with greedy_tenant(service.address, huge, wide, small):
                for seed in (0, 1):
                    one_round(client, small, medium, seed, busy)
            one_round(client, small, medium, 1, idle)
    print(f"Load average: {load:.1f} at the start, {os.getloadavg()[0]:.1f} at the end.")
    print(f"Each side has {', '.join(f'{len(s)} of {kind}' for kind, s in busy.items())}.\n")
    heading("what", "idle, ms", "beside the other tenant, ms")
    for what, figure in FIGURES.items():
        row(what, round(1e3 * figure(idle)), round(1e3 * figure(busy)))
    print()
    for what, figure in FIGURES.items():
        target(f"{what}, over idle", figure(busy) / figure(idle), at_most=5)
