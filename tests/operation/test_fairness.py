"""The order in which tenants get workers, and the end of work that nobody waits for."""

import asyncio
import os
import threading
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from paredown_service.api.convoys import Convoys
from paredown_service.api.http import respond, serving
from paredown_service.api.turns import Turns
from paredown_service.app.access.callers import current_tenant
from paredown_service.app.runtime.caches import ByteCache
from paredown_service.app.runtime.lanes import Lane
from paredown_service.app.runtime.workers import Workers
from paredown_service.engine.arrays import blocks
from paredown_service.engine.lazy import cached_property
from tests.support.processes import eventually, is_alive


async def until(condition):
    return await asyncio.to_thread(eventually, condition)


def as_tenant(tenant, work):
    async def run():
        current_tenant.set(tenant)
        return await work

    return asyncio.create_task(run())


async def hang_up(*tasks):
    for task in tasks:
        task.cancel()
    await asyncio.wait_for(asyncio.gather(*tasks, return_exceptions=True), 30)


@pytest.fixture
def workers():
    made = Workers()
    yield made
    made.close()


class Jobs:
    """Each is named for its tenant and a number, and runs until it is let go."""

    def __init__(self, lane):
        self.lane, self.started, self.tasks = lane, [], {}

    async def add(self, *names):
        for name in names:

            def job(abandoned, name=name):
                self.started.append(name)
                abandoned.wait(30)

            self.tasks[name] = asyncio.create_task(self.lane.run(name[0], job))
        await asyncio.sleep(0)

    async def next_after(self, name):
        count = len(self.started)
        await hang_up(self.tasks[name])
        return (await until(lambda: self.started[count:]))[0]


async def test_a_free_worker_goes_to_the_tenant_that_holds_the_fewest():
    jobs = Jobs(Lane("test", size=3, share=2))
    await jobs.add("a1", "a2", "a3", "a4", "b1", "b2", "c1")
    await until(lambda: len(jobs.started) == 3)
    assert sorted(jobs.started) == ["a1", "a2", "b1"]
    assert await jobs.next_after("a1") == "c1"
    # The last free worker is kept for a tenant that has none.
    await hang_up(jobs.tasks["c1"])
    await jobs.add("d1")
    assert await until(lambda: jobs.started[4:]) == ["d1"]
    await hang_up(jobs.tasks["a3"])
    assert await jobs.next_after("a2") == "a4"
    await hang_up(*jobs.tasks.values())
    assert "a3" not in jobs.started


async def test_tenants_that_hold_none_take_turns():
    jobs = Jobs(Lane("test", size=1, share=1))
    await jobs.add("a1", "a2", "a3", "b1", "b2", "c1")
    await until(lambda: jobs.started)
    for _ in range(5):
        await jobs.next_after(jobs.started[-1])
    assert jobs.started == ["a1", "b1", "c1", "a2", "b2", "a3"]
    await hang_up(*jobs.tasks.values())


async def test_calls_are_held_only_in_company_and_start_in_order(monkeypatch):
    monkeypatch.setattr("paredown_service.api.convoys._BUSY_GAP_SECONDS", 60)
    convoys, started = Convoys(), []

    async def call(number):
        convoys.under_way += 1
        await convoys.join()
        started.append(number)

    calls = [asyncio.create_task(call(number)) for number in range(5)]
    await asyncio.sleep(0)
    assert started == [0]
    calls[2].cancel()
    await asyncio.wait(calls)
    assert started == [0, 1, 3, 4]


async def test_a_flood_of_calls_waits_in_its_own_queue():
    turns, started = Turns(), []

    async def call(name):
        await turns.take(name[0])
        started.append(name)

    await asyncio.gather(*map(call, ["b0", "b1"]))
    calls = {name: asyncio.create_task(call(name)) for name in ["a1", "a2", "a3", "a4", "b2"]}
    await asyncio.sleep(0)
    await hang_up(calls.pop("a3"))
    await asyncio.gather(*calls.values())
    assert started == ["b0", "b1", "a1", "b2", "a2", "a4"]


