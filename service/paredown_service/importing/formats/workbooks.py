"""One sheet of a workbook (xlsx, and also xls and ods) → cells."""

import datetime
import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice

import numpy as np
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from paredown.v1.model_pb2 import TableOptions

from ...errors import Invalid, listed, quoted, suggestion
from .. import limits
from ..cells import Cells, Column, folded
from ..faults import malformed
from ..grid import Grid
from ..reading import letters
from ..tables.layout import table_in
from ..tables.roles import names_a_goal
from .xlsx_formats import looks_of

_BATCH_ROWS = 20_000
_SHEETS_SEARCHED = 20


def read_workbook(content: bytes, options: TableOptions, wanted: Sequence[str]) -> Cells:
    with _explained(content):
        if content.startswith(b"PK"):
            _check_unpacked_size(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        if options.sheet:
            sheet = book.get_sheet_by_name(_named(names, options.sheet))
        else:
            sheet = _likeliest(book, visible or names, wanted)
        grid, looks = _grid(sheet), looks_of(content, sheet.name)
    for position, column in enumerate(grid.columns):
        signs = looks.currencies.get(letters(grid.places[position]), ())
        grid.columns[position] = replace(column, currencies=tuple(sorted(signs)))
    try:
        cells = table_in(grid, wanted, options)
    except Invalid as error:
        raise in_sheet(error, sheet.name, names) from None
    cells.sheets, cells.sheet = names, sheet.name
    if len(hidden := np.intersect1d(cells.row_numbers, looks.hidden_rows)):
        others = f" and {len(hidden) - 1:,} more" if len(hidden) > 1 else ""
        cells.notices.append(
            f"Hidden and filtered rows were read too: row {int(hidden[0])}{others}."
        )
    if not options.sheet and (unread := [name for name in visible if name != sheet.name]):
        cells.notices.insert(
            0,
            f"Read the sheet {quoted(sheet.name)}, not {listed(unread)}; --sheet picks another.",
        )
    return cells


def in_sheet(error: Invalid, sheet: str, sheets: Sequence[str]) -> Invalid:
    if len(sheets) < 2:
        return error
    where = f"This is the sheet {quoted(sheet)}; --sheet picks from {listed(sheets)}."
    return Invalid(error.reason, f"{error.message}\n{where}", error.field, error.details)


@contextmanager
def _explained(content: bytes) -> Iterator[None]:
    try:
        yield
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        OSError,
        ValueError,
        RuntimeError,
        OverflowError,
    ) as error:
        if isinstance(error, PasswordError) or "EncryptedPackage".encode("utf-16-le") in content:
            raise malformed("The workbook has a password. Save a copy without one.") from None
        raise malformed(
            "This is not a workbook that can be read: it is damaged, cut short, or another kind "
            "of packed file. Save the table as xlsx or CSV."
        ) from None


def _check_unpacked_size(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check_bytes(size, "The workbook is too large once unpacked")
        # Unpacking stops at each stated size, so a false one fails its checksum.
        if archive.testzip():
            raise zipfile.BadZipFile


def _named(names: list[str], wanted: str) -> str:
    for name in names:
        if folded(name) == folded(wanted):
            return name
    if wanted in map(str, range(1, len(names) + 1)):
        return names[int(wanted) - 1]
    message = f"There is no sheet {quoted(wanted)}. {suggestion(wanted, names)}"
    raise Invalid("SHEET_UNKNOWN", message, "options.sheet")


def _likeliest(book: CalamineWorkbook, names: list[str], wanted: Sequence[str]) -> CalamineSheet:
    """The first sheet with the most of the wanted columns, passing over covers and read-mes."""

    def promise(sheet: CalamineSheet) -> tuple[int, bool, bool]:
        if sheet.width > limits.GRID_COLUMNS:
            return 0, True, True
        rows = sheet.to_python(nrows=30)
        found = (
            sum(names_a_goal(c[:300], wanted) for c in row if c and isinstance(c, str))
            for row in rows
        )
        has_numbers = sum(any(type(cell) in (int, float) for cell in row) for row in rows) > 1
        most = max(found, default=0)
        return most, bool(most) or (has_numbers and sheet.width > 1), bool(rows)

    if not names:
        raise malformed("The workbook has no sheet of cells.")
    return max(map(book.get_sheet_by_name, names[:_SHEETS_SEARCHED]), key=promise)


def _grid(sheet: CalamineSheet) -> Grid:
    if sheet.start is None or sheet.end is None:
        return Grid([], np.empty(0, np.intp))
    if sheet.width > limits.GRID_COLUMNS:
        limits.check_columns(sheet.width)
    limits.check_rows(sheet.height - 1)
    (top, left), rows = sheet.start, sheet.to_python()
    # A cell merged down several rows, as a lottery's name often is, holds for each of them.
    for (first, column), (last, last_column) in sheet.merged_cell_ranges or ():
        if column == last_column and first >= top and 0 <= column - left < sheet.width:
            for row in rows[first - top + 1 : last - top + 1]:
                row[column - left] = rows[first - top][column - left]
    remaining, batches = iter(rows), []
    while batch := list(islice(remaining, _BATCH_ROWS)):
        columns = zip(*batch, strict=True)
        batches.append([Column.of_values([_plain(cell) for cell in cells]) for cells in columns])
    stacked = [Column.stacked(parts) for parts in zip(*batches, strict=True)]
    return Grid(stacked, np.arange(len(rows)) + top + 1, list(range(left, left + len(stacked))))


def _plain(cell: object) -> object:
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date()
    return cell
