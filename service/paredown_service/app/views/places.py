"""The top places of a result."""

from paredown.v1 import session_pb2 as pb

from ...engine.ranks.ranking import Place, Ranking
from ..ready_problem import ReadyProblem
from .labels import joined, spoken
from .reasons import chance_in_words


def add_places(
    result: pb.Result, problem: ReadyProblem, ranking: Ranking, settled: tuple[Place, ...], top: int
) -> None:
    order = ranking.order[:top].tolist()
    result.ranking.extend(problem.data.names[strategy] for strategy in order)
    result.settled_count = count = min(sum(len(place.strategies) for place in settled), len(order))
    sentences = []
    if settled:
        how = (
            "The likely order, with each one's chance of being the best from there on"
            if settled[0].chance is not None
            else "The proved order"
            if all(place.is_proved for place in settled)
            else "The order, to within the tolerance"
        )
        sentences.append(f"{how}: {'; then '.join(_named(problem, place) for place in settled)}.")
    if count < len(order):
        rest = ", ".join(spoken(name) for name in result.ranking[count:])
        lead = f"From place {count + 1} on, the" if count else "The"
        sentences.append(f"{lead} order is only a guess: {rest}.")
    result.ranking_reason = " ".join(sentences)


def _named(problem: ReadyProblem, place: Place) -> str:
    names = joined([spoken(problem.data.names[s]) for s in place.strategies[:1000]], 5)
    remarks = ["equally good"] * (len(place.strategies) > 1)
    remarks += [] if place.chance is None else [chance_in_words(place.chance)]
    return f"{names} ({', '.join(remarks)})" if remarks else names


def place_in_question(problem: ReadyProblem, settled: tuple[Place, ...]) -> str:
    count = sum(len(place.strategies) for place in settled)
    names = joined([spoken(problem.data.names[s]) for place in settled for s in place.strategies])
    return f"{names} {'leads' if count == 1 else 'lead'}. Place {count + 1} is still open."
