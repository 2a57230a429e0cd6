"""Files, read as the service reads them."""

import io

import openpyxl
import pytest

from paredown.settings import table_options
from paredown_service.app.ready_problem import ReadyProblem
from paredown_service.engine.problem.prepared import prepare
from paredown_service.errors import ServiceError
from paredown_service.importing.files import Upload, read_problem


def read(content, name="table.csv", table=None, **options):
    content = content.encode() if isinstance(content, str) else content
    data = read_problem(Upload(name, content, table_options(options), table and table.encode()))
    return ReadyProblem(data, prepare(data.lotteries, data.components()))


def values(problem):
    return dict(zip(problem.data.names, problem.prepared.values.round(9).tolist(), strict=True))


def notices(problem):
    return "\n".join(problem.data.header.notices)


def refusal(*arguments, **options):
    with pytest.raises(ServiceError) as caught:
        read(*arguments, **options)
    return caught.value.message


def workbook(adjust=None, **sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if adjust:
        adjust(book)
    book.save(content)
    return content.getvalue()
