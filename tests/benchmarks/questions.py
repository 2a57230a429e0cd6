"""Mean questions to the proved best, for simulated decision makers who never slip."""

import time
from pathlib import Path

import numpy as np

from paredown.cli.flags import table_settings
from paredown.settings import table_options
from paredown_service.engine.methods.registry import begin
from paredown_service.engine.problem.prepared import prepare, prepare_utilities
from paredown_service.importing.files import Upload, read_problem
from tests.support.simulation import answer, linear_utility, tradeoff_table

from .baselines import Baseline, current_solution, random_pair
from .figures import heading, row, target

METHODS = {
    "CSS": lambda prepared: Baseline.begin(current_solution, prepared),
    "random pairs": lambda prepared: Baseline.begin(random_pair, prepared),
    "linear": lambda prepared: begin(prepared, "linear"),
    "adaptive": lambda prepared: begin(prepared, "adaptive"),
    "adaptive, 4 options": lambda prepared: begin(prepared, "adaptive", options=4),
}
SHAPES = [(1000, 3), (1000, 4), (100_000, 4), (300, 6), (10_000, 6)]


def generated(rows, width, seed=0):
    return prepare_utilities(
        tradeoff_table(np.random.default_rng([rows, width, seed]), rows, width)
    )


def decision_makers(prepared, count=30):
    return np.random.default_rng(0).dirichlet(np.ones(prepared.width), count)


def mean_questions(prepared, start, everyone):
    asked = 0
    for weights in everyone:
        state, scores = start, prepared.points @ weights
        while question := state.ask():
            state = state.tell(question, answer(prepared, linear_utility(weights), question))
            asked += 1
        assert scores[state.shortlist()].min() >= scores.max() - 1e-8, "not the true best"
    return asked / len(everyone)


def tables(options, shapes=SHAPES):
    if options.file is None:
        return {f"{rows:,} × {width}": generated(rows, width) for rows, width in shapes}
    path = Path(options.file)
    data = read_problem(
        Upload(path.name, path.read_bytes(), table_options(table_settings(options)))
    )
    return {path.name: prepare(data.lotteries, data.components())}


def run(options):
    heading("table", *METHODS, "adaptive, seconds a session")
    results = {}
    for name, prepared in tables(options).items():
        counts, seconds, everyone = {}, {}, decision_makers(prepared)
        for method, start in METHODS.items():
            began = time.perf_counter()
            counts[method] = mean_questions(prepared, start(prepared), everyone)
            seconds[method] = (time.perf_counter() - began) / len(everyone)
        row(name, *(f"{count:.1f}" for count in counts.values()), seconds["adaptive"])
        results[name] = counts
    print("\nEvery session ended on its true best.")
    for name, counts in results.items():
        if name.endswith("× 4"):
            ratio = counts["adaptive, 4 options"] / counts["adaptive"]
            target(f"rounds with 4 options over rounds with pairs, {name}", ratio, at_most=0.65)
    if options.plot:
        plot(results, options.plot)


def plot(results, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.8), layout="constrained")
    axes = figure.subplots()
    colours = ["#c7ccd4", "#9aa3b0", "#667085", "#1f6feb", "#8fc1ff"]
    for offset, (method, colour) in enumerate(zip(METHODS, colours, strict=True)):
        heights = [counts[method] for counts in results.values()]
        bars = axes.bar(
            np.arange(len(results)) + (offset - 2) * 0.17, heights, 0.16, color=colour, label=method
        )
        axes.bar_label(bars, fmt="%.0f", fontsize=8)
    axes.set_xticks(range(len(results)), results)
    axes.set(xlabel="strategies × components", ylabel="mean questions to the proved best")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)
