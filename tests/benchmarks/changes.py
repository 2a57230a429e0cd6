"""Top places, a table that changes, a budget and a ranking, for simulated people who never slip."""

import statistics
import tempfile
import time

import numpy as np

from paredown import Client, verify
from paredown.cli.flags import table_settings
from tests.support.deciders import by_values, upload_table
from tests.support.processes import ROOT, Service
from tests.support.simulation import tradeoff_table

from .figures import target

PEOPLE = 30


def _rows(client, options):
    """Rescaled across the efficient strategies, so that weights apply as they stand."""
    rng = np.random.default_rng([1000, 4, 0])
    problem = (
        client.upload(options.file, **table_settings(options))
        if options.file
        else upload_table(client, tradeoff_table(rng, 1000, 4))
    )
    session = client.start(problem)
    ranked = sorted(session.ranking(), key=lambda one: one.name)
    ends = [(c.name, c.efficient_worst, c.efficient_best) for c in session.state.components]
    return np.array(
        [[(one.values[n] - low) / (high - low) for n, low, high in ends] for one in ranked]
    )


def _decided(client, problem, weights, **settings):
    session = client.start(problem, **settings)
    session.run(by_values({f"c{n}": weight for n, weight in enumerate(weights)}))
    return session


def top_three(client, rows, everyone):
    problem, asked = upload_table(client, rows), []
    for weights in everyone:
        session = _decided(client, problem, weights, top=3)
        assert session.result.ranking == [f"s{n}" for n in np.argsort(-rows @ weights)[:3]]
        assert verify(client.export(session))
        asked.append(session.state.answer_count)
    target("questions to the top three, proved in order", np.mean(asked), at_most=13)


def changed_table(client, rows, everyone):
    problem, rng, further, afresh = upload_table(client, rows), np.random.default_rng(1), [], []
    for weights in everyone:
        earlier, order = _decided(client, problem, weights), np.argsort(-rows @ weights)
        # The winner loses a tenth, and the new row is one of the ten best, a little better.
        changed = np.vstack(
            [rows, rows[rng.choice(order[:10])] + rng.uniform(0, 0.05, rows.shape[1])]
        )
        changed[order[0]] *= 0.9
        later = upload_table(client, changed)
        session = _decided(client, later, weights, from_session=earlier)
        assert session.result.best == [f"s{(changed @ weights).argmax()}"]
        assert verify(client.export(session))
        further.append(session.state.answer_count - earlier.state.answer_count)
        afresh.append(_decided(client, later, weights).state.answer_count)
    what = f"further questions ({np.mean(further):.1f}) over those afresh ({np.mean(afresh):.1f})"
    target(what, sum(further) / sum(afresh), at_most=0.5)


def budget(client):
    goals = {
        "minimize": ["Price", "Weight"],
        "maximize": ["Battery", "RAM", "Touchscreen", "Screen quality"],
    }
    problem = client.upload(ROOT / "tests/sheets/laptops.csv", strategy="Model", **goals)
    whole, right = client.start(problem), 0
    within = [one for one in whole.ranking() if one.values["Price"] <= 1000]
    components = whole.state.components
    for shares in np.random.default_rng(0).dirichlet(np.ones(len(components)), 100):
        weights = {c.name: s / (c.best - c.worst) for c, s in zip(components, shares, strict=True)}
        best = max(within, key=lambda one: sum(w * one.values[n] for n, w in weights.items()))
        result = client.start(problem, requirements=["price<=1000"]).run(by_values(weights))
        right += best.name in result.best
    target("buyers in 100 with a budget who end on their true best laptop", right, at_least=100)


def first_page(client):
    rows = tradeoff_table(np.random.default_rng(0), 100_000, 4)
    problem, decide = upload_table(client, rows), by_values({"c0": 4, "c1": 3, "c2": 2, "c3": 1})
    for method in ("adaptive", "robust", "learning"):
        session, steps, pages = client.start(problem, method=method), [], []
        while session.question:
            began = time.perf_counter()
            next(session.ranking_pages(50))
            pages.append(time.perf_counter() - began)
            session.answer(decide(session.question))
            steps.append(time.perf_counter() - began - pages[-1])
        ratio = max(pages) / statistics.mean(steps)
        target(f"{method}: the slowest first page of 100,000 × 4, in mean steps", ratio, at_most=30)


def run(options):
    with (
        tempfile.TemporaryDirectory() as folder,
        Service(PAREDOWN_DATA_DIR=folder) as service,
        Client(service.address) as client,
    ):
        rows = _rows(client, options)
        everyone = np.random.default_rng(0).dirichlet(np.ones(rows.shape[1]), PEOPLE)
        top_three(client, rows, everyone)
        changed_table(client, rows, everyone)
        budget(client)
        first_page(client)
