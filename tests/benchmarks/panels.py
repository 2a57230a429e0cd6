"""What a panel costs its members in questions, and the service in time."""

import tempfile
from functools import partial

import numpy as np

from paredown import Client
from tests.support.deciders import by_rescaled
from tests.support.panels import decide_panel

from . import all_at_once
from .figures import heading, row, target
from .machinery import fresh_service, seconds_for, write_csv
from .scale import step_seconds

PANELS = 20


def alone(client, problem, weights):
    session = client.start(problem)
    session.run(by_rescaled(session.state.components, weights))
    return session.state.answer_count


def run(options):
    with (
        tempfile.TemporaryDirectory() as folder,
        fresh_service() as service,
        Client(service.address) as client,
    ):
        path, columns = write_csv(folder, 1000, 4)
        usual = np.median(step_seconds(client, path, columns, 30))
        problem, rng = client.upload(path, maximize=columns), np.random.default_rng(1)
        panels = rng.dirichlet(np.ones(4), (PANELS, 5))
        plain = np.mean([alone(client, problem, weights) for weights in panels.reshape(-1, 4)])
        heading("5 members", "order", "questions a member", "alone")
        ratios = []
        for rule in ("fair", "average"):
            for order, shuffle in [("one after another", None), ("at random", rng)]:
                counts = []
                for everyone in panels:
                    panel = client.create_panel(problem, list("abcde"), rule=rule)
                    decide_panel(client, panel, everyone, shuffle)
                    counts += [member.answer_count for member in panel.state.members]
                row(rule, order, f"{np.mean(counts):.1f}", f"{plain:.1f}")
                ratios.append(np.mean(counts) / plain)
        print()
        heading("100 members", "questions a member", "median answer, ms", "alone, ms")
        steps = [large_panel(client, problem, rule, rng, usual) for rule in ("fair", "average")]
        print()
        all_at_once.run(path, columns)
    target("questions over deciding alone, at worst", max(ratios), at_most=2.5)
    target("an answer among 100 over one alone, at worst", max(steps) / usual, at_most=10)


def large_panel(client, problem, rule, rng, usual):
    panel = client.create_panel(problem, [f"m{n}" for n in range(100)], rule=rule)
    everyone, seconds = rng.dirichlet(np.ones(4), 100), []
    while not panel.refresh().HasField("result"):
        for member, weights in zip(panel.state.members, everyone, strict=True):
            session = client.session(member.session)
            if session.question:
                reply = by_rescaled(session.state.components, weights)(session.question)
                seconds.append(seconds_for(partial(session.answer, reply)))
    median = float(np.median(seconds))
    row(rule, f"{len(seconds) / 100:.1f}", 1e3 * median, 1e3 * float(usual))
    return median
