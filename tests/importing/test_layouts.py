"""Tables as people lay them out."""

import pytest

from paredown.settings import table_options
from paredown.v1 import problem_pb2 as pb
from paredown_service.importing.files import Upload
from paredown_service.importing.previews import preview
from tests.support.processes import SHEETS
from tests.support.reading import notices, read, refusal, values

THREE = {"Acorn": [480, 35, 8], "Birch": [570, 21, 9], "Cedar": [450, 42, 7]}
TWO = {"Acorn": [480, 8], "Birch": [570, 9], "Cedar": [450, 7]}
PAIR = {"Acorn": [480, 8], "Birch": [570, 9]}
ARMS = {"Usual": [1000, 5], "Drug": [5000, 5.6], "Surgery": [9000, 5.9]}
NUMBERED = {"1": [1, 9], "2": [2, 5], "3": [4, 3], "4": [8, 1]}
PAYOFFS = {"Expand": [61], "Hold": [59], "Sell": [40]}
PRICE = {"minimize": ["Price"], "maximize": ["Quality"]}
COST = {"minimize": ["cost"], "maximize": ["qaly"]}
SHEETS_READ = [
    ("type-row.csv", {}, THREE, 'row 6, "type", for the goals'),
    ("weight-row.csv", {}, THREE, 'row 2, "Weight", for weights'),
    ("goal-row.csv", {}, THREE, "row 2 for the goals"),
    ("best-row.csv", {}, THREE, 'Left out row 5, "Best"'),
    ("stats-rows.csv", {}, THREE, "standard deviation"),
    ("total-then-note.csv", {}, TWO, "Left out cell A6"),
    ("below-params.xlsx", {}, TWO, "Left out row 7"),
    ("payoff.csv", {"maximize": ["profit"]}, PAYOFFS, "payoff matrix"),
    ("case-names.csv", {}, {"Dam": [1500, 55], "Levee": [1650, 32.5]}, "differ only in case"),
    ("pandas-ints.csv", {"minimize": ["0", "1"]}, NUMBERED, "numbered"),
    ("transposed.csv", {}, THREE, "--no-transpose"),
    (
        "psa-wide.csv",
        {"scenario": "sim", **COST},
        {"usual": [1000, 5], "drug": [5000, 5.6]},
        "as a draw",
    ),
    ("tidy.csv", PRICE, PAIR, "one row for each strategy and criterion"),
    ("two-header.csv", {**PRICE, "minimize": ["Price", "Days"]}, THREE, "together as the header"),
    ("two-header-dup.xlsx", {"minimize": ["Cost Mean"], "maximize": ["QALY Mean"]}, ARMS, "SD"),
    ("two-blocks.xlsx", PRICE, TWO, "rows 6 to 10"),
    ("side-note.xlsx", {}, TWO, "from cell E1"),
    ("blank-names.csv", {}, {"Dam": [1380, 45], "Levee": [1310, 27.5]}, "no name"),
    ("r-table.tsv", COST, ARMS, "one cell short"),
    ("savetxt.txt", {"minimize": ["1", "2"]}, NUMBERED, "no header"),
    ("markdown-table.md", {}, PAIR, ""),
    ("fullwidth.csv", {}, PAIR, ""),
]


def sheet(name):
    return (SHEETS / name).read_bytes()


@pytest.mark.parametrize(("name", "options", "expected", "notice"), SHEETS_READ)
def test_a_sheet_is_read_and_its_guesses_are_told(name, options, expected, notice):
    problem = read(sheet(name), name, **options)
    assert values(problem) == expected
    assert notice in notices(problem)


@pytest.mark.parametrize(
    ("name", "options", "expected", "_"),
    [
        case
        for case in SHEETS_READ
        if case[0][:4] in ("type", "payo", "tran", "psa-", "tidy", "r-ta")
    ],
)
def test_a_starter_model_reads_its_table_alike(name, options, expected, _):
    model = preview(Upload(name, sheet(name), table_options(options))).starter_model
    assert values(read(model, "model.yaml", sheet(name).decode())) == expected


def test_min_may_mean_minutes_and_a_likely_column_of_names_is_pointed_out():
    assert "If it means minutes" in notices(read(sheet("minutes.csv")))
    assert '--strategy "Supplier"' in notices(read(sheet("supplier-col.xlsx")))


