"""A session's state: a fold over what was asked and answered."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from hashlib import blake2b
from typing import TypeVar

from paredown.v1.session_pb2 import Session

from ...engine.questions import Answer, Question
from ...store.journal import Entry
from ..problems.repository import ProblemRef
from .events import Action, Answered, Created, Event, Stopped, Undone

Known = TypeVar("Known")


@dataclass(frozen=True)
class Exchange:
    question: Question
    answer: Answer
    # The revision that showed the question. The answer made the next one.
    revision: int
    # Sums up this exchange and all that stand before it.
    trail: str


@dataclass(frozen=True)
class Path:
    """All that decides the engine's state. Sessions that share a path share its work."""

    problem: ProblemRef
    settings: bytes
    exchanges: tuple[Exchange, ...] = ()

    @property
    def trail(self) -> str:
        return self.exchanges[-1].trail if self.exchanges else "0" * 32

    @property
    def key(self) -> tuple[ProblemRef, bytes, str]:
        return self.problem, self.settings, self.trail

    def then(self, question: Question, answer: Answer, revision: int) -> "Path":
        trail = blake2b(f"{self.trail}{question}{answer}".encode(), digest_size=16).hexdigest()
        exchanges = (*self.exchanges, Exchange(question, answer, revision, trail))
        return Path(self.problem, self.settings, exchanges)

    @property
    def pairs(self) -> list[tuple[Question, Answer]]:
        return [(exchange.question, exchange.answer) for exchange in self.exchanges]

    def furthest(
        self, lookup: Callable[[tuple[ProblemRef, bytes, str]], Known | None]
    ) -> tuple[Known | None, int]:
        """What is known of the longest shorter path, and how many exchanges that has."""
        for count in reversed(range(len(self.exchanges))):
            if known := lookup(self.first(count).key):
                return known, count
        return None, 0

    def widened(self) -> "Path":
        return replace(self, problem=replace(self.problem, wide=True))

    def first(self, count: int) -> "Path":
        return Path(self.problem, self.settings, self.exchanges[:count])


@dataclass(frozen=True)
class History:
    # The answers that stand. Undone ones are only in `events`.
    path: Path
    # The revision that was stopped, while the stop stands.
    stopped_at: int | None
    # One for each revision.
    events: tuple[Event, ...]
    last: Entry
    stored_bytes: int

    @classmethod
    def begin(cls, tenant: str, event: Event, entry: Entry) -> "History":
        created = event.action
        assert isinstance(created, Created)
        path = Path(ProblemRef(tenant, created.problem, created.problem_print), created.settings)
        return cls(path, None, (event,), entry, entry.size)

    @property
    def question(self) -> Question | None:
        return self.events[-1].question

    @property
    def nbytes(self) -> int:
        return 2000 + 5000 * len(self.events) + len(self.last.view)

    @property
    def ended_in_format_1(self) -> bool:
        return self.last.version == 1 and Session.FromString(self.last.view).HasField("result")

    @property
    def stated_path(self) -> Path:
        """The path on the scale on which the session's present state was shown."""
        return self.path.widened() if self.ended_in_format_1 else self.path

    @property
    def undoable(self) -> int:
        return len(self.path.exchanges) + (self.stopped_at is not None)

    def undone(self, steps: int) -> tuple[Path, int]:
        """The path after an undo, and the revision whose question it brings back."""
        if self.stopped_at is not None:
            steps -= 1
            if not steps:
                return self.path, self.stopped_at
        return self.path.first(-steps), self.path.exchanges[-steps].revision

    def after(self, event: Event, entry: Entry) -> "History":
        path, stopped_at = self.outcome_of(event.action)
        return History(
            path, stopped_at, (*self.events, event), entry, self.stored_bytes + entry.size
        )

    def outcome_of(self, action: Action) -> tuple[Path, int | None]:
        """`path` and `stopped_at` after one more action."""
        match action:
            case Answered(answer) if self.question:
                return self.path.then(self.question, answer, self.last.revision), self.stopped_at
            case Undone(steps):
                return self.undone(steps)[0], None
            case Stopped():
                return self.path, self.last.revision
        return self.path, self.stopped_at

    def revision_made_by(self, request_id: str) -> int | None:
        made = (n for n, event in enumerate(self.events[1:], 2) if event.request.id == request_id)
        return next(made, None)
