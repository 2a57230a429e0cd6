"""A crowd decides on two replicas, while they, Redis and the connections meet faults."""

import asyncio
from collections import Counter
from contextlib import AsyncExitStack
from dataclasses import dataclass
from functools import partial

import numpy as np

from paredown import AsyncClient

from .crowd import Crowd
from .deployments import OneAddress
from .processes import Service
from .relay import Relay


@dataclass(frozen=True)
class Load:
    decision_makers: int
    panels: int
    # The most that anybody takes over a question.
    think_seconds: float


async def fault_run(folder, kind, load, fault_count, seed=0, on_fault=lambda name: None):
    """`kind` is a `Deployment`. Returns the counts of the faults, and of what the crowd did."""
    rng, met = np.random.default_rng(seed), Counter()
    async with AsyncExitStack() as stack:

        async def relayed(address):
            relay = await Relay().start(address)
            stack.push_async_callback(relay.close)
            return relay

        extra = [await relayed(":0")] if kind is OneAddress else []
        store = await asyncio.to_thread(kind, folder, stack, rng, *extra)
        await asyncio.to_thread(store.heal)
        services = []
        for _ in range(2):
            flags = ("--redis", store.url, "--redis-replicas", store.replicas)
            services.append(await asyncio.to_thread(Service, *flags))
            stack.callback(services[-1].stop, 9)
        relays = [await relayed(service.address) for service in services]
        addresses = [relay.address for relay in relays]
        clients = [
            await stack.enter_async_context(AsyncClient(addresses[::way], retry_seconds=180))
            for way in (1, -1)
        ]
        crowd = Crowd(clients, load.think_seconds)
        await crowd.upload(folder, rng)

        def kill_service():
            service = rng.choice(services)
            service.stop(9)
            service.start()

        blocking = store.faults() | {"service killed": kill_service}
        faults = {name: partial(asyncio.to_thread, fault) for name, fault in blocking.items()} | {
            "clients' links cut": lambda: rng.choice(relays).cut(),
            "clients' links stalled": lambda: rng.choice(relays).stall(rng.uniform(0.5, 2)),
        }
        async with asyncio.TaskGroup() as group:
            follower = group.create_task(crowd.follow_events())
            jobs = [
                *map(crowd.decide_alone, range(load.decision_makers)),
                *map(crowd.decide_on_panels, range(load.panels)),
            ]
            tasks = [group.create_task(job) for job in jobs]
            for name in map(str, rng.permutation(np.resize(list(faults), fault_count))):
                # Each fault meets a system that is taking answers.
                crowd.has_answered.clear()
                await asyncio.wait_for(crowd.has_answered.wait(), 120)
                await asyncio.sleep(rng.uniform(0.2, 0.8))
                # A busy machine can bring on a failover of its own.
                await asyncio.to_thread(store.heal)
                on_fault(name)
                await faults[name]()
                await asyncio.to_thread(store.heal)
                met[name] += 1
            crowd.is_over = True
            await asyncio.wait(tasks)
            await crowd.check_events()
            follower.cancel()
        # A creation that was refused for a full Redis may have been stored by an earlier try.
        listed = [session async for session in clients[0].sessions() if not session.panel]
        assert sum(session.revision > 1 for session in listed) == crowd.counts["sessions"]
        assert len(listed) == crowd.counts["sessions"] or met["Redis full"]
        return met, crowd.counts
