"""What uncertain cells and simulation draws cost, against sure things."""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from paredown import Client
from tests.support.simulation import tradeoff_table

from .figures import heading, row, target
from .machinery import fresh_service, write_csv
from .scale import first_question, step_seconds

FORMS = [
    "{0:.1f}-{2:.1f}",
    "{1:.1f} ± {3:.1f}",
    "triangular({0:.1f}, {1:.1f}, {2:.1f})",
    "pert({0:.1f}, {1:.1f}, {2:.1f})",
    "lognormal({1:.1f}, {3:.1f})",
    "70%: {1:.1f}, 30%: {0:.1f}",
]


def uncertain_cells(folder, rng):
    middles = 100 + 100 * tradeoff_table(rng, 1000, 6)
    cells = {
        f"c{n}": [
            form.format(m - rng.uniform(2, 20), m, m + rng.uniform(2, 20), rng.uniform(1, 9))
            for m in column
        ]
        for n, (form, column) in enumerate(zip(FORMS, middles.T, strict=True))
    }
    path = Path(folder) / "cells.csv"
    pl.DataFrame({"strategy": [f"s{n}" for n in range(1000)], **cells}).write_csv(path)
    return path, list(cells)


def simulation_draws(folder, rng):
    amounts = rng.normal(
        tradeoff_table(rng, 20, 4)[:, None], rng.uniform(0.02, 0.2, (20, 1, 4)), (20, 50_000, 4)
    )
    columns, path = [f"c{n}" for n in range(4)], Path(folder) / "draws.csv"
    pl.DataFrame(amounts.reshape(-1, 4), schema=columns, orient="row").with_columns(
        strategy="s" + (pl.int_range(1_000_000) // 50_000).cast(pl.String),
        scenario=pl.int_range(1_000_000) % 50_000,
    ).write_csv(path, float_precision=6)
    return path, columns


def run(options):
    rng, results = np.random.default_rng(0), {}
    heading("table", "to the first question, s", "peak MB", "step, ms", "on sure things, ms")
    with tempfile.TemporaryDirectory() as folder:
        clean = first_question(*write_csv(folder, 1_000_000, 4))[0]
        tables = {
            "1,000 × 6 uncertain cells": (uncertain_cells(folder, rng), write_csv(folder, 1000, 6)),
            "20 × 50,000 draws × 4": (simulation_draws(folder, rng), write_csv(folder, 20, 4)),
        }
        for name, pair in tables.items():
            seconds, peak, _ = first_question(*pair[0], "--method", "learning")
            with fresh_service() as service, Client(service.address) as client:
                step, sure = (
                    float(np.median(step_seconds(client, *t, 4, method="learning"))) for t in pair
                )
            row(name, seconds, round(peak / 1e6), 1e3 * step, 1e3 * sure)
            results[name] = seconds / clean, peak / 1e9, step / sure
    print(f"\nA clean table of a million rows takes {clean:.2f} s.")
    for name, (first, peak, step) in results.items():
        target(f"{name}: the first question, over that", first, at_most=3)
        target(f"{name}: peak GB", peak, at_most=1)
        target(f"{name}: a step, over one on sure things", step, at_most=2)
