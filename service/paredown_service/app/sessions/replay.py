"""Runs the engine along a path of answers, from the furthest state already known."""

from dataclasses import dataclass
from functools import partial

from paredown.v1.session_pb2 import Origin, Session, Settings

from ...engine.methods.interface import Method
from ...engine.methods.steps import Step, next_step
from ...engine.proofs.clashes import overruled
from ...engine.questions import Contradiction, Question
from ..problems.repository import Library
from ..ready_problem import ReadyProblem
from ..runtime.caches import ByteCache
from ..runtime.workers import Workers
from ..views.reasons import answers_clash
from ..views.sessions import Background, mark_revisit, session_view
from .history import Path, PathKey
from .settings import begin, completed

# Above this many strategies × components, a step may take long enough to hold others up.
_HEAVY_CELLS = 20_000
_HEAVY_WIDTH = 8


@dataclass(frozen=True)
class Stage:
    state: Method
    # As the log is to hold it.
    question: Question | None
    view: bytes

    @property
    def nbytes(self) -> int:
        return self.state.nbytes + len(self.view) + 4000


class Stepper:
    def __init__(self, library: Library, workers: Workers, cache_bytes: int) -> None:
        self._library, self._workers = library, workers
        self._stages: ByteCache[PathKey, Stage] = ByteCache("steps", cache_bytes)
        library.on_drop.append(lambda ref: self._stages.drop_where(lambda key: key[0] == ref))

    async def stage(self, path: Path) -> Stage:
        return await self._stages.get_or_build(path.key, partial(self._build, path))

    async def stopped_view(self, path: Path) -> bytes:
        stage, problem = await self.stage(path), await self._library.ready(path.problem)
        job = partial(_stage, problem, path, stage.state, stopped=True)
        return (await self._workers.run(job, heavy=True)).view

    async def revisiting_view(self, path: Path, number: int) -> bytes:
        state, problem = (await self.stage(path)).state, await self._library.ready(path.problem)

        def shown() -> bytes:
            step = Step(state.standing(), problem.local(path.exchanges[number - 1].question))
            view = _view(problem, path, state, step)
            mark_revisit(view, problem.seen_under(state.assumptions), path.pairs, number)
            return view.SerializeToString()

        return await self._workers.run(shown, heavy=True)

    async def check_agreement(self, path: Path, cause: str) -> None:
        """For answers that were given about other strategies, and may not agree on these."""
        problem = await self._library.ready(path.problem)

        def check() -> None:
            said = problem.said(path.pairs)
            if places := _begun(problem, path).clash(said):
                raise answers_clash(problem, said, places, f"{cause}, {{}} cannot all be true.")

        if path.exchanges:
            await self._workers.run(check, heavy=True)

    async def overruled(self, path: Path, number: int, *, overrule: bool) -> tuple[int, ...]:
        """The numbers of the answers that must go for this one, which was changed, to stand."""
        problem = await self._library.ready(path.problem)

        def find() -> tuple[int, ...]:
            said, clash = problem.said(path.pairs), _begun(problem, path).clash
            if clash([said[number - 1]]):
                raise Contradiction(
                    "it goes against the amounts themselves, or what is known of the weights"
                )
            places = overruled(clash, said, number - 1)
            if places and not overrule:
                lead = (
                    "That contradicts {}, given the others. Keep the earlier answer, or overrule."
                )
                raise answers_clash(problem, said, places, lead)
            return tuple(place + 1 for place in places)

        return await self._workers.run(find, heavy=True)

    async def _build(self, path: Path) -> Stage:
        problem = await self._library.ready(path.problem)
        known, done = path.furthest(self._stages.peek)

        def advance() -> Stage:
            state = known.state if known else _continued(_begun(problem, path), path, 0)
            for count, pair in enumerate(problem.said(path.pairs[done:]), done + 1):
                state = _continued(state.tell(*pair), path, count)
            return _stage(problem, path, state)

        width = problem.prepared.width
        count = known.state.remaining_count if known else len(problem.prepared.approximation)
        heavy = (
            width > _HEAVY_WIDTH or count * width > _HEAVY_CELLS or len(path.exchanges) > done + 1
        )
        return await self._workers.run(advance, heavy=heavy)


def _begun(problem: ReadyProblem, path: Path) -> Method:
    settings = Settings.FromString(path.settings)
    # In format 1, the log of a panel's member had no settings.
    return begin(settings if settings.method else completed(settings), problem, path.given)


def _continued(state: Method, path: Path, count: int) -> Method:
    return (state.more() or state) if count in path.continued else state


def _stage(problem: ReadyProblem, path: Path, state: Method, stopped: bool = False) -> Stage:
    step = next_step(state, stopped=stopped)
    return Stage(
        state, problem.stored(step.question), _view(problem, path, state, step).SerializeToString()
    )


def _view(problem: ReadyProblem, path: Path, state: Method, step: Step) -> Session:
    background = Background(
        Settings.FromString(path.settings), Origin.FromString(path.origin), path.given
    )
    view = session_view(problem, problem.said(path.pairs), background, state, step)
    view.problem = path.problem.name
    return view
