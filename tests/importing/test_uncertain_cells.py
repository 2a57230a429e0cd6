"""Ranges, distributions, cells of outcomes and groups of columns."""

import json
import math
from pathlib import Path

import pytest

from paredown.settings import table_options
from paredown_service.engine.problem.distributions import Distribution
from paredown_service.importing import limits
from paredown_service.importing.files import Upload
from paredown_service.importing.previews import preview
from tests.support.reading import notices, read, refusal, values, workbook

ROOT = Path(__file__).parents[2]


def table(cells, header="Cost (min)"):
    return f"Name,{header}\n" + "".join(f'S{n},"{c}"\n' for n, c in enumerate(cells.split("|")))


def model(value, written=None, **attribute):
    outcome = {"values": {"x": value}, "written": {"x": written} if written else {}}
    attributes = [{"name": "x", "goal": "minimize", **attribute}]
    return json.dumps(
        {"attributes": attributes, "strategies": [{"name": "A", "outcomes": [outcome]}]}
    )


def uncertain(problem):
    return [cell for row in problem.data.lotteries.cells.values() for cell in row.values()]


def forms(problem):
    return " ".join(
        str(cell).replace(".0,", ",").replace(".0)", ")") for cell in uncertain(problem)
    )


@pytest.mark.parametrize(
    "cells, expected",
    [
        ("80-120|80–120|80 TO 120|7", "uniform(80, 120) " * 3),
        (
            "-10 to -5|-10--5|1e-5-2e-5|-5|5-|1e-5",
            "uniform(-10, -5) " * 2 + "uniform(1e-05, 2e-05)",
        ),
        ("12 ± 2|12+/-2|20 ± 10%", "normal(12, 2) normal(12, 2) normal(20, 2)"),
        ("10-15%|12% ± 2%", "uniform(10, 15) normal(12, 2)"),
        ("10-15 days|1-2 weeks|12 days ± 2", "uniform(10, 15) uniform(7, 14) normal(12, 2)"),
        ("$80-120|$90|-$5 to $5", "uniform(80, 120) uniform(-5, 5)"),
        ("800k-1.2m|1-2k", "uniform(800000, 1200000) uniform(1000, 2000)"),
        ("1,5-2,5|Normal(1,5; 0,5)", "uniform(1.5, 2.5) normal(1.5, 0.5)"),
        ("normal(1,000, 200)|normal(sd=2, mean=9)", "normal(1000, 200) normal(9, 2)"),
        ("PERT(1,2,6)|triangular(1, 1, 6)", "pert(1, 2, 6) triangular(1, 1, 6)"),
        ("beta(2, 5)|beta(2, 5, 10, 20)", "beta(2, 5, 0, 1) beta(2, 5, 10, 20)"),
        (
            "70%: 100, 30%: 250|0,7: 100; 0,3: 250; 0: 9|70%:100,30%:250",
            "outcomes(0.7, 100, 0.3, 250) " * 3,
        ),
        ("1/2: 100, 1/2: 2k|3k", "outcomes(0.5, 100, 0.5, 2000)"),
        ("70%: good, 30%: poor|fair", "outcomes(0.7, 2, 0.3, 0)"),
        ("10-10|5 ± 0|100%: 3", ""),
    ],
)
def test_cells(cells, expected):
    assert forms(read(table(cells))) == expected.strip()


@pytest.mark.parametrize(
    "cell, why",
    [
        *(
            (cell, "date")
            for cell in (
                "2027-03",
                "01.03-05.03",
                "03-04",
                "10-2026",
                "2024-25",
                "2020-2021",
                "10-15 March",
            )
        ),
        ("15-10", "low end"),
        ("-10 -5", "minus"),
        ("5 ± -1", "SD"),
        ("1-1e60", "finite"),
        ("50000 ± 5k", "both"),
        ("50%: 1, 40%: 2", "sum to 0.9"),
        ("normal(1,000,200)", "semicolons"),
        ("N(100, 20)", "normal(mean, sd)"),
        ("triangular(1, 9, 5)", "middle"),
        ("lognormal(mu=1, sd=2)", "either"),
        ("5 kg-9 km", "compared"),
        (", ".join(["1%: 1"] * 101), "limit is 100"),
    ],
)
def test_a_faulty_cell_is_named(cell, why):
    message = refusal(table(f"0|{cell}"))
    assert why in message and 'Row 3, column "Cost (min)"' in message


