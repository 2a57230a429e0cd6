"""One column of cells, read as the service reads it."""

from tests.support.processes import ROOT
from tests.support.reading import read, values


def sheet(name):
    return (ROOT / "tests" / "sheets" / name).read_bytes()


def table_of(cells, header="x (max)"):
    quoted = (str(cell).replace('"', '""') for cell in cells)
    return f'name,"{header}"\n' + "".join(f's{n},"{cell}"\n' for n, cell in enumerate(quoted))


def amounts(problem, position=-1):
    return [row[position] for row in values(problem).values()]


def column_of(cells, header="x (max)", **options):
    return read(table_of(cells, header), **options)
