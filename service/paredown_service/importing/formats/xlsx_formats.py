"""What an xlsx sheet shows beyond its values: currency formats, and rows that are hidden."""

import io
import re
import unicodedata
import zipfile
from contextlib import suppress
from dataclasses import dataclass, field
from xml.etree import ElementTree

_CELL = re.compile(rb'<c r="([A-Z]{1,3})[0-9]+" s="([0-9]+)"[^>/]*><[vf]')
_HIDDEN_ROW = re.compile(rb'<row r="([0-9]+)"[^>]* hidden="(?:1|true)"')
_SAMPLE_BYTES = 8 << 20


@dataclass
class Looks:
    # By the column's letters.
    currencies: dict[str, set[str]] = field(default_factory=dict)
    hidden_rows: list[int] = field(default_factory=list)


def looks_of(content: bytes, sheet: str) -> Looks:
    """From the start of the sheet. Empty for other kinds of workbook: it only adds notices."""
    looks = Looks()
    with (
        suppress(zipfile.BadZipFile, LookupError, ValueError, ElementTree.ParseError),
        zipfile.ZipFile(io.BytesIO(content)) as archive,
    ):

        def start_of(name: str) -> bytes:
            with archive.open(name) as part:
                return part.read(_SAMPLE_BYTES)

        def elements(name: str, path: str) -> list[dict[str, str]]:
            return [
                element.attrib for element in ElementTree.fromstring(start_of(name)).iterfind(path)
            ]

        links = {
            s["name"]: v
            for s in elements("xl/workbook.xml", ".//{*}sheet")
            for k, v in s.items()
            if k.endswith("}id")
        }
        targets = {r["Id"]: r["Target"] for r in elements("xl/_rels/workbook.xml.rels", "*")}
        cells = start_of("xl/" + targets[links[sheet]].removeprefix("/xl/"))
        looks.hidden_rows = [int(number) for number in _HIDDEN_ROW.findall(cells)]
        codes = {f["numFmtId"]: f["formatCode"] for f in elements("xl/styles.xml", "{*}numFmts/*")}
        signs = [
            _sign_in(codes.get(style.get("numFmtId", ""), ""))
            for style in elements("xl/styles.xml", "{*}cellXfs/*")
        ]
        for letters, style in set(_CELL.findall(cells)):
            if sign := signs[int(style)]:
                looks.currencies.setdefault(letters.decode(), set()).add(sign)
    return looks


def _sign_in(code: str) -> str:
    # "[$€-407]" is a sign with its locale, and "[$-409]" a locale alone.
    if stated := re.search(r"\[\$([^\]-]*)", code):
        return stated[1][:5]
    return next((character for character in code if unicodedata.category(character) == "Sc"), "")
