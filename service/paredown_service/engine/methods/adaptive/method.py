"""`linear`'s assumption and proof, with the fewest questions. Only the question differs."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Indices
from ...problem.prepared import Prepared
from ...questions import Answer, Question
from ..contest import Contest
from ..interface import Settings, Standing
from ..weighted import begin_contest, contest_standing
from .splitting import Splitter


@dataclass(frozen=True)
class Adaptive:
    contest: Contest
    options: int

    @classmethod
    def begin(cls, prepared: Prepared, settings: Settings) -> "Adaptive":
        return cls(begin_contest(prepared, settings), settings.options)

    def ask(self) -> Question | None:
        contest = self.contest
        if contest.settled:
            return None
        # Seeded by the state alone, so the same answers always lead to the same question.
        seed = [len(contest.region.cuts), len(contest.skipped), int(contest.remaining.sum())]
        rng = np.random.default_rng(seed)
        chosen = Splitter.of(contest, rng).best_set(self.options)
        if chosen is None:
            return contest.any_question()
        # People lean toward the first option, so it must not be the favourite.
        return contest.choice(rng.permutation(chosen))

    def tell(self, question: Question, answer: Answer) -> "Adaptive":
        return Adaptive(self.contest.tell(question, answer), self.options)

    def standing(self) -> Standing:
        return contest_standing(
            self.contest, self.remaining_count, pace=np.log2(self.options) ** 0.85
        )

    def shortlist(self, enough: int | None = None) -> Indices:
        return self.contest.shortlist(enough)

    @property
    def remaining_count(self) -> int:
        return len(self.contest.prepared.with_twins(self.contest.remaining))

    @property
    def nbytes(self) -> int:
        return self.contest.nbytes
