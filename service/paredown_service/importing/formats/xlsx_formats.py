"""What an xlsx sheet shows beyond its values: each number's format, and rows that are hidden."""

import io
import re
import unicodedata
import zipfile
from contextlib import suppress
from dataclasses import dataclass, field

import polars as pl

from ...engine.arrays import Indices
from ..cells import FRACTION_FORMAT
from ..reading import letters
from ..values.notations import is_currency
from .xlsx_parts import UNREADABLE, elements, sheet_paths

_HIDDEN_ROW = re.compile(rb'<row r="([0-9]+)"[^>]* hidden="(?:1|true)"')
_SAMPLE_BYTES = 8 << 20
_BUILT_IN = {"9": "0%", "10": "0.00%"}
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|General|[Ee][-+]|.', re.S)


@dataclass
class Looks:
    # The `column`, `row` and `format` of the cells that show more than a number. None if unknown.
    formats: pl.DataFrame | None = None
    hidden_rows: list[int] = field(default_factory=list)

    def formats_of(self, place: int, row_numbers: Indices) -> pl.Series | None:
        if self.formats is None:
            return None
        own = self.formats.filter(pl.col("column") == letters(place)).unique("row")
        if own.is_empty():
            return pl.Series(dtype=pl.String).clear(len(row_numbers))
        return pl.Series(row_numbers, dtype=pl.Int64).replace_strict(
            own["row"], own["format"], default=None, return_dtype=pl.String
        )


def looks_of(content: bytes, sheet: str) -> Looks:
    """Empty for other kinds of workbook."""
    looks = Looks()
    with suppress(*UNREADABLE), zipfile.ZipFile(io.BytesIO(content)) as archive:
        path = sheet_paths(archive)[sheet]
        with archive.open(path) as part:
            looks.hidden_rows = [int(n) for n in _HIDDEN_ROW.findall(part.read(_SAMPLE_BYTES))]
        own = elements(archive, "xl/styles.xml", "{*}numFmts/*")
        codes = _BUILT_IN | {found["numFmtId"]: found["formatCode"] for found in own}
        shown = {number: _shown_by(code) for number, code in codes.items()}
        styles = {
            str(position): text
            for position, style in enumerate(elements(archive, "xl/styles.xml", "{*}cellXfs/*"))
            if (text := shown.get(style.get("numFmtId", "")))
        }
        looks.formats = _formatted(archive.read(path).decode() if styles else "", styles)
    return looks


def _formatted(xml: str, styles: dict[str, str]) -> pl.DataFrame:
    tag = pl.col("tag")
    style = tag.str.extract(""" s=["']([0-9]+)""")
    styled = rf"""<(?:\w+:)?c(?: [^<>]*)? s=["'](?:{"|".join(styles)})["'][^<>]*"""
    tags: pl.Series = pl.Series([xml]).str.extract_all(styled)[0]
    return (
        tags.to_frame("tag")
        .select(
            column=tag.str.extract(""" r=["']([A-Z]+)"""),
            row=tag.str.extract(""" r=["'][A-Z]+([0-9]{1,9})""").cast(pl.Int64),
            format=style.replace_strict(styles or {"": ""}, default=None, return_dtype=pl.String),
        )
        .drop_nulls()
    )


def _shown_by(code: str) -> str:
    """What a format puts beside a positive number, in the form of `Column.formats`."""
    tokens = _TOKEN.findall(code[:255])
    tokens = tokens[: tokens.index(";")] if ";" in tokens else tokens
    if "%" in tokens:
        return FRACTION_FORMAT
    bare = "".join(token for token in tokens if len(token) == 1)
    if re.search("(?i)[ymdhs@]", bare) or not (re.search("[0#?]", bare) or "General" in tokens):
        return ""
    # "[$€-407]" is a sign with its locale, and "[$-409]" a locale alone.
    stated = re.search(r"\[\$([^\]-]+)", "".join(tokens))
    text = "".join(map(_literal, tokens)).strip(" \xa0()+-'")
    sign = stated[1][:5] if stated else text if text == "%" or is_currency(text) else ""
    sign = sign or next((c for c in text if unicodedata.category(c) == "Sc"), "")
    word = " ".join(text.replace(sign, "").split())[:20]
    # Under 0.0,,"M" or a condition, the word goes with another number than the cell holds.
    is_rescaled = re.search(r"[0#?],+(?![,0#?])", bare) or re.search(r"\[[<>=]", code)
    if is_rescaled or not re.search(r"[^\W_]|[″°]", word):
        word = ""
    return f"{sign}\t{word}" if sign or word else ""


def _literal(token: str) -> str:
    if token[0] in '"\\':
        return token[1:].removesuffix('"')
    return token if len(token) == 1 and token not in "0123456789#?.,/" else ""