def test_the_column_can_make_a_cell_unclear():
    assert "date" in refusal(table("10-12|11-14", "Due date (min)"))
    assert "date" in refusal(table("2027-03-25|2027-04-01|10-12"))
    assert "points" in refusal(table("12 ± 2%|15%"))
    levels = {"Cost": ["1-10", "11-50"]}
    assert values(read(table("11-50|1-10"), levels=levels)) == {"S0": [1], "S1": [0]}


def test_one_notice_says_how_they_were_read():
    problem = read(table("12 ± 2|lognormal(mu=4.6, sigma=0.2)|33%: 1, 33%: 2, 33%: 6"))
    (notice,) = problem.data.header.notices
    assert all(word in notice for word in ("3 cells", "independent", "SD", "logarithm", "rescaled"))
    assert [cell.mean for cell in uncertain(problem)] == pytest.approx([12, math.exp(4.62), 3])
    assert uncertain(problem)[0].text == "12 ± 2"


def test_missing_cells():
    content = table("n/a|5|10-20")
    assert list(read(content, missing="drop").data.lotteries.cells) == [1]
    assert forms(read(content, missing="worst")) == "uniform(10, 20) uniform(10, 20)"


def test_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "UNCERTAIN_CELLS", 1)
    assert "too many uncertain cells" in refusal("Name,a (min),b (min)\nA,1-2,3-4\n")


@pytest.mark.parametrize(
    "cell",
    [
        Distribution("percentiles", (0.1, -60.0, 1e-09, 1.5e20)),
        Distribution("outcomes", (1 / 3, -100.0, 2 / 3, 1e-09)),
        Distribution("lognormal", (0.1 + 0.2, 0.125)),
        Distribution("beta", (0.5, 1e6, -1e-09, 1.0)),
    ],
)
def test_a_model_reads_the_canonical_form(cell):
    (found,) = uncertain(read(model(str(cell), "as typed", unit="%"), "m.json"))
    assert found == cell and found.text == "as typed"


def test_models():
    assert forms(read(model("80-120"), "m.json")) == "uniform(80, 120)"
    for cell in ("70%: Good, 30%: bad", "outcomes(0.7, 1.0, 0.3, 0.0)"):
        problem = read(model(cell, categories=["bad", "good"]), "m.json")
        assert forms(problem) == "outcomes(0.7, 1, 0.3, 0)"
    assert "ranks" in refusal(model("outcomes(0.5, 0, 0.5, 2)", categories=["a", "b"]), "m.json")
    assert 'Strategy "A", outcome 1, "x": "15-10"' in refusal(model("15-10"), "m.json")


@pytest.mark.parametrize(
    "content, expected",
    [
        ("Name,Cost high,Cost low,Cost likely\nA,150,60,90", "triangular(60, 90, 150)"),
        ("Name,Cost (min),Cost (mode),Cost (max)\nA,60,90,150", "triangular(60, 90, 150)"),
        ("Name,Optimistic cost,Likely cost,Pessimistic cost\nA,9,5,4", "triangular(4, 5, 9)"),
        ("Name,cost_p10,cost_p50,cost_p90\nA,150,90,60", "percentiles(0.1, 60, 90, 150)"),
        ("Name,Cost (mean),Cost (SD)\nA,100,20\nB,50,10%", "normal(100, 20) normal(50, 5)"),
        ("Name,Cost,,\n,Low,Likely,High\nA,1,2,4\nB,3,3,3", "triangular(1, 2, 4)"),
        ("Cost low,Cost high\n1,2\n3,5", "uniform(1, 2) uniform(3, 5)"),
        ("Criterion,A,B\nCost low,1,3\nCost high,2,5", "uniform(1, 2) uniform(3, 5)"),
    ],
)
def test_groups(content, expected):
    problem = read(content, minimize=["cost"])
    assert forms(problem) == expected and "as one uncertain amount" in notices(problem)


def test_a_group_on_a_later_sheet():
    rows = [["Name", "Cost low", "Cost high"], ["A", 1, 2], ["B", 3, 5]]
    content = workbook(Rates=[["Name", "Rate"], ["A", 1], ["B", 2]], Bids=rows)
    assert values(read(content, "b.xlsx", minimize=["Cost"])) == {"A": [1.5], "B": [4]}


def test_columns_that_stay_apart():
    assert not uncertain(read("Name,Min speed (max),Max speed (max)\nA,1,2"))
    assert not uncertain(read("Name,Cost low,Cost high\nA,1,2", minimize=["Cost high"]))
    assert not uncertain(read("Name,Gain mean (max),Gain SD (min)\nA,1,2"))
    assert not uncertain(read("Name,Cost,Cost low,Cost high\nA,2,1,4", minimize=["Cost"]))
    assert "no column" in refusal("Name,Cost low,Cost usual,Cost high\nA,1,2,9", minimize=["Cost"])


