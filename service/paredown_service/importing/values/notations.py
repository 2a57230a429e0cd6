"""The ways that people write a number, read both with a decimal point and with a decimal comma."""

import polars as pl

MISSING_WORDS = [
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "<na>",
    "nan",
    "null",
    "none",
    "-",
    "--",
    "–",
    "—",
    "?",
    ".",
]
_LOOKALIKES = {
    **dict.fromkeys("−–‒‐‑－", "-"),
    **dict.fromkeys("\xa0\u202f\u2009\u2007\u3000", " "),
    **dict.fromkeys("\u200b\u200e\u200f", ""),
    **{chr(ord("０") + digit): str(digit) for digit in range(10)},
    "’": "'",
    "％": "%",
    "．": ".",
    "，": ",",
}
_CODES = (
    "USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|RMB|HKD|SGD|INR|KRW|SEK|NOK|DKK|PLN|CZK|HUF|RON|TRY|RUB|"
    r"UAH|BRL|MXN|ARS|CLP|COP|ZAR|AED|SAR|ILS|THB|IDR|MYR|PHP|kr\.?|zł|Kč|Ft|Fr\.|Rs\.?|円|元"
)
_CURRENCY = rf"[A-Z]{{0,3}}\p{{Sc}}|{_CODES}"
_PARTS = (
    rf"^'?(?P<outer>[-+(]?) *(?P<before>{_CURRENCY}|%)? *(?P<inner>[-+(]?) *"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?P<exponent>[eE][-+]?[0-9]+)? *(?P<early>\)?) *"
    rf"(?P<after>{_CURRENCY}|%)? *(?P<late>[-)]?)$"
)


def is_missing(text: pl.Series) -> pl.Series:
    return text.str.to_lowercase().is_in(MISSING_WORDS).fill_null(True)


def readings(text: pl.Series) -> pl.DataFrame:
    """For each cell its `unit`, and its value under "." and under ",": null if it has none."""
    # In "49,–" the dash stands for no cents. It is not a minus.
    plain = text.str.replace_many(_LOOKALIKES).str.replace(r"([0-9][.,]) ?[-—]{1,2}", "${1}00")
    parts = plain.str.extract_groups(_PARTS).struct.unnest()
    signs = pl.concat_str("outer", "inner", "early", "late")
    sign = signs.replace_strict({"": 1.0, "+": 1.0, "-": -1.0, "()": -1.0}, default=None)
    one_unit = pl.col("before").is_null() | pl.col("after").is_null()
    return parts.select(
        *(pl.when(one_unit).then(sign * _value(mark)).alias(mark) for mark in ".,"),
        unit=pl.coalesce("before", "after"),
    )


def _value(mark: str) -> pl.Expr:
    group = "[, ']" if mark == "." else "[. ']"
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+"
    if mark == ".":
        # In India, the groups before the last have two digits.
        whole += r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"
    digits = pl.col("digits")
    is_valid = digits.str.contains(rf"^(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)$")
    plain = digits.str.replace_all(group, "").str.replace(",", ".", literal=True)
    number = (plain + pl.col("exponent").fill_null("")).cast(pl.Float64, strict=False)
    return pl.when(is_valid).then(number)


def marks_shown(read: pl.DataFrame) -> dict[str, int]:
    """For each decimal mark, how many cells can be read in no other way."""
    point, comma = read["."].is_not_null(), read[","].is_not_null()
    counts = {".": int((point & ~comma).sum()), ",": int((comma & ~point).sum())}
    return {mark: count for mark, count in counts.items() if count}