@pytest.mark.parametrize("heavy", [False, True])
async def test_no_tenant_holds_every_thread(workers, heavy):
    done = threading.Event()
    greedy = [as_tenant("a", workers.run(done.wait, heavy=heavy)) for _ in range(64)]
    try:
        assert await asyncio.wait_for(as_tenant("b", workers.run(lambda: 7, heavy=heavy)), 30) == 7
    finally:
        done.set()
        await asyncio.gather(*greedy)


async def test_no_tenant_holds_every_process_and_an_abandoned_one_is_killed(workers):
    before = psutil.Process().children()
    greedy = [as_tenant("a", workers.isolated(time.sleep, 600)) for _ in range(8)]
    try:
        spare = psutil.Process(
            await asyncio.wait_for(as_tenant("b", workers.isolated(os.getpid)), 60)
        )
        children = [c for c in psutil.Process().children() if c not in (*before, spare)]
    finally:
        await hang_up(*greedy)
    assert len(children) == 2 and not any(map(is_alive, children))
    if Path("/proc").exists():
        assert spare.nice() == os.getpriority(os.PRIO_PROCESS, 0)


async def test_a_long_process_loses_its_priority(workers, monkeypatch):
    monkeypatch.setattr("paredown_service.app.runtime.isolation._SHORT_SECONDS", 0)
    me = psutil.Process()
    before, low = me.children(), min(me.nice() + 10, 19)
    job = as_tenant("a", workers.isolated(time.sleep, 600))
    try:
        await until(lambda: [c for c in me.children() if c not in before and c.nice() == low])
    finally:
        await hang_up(job)


def endless(rounds):
    for _ in blocks(10**18, 10**9):
        rounds.append(time.thread_time())


async def test_a_busy_tenant_gives_way_and_its_abandoned_thread_stops(workers):
    rounds = []
    busy = as_tenant("a", workers.run(lambda: endless(rounds), heavy=True))

    def stands_still():
        count = len(rounds)
        time.sleep(0.1)
        return len(rounds) == count

    def meanwhile():
        eventually(stands_still)
        return [stands_still() for _ in range(3)]

    try:
        await until(lambda: rounds and rounds[-1] - rounds[0] > 0.4)
        assert all(await as_tenant("b", workers.run(meanwhile)))
        count = len(rounds)
        await until(lambda: len(rounds) > count)
    finally:
        await hang_up(busy)


async def test_a_shared_build_ends_with_its_last_waiter():
    cache, events, ready = ByteCache("test", 1000), [], asyncio.Event()

    async def build():
        events.append("began")
        try:
            await ready.wait()
        except asyncio.CancelledError:
            events.append("ended")
            raise
        return np.zeros(1)

    first, second = (asyncio.create_task(cache.get_or_build("key", build)) for _ in range(2))
    await until(lambda: events)
    await hang_up(first)
    assert events == ["began"]
    await hang_up(second)
    await until(lambda: events == ["began", "ended"])
    ready.set()
    assert await cache.get_or_build("key", build) is cache.get("key")


async def test_a_call_over_http_ends_when_its_client_goes():
    events = []

    async def app(scope, receive, send):
        await receive()
        events.append("began")
        try:
            await asyncio.sleep(600)
        except asyncio.CancelledError:
            events.append("ended")
            raise
        await respond(send, 200, b"")

    async with serving(app, "127.0.0.1:0") as port:
        _, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write(b"POST / HTTP/1.1\r\nhost: x\r\ncontent-length: 2\r\n\r\n{}")
        await until(lambda: events)
        writer.close()
        await until(lambda: events == ["began", "ended"])


async def test_one_slow_property_does_not_hold_up_anothers():
    both = threading.Barrier(2, timeout=30)

    class Problem:
        @cached_property
        def analysis(self):
            return both.wait()

    found = await asyncio.gather(*(asyncio.to_thread(lambda: Problem().analysis) for _ in "ab"))
    assert sorted(found) == [0, 1]
