"""Simulated decision makers who see only what a client sees."""

import tempfile
from pathlib import Path

import numpy as np


def by_values(weights):
    """Picks the option with the greatest weighted sum of its values."""

    def decide(question):
        options = question.choice.options
        scores = [sum(w * option.values[name] for name, w in weights.items()) for option in options]
        return int(np.argmax(scores)) + 1

    return decide


def student(weight_on_cost):
    """For the university example, with the weight on the paper's own utility scale."""
    per_cost = 0.7 / 915 + 0.3 / 946
    return by_values({"cost": -weight_on_cost * per_cost, "distance": (weight_on_cost - 1) / 2072})


def write_table(path, table):
    """A CSV with rows s0, s1, … and columns c0, c1, …, all to be maximized."""
    columns = [f"c{number}" for number in range(table.shape[1])]
    lines = [",".join(["name", *columns])]
    lines += [",".join([f"s{i}", *map(repr, row)]) for i, row in enumerate(table.tolist())]
    path.write_text("\n".join(lines) + "\n")
    return columns


def upload_table(client, table):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        return client.upload(path, maximize=write_table(path, table))


def by_rescaled(components, weights):
    """Has these weights on values that run from 0 to 1, and says so when options tie."""

    def decide(question):
        scores = np.array(
            [rescaled(components, option) @ weights for option in question.choice.options]
        )
        best = np.flatnonzero(scores >= scores.max() - 1e-13) + 1
        return "=".join(map(str, best))

    return decide


def rescaled(components, option):
    return np.array(
        [(option.values[c.name] - c.worst) / ((c.best - c.worst) or 1) for c in components]
    )
