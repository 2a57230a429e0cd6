"""Simulated people, whose errors are fitted to public choice data. See docs/benchmarks.md."""

from dataclasses import dataclass, replace

import numpy as np

from paredown_service.engine.questions import Best


def outcome_shares(prepared):
    """Every outcome's amounts, from 0 for the worst of all to 1 for the best."""
    outcomes = prepared.lotteries.outcomes
    gains = np.column_stack([c.sign * c.amounts(outcomes) for c in prepared.components])
    return (gains - gains.min(axis=0)) / np.where(np.ptp(gains, axis=0), np.ptp(gains, axis=0), 1)


@dataclass(frozen=True)
class Simulated:
    weights: np.ndarray
    bends: np.ndarray
    noise: float
    exponent: float = 0.5
    lapse: float = 0.02

    def utilities(self, shares):
        bends = np.where(self.bends == 0, 1e-9, self.bends)
        return np.expm1(-bends * shares) / np.expm1(-bends)

    def parts(self, prepared, shares):
        """Each strategy's weighted expected utilities."""
        heights = self.utilities(shares)
        return self.weights * np.column_stack([prepared.lotteries.expect(h) for h in heights.T])

    def chance(self, gap):
        """Of taking the option that leads by these weighted utilities."""
        scale = self.noise * np.abs(gap).sum() ** self.exponent
        careful = 0.5 + 0.5 * (np.tanh(gap.sum() / scale / 2) if scale else np.sign(gap.sum()))
        return self.lapse / 2 + (1 - self.lapse) * careful

    def respond(self, parts_of, rng):
        """`parts_of` maps an option to its weighted utilities."""

        def answer(question):
            first, second = map(parts_of, question.options)
            return Best((int(rng.random() >= self.chance(first - second)),))

        return answer


def typical(rng, width):
    bends = rng.normal(1.5, 0.9, width) * (rng.random() < 0.5)
    return Simulated(rng.dirichlet(np.ones(width)), bends, 0.015 * width * rng.lognormal(0, 0.6))


def averse(rng, width):
    person = typical(rng, width)
    return replace(person, bends=rng.normal(4, 1.5, width), noise=person.noise / 3)


def _typical_but(factor=1.0, **changes):
    def drawn(rng, width):
        person = typical(rng, width)
        return replace(person, noise=factor * person.noise, **changes)

    return drawn


KINDS = {
    "typical": typical,
    "averse": averse,
    "γ = 0": _typical_but(0.5, exponent=0.0),
    "γ = 1": _typical_but(2.0, exponent=1.0),
    "never err": _typical_but(0.0, lapse=0.0),
    "flip 1 in 10": _typical_but(0.0, lapse=0.2),
}


def option_parts(person, prepared, shares):
    """From any option, a hypothetical one too, to its weighted utilities."""
    parts, outcomes = person.parts(prepared, shares), prepared.lotteries.outcomes
    gains = np.column_stack([c.sign * c.amounts(outcomes) for c in prepared.components])
    worst, spans = gains.min(axis=0), np.where(np.ptp(gains, axis=0), np.ptp(gains, axis=0), 1)

    def parts_of(option):
        if option.strategy is not None:
            return parts[option.strategy]
        return person.weights * person.utilities(
            (prepared.scale.signs * option.values - worst) / spans
        )

    return parts_of


def losses(parts):
    """How far each strategy trails the best, as a share of the gap from best to worst."""
    scores = parts.sum(axis=1)
    return (scores.max() - scores) / (np.ptp(scores) or 1)
