"""Runs the engine along a path of answers, from the furthest state already known."""

from dataclasses import dataclass
from functools import partial

from paredown.v1.session_pb2 import Settings

from ...engine.methods.interface import Method
from ...engine.methods.steps import next_step
from ...engine.questions import Question
from ..problems.repository import Library, ProblemRef
from ..ready_problem import ReadyProblem
from ..runtime.caches import ByteCache
from ..runtime.workers import Workers
from ..views.sessions import session_view
from .history import Path
from .settings import begin

# Above this many strategies × components, a step may take long enough to hold others up.
_HEAVY_CELLS = 20_000
_HEAVY_WIDTH = 8


@dataclass(frozen=True)
class Stage:
    state: Method
    question: Question | None
    view: bytes

    @property
    def nbytes(self) -> int:
        return self.state.nbytes + len(self.view) + 4000


class Stepper:
    def __init__(self, library: Library, workers: Workers, cache_bytes: int) -> None:
        self._library, self._workers = library, workers
        self._stages: ByteCache[tuple[ProblemRef, bytes, str], Stage] = ByteCache(cache_bytes)
        library.on_drop.append(lambda ref: self._stages.drop_where(lambda key: key[0] == ref))

    async def stage(self, path: Path) -> Stage:
        return await self._stages.get_or_build(path.key, partial(self._build, path))

    async def stopped_view(self, path: Path) -> bytes:
        stage, problem = await self.stage(path), await self._library.ready(path.problem)
        job = partial(_stage, problem, path, stage.state, stopped=True)
        return (await self._workers.run(job, heavy=True)).view

    async def _build(self, path: Path) -> Stage:
        problem = await self._library.ready(path.problem)
        known, done = path.furthest(self._stages.get)

        def advance() -> Stage:
            state = known.state if known else begin(Settings.FromString(path.settings), problem)
            for exchange in path.exchanges[done:]:
                state = state.tell(exchange.question, exchange.answer)
            return _stage(problem, path, state)

        width = problem.prepared.width
        count = known.state.remaining_count if known else len(problem.prepared.approximation)
        heavy = width > _HEAVY_WIDTH or count * width > _HEAVY_CELLS
        return await self._workers.run(advance, heavy=heavy)


def _stage(problem: ReadyProblem, path: Path, state: Method, stopped: bool = False) -> Stage:
    settings = Settings.FromString(path.settings)
    step = next_step(state, stopped=stopped)
    view = session_view(problem, path.pairs, settings, state.assumptions, step)
    view.problem = path.problem.name
    return Stage(state, step.question, view.SerializeToString())
