"""The metrics that explain a slow day, and the alert rules over them."""

import re
import subprocess
from urllib.request import ProxyHandler, build_opener

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from paredown import Client
from paredown.v1.session_pb2 import Ending
from tests.support.deciders import student
from tests.support.processes import EXAMPLES, ROOT, Service, free_port, outside_program

ALERTS = ROOT / "deploy/alerts.yaml"
RULES = [rule for group in yaml.safe_load(ALERTS.read_text())["groups"] for rule in group["rules"]]
SUFFIXES = {"counter": ["_total"], "histogram": ["_bucket", "_count", "_sum"], "gauge": [""]}


@pytest.fixture(scope="module")
def families(redis_url):
    """What a replica exports after the same session twice."""
    address = f"127.0.0.1:{free_port()}"
    with (
        Service("--redis", redis_url, "--metrics", address) as service,
        Client(service.address) as client,
    ):
        problem = client.upload(EXAMPLES / "university.yaml")
        for _ in range(2):
            session = client.start(problem, method="linear")
            while session.state.HasField("question"):
                session.answer(student(0.5)(session.question))
        with build_opener(ProxyHandler({})).open(f"http://{address}/metrics") as page:
            found = text_string_to_metric_families(page.read().decode())
    return [f for f in found if f.name.startswith("paredown_") and not f.name.endswith("_created")]


def values(families, name, label):
    return {s.labels[label]: s.value for f in families for s in f.samples if s.name == name}


def test_waits_and_look_ups_are_counted(families):
    waits = values(families, "paredown_worker_wait_seconds_count", "lane")
    assert waits["light"] >= 3 and waits["heavy"] >= 1 and waits["isolated"] == 0
    assert set(values(families, "paredown_jobs_waiting", "lane").values()) == {0}
    hits, misses = (
        values(families, f"paredown_cache_{n}_total", "cache") for n in ("hits", "misses")
    )
    assert set(hits) == set(misses) == {"problems", "logs", "steps", "members", "summaries"}
    # The first question and the steps after two answers, which the second session finds.
    assert misses["steps"] == 3 and hits["steps"] >= 3
    assert misses["problems"] == 0 < hits["problems"]


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule["alert"])
def test_a_rule_names_only_what_is_exported(families, rule):
    exported = {f.name + suffix for f in families for suffix in SUFFIXES[f.type]}
    named = re.findall(r"(paredown_\w+)(?:\{(.*?)\})?", rule["expr"])
    assert named and {name for name, _ in named} <= exported
    for name, selector in named:
        for label, wanted in re.findall(r'(\w+)=~?"(.*?)"', selector):
            known = set(values(families, name, label))
            if label == "outcome":
                assert "proved" in known
                known = {ending.removeprefix("ENDING_").lower() for ending in Ending.keys()}  # noqa: SIM118
            assert label == "code" or set(wanted.split("|")) <= known


def test_every_metric_and_rule_is_documented(families):
    manual = (ROOT / "docs/operations.md").read_text()
    names = [f.name for f in families] + [rule["alert"] for rule in RULES]
    assert [name for name in names if f"`{name}" not in manual] == []


def test_the_rules_parse():
    subprocess.run([outside_program("promtool"), "check", "rules", ALERTS], check=True)
