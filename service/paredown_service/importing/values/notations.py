"""The ways that people write a number, read both with a decimal point and with a decimal comma."""

import polars as pl

from .remembering import remembering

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
_WORD = (
    r"(?:/|out of|of|von|sur|de|su|van) ?[1-9][0-9]{0,3}"
    r'|[\p{L}°/″"★⭐‰×][\p{L}°/²³·. ]*?(?:/100 ?km)?|(?:[kcm]?m|ft|in)\^?[23]'
)
# A sign that is spelt in letters is set off from the word, or "5 YEARS" would be in ARS.
_WITH_WORD = (
    r"^(?P<head>[^0-9]{0,8}[0-9](?:[0-9.,' ]*[0-9])?(?:[eE][-+]?[0-9]+)?)"
    rf"(?P<first> ?(?:\p{{Sc}}|%|(?:{_CODES})\b))? *(?P<word>{_WORD})"
    rf"(?P<last> ?\p{{Sc}}| (?:{_CODES})|EUR|USD|CHF|円|元)?(?P<close>\)?)$"
)
# Accounting formats write zero as a dash beside the currency.
_NOTHING = rf"^(?:({_CURRENCY}) *[-—]{{1,2}}|[-—]{{1,2}} *({_CURRENCY}))$"
# A quick sieve, which every uncertain cell passes and hardly any number does.
_MAY_BE_UNCERTAIN = (
    r"(?i)\d(?:(?:[^\de]|e\pL)\D*)?(?:[-−–—‒‐‑－~～〜…±]|\.\.|\s(?:to|bis|à)\s)\D*\d"
    r"|[a-z]\s*[(（].*\d|^\d*[.,/]\s*\d+\s*[:：]|^[\d.,]+\s*(?:[%％]\s*[:：]|:\s)"
)
_IS_MISSING = pl.first().str.to_lowercase().is_in(MISSING_WORDS).fill_null(True)
_HAS_NUMBER = pl.col(".").is_not_null() | pl.col(",").is_not_null()
_REPEATS_SAMPLE = 4000
_LONGEST_WORD = 20


def is_currency(text: str) -> bool:
    return bool(pl.Series([text]).str.contains(f"^(?:{_CURRENCY})$").item())


def is_missing(text: pl.Series) -> pl.Series:
    return text.to_frame().select_seq(_IS_MISSING).to_series()


def may_be_uncertain(text: pl.Series) -> pl.Series:
    return text.str.contains(_MAY_BE_UNCERTAIN).fill_null(False)


@remembering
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


def quantities(text: pl.Series) -> pl.DataFrame:
    """Like `readings`, but a number may also have a `word` after it: GB, k, Mio. or /5."""
    if len(text) > _REPEATS_SAMPLE > 2 * text.head(_REPEATS_SAMPLE).n_unique():
        distinct = text.unique().alias("text")
        known = _quantities(distinct).with_columns(distinct)
        cells = text.alias("text").to_frame()
        return cells.join(known, on="text", how="left", maintain_order="left").drop("text")
    return _quantities(text)


@remembering
def _quantities(text: pl.Series) -> pl.DataFrame:
    read = readings(text).with_columns(word=pl.lit(None, pl.String))
    rows = (~has_number(read) & text.str.contains(r"[\d\-–−—]")).arg_true()
    if not len(rows):
        return read
    rest = text.gather(rows).str.replace_many(_LOOKALIKES).str.replace(_NOTHING, "${1}0${2}")
    parts = rest.str.extract_groups(_WITH_WORD).struct.unnest()
    # A time of day is no amount: 12 pm comes before 1 pm.
    is_no_unit = pl.col("word").str.contains(r"(?i)^[ap]\.?m\.?$") | (
        pl.col("word").str.len_chars() > _LONGEST_WORD
    )
    number = pl.concat_str("head", "first", "last", "close", ignore_nulls=True)
    again = readings(parts.select(pl.when(~is_no_unit).then(number).otherwise(rest)).to_series())
    again = again.with_columns(word=parts["word"].str.strip_chars())
    again = again.with_columns(pl.when(has_number(again)).then(pl.col("unit", "word")))
    return pl.DataFrame([read[name].scatter(rows, again[name]) for name in read.columns])


def has_number(read: pl.DataFrame) -> pl.Series:
    return read.select_seq(_HAS_NUMBER).to_series()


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
    either = int(has_number(read).sum())
    counts = {".": either - read[","].count(), ",": either - read["."].count()}
    return {mark: count for mark, count in counts.items() if count}
