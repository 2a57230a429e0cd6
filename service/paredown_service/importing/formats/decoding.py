"""Text in whatever encoding it was saved → UTF-8 with plain line ends."""

import codecs
import re

from ...errors import Invalid, quoted
from .. import limits
from ..faults import malformed
from .alphabets import latin_code_page

# UTF-32's mark starts like UTF-16's, so it comes first.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_OTHER_CODE_PAGES = [
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp932",
    "gbk",
    "cp949",
    "cp950",
]
# Python has these codecs, but no file is saved in them.
_NOT_FOR_FILES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined", "utf-7")
# What Western text does not have: a symbol inside a word, or a run of accented letters.
_NOT_WESTERN = re.compile(r"[£¥¯³¹¼¾¿][a-zà-ÿ]|[a-zà-ÿ][¹¿¾]|[^\x00-\x7f]{4}|\ufffd")
_SAMPLE_BYTES = 100_000


def utf8(content: bytes, encoding: str, notices: list[str]) -> bytes:
    encoding = _marked(content) or _checked(encoding) or _wide(content)
    if encoding or not _is_utf8(content):
        content = _decoded(content, encoding or _code_page(content, notices)).encode()
        limits.check_bytes(len(content), "The file is too large once decoded")
    content = content.removeprefix(codecs.BOM_UTF8).removeprefix(codecs.BOM_UTF8)
    if content.endswith((b"\x1a", b"\x00")):
        content = content.rstrip(b"\x1a\x00")
    if b"\x00" in content:
        line = content.count(b"\n", 0, content.index(b"\x00")) + 1
        raise malformed("there is a zero byte, so this is not text, or it is damaged.", line)
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content


def _marked(content: bytes) -> str:
    return next((name for mark, name in _MARKS if content.startswith(mark)), "")


def _checked(encoding: str) -> str:
    try:
        if not encoding or (
            codecs.lookup(encoding).name not in _NOT_FOR_FILES and "a".encode(encoding)
        ):
            return encoding
    except (LookupError, ValueError):
        pass
    message = f"There is no encoding {quoted(encoding)}. Try one like utf-8, cp1252 or cp1250."
    raise Invalid("FIELD_INVALID", message, "options.encoding")


def _wide(content: bytes) -> str:
    """UTF-16 with no mark: digits and separators make every other byte zero."""
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) <= 4 * min(even, odd) + min(len(content), 2000) // 8:
        return ""
    return "utf-16-le" if odd > even else "utf-16-be"


def _is_utf8(content: bytes) -> bool:
    try:
        return content.isascii() or bool(content.decode())
    except UnicodeDecodeError:
        return False


def _decoded(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        raise malformed(
            f"this is not {encoding} text. Save the file as UTF-8, or name its encoding with "
            "--encoding.",
            line,
        ) from None


def _code_page(content: bytes, notices: list[str]) -> str:
    """A guess, and so never a silent one."""
    cells = re.finditer(rb'[^\x00-\x1f",;]{1,200}', content)
    telling = bytearray()
    for cell in cells:
        if not cell[0].isascii():
            telling += cell[0] + b"\n"
            if len(telling) > _SAMPLE_BYTES:
                break
    sample = bytes(telling)
    if sum(_is_utf8(cell) for cell in sample.splitlines()) * 2 >= sample.count(b"\n"):
        # UTF-8 with a stray byte, which a code page would garble throughout.
        return "utf-8"
    encoding = latin_code_page(sample) or "cp1252"
    if encoding == "cp1252" and _NOT_WESTERN.search(sample.decode(encoding, "replace")):
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_OTHER_CODE_PAGES, threshold=0.5).best()
        encoding = best.encoding if best else encoding
    example = quoted(sample.partition(b"\n")[0].decode(encoding, "replace").strip())
    notices.append(
        f"The file is not UTF-8, so it was read as {encoding}, which gives {example}. "
        "If that looks wrong, name the encoding with --encoding."
    )
    return encoding
