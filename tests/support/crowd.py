"""Simulated decision makers, alone and on panels, who check that every answer counted once."""

import asyncio
import json
from collections import Counter

import numpy as np

from paredown import ParedownError, StaleAnswer
from paredown.v1.event_pb2 import EventType

from .deciders import by_rescaled, write_table
from .simulation import tradeoff_table


class Crowd:
    def __init__(self, clients, think_seconds):
        self._clients, self._think_seconds = clients, think_seconds
        self.counts, self.is_over = Counter(), False
        self.has_answered = asyncio.Event()
        # What was acknowledged, and so must be in the event feed.
        self._due, self._seen = set(), set()

    async def upload(self, folder, rng):
        table = tradeoff_table(rng, 300, 4)
        self._points = (table - table.min(axis=0)) / np.ptp(table, axis=0)
        columns = write_table(folder / "table.csv", table)
        self._problem = await self._clients[0].upload(folder / "table.csv", maximize=columns)

    async def decide_alone(self, number):
        client, rng = self._clients[number % 2], np.random.default_rng(number)
        while not self.is_over:
            session = await self._once_there_is_room(lambda: client.start(self._problem))
            weights = rng.dirichlet(np.ones(4))
            given = await self._answer(session, weights, rng, streams=number % 4 < 2)
            self._compare(session.name, json.loads(await client.export(session)), given)
            assert session.result.best == [f"s{(self._points @ weights).argmax()}"]
            self._expect_events(session.state)
            self.counts["sessions"] += 1

    async def decide_on_panels(self, number):
        client, rng = self._clients[number % 2], np.random.default_rng([number, 1])

        async def sit(seat, name):
            session = await self._clients[seat % 2].session(name)
            return await self._answer(session, rng.dirichlet(np.ones(4)), rng, streams=False)

        while not self.is_over:
            panel = await self._once_there_is_room(
                lambda: client.create_panel(self._problem, ["a", "b", "c"])
            )
            names = list(panel.sessions.values())
            given = await asyncio.gather(*(sit(seat, name) for seat, name in enumerate(names)))
            record = json.loads(await client.export(panel))
            assert "result" in record
            for each in zip(names, record["panel"]["members"], given, strict=True):
                self._compare(*each)
            self._expect_events(await panel.refresh())
            self.counts["panels"] += 1

    async def _answer(self, session, weights, rng, streams):
        """The answers that were acknowledged. A question that came back would be there twice."""
        decide, given = by_rescaled(session.state.components, weights), []

        async def respond(question):
            if given:
                self.has_answered.set()
            await asyncio.sleep(rng.uniform(0, self._think_seconds))
            given.append((question.id, int(decide(question))))
            return given[-1][1]

        while not session.result:
            try:
                if streams:
                    await session.run(respond)
                elif session.question:
                    await session.answer(await respond(session.question))
                else:
                    await asyncio.sleep(0.5)
                    await session.refresh()
            except ParedownError as error:
                # Another member's answer can take a question away.
                has_moved_on = isinstance(error, StaleAnswer) and session.state.panel
                if error.reason != "STORE_FULL" and not has_moved_on:
                    raise
                given.pop()
                self.counts[f"answers refused with {error.reason}"] += 1
        return given

    async def _once_there_is_room(self, create):
        while True:
            try:
                return await create()
            except ParedownError as error:
                if error.reason != "STORE_FULL":
                    raise
                await asyncio.sleep(0.5)

    def _expect_events(self, ended):
        self._due |= {("CREATED", ended.name, 1), ("DECIDED", ended.name, ended.revision)}

    def _compare(self, name, record, given):
        stored = [(a["question"]["id"], a["answer"]["option"]) for a in record.get("answers", [])]
        assert stored == given, f"{name} has {stored}, but acknowledged {given}"
        self.counts["answers"] += len(given)
        # A question's id starts with its revision, and the answer makes the next.
        self._due |= {("ANSWERED", name, int(id.partition("-")[0]) + 1) for id, _ in given}

    async def follow_events(self):
        """Over one stream, resumed after each fault. Runs until cancelled."""
        facts = {}
        async for event in self._clients[0].watch_events():
            self.counts["events delivered again" if event.id in facts else "events"] += 1
            assert facts.setdefault(event.id, _fact(event)) == _fact(event), "an id is used twice"
            self._seen.add(_fact(event))

    async def check_events(self):
        for _ in range(900):
            if self._due <= self._seen:
                break
            await asyncio.sleep(0.1)
        assert self._due <= self._seen, f"the stream missed {sorted(self._due - self._seen)}"
        listed = {_fact(event) async for event in self._clients[1].events()}
        assert self._due <= listed, f"the list misses {sorted(self._due - listed)}"
        strays = [fact for fact in (self._seen | listed) - self._due if fact[0] == "ANSWERED"]
        self.counts["events of answers that were never acknowledged"] = len(strays)


def _fact(event):
    return EventType.Name(event.type).removeprefix("EVENT_TYPE_"), event.resource, event.revision
