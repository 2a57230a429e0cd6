"""What the page needs of a table: proposed goals, its noun, corrections, and where a fault is."""

import io
import json

import polars as pl
import pytest

from paredown.settings import table_options
from paredown.v1.model_pb2 import GOAL_MAXIMIZE, GOAL_MINIMIZE
from paredown_service.errors import ServiceError
from paredown_service.importing.files import Upload
from paredown_service.importing.previews import preview
from paredown_service.importing.tables.nouns import noun_of
from paredown_service.importing.tables.suggestions import suggested_goal
from tests.support.processes import SHEETS
from tests.support.reading import notices, read, refusal, values, workbook

ROWS = [
    ["Name", "Price (min)", "Days (min)"],
    ["Ash", 100, 30],
    ["Elm", 300, None],
    ["Fir", 170, 9],
]
RECORDS = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]


def text(rows):
    return "\n".join(",".join(str(cell or "") for cell in row) for row in rows).encode()


def parquet(records):
    pl.DataFrame(records).write_parquet(content := io.BytesIO())
    return content.getvalue()


def test_goals_are_proposed_for_laptops():
    shown = preview(Upload("laptops.csv", (SHEETS / "laptops.csv").read_bytes(), table_options({})))
    assert {c.name: c.suggested_goal for c in shown.columns if c.suggested_goal} == {
        **dict.fromkeys(["Price", "Weight (kg)"], GOAL_MINIMIZE),
        **dict.fromkeys(["Battery (h)", "RAM", "Screen quality"], GOAL_MAXIMIZE),
    }


def test_only_a_plain_goal_is_proposed():
    lower = ["Total cost (€)", "lead_time", "Price per unit", "Putts (lower is better)"]
    higher = ["Cost savings", "Yield (t/ha)", "Customer rating"]
    unclear = ["Sale price", "Weight", "Cost score", "Price (1-5)", "Quality (rank)", "Days"]
    for headers, goal in [(lower, GOAL_MINIMIZE), (higher, GOAL_MAXIMIZE), (unclear, 0)]:
        assert {h: suggested_goal(h, [], headers) for h in headers} == dict.fromkeys(headers, goal)
    assert suggested_goal("Noise", ["poor", "good"], []) == GOAL_MAXIMIZE
    assert suggested_goal("Risk", ["low", "high"], []) == GOAL_MINIMIZE
    assert not suggested_goal("Risk", ["C", "B", "A"], [])


def test_the_noun_comes_from_the_header_or_the_names():
    for header, names, many in [
        ("Supplier name", ["Ash", "Elm"], "suppliers"),
        ("Universities", ["Ash", "Elm"], "universities"),
        ("Model", ["Laptop 1", "laptop B"], "laptops"),
        ("Name", ["Van 1", "Vantage"], None),
        ("Name", ["Acme 1", "Acme 2"], None),
        ("Site manager", ["Ann", "Bo"], None),
    ]:
        assert getattr(noun_of(header, pl.Series(names)), "many", None) == many
    problem = read("Vendor,Price (min)\nAsh,1\nElm,2", strategy="Vendor")
    assert problem.data.header.noun.one == "vendor"


@pytest.mark.parametrize(
    ("content", "gap", "price"),
    [
        (text(ROWS), "C3", "B2"),
        (
            text([["Criterion", "Ash", "Elm", "Fir"], *list(zip(*ROWS, strict=True))[1:]]),
            "C3",
            "B2",
        ),
        (workbook(Quotes=[[], *([None, *row] for row in ROWS)]), "D4", "C3"),
        (json.dumps(RECORDS).encode(), "C2", "B1"),
        (parquet(RECORDS), "C2", "B1"),
    ],
    ids=["text", "transposed", "workbook", "json", "parquet"],
)
def test_a_fault_names_its_cell_and_a_correction_mends_it(content, gap, price):
    with pytest.raises(ServiceError) as caught:
        read(content)
    assert caught.value.details == {"cells": gap}
    problem = read(content, corrections={gap: "2", price.lower(): " 110 "})
    assert values(problem) == {"Ash": [110, 30], "Elm": [300, 2], "Fir": [170, 9]}
    assert f'Corrected {price} from "100" to "110", {gap} from empty to "2".' in notices(problem)
    shown = preview(Upload("table", content, table_options({"corrections": {gap: "2"}})))
    row = next(row for row in shown.sheet_rows if row.label == gap[1])
    assert row.cells[[column.label for column in shown.sheet_columns].index(gap[0])] == "2"


@pytest.mark.parametrize(
    ("name", "shown", "typed", "amount"),
    [("pct.xlsx", "0.6%", "0.9%", 0.009), ("unit-format.xlsx", "2 TB", "3 TB", 3000)],
)
def test_a_workbook_s_cell_is_corrected_as_it_is_shown(name, shown, typed, amount):
    content = (SHEETS / name).read_bytes()
    assert preview(Upload(name, content, table_options({}))).sheet_rows[2].cells[2] == shown
    before, after = (values(read(content, corrections=made)) for made in ({}, {"C3": typed}))
    assert after == before | {"Birch": [570, amount]}


def test_a_correction_needs_a_cell_of_the_sheet():
    for corrections, why in [
        ({"Price": "1"}, "is not like C7"),
        ({"C9": "1"}, "nothing in row 9"),
        ({"F2": "1"}, "nothing in column F"),
        ({"C3": "1", "c3": "2"}, "two corrections"),
    ]:
        assert why in refusal(text(ROWS), corrections=corrections)


def test_a_preview_shows_the_rows_that_are_asked_for():
    options = table_options({})
    options.shown_rows.append(70)
    rows = [ROWS[0], *([f"n{n}", n * n % 97 + 1, n % 7 + 1] for n in range(99))]
    shown = preview(Upload("long.csv", text(rows), options))
    assert [row.label for row in shown.sheet_rows[39:]] == ["40", "70", "100"]
    assert shown.last_row == 100


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (0, 2, 3, 1), (1, 0, 2, 3)])
def test_a_summary_s_word_in_a_note_leaves_the_strategy_in(order):
    rows = [
        ["Name", "Contact", "Price (min)", "Days (min)"],
        ["Ash", "Ann", 100, 30],
        ["Elm", "Bo", 300, 2],
        ["Fir", "Nadir", 300, 30],
    ]
    problem = read(text([[row[n] for n in order] for row in rows]))
    assert "Fir" in values(problem) and "Nadir" not in notices(problem)
    rows[-1][:2] = ["Nadir", ""]
    assert len(values(read(text([[row[n] for n in order] for row in rows])))) == 2
