"""`robust` and `adaptive`, for simulated decision makers who slip."""

import time
from itertools import product

import numpy as np

from paredown_service.engine.methods.registry import begin
from paredown_service.engine.methods.steps import next_step
from tests.support.simulation import flipping, logistic, points_in

from .figures import heading, row, target
from .questions import generated

TABLES, EACH = 4, 100
NOISES = {"no slips": flipping(0), "10% flipped": flipping(0.1), "close calls": logistic(0.02)}
RUNS = [("no slips", "adaptive"), *product(("10% flipped", "close calls"), ("adaptive", "robust"))]


def sessions(method, width, noise):
    """For each: whether it was right, its questions, its stated chance, and seconds a step."""
    results, settings = [], {"method": method}
    for seed in range(TABLES):
        prepared, rng = generated(1000, width, seed), np.random.default_rng([width, seed])
        start = begin(prepared, **settings)
        for weights in rng.dirichlet(np.ones(width), EACH):
            state, asked, began = start, 0, time.perf_counter()
            while question := (step := next_step(state)).question:
                state, asked = (
                    state.tell(question, noise(weights, points_in(prepared, question), rng)),
                    asked + 1,
                )
            seconds = (time.perf_counter() - began) / max(asked, 1)
            is_right = (prepared.points @ weights).argmax() in step.standing.best
            results.append((is_right, asked, step.standing.probability or 1, seconds))
    return np.array(results).mean(axis=0).tolist()


def run(options):
    heading("m", "answers", "method", "right, %", "stated, %", "questions", "ms a step")
    found = {}
    for width in (3, 4, 6):
        for noise, method in RUNS:
            right, asked, stated, seconds = found[width, noise, method] = sessions(
                method, width, NOISES[noise]
            )
            row(
                width,
                noise,
                method,
                f"{100 * right:.1f}",
                f"{100 * stated:.1f}",
                f"{asked:.1f}",
                1e3 * seconds,
            )
    print(f"\n{TABLES * EACH} simulated decision makers a row.")
    for width in (3, 4, 6):
        right, asked, _, seconds = found[width, "10% flipped", "robust"]
        _, plain_asked, _, plain_seconds = found[width, "no slips", "adaptive"]
        target(f"m = {width}: right in 100", 100 * right, at_least=90 if width == 6 else 93)
        if width < 6:
            target(f"m = {width}: questions over adaptive's", asked / plain_asked, at_most=1.7)
        target(f"m = {width}: a step over adaptive's", seconds / plain_seconds, at_most=5)
