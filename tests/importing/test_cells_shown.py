"""Values are shown as they were written, and records with such labels can be checked."""

import json
import random
from types import SimpleNamespace

import pytest
from google.protobuf.json_format import MessageToDict

from paredown import NotVerified, verify
from paredown.checker.labels import reads_as
from paredown_service.app.views.labels import amount, from_to, value_labels
from paredown_service.app.views.plots import plot_of
from paredown_service.importing.problem_data import ProblemData
from tests.support.cells import amounts, column_of, sheet
from tests.support.reading import read

TABLE = """name,cost (min),disk (max),due (min),run (max),score (max),wifi (max)
Ash,€1.5m,2 TB,1 March 2027,1:30:00,4.5/5,yes
Birch,€800k,512 GB,9 April 2027,2:45:00,3/5,no
Cedar,€1.1m,1 TB,2 February 2027,0:50:00,4/5,yes
"""


def shown(problem, values):
    header = ProblemData.from_bytes(problem.data.to_bytes()).header
    component = header.components[-1]
    return [amount(label, component.unit) for label in value_labels(header, component, values)]


@pytest.mark.parametrize(
    "cells, average",
    [
        ("2 TB|512 GB", "1.256 TB"),
        ("€1.5m|€400k", "€950k"),
        ("1,5 Mio. €|2 Mio. €", "1,75 Mio. €"),
        ("-$1.5M|$0.5M", "-$0.5M"),
        ("4.5/5|3/5", "3.75/5"),
        ("1.70kg|1.20kg", "1.45kg"),
        ("1 March 2027|5 March 2027", "2027-03-03"),
        ("1:30:00|1:00:00", "1:15:00"),
        ("0 days 00:00:12.5|0 days 00:00:06", "0:00:09.25"),
        ("2h 30m|30 min", "1.5 h"),
        ("yes|no", "no, 50% of the way to yes"),
    ],
)
def test_a_label_is_the_cell_or_in_its_notation(cells, average):
    problem = column_of(cells.split("|"))
    own = amounts(problem)
    assert shown(problem, [*own, sum(own) / 2]) == [*cells.split("|"), average]

    header, rng = problem.data.header, random.Random(0)
    declared = MessageToDict(header.attributes[0])
    checked = SimpleNamespace(
        categories=declared.get("categories"), notation=declared.get("notation")
    )
    for value in [*own, *(rng.uniform(*own) for _ in range(20))]:
        label = value_labels(header, header.components[0], [value])[0]
        far = max(own, key=lambda other: abs(other - value))
        assert reads_as(label, value, abs(value), checked)
        assert not reads_as(label, far, abs(far), checked)


def test_a_workbook_s_values_are_shown_in_its_formats():
    assert shown(read(sheet("pct.xlsx")), [0.018, 0.006]) == ["1.8%", "0.6%"]
    assert shown(read(sheet("unit-format.xlsx")), [2000, 512]) == ["2 TB", "512 GB"]
    axis = plot_of(read(sheet("pct.xlsx"))).axes[1]
    assert axis.ends == ["2.4%", "0.6%"] and "1.5%" in axis.ticks.values()


def test_plain_numbers_have_no_notation():
    problem = column_of(["$1399.00", "$950"])
    assert shown(problem, [1399, 950]) == ["$1,399", "$950"]


def test_a_record_keeps_its_labels_and_refuses_false_ones(client, tmp_path):
    (tmp_path / "t.csv").write_text(TABLE)
    problem = client.upload(tmp_path / "t.csv")
    row = next(row for row in client.analyze(problem) if row.name == "Ash")
    assert set(row.labels.values()) == set(TABLE.splitlines()[1].split(",")[1:])
    session = client.start(problem, method="monotone")
    while session.question:
        session.answer("1")
    record = json.loads(client.export(session))
    assert verify(record)
    labels = record["answers"][0]["question"]["choice"]["options"][0]["labels"]
    false = {"cost": "€1.4k", "disk": "3 GB", "due": "2026-01-01", "run": "9:00:00", "score": "1/5"}
    for name, label in false.items():
        true, labels[name] = labels[name], label
        with pytest.raises(NotVerified, match="misstates"):
            verify(record)
        labels[name] = true


@pytest.mark.parametrize("cells", ["4 weeks|6 weeks", "1 week|4 week"])
def test_a_unit_agrees_with_its_number(cells):
    assert shown(column_of(cells.split("|")), [1, 1.5]) == ["1 week", "1.5 weeks"]


@pytest.mark.parametrize(
    "least, most, said",
    [("5 weeks", "5.2 weeks", "5 to 5.2 weeks"), ("950 kg", "1.2 t", "950 kg to 1.2 t")],
)
def test_a_range_says_a_shared_unit_once(least, most, said):
    assert from_to(least, most) == said
