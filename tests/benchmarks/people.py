"""`learning` against the other methods, for simulated people who err as real ones do."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from paredown_service.engine.methods.registry import begin
from paredown_service.engine.methods.steps import next_step
from tests.support.people import KINDS, losses, outcome_shares

from .figures import heading, row, target
from .questions import tables

COMPARED = ["adaptive", "robust", "learning"]
COLOURS = dict(zip(COMPARED, ["#9aa3b0", "#d98a1f", "#1f6feb"], strict=True))
COUNTS = 20
# How far the stated chance may be from the share that was right, in points.
HONESTY = {"typical": 7, "averse": 7, "γ = 0": 12, "γ = 1": 12}


@dataclass(frozen=True)
class Run:
    questions: int
    loss: float
    stated: float
    warned: bool
    # The loss of the recommendation after each count of answers, held once the session has ended.
    trail: list


def session(prepared, start, kind, seed, trail):
    rng = np.random.default_rng([seed, len(prepared.points)])
    person = KINDS[kind](rng, len(prepared.components))
    parts = person.parts(prepared, outcome_shares(prepared))
    respond, loss = person.respond(lambda option: parts[option.strategy], rng), losses(parts)
    state, seen, end = start, [], None
    while True:
        step = next_step(state)
        seen.append(loss[step.standing.best[0]])
        if step.conclusion:
            end = end or (
                len(seen) - 1,
                seen[-1],
                step.standing.probability or 1,
                step.conclusion.ending == "erratic",
            )
            # For the curve, a method that can ask more does.
            if not (
                trail
                and len(seen) <= COUNTS
                and (more := state.more())
                and (step := next_step(more)).question
            ):
                return Run(*end, (seen + [seen[-1]] * COUNTS)[: COUNTS + 1])
            state = more
        state = state.tell(step.question, respond(step.question))


def sessions(prepared, method, kind, seeds, trail):
    start = begin(prepared, method)
    return [session(prepared, start, kind, seed, trail) for seed in seeds]


def run(options):
    heading("table", "people", "method", "questions", "loss", "right, %", "stated, %", "warned, %")
    found = {}
    with ProcessPoolExecutor(2) as pool:
        for name, prepared in tables(options, [(1000, 4)]).items():
            for kind in options.kinds or ["typical"]:
                for method in options.methods or COMPARED:
                    job = partial(
                        sessions,
                        prepared,
                        method,
                        kind,
                        trail=bool(options.plot) and not found.get(method),
                    )
                    halves = pool.map(job, np.array_split(np.arange(options.people), 2))
                    runs = [one for half in halves for one in half]
                    found.setdefault(method, {})[kind] = runs
                    report(name, kind, method, runs)
    print(f"\n{options.people} simulated people a row.")
    for kind, runs in found.get("learning", {}).items():
        gap = 100 * abs(np.mean([one.stated - (one.loss == 0) for one in runs]))
        if kind in HONESTY:
            target(
                f"{kind}: stated chance from the share right, points", gap, at_most=HONESTY[kind]
            )
    if options.plot:
        plot(found, options.plot)


def report(name, kind, method, runs):
    asked, loss, right, stated, warned = np.mean(
        [(one.questions, one.loss, one.loss == 0, one.stated, one.warned) for one in runs], axis=0
    )
    shares = (f"{100 * share:.0f}" for share in (right, stated, warned))
    row(name, kind, method, f"{asked:.1f}", f"{loss:.3f}", *shares)


def plot(found, path):
    """For the first kind of people: loss against questions. For all: honesty."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 4), layout="constrained")
    curves, honesty = figure.subplots(1, 2)
    honesty.plot([0, 100], [0, 100], color="#c7ccd4", linewidth=1)
    for method, by_kind in found.items():
        kind, runs = next(iter(by_kind.items()))
        trail = np.mean([one.trail for one in runs], axis=0)
        print(f"- {method}, loss by count: {' '.join(f'{loss:.3f}' for loss in trail)}")
        curves.plot(trail, color=COLOURS[method], label=method)
        for (kind, runs), marker in zip(by_kind.items(), "os^vDP", strict=False):
            pairs = 100 * np.array(sorted((one.stated, one.loss == 0) for one in runs))
            if kind in HONESTY:
                groups = np.array_split(pairs, 5 if method == "learning" else 1)
                points = np.array([group.mean(axis=0) for group in groups]).T
                honesty.plot(
                    *points,
                    marker=marker,
                    color=COLOURS[method],
                    linewidth=0.6,
                    label=f"{method}, {kind}",
                )
    curves.set(xlabel="answers", ylabel="mean loss", yscale="log", xticks=range(0, COUNTS + 1, 5))
    curves.yaxis.set_major_formatter("{x:g}")
    honesty.set(xlabel="stated chance, %", ylabel="got their true best, %")
    for axes in (curves, honesty):
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False, fontsize=8)
    figure.savefig(path, dpi=110)
