"""One replica under load: throughput, open streams, a large import, and memory over time."""

import asyncio
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import grpc
import numpy as np

from paredown import AsyncClient, Client
from paredown.v1 import session_service_pb2 as pb
from paredown.v1.session_service_pb2_grpc import SessionServiceStub
from tests.support.deciders import by_values, student
from tests.support.processes import EXAMPLES, PAREDOWN, Service
from tests.support.redises import DURABLE, RedisServer

from .figures import target
from .machinery import resident_bytes, write_csv

DECISION_MAKERS, STREAMS, SESSIONS = 64, 10_000, 50_000


def run(options):
    with (
        tempfile.TemporaryDirectory() as name,
        RedisServer(Path(name) / "redis", *DURABLE) as store,
    ):
        for part in (throughput, open_streams, during_an_import, memory):
            with Service("--redis", store.url, "--log-level", "warning") as service:
                with Client(service.address) as client:
                    problem = client.upload(EXAMPLES / "university.yaml").name
                asyncio.run(part(service, problem, store))


def channel_to(address):
    return grpc.aio.insecure_channel(address, [("grpc.enable_http_proxy", 0)])


async def each(items, action):
    """Seconds for DECISION_MAKERS tasks to get through the items, and the results."""
    remaining, results, began = iter(items), [], time.perf_counter()

    async def work():
        results.extend([await action(item) for item in remaining])

    await asyncio.gather(*(work() for _ in range(DECISION_MAKERS)))
    return time.perf_counter() - began, results


async def start(stub, problem):
    return (await stub.CreateSession(pb.CreateSessionRequest(problem=problem))).session


async def finish(stub, session, decide, seconds=None):
    while session.HasField("question"):
        answer = {"option": decide(session.question)}
        request = pb.AnswerRequest(
            session=session.name,
            request_id=session.question.id,
            question_id=session.question.id,
            answer=answer,
        )
        began = time.perf_counter()
        session = (await stub.Answer(request)).session
        if seconds is not None:
            seconds.append(time.perf_counter() - began)
    return session.answer_count


async def throughput(service, problem, store):
    command = [sys.executable, "-m", "tests.benchmarks.bare_service", store.url]
    rng, rounds = np.random.default_rng(0), []
    with subprocess.Popen(command, stdout=subprocess.PIPE) as bare:
        try:
            async with (
                channel_to(f"127.0.0.1:{int(bare.stdout.readline())}") as other,
                channel_to(service.address) as channel,
            ):
                stub, append = SessionServiceStub(channel), other.unary_unary("/Bare/Append")
                for _ in range(3):
                    plain, _ = await each(range(8000), lambda n: append(b"%d" % (n // 2)))
                    starting, sessions = await each(range(4000), lambda _: start(stub, problem))
                    answering, counts = await each(
                        sessions, lambda s: finish(stub, s, student(rng.random()))
                    )
                    rounds.append(
                        (
                            8000 / plain,
                            sum(counts) / answering,
                            sum(counts) / (starting + answering),
                        )
                    )
        finally:
            bare.kill()
    plain, answers, with_starts = np.median(rounds, axis=0)
    print(
        f"{answers:,.0f} answers a second ({with_starts:,.0f} counting the time to start "
        f"their sessions); {plain:,.0f} bare calls."
    )
    target("answers over bare calls", answers / plain, at_least=0.7)
    target("the same, counting the starts of sessions", with_starts / plain, at_least=0.42)


async def open_streams(service, problem, store):
    async with AsyncClient(service.address, retry_seconds=120) as client:
        _, sessions = await each(range(STREAMS), lambda _: client.start(problem))
        before, streams = resident_bytes(service), [session.watch() for session in sessions]
        await asyncio.gather(*map(anext, streams))
        changes = asyncio.gather(*map(anext, streams))
        await asyncio.sleep(25)
        size = (resident_bytes(service) - before) / STREAMS
        began = time.perf_counter()
        await asyncio.to_thread(service.stop)
        drained = time.perf_counter() - began
        await asyncio.to_thread(service.start)
        await each(sessions, lambda session: session.answer(1))
        back = sum(session.revision == 2 for session in await changes)
        print(
            f"\nWith {STREAMS:,} streams, SIGTERM took {drained:.1f} s. Each had a new answer "
            f"{time.perf_counter() - began:.0f} s after it."
        )
        await asyncio.gather(*(stream.aclose() for stream in streams))
    target("KiB a stream", size / 1024, at_most=60)
    target("streams back after a restart", back, at_least=STREAMS)


async def during_an_import(service, problem, store):
    path, columns = write_csv(store.folder, 1_000_000, 4)
    small, _ = write_csv(store.folder, 1000, 4)
    async with AsyncClient(service.address) as client, channel_to(service.address) as channel:
        stub, rng = SessionServiceStub(channel), np.random.default_rng(0)
        others = {"university": (problem, lambda: student(rng.random()))}
        others["1,000 × 4"] = (
            (await client.upload(small, maximize=columns)).name,
            lambda: by_values(dict(zip(columns, rng.dirichlet(np.ones(4)), strict=True))),
        )

        async def p99_while(commands, problem, decider):
            seconds = []
            for command in commands:
                with subprocess.Popen(
                    command,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                ) as process:
                    while process.poll() is None:
                        await finish(stub, await start(stub, problem), decider(), seconds)
                        await asyncio.sleep(0.005)
                assert process.returncode == 0
            return 1e3 * np.quantile(seconds, 0.99)

        decide = [
            PAREDOWN,
            "decide",
            path,
            "--maximize",
            ",".join(columns),
            "--server",
            service.address,
        ]
        for name, other in others.items():
            idle, busy = (
                await p99_while([["sleep", "10"]], *other),
                await p99_while([decide] * 3, *other),
            )
            print(
                f"\nAn answer's p99 on {name}: {idle:.1f} ms idle, {busy:.1f} ms during an import."
            )
            target("p99 during an import over idle", busy / idle, at_most=5)


async def memory(service, problem, store):
    sizes, rng, stored = [], np.random.default_rng(0), store.client.info()["used_memory"]
    async with channel_to(service.address) as channel:
        stub = SessionServiceStub(channel)

        async def whole(_):
            await finish(stub, await start(stub, problem), student(rng.random()))

        for _ in range(5):
            await each(range(SESSIONS // 5), whole)
            sizes.append(resident_bytes(service) / 1e6)
    stored = (store.client.info()["used_memory"] - stored) / SESSIONS
    print(
        f"\nMB after each {SESSIONS // 5:,} sessions: "
        f"{', '.join(f'{size:.0f}' for size in sizes)}. Redis holds {stored / 1e3:.1f} KB a "
        "session."
    )
    target("memory at the end over that after the first fifth", sizes[-1] / sizes[0], at_most=1.1)