def test_a_preview_shows_a_group_as_one_column():
    content = b"Name,Cost low,Cost likely,Cost high,Days\nA,60,90,150,1-2\nB,1,2,3,3-5\n"
    _, cost, days = preview(Upload("t.csv", content, table_options({}))).columns
    assert (cost.name, cost.cells[0]) == ("Cost", "60 / 90 / 150")
    assert cost.scorable and days.scorable


def test_a_preview_offers_the_levels_in_cells_of_outcomes():
    content = table("raw|70%: oiled, 30%: raw|waxed", "Finish").encode()
    finish = preview(Upload("t.csv", content, table_options({}))).columns[1]
    assert finish.levels == ["raw", "oiled", "waxed"]


def test_the_sheets_and_the_example():
    days = values(read((ROOT / "tests/sheets/range.csv").read_bytes()))
    assert days == {"Acorn": [480, 12.5], "Birch": [570, 6], "Cedar": [450, 20]}
    content = (ROOT / "tests/sheets/two-header-dup.xlsx").read_bytes()
    problem = read(content, "t.xlsx", minimize=["Cost"], maximize=["QALY"])
    assert forms(problem).startswith("normal(1000, 100) normal(5, 0.2) normal(5000, 400)")
    example = values(read((ROOT / "examples/warehouse.csv").read_bytes()))
    assert len(example) == 7 and example["Lease next door"] == [120_000, 3.8, 2400, 285_000]


def test_a_middle_that_agrees_with_a_summary_drops_no_strategy():
    assert len(values(read(f"{HEAD}Low,10-20,1-3\nHigh,30-40,5-7\nAverage,20-30,3-5"))) == 3


HEAD = "Name,Price (min),Days (min)\n"
BODY = "A,10-20,1-3\nB,30-40,5 ± 1\nC,20-30,3-4\n"


@pytest.mark.parametrize(
    "content",
    [
        f"Bids for 2020-2021\n\n{HEAD}{BODY}\nSource: us\n",
        f"{HEAD}Here\nA,10-20,1-3\nAbroad\nB,30-40,5 ± 1\nC,20-30,3-4\n",
        f"{HEAD}A,10-20,1-3\n\nB,30-40,5 ± 1\nC,20-30,3-4\n",
        f"{HEAD}Scale,1-100,1-10\n{BODY}",
        f"{HEAD},EUR,1-10\n{BODY}Weight,0.6,0.4\n",
        f"{HEAD}{BODY}Total,60-90,8-13\n",
        f"Name,Price,Days\nGoal,min,min\n{BODY}",
        "Criterion,A,B,C\nPrice (min),10-20,30-40,20-30\nDays (min),1-3,5 ± 1,3-4\n",
        "name,criterion,value\nA,Price (min),10-20\nA,Days (min),1-3\nB,Price (min),30-40\n"
        "B,Days (min),5 ± 1\nC,Price (min),20-30\nC,Days (min),3-4\n",
        (HEAD + BODY).replace(",", ";"),
        (HEAD + BODY).replace(",", " "),
    ],
)
def test_layouts(content):
    assert values(read(content)) == {"A": [15, 2], "B": [35, 5], "C": [25, 3.5]}


@pytest.mark.parametrize(
    "content, options, expected",
    [
        (f"{HEAD}18-25,1,2\n26-35,3,1", {}, {"18-25": [1, 2], "26-35": [3, 1]}),
        ("Name,18-25,26-35\nA,1,2\nB,3-5,1", {"maximize": ["18-25"]}, {"A": [1], "B": [4]}),
        (",1-5,6-9\nPrice (min),1,2\nDays (min),3,2-4", {}, {"1-5": [1, 3], "6-9": [2, 3]}),
        (
            ",0-10,10-20\nProbability,0.5,0.5\nA,1,3\nB,2-4,5",
            {"maximize": ["x"]},
            {"A": [2], "B": [4]},
        ),
        ("X,1-3,5-9\nY,2-6,1-2", {"minimize": ["B"]}, {"X": [2], "Y": [4]}),
        (
            f"{HEAD}A,0.2-0.4,0.6-0.8\nB,500,40\nC,700,90",
            {},
            {"A": [0.3, 0.7], "B": [500, 40], "C": [700, 90]},
        ),
    ],
)
def test_ranges_as_names_and_beside_them(content, options, expected):
    assert values(read(content, **options)) == expected
