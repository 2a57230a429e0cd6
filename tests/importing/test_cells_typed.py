"""Cells of workbooks and Parquet files, which have types and formats."""

import datetime
import io

import polars as pl
import pytest
from python_calamine import CalamineWorkbook

from paredown_service.importing.formats.sheet_grids import sheet_grid
from paredown_service.importing.formats.xlsx_parts import packed
from tests.support.cells import amounts, sheet
from tests.support.reading import read, refusal, values, workbook


def formatted(*cells):
    def adjust(book):
        for row, (_, code) in enumerate(cells, 2):
            book["Data"].cell(row, 2).number_format = code

    rows = [[f"s{n}", value] for n, (value, _) in enumerate(cells)]
    return workbook(adjust, Data=[["name", "x (max)"], *rows])


def grid_of(content):
    name = CalamineWorkbook.from_filelike(io.BytesIO(content)).sheet_names[0]
    content, packings = packed(content, [name])
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return sheet_grid(book.get_sheet_by_name(name), packings.get(name))


def test_each_cell_s_format_counts():
    assert amounts(read(sheet("pct.xlsx"))) == [0.018, 0.006, 0.024]
    assert amounts(read(sheet("pct-text-big.xlsx"))) == [1.35, 1.6, 1.1]
    assert amounts(read(sheet("unit-format.xlsx"))) == [512, 2000, 256]
    assert '"£470" is not in €' in refusal(sheet("cur-text.xlsx"))
    assert '"5200 SEK" is not in EUR' in refusal(sheet("cur-code.xlsx"))
    assert "no % sign" in refusal(formatted((0.12, "0%"), (15, "General")))


@pytest.mark.parametrize(
    "cells",
    [
        [(1_500_000, '0.0,,"M"'), (800_000, '0,"k"')],
        [(800, '0"k"'), (950, "General")],
        [(5, '0 "€"'), (6, '0 "EUR"'), (7, "General")],
        [(12, '0"%"'), (15, "0.00E+00")],
        [(5, '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_)'), (6, "[$$-409]0")],
        [(1, '0 "day"'), (6, '0 "days"'), (7, "General")],
    ],
)
def test_formats_that_agree_change_no_number(cells):
    assert amounts(read(formatted(*cells))) == [value for value, _ in cells]


def test_truths_dates_and_times():
    goals = {"maximize": ["Certified", "Delivery", "Runtime"]}
    expected = {"Acorn": [1, 20878, 1.5], "Birch": [0, 20850, 0.75], "Cedar": [1, 20923, 26]}
    assert values(read(sheet("bool-date.xlsx"), **goals)) == expected
    rows = [
        (
            name,
            bool(sure),
            datetime.date(1970, 1, 1) + datetime.timedelta(day),
            datetime.timedelta(hours=h),
        )
        for name, (sure, day, h) in expected.items()
    ]
    frame, content = pl.DataFrame(rows, ["name", *goals["maximize"]], orient="row"), io.BytesIO()
    frame.write_parquet(content)
    assert values(read(content.getvalue(), **goals)) == expected


def test_a_merged_number_holds_for_each_column_and_a_title_does_not():
    assert values(read(sheet("merged-across.xlsx")))["Acorn"] == [7, 7, 480]
    titled = workbook(lambda book: book["A"].merge_cells("A1:B1"), A=[["Title"], ["a", 1]])
    assert [column.as_text()[0] for column in grid_of(titled).columns] == ["Title", None]


@pytest.mark.parametrize(
    "name, row, place",
    [("corner", 1_048_576, 16_383), ("zz", 3, 701), ("down", 1_048_576, 0)],
)
def test_a_stray_cell_leaves_the_grid_small(name, row, place):
    grid = grid_of(sheet(f"stray-{name}.xlsx"))
    assert grid.row_numbers.tolist() == sorted({1, 2, 3, 4, row})
    assert grid.places == sorted({0, 1, 2, place})
    assert grid.columns[grid.places.index(place)].text[grid.row_numbers.tolist().index(row)] == "x"