@pytest.mark.parametrize(
    "rows",
    [
        "Good,10,1\nBetter,20,2\nBest,30,3",
        "Best,30,3\nBetter,20,2\nGood,10,1",
        "Shell,12,4\nBP,17,6\nTotal,15,5.5",
        "Mini,300,4\nPro,500,6\nMax,900,9",
        "Heavy,40,9\nMiddle,30,7\nLight weight,25,6",
        "Boxster,60,6\nCayman,70,7\nMacan,80,8\n911,70,7",
        "U,1,5\nV,1,3\nW,5,1",
        "Ash,10,35\nBirch,55,45",
        "A,0,1\nB,1,0\nC,0,1\nD,1,0\nE,1,1\nF,0,0\nG,1,1\nH,0,0",
        "Low,10,1\nHigh,30,3\nMedium,20,2",
    ],
)
def test_strategies_with_the_names_of_other_rows_stay(rows):
    names = [row.split(",")[0] for row in rows.split("\n")]
    assert list(values(read(f"name,price (min),quality (max)\n{rows}"))) == names


@pytest.mark.parametrize(
    "ending",
    [
        "type,(1),1E+00,\n",
        "type,-1,1,as agreed\n",
        "weights,0.6,0.4,\ntype,-1,1,\nTotal,1049.6,18.4,\n",
        "type,-1,1,\n```\n",
    ],
)
def test_a_row_of_signs_is_known_however_it_is_written(ending):
    table = "name,Price,Quality,Remark\nAcorn,480,8,new\nBirch,570,9,known\n"
    assert values(read(table + ending)) == PAIR


def test_every_guess_can_be_overruled():
    table = "Offers\nname,x (max),y (max)\nA,10,7\nB,25,3\nC,31,2\nTotal,66,12\n"
    assert list(values(read(table))) == ["A", "B", "C"]
    assert list(values(read(table, keep_rows=[6], skip_rows=[3]))) == ["B", "C", "Total"]
    assert values(read(table, range="A2:B4")) == {"A": [10], "B": [25]}
    bare = read(table, range="A3:C4", no_header=True, maximize=["B", "C"])
    assert values(bare) == {"A": [10, 7], "B": [25, 3]}
    turned = "name,A,B\nx (max),1,2\ny (max),4,3\n"
    assert values(read(turned, transpose=True)) == {"A": [1, 4], "B": [2, 3]}
    assert list(values(read(turned, transpose=False, maximize=["A"]))) == ["x (max)", "y (max)"]
    even = "act,dry,wet\nGo,10,0\nStay,4,4\n"
    assert values(read(even, shape="payoff", maximize=["fun"])) == {"Go": [5], "Stay": [4]}


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"range": "here"}, "is not like A3:F20"),
        ({"range": "X40:Z50"}, "holds no cells"),
        ({"skip_rows": [9]}, "no row 9"),
        ({"skip_rows": [2], "keep_rows": [2]}, "both skipped and kept"),
        ({"shape": "draws"}, "cost_usual"),
        ({"shape": "long"}, "one of criteria"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(options, fault):
    assert fault in refusal("name,x (max),y (max)\nA,1,2\nB,2,1\n", **options)


def test_a_value_given_twice_in_a_long_table_is_refused_with_both_rows():
    table = "name,criterion,value\nA,x,1\nA,y,2\nB,x,3\nB,y,4\nA,x,5\n"
    assert "Rows 2 and 6" in refusal(table, maximize=["x", "y"])


def test_a_preview_says_what_each_row_and_column_was_taken_for():
    table = "Offers\nname,x,y,,Rate,2\nWeight,0.4,0.6\n,min,max\nA,10,7\nB,25,3\nTotal,35,10\n"
    shown = preview(Upload("table.csv", table.encode(), table_options({})))

    def roles(lines):
        return " ".join(pb.LineRole.Name(line.role).removeprefix("LINE_ROLE_") for line in lines)

    assert roles(shown.sheet_rows) == "OUTSIDE HEADER WEIGHTS GOALS DATA DATA SUMMARY"
    assert roles(shown.sheet_columns) == "DATA DATA DATA OUTSIDE OUTSIDE OUTSIDE"
    assert shown.range == "A2:C7"
