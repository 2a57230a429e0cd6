"""The XML inside an xlsx file, for what calamine does not tell or cannot do cheaply."""

import io
import re
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from xml.etree import ElementTree

from .. import limits
from ..reading import letters

UNREADABLE = (zipfile.BadZipFile, LookupError, ValueError, ElementTree.ParseError)
_SMALL_BYTES = 2 << 20
# So many cells cost calamine little, whether or not they are empty.
_FEW_CELLS = 50_000
_CELL = re.compile(rb"<(?:\w{1,9}:)?c(?: [^<>]*)?(?<!/)>")
_ADDRESS = re.compile(rb"""(?<= r=["'])([A-Z]{1,3})([0-9]{1,9})""")
_DIMENSION = re.compile(rb'dimension ref="[A-Z0-9]+:([A-Z]{1,3})([0-9]{1,9})"')


@dataclass(frozen=True)
class Packing:
    """Where the rows and columns of a packed sheet really are, from 0."""

    rows: list[int]
    columns: list[int]


def elements(archive: zipfile.ZipFile, name: str, path: str) -> list[dict[str, str]]:
    return [element.attrib for element in ElementTree.fromstring(archive.read(name)).iterfind(path)]


def sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    targets = {r["Id"]: r["Target"] for r in elements(archive, "xl/_rels/workbook.xml.rels", "*")}
    return {
        sheet["name"]: "xl/" + targets[link].removeprefix("/").removeprefix("xl/")
        for sheet in elements(archive, "xl/workbook.xml", ".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def place_of(name: bytes) -> int:
    return reduce(lambda place, letter: 26 * place + letter - 64, name, 0) - 1


def packed(content: bytes, sheets: Sequence[str]) -> tuple[bytes, dict[str, Packing]]:
    """Closes the gaps in sparse sheets, since calamine sets memory aside for every empty cell."""
    with suppress(*UNREADABLE), zipfile.ZipFile(io.BytesIO(content)) as archive:
        paths, parts, packings = sheet_paths(archive), {}, {}
        for sheet in sheets:
            path = paths[sheet]
            if _may_be_sparse(archive, path) and (found := _packed(archive.read(path))):
                parts[path], packings[sheet] = found
        if parts:
            with zipfile.ZipFile(copy := io.BytesIO(), "w") as other:
                for name in dict.fromkeys(archive.namelist()):
                    other.writestr(name, parts.get(name) or archive.read(name))
            return copy.getvalue(), packings
    return content, {}


def _may_be_sparse(archive: zipfile.ZipFile, path: str) -> bool:
    """A large sheet is searched only if it says that it spans more cells than it has bytes."""
    size = archive.getinfo(path).file_size
    if size <= _SMALL_BYTES:
        return True
    with archive.open(path) as part:
        stated = _DIMENSION.search(part.read(4096))
    return stated is not None and (place_of(stated[1]) + 1) * int(stated[2]) > size


def _packed(xml: bytes) -> tuple[bytes, Packing] | None:
    found = [_ADDRESS.search(tag) for tag in _CELL.findall(xml)]
    addresses = [address for address in found if address]
    if not addresses or len(addresses) < len(found):
        return None
    names = sorted({address[1] for address in addresses}, key=place_of)
    rows = sorted({int(address[2]) for address in addresses})
    width = place_of(names[-1]) + 1
    if width <= limits.GRID_COLUMNS and width * rows[-1] <= max(_FEW_CELLS, 4 * len(found)):
        return None
    # A sheet with more columns than this is refused if it is read, so they need not be kept apart.
    last = limits.GRID_COLUMNS
    new_names = {name: letters(min(place, last)).encode() for place, name in enumerate(names)}
    new_rows = {row: b"%d" % number for number, row in enumerate(rows, 1)}

    def moved(address: re.Match[bytes]) -> bytes:
        return new_names[address[1]] + new_rows[int(address[2])]

    xml = _CELL.sub(lambda tag: _ADDRESS.sub(moved, tag[0], 1), xml)
    xml = _DIMENSION.sub(b'dimension ref="A1"', xml, 1)
    return xml, Packing([row - 1 for row in rows], [place_of(name) for name in names])
