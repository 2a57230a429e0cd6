"""A session's state: a fold over what was asked and answered."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from hashlib import blake2b
from typing import TypeVar

from google.protobuf.json_format import ParseDict

from paredown.v1.session_pb2 import Settings

from ...engine.questions import Answer, Question
from ...store.journal import Entry
from ..problems.repository import ProblemRef
from .events import Json, answer_from, question_from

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

    def first(self, count: int) -> "Path":
        return Path(self.problem, self.settings, self.exchanges[:count])


@dataclass(frozen=True)
class History:
    # The answers that stand. Undone ones are only in `events`.
    path: Path
    question: Question | None
    # The revision that was stopped, while the stop stands.
    stopped_at: int | None
    # One for each revision.
    events: tuple[Json, ...]
    last: Entry
    stored_bytes: int

    @classmethod
    def begin(cls, tenant: str, entry: Entry) -> "History":
        event = entry.event
        settings = ParseDict(event["settings"], Settings()).SerializeToString(deterministic=True)
        path = Path(ProblemRef(tenant, event["problem"], event["problem_print"]), settings)
        return cls(path, question_from(event["question"]), None, (event,), entry, entry.size)

    @property
    def nbytes(self) -> int:
        return 2000 + 5000 * len(self.events) + len(self.last.view)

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

    def after(self, entry: Entry) -> "History":
        event = entry.event
        path, stopped_at = self.outcome_of(event)
        return replace(
            self,
            path=path,
            question=question_from(event["question"]),
            stopped_at=stopped_at,
            events=(*self.events, event),
            last=entry,
            stored_bytes=self.stored_bytes + entry.size,
        )

    def outcome_of(self, event: Json) -> tuple[Path, int | None]:
        """`path` and `stopped_at` after one more event."""
        path, stopped_at = self.path, self.stopped_at
        if event["type"] == "answered" and self.question:
            path = path.then(self.question, answer_from(event["answer"]), self.last.revision)
        elif event["type"] == "undone":
            path, stopped_at = self.undone(event["steps"])[0], None
        elif event["type"] == "stopped":
            stopped_at = self.last.revision
        return path, stopped_at

    def revision_made_by(self, request_id: str) -> int | None:
        made = (n for n, e in enumerate(self.events[1:], 2) if e.get("request_id") == request_id)
        return next(made, None)
