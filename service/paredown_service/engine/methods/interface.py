"""Ask and tell: all that the rest of the service knows of a method."""

from dataclasses import dataclass
from typing import Literal, Protocol

from ..arrays import Floats, Indices
from ..questions import Answer, Question
from ..weights.priors import Statement


@dataclass(frozen=True)
class Settings:
    method: Literal["monotone", "linear", "adaptive", "robust"] = "adaptive"
    search: Literal["choices", "match"] = "choices"
    direction: Literal["ideal", "equal_share"] = "ideal"
    options: int = 2
    tolerance: float = 0.0
    shortlist: int = 0
    knowledge: tuple[Statement, ...] = ()
    slip_rate: float = 0.1
    confidence: float = 0.95


@dataclass(frozen=True)
class Standing:
    remaining_count: int
    # The best strategies once settled; until then the recommendation, if the method has one.
    best: Indices
    settled: bool
    # A guess.
    questions_left: int
    regret: float | None = None
    # Corners of the weight region on the model's own scale, and whether they are all there are.
    corners: Floats | None = None
    corners_complete: bool = False
    # The likeliest winners, each with its share of the samples.
    leaders: tuple[tuple[int, float], ...] = ()
    # From a method that proves nothing: the chance that `best` is right, and the answers that look
    # like slips, by their place from 0, each with the chance that it is one.
    probability: float | None = None
    slips: tuple[tuple[int, float], ...] = ()


class Method(Protocol):
    """An immutable state. `tell` never consults `ask`, so a log outlives the rule that asked."""

    def ask(self) -> Question | None:
        """The next question. None if settled, or if all that would help was skipped."""

    def tell(self, question: Question, answer: Answer) -> "Method":
        """The state after an answer. Raises `Contradiction` if it cannot be true."""

    def standing(self) -> Standing: ...

    def shortlist(self, enough: int | None = None) -> Indices:
        """The strategies that can still be best. May hold more, if there are over `enough`."""

    @property
    def remaining_count(self) -> int: ...

    @property
    def nbytes(self) -> int: ...
