"""Simulated decision makers on two replicas, while replicas, Redis and connections are killed."""

import asyncio
import json
from contextlib import AsyncExitStack
from functools import partial

import numpy as np

from paredown import AsyncClient

from .deciders import by_rescaled, write_table
from .processes import Service
from .redises import DURABLE, RedisServer
from .relay import Relay
from .simulation import tradeoff_table


async def restart(kill, start):
    await asyncio.to_thread(kill)
    await asyncio.to_thread(start)


def fault_run(folder, decision_makers, faults, seed=0):
    return asyncio.run(_run(folder, decision_makers, faults, np.random.default_rng(seed)))


async def _run(folder, decision_makers, fault_count, rng):
    table = tradeoff_table(rng, 300, 4)
    points = (table - table.min(axis=0)) / np.ptp(table, axis=0)
    columns = write_table(folder / "table.csv", table)
    async with AsyncExitStack() as stack:

        async def relayed(address):
            relay = await Relay().start(address)
            stack.push_async_callback(relay.close)
            return relay

        store = stack.enter_context(RedisServer(folder / "redis", *DURABLE))
        to_store = await relayed(store.url)
        services = [
            await asyncio.to_thread(Service, "--redis", f"redis://{to_store.address}")
            for _ in range(2)
        ]
        for service in services:
            stack.callback(service.stop, 9)
        relays = [await relayed(service.address) for service in services]
        addresses = [relay.address for relay in relays]
        clients = [
            await stack.enter_async_context(AsyncClient(addresses[::way], retry_seconds=120))
            for way in (1, -1)
        ]
        problem = await clients[0].upload(folder / "table.csv", maximize=columns)
        await clients[1].problem(problem.name)
        counts, is_over = {"sessions": 0, "answers": 0, "faults while sessions were open": 0}, False

        async def decide_until_the_end(number):
            client, own = clients[number % 2], np.random.default_rng(number)
            while not is_over:
                weights, given = own.dirichlet(np.ones(4)), []
                session = await client.start(problem)
                await _converse(
                    session,
                    by_rescaled(session.state.components, weights),
                    given,
                    own,
                    streams=number % 4 < 2,
                )
                record = json.loads(await client.export(session))
                assert [
                    (a["question"]["id"], a["answer"]["option"]) for a in record["answers"]
                ] == given
                assert session.result.best == [f"s{(points @ weights).argmax()}"]
                counts["sessions"] += 1
                counts["answers"] += len(given)

        kinds = [
            *(partial(restart, partial(service.stop, 9), service.start) for service in services),
            partial(restart, store.kill, store.start),
            *(relay.cut for relay in (*relays, to_store)),
        ]
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(decide_until_the_end(n)) for n in range(decision_makers)]
            for kind in rng.permutation(np.arange(fault_count) % len(kinds)):
                await asyncio.sleep(rng.uniform(0.3, 1.2))
                await kinds[kind]()
                counts["faults while sessions were open"] += not any(task.done() for task in tasks)
            is_over = True
        assert len([session async for session in clients[0].sessions()]) == counts["sessions"]
        return counts


async def _converse(session, decide, given, rng, streams):
    """Notes each answer once. A question that came back would be noted twice, and so be caught."""

    async def respond(question):
        await asyncio.sleep(rng.uniform(0, 0.3))
        given.append((question.id, int(decide(question))))
        return given[-1][1]

    if streams:
        await session.run(respond)
    while session.question:
        await session.answer(await respond(session.question))
