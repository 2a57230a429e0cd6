"""A member's wait when a full panel answers at once, against as many sessions of their own."""

import asyncio
import math
import time
from contextlib import AsyncExitStack
from itertools import product

import grpc
import numpy as np

from paredown import Client
from paredown.v1 import session_service_pb2 as pb
from paredown.v1.session_service_pb2_grpc import SessionServiceStub
from tests.support.deciders import by_rescaled

from .figures import heading, row, target
from .load import channel_to
from .machinery import fresh_service

MEMBERS = 200


class Caller:
    """A simulated decision maker, who answers by unary calls."""

    most_rounds = math.inf

    def __init__(self, stub, name, weights):
        self._stub, self._name, self._weights = stub, name, weights

    async def __aenter__(self):
        await self.look()
        return self

    async def __aexit__(self, *_):
        pass

    async def look(self):
        self.session = (await self._stub.GetSession(pb.GetSessionRequest(name=self._name))).session

    def request(self):
        question = self.session.question
        option = by_rescaled(self.session.components, self._weights)(question).partition("=")[0]
        return pb.AnswerRequest(
            session=self._name,
            request_id=question.id,
            question_id=question.id,
            answer={"option": int(option)},
        )

    async def seconds_for(self, request):
        began = time.perf_counter()
        await self._send(request)
        return time.perf_counter() - began

    async def _send(self, request):
        try:
            await self._stub.Answer(request)
        except grpc.aio.AioRpcError as error:
            # The panel has come to its result without this answer.
            assert error.code() == grpc.StatusCode.ABORTED, error


class Converser(Caller):
    """One who answers over a stream that stays open."""

    # Later rounds are the engine's work, whichever way the answers come.
    most_rounds = 5

    async def __aenter__(self):
        self._stream = self._stub.Converse()
        await self._stream.write(pb.ConverseRequest(watch={"name": self._name}))
        await self._stream.read()
        return await super().__aenter__()

    async def __aexit__(self, *_):
        self._stream.cancel()

    async def _send(self, request):
        await self._stream.write(pb.ConverseRequest(answer=request))
        while not (reply := await self._stream.read()).request_id:
            pass
        assert reply.refusal.code in ("", "ABORTED"), reply


async def rounds_of(address, kind, names, everyone):
    """Each round's waits. In a round, all who have a question answer it at the same moment."""
    async with channel_to(address) as channel, AsyncExitStack() as stack:
        stub, rounds = SessionServiceStub(channel), []
        people = [
            await stack.enter_async_context(kind(stub, name, weights))
            for name, weights in zip(names, everyone, strict=True)
        ]
        while len(rounds) < kind.most_rounds and (
            asked := [(p, p.request()) for p in people if p.session.HasField("question")]
        ):
            rounds.append(await asyncio.gather(*(p.seconds_for(said) for p, said in asked)))
            await asyncio.gather(*(person.look() for person in people))
        return rounds


def waits(path, columns, method, kind, rule=None):
    """On a service of its own, so that no step is there from an earlier run."""
    everyone = np.random.default_rng(2).dirichlet(np.ones(len(columns)), MEMBERS)
    with fresh_service() as service, Client(service.address) as client:
        problem = client.upload(path, maximize=columns)
        if rule:
            members = [f"m{number}" for number in range(MEMBERS)]
            panel = client.create_panel(problem, members, rule=rule, method=method)
            names = list(panel.sessions.values())
        else:
            names = [client.start(problem, method=method).name for _ in everyone]
        rounds = asyncio.run(rounds_of(service.address, kind, names, everyone))
    return 1e3 * np.array([np.median(rounds[0]), np.median(np.concatenate(rounds))])


def run(path, columns):
    heading(
        f"{MEMBERS} at once",
        "rule",
        "answers by",
        "median wait in the first round, ms",
        "apart",
        "in all rounds",
        "apart",
    )
    ratios = []
    for method, (way, kind) in product(
        ("adaptive", "learning"), [("calls", Caller), ("streams, for 5 rounds", Converser)]
    ):
        apart = waits(path, columns, method, kind)
        for rule in ("fair", "average"):
            together = waits(path, columns, method, kind, rule)
            figures = np.column_stack([together, apart]).ravel()
            row(method, rule, way, *(f"{ms:,.0f}" for ms in figures))
            ratios.append(together / apart)
    print()
    first, overall = np.max(ratios, axis=0)
    target("a member's wait over that of separate sessions, at worst", overall, at_most=2)
    target("the same in the first round", first, at_most=2)
