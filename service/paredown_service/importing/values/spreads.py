"""The ways that people write an uncertain amount. Whoever reads plain amounts reads those in it."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...engine.problem.distributions import FAMILIES, Distribution
from ...errors import quoted
from .. import limits
from .scalars import read_scalar
from .units import MULTIPLE, meanings

_LONGEST = 100 * limits.CELL_OUTCOMES
_LONGEST_RANGE = 120
_LOOKALIKES = str.maketrans(
    dict.fromkeys("−‒‐‑－", "-")
    | dict.fromkeys("\xa0\u202f\u2009\u2007\u3000\t", " ")
    | dict(zip("０１２３４５６７８９％．，：；（）～〜—\n", "0123456789%.,:;()~~–;", strict=True))
)
_AMOUNT = (
    r"([-+–]?)([^\d\s\-–+±().,:;=~<>]{1,4}\.? ?|)([-+]?)"
    r"((?:\d+(?:[.,'’ ]\d+)*|[.,]\d+)(?:[eE][-+]?\d+)?)(?![eE][-+]?\d)"
    r"((?:(?! ?(?:to|bis|à)\b) ?[^\d\s\-–+±(),:;=~.]"
    r"[^\d\-–+±(),:;=~]{0,24}?(?:(?<=m)[23]|(?<=/)\d+)?)?)"
)
_ONE = re.compile(_AMOUNT)
_RANGE = re.compile(
    rf"(?:from |von )?(?P<low>{_AMOUNT})"
    rf"(?P<joint> ?[-–~] ?| ?(?:\.\.\.?|…) ?| (?:to|bis|à) )(?P<high>{_AMOUNT})",
    re.IGNORECASE,
)
_PLUS_MINUS = re.compile(r" ?(?:±|\+ ?/ ?[-–]|\+-) ?")
_CALL = re.compile(r"([a-z][a-z_ -]{0,14}?) ?\(([^()]*)(\)?)([^()]{0,25})", re.IGNORECASE)
_CHANCE = r"(?:\d*[.,])?\d+(?: ?%| ?/ ?\d+)?"
# Not the start of a time such as 1:30.
_FIRST_CHANCE = re.compile(rf"(?!\d+:\d){_CHANCE} ?:")
_BEFORE_A_CHANCE = [
    re.compile(rf"(.+?) ?{joint}({_CHANCE})")
    for joint in ("[;|] ?", ", ", "(?: /| or)? ", r"(?<!,\d)(?<!,\d\d)(?<!,\d\d\d),(?!.*,)")
]
_YEAR = r"(?:19|20)\d\d"
_DATE = re.compile(rf"0\d.*|.*-0\d.*|.*/.*/.*|(?:[1-9]|1[0-2])-{_YEAR}|{_YEAR}-\d\d?")
_SAYS_DATE = re.compile(r"(?<![a-z])(dates?|datum|fecha|deadline|due|dob)(?![a-z])|日期|日付")
_CALENDAR = re.compile(
    r"(jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])"
    r"(uary?|ruary?|ch|z|il|[eiy]|ust|t|tember|ober|ember)?\.?|st|nd|rd|th|[ap]\.?m\.?"
)
_FAMILY_NAMES = {name: name for name in FAMILIES} | {
    "triangle": "triangular",
    "tri": "triangular",
    "gaussian": "normal",
    "betapert": "pert",
}
# N(100, 20) is among them, since its second number is as often the variance.
_OTHER_FAMILIES = ("n", "u", "norm", "gamma", "weibull", "poisson", "binomial", "exponential")
_PARAMETER_NAMES = {
    "min": "low",
    "max": "high",
    "mode": "likely",
    "a": "alpha",
    "b": "beta",
    "mu": "mean",
    "μ": "mean",
    "sigma": "sd",
    "σ": "sd",
    "std": "sd",
    "stdev": "sd",
}
# No rounding excuses a sum further from 1 than this.
_WORST_ROUNDING = 0.025


@dataclass(frozen=True)
class Spread:
    """An uncertain cell, whose amounts are still text."""

    family: str
    amounts: tuple[str, ...]
    # The parameters that have no unit: chances, shapes or a share.
    numbers: tuple[float, ...] = ()
    # If given, the mean and the SD are these multiples of the only amount.
    multiples: tuple[float, float] | None = None
    # How it was read, where that does not go without saying.
    reading: str = ""
    # Commas part its amounts, and so are no decimal marks.
    has_commas: bool = False
    # Its amounts may fall as well as rise.
    is_reversible: bool = False

    def settled(self, amounts: Sequence[float], text: str) -> Distribution | float:
        """A number if it has no spread. Raises ValueError, with why."""
        if self.multiples:
            amounts = [amounts[0] * self.multiples[0], abs(amounts[0]) * self.multiples[1]]
        if not all(abs(amount) <= limits.MAGNITUDE for amount in amounts):
            raise ValueError(f"it needs finite numbers below {limits.MAGNITUDE:g}")
        if self.is_reversible and amounts[0] > amounts[-1]:
            amounts = amounts[::-1]
        has_sd = self.family in ("normal", "lognormal")
        if amounts[1] == 0 if has_sd else len(set(amounts)) == 1:
            return amounts[0]
        parameters = (*self.numbers, *amounts)
        if self.family == "outcomes":
            parameters = tuple(n for pair in zip(self.numbers, amounts, strict=True) for n in pair)
        text = " ".join(text.split())
        if len(text) > limits.LABEL_CHARACTERS:
            text = text[: limits.LABEL_CHARACTERS - 1] + "…"
        return Distribution(self.family, tuple(map(float, parameters)), text)


class DateLike(ValueError):
    """A cell that is no more likely to be a range than a date."""


def spread_in(text: str, header: str = "", *, in_percent: bool = False) -> Spread | None:
    """None for any other kind of cell. Raises ValueError, with why, for a faulty or unclear one."""
    text = re.sub(" +", " ", text[: _LONGEST + 1].strip().translate(_LOOKALIKES))
    if _FIRST_CHANCE.match(text):
        return _listed_outcomes(text)
    if call := _CALL.fullmatch(text):
        return _called(call, in_percent)
    if len(text) > _LONGEST_RANGE:
        return None
    if len(sides := _PLUS_MINUS.split(text)) == 2 and all(map(_ONE.fullmatch, sides)):
        found = mean_and_sd("normal", *sides, in_percent=in_percent)
        return replace(found, reading=found.reading or "normal, with the number after ± as its SD")
    return _range(text, header)


def is_range(text: str) -> bool:
    """Of the uncertain cells, only these may also be names."""
    return len(text) <= _LONGEST_RANGE and bool(_RANGE.fullmatch(text.translate(_LOOKALIKES)))


def whole_ends(text: str) -> tuple[int, int] | None:
    """Of a range of two whole numbers, as bands and scales are written."""
    match = re.fullmatch(r"(\d{1,9}) ?(?:[-–]|to) ?(\d{1,9})\D*", text)
    return (int(match[1]), int(match[2])) if match else None


def _range(text: str, header: str) -> Spread | None:
    if not (match := _RANGE.fullmatch(text)):
        return None
    low, joint, high = match["low"], match["joint"], match["high"]
    ends = _parts([low, high])
    if any(_CALENDAR.fullmatch(part.strip().lower()) for e in ends for part in (e[1], e[3])):
        raise DateLike("it looks like a date or a time of day, and those cannot be uncertain")
    if joint.strip() in ("-", "–") and re.fullmatch(r"[\d./]+", low + high):
        are_years = re.fullmatch(_YEAR, low) and high == str(int(low) + 1)
        if _DATE.fullmatch(f"{low}-{high}") or are_years or _SAYS_DATE.search(header.lower()):
            raise DateLike(
                'it could be a date. Write a range with "to", as in 3 to 4, and a date in full, '
                "as in 2027-03-25"
            )
    if joint == " -":
        raise ValueError('its dash could be a minus. Write a range with "to", as in -10 to -5')
    return Spread("uniform", _sharing([low, high]), reading="uniform between its ends")


def _parts(amounts: Sequence[str]) -> list[tuple[str, str, str, str]]:
    """Each one's sign, prefix, digits and suffix. Empty unless all are amounts."""
    found = [m for text in amounts if len(text) <= _LONGEST_RANGE and (m := _ONE.fullmatch(text))]
    return [(m[1] + m[3], m[2], m[4], m[5]) for m in found] if len(found) == len(amounts) else []


def _is_multiple(suffix: str) -> bool:
    word = re.match(r" ?([^\W\d]*)", suffix)
    return bool(word and word[1] and MULTIPLE in meanings(word[1]))


def _sharing(amounts: Sequence[str], *, multiples: bool = True) -> tuple[str, ...]:
    """The first one's currency and the last one's unit hold for those that have none."""
    if not (parts := _parts(amounts)):
        return tuple(amounts)
    prefix, suffix = parts[0][1], parts[-1][3]
    if _is_multiple(suffix) and not multiples:
        suffix = ""
    shared = tuple(
        f"{sign.replace('–', '-')}{before or prefix}{digits}{_completed(after, suffix)}"
        for sign, before, digits, after in parts
    )
    sized = (text for text, part in zip(shared, parts, strict=True) if part[2] != "0")
    if len({"%" in text for text in sized}) > 1:
        raise ValueError("only some of its amounts have a % sign")
    return shared


def _completed(own: str, last: str) -> str:
    """In "80k-120k/yr" and "80k-1.2m €", the end of the last suffix holds for both."""
    if not own:
        return last
    end = re.fullmatch(r" ?[^\W\d]+\.?( ?/.+| ?[^\w\s.])", last)
    is_cut_short = _is_multiple(own) and _is_multiple(last) and own.strip(" .").isalpha()
    return own + end[1] if end and is_cut_short else own


def mean_and_sd(family: str, mean: str, sd: str, *, in_percent: bool) -> Spread:
    reading = "lognormal, with the mean and SD of the amount itself" * (family == "lognormal")
    if sd.endswith("%") and "%" not in mean:
        if in_percent:
            raise ValueError(
                "its SD could be in points, or a share of the mean. Write points as in 12% ± 2%"
            )
        if (share := _unitless(sd)) < 0:
            raise ValueError("an SD must be above 0")
        reading = f"{family}, with that share of the mean as its SD"
        return Spread(family, (mean,), multiples=(1, share), reading=reading)
    if parts := _parts([mean, sd]):
        (_, _, digits, unit), (_, _, _, own) = parts
        if not unit and _is_multiple(own) and re.match(r"\d{4}|\d+[.,' ]\d{3}", digits):
            raise ValueError(f"{quoted(own.strip())} may or may not hold for both of its numbers")
        if not own and not _is_multiple(unit):
            sd += unit
        if "%" in unit:
            reading = f"{family}, with its SD in percentage points"
    return Spread(family, _sharing([mean, sd]), reading=reading)


def _unitless(text: str) -> float:
    number = read_scalar(text.replace(",", "."), is_probability=True)
    if not math.isfinite(number):
        raise ValueError(f"{quoted(text)} is not a finite number")
    return number


def _called(call: re.Match[str], in_percent: bool) -> Spread | None:
    name, inside, unit = re.sub("[ _-]", "", call[1].lower()), call[2].strip(), call[4]
    if not re.search(r"\d", inside):
        return None
    if name in _OTHER_FAMILIES and re.match(r"[-+\d.,; ]+$", inside) and not unit:
        raise ValueError("write normal(mean, sd), lognormal, uniform, triangular, pert or beta")
    if not (family := _FAMILY_NAMES.get(name)):
        return None
    if not call[3]:
        raise ValueError("its bracket is not closed. If a comma cut it short, put it in quotes")
    joint = ";" if ";" in inside else ", " if ", " in inside else ","
    given = [part.strip() for part in inside.split(joint)]
    if not all(given) or (joint == "," and any(re.match(r"0\d", part) for part in given)):
        raise ValueError("its numbers are unclear. Part them with semicolons")
    if unit and not all((_ONE.fullmatch(part) or [""] * 6)[5] == "" for part in given):
        raise ValueError("it has a unit both inside and after its brackets")
    found = _of_family(family, given, unit, joint, in_percent)
    return replace(found, has_commas=joint == ", ")


def _of_family(family: str, given: list[str], unit: str, joint: str, in_percent: bool) -> Spread:
    if family == "outcomes":
        if len(given) % 2:
            raise ValueError("it needs a chance and an amount for each outcome")
        return _outcomes(given[::2], [amount + unit for amount in given[1::2]])
    names = FAMILIES[family]
    if family == "beta" and len(given) == 2:
        if in_percent:
            raise ValueError("among percentages it needs its ends, as in beta(2, 5, 0%, 100%)")
        given = [*given, "0", "1"]
    if len(given) != len(names):
        raise ValueError(
            f"it needs {len(names)} numbers ({', '.join(names)}), with a semicolon, or a comma "
            "and a space, between them"
        )
    keys = {part.partition("=")[0].strip().lower() for part in given if "=" in part}
    given = _in_order(given, names)
    count = {"beta": 2, "percentiles": 1}.get(family, 0)
    if joint != ";" and "," in "".join(given[:count]):
        raise ValueError("its numbers are unclear. Part them with semicolons")
    if family == "lognormal" and keys & {"mu", "μ", "sigma", "σ"}:
        if keys not in ({"mu", "sigma"}, {"μ", "σ"}):
            raise ValueError("it needs either mean and sd, or mu and sigma")
        return _by_logarithm(_unitless(given[0]), _unitless(given[1]), unit)
    amounts = [amount + unit for amount in given[count:]]
    if names == ("mean", "sd"):
        return mean_and_sd(family, *amounts, in_percent=in_percent)
    return Spread(family, _sharing(amounts), tuple(map(_unitless, given[:count])))


def _in_order(given: list[str], names: tuple[str, ...]) -> list[str]:
    found = {}
    for usual, part in zip(names, given, strict=True):
        key, _, value = part.rpartition("=")
        key = unicodedata.normalize("NFKC", key).strip().lower() or usual
        found[_PARAMETER_NAMES.get(key, key)] = value.strip()
    if found.keys() != set(names):
        raise ValueError(f"its numbers are called {', '.join(names)}")
    return [found[name] for name in names]


def _by_logarithm(mu: float, sigma: float, unit: str) -> Spread:
    if not (0 <= sigma <= 2.6 and abs(mu) <= 100):
        raise ValueError("mu and sigma are those of the logarithm: up to 100, and from 0 to 2.6")
    mean = math.exp(mu + sigma**2 / 2)
    return Spread(
        "lognormal",
        ("1" + unit,),
        multiples=(mean, mean * math.sqrt(math.expm1(sigma**2))),
        reading="lognormal, with mu and sigma those of its natural logarithm",
    )


def _listed_outcomes(text: str) -> Spread:
    first, *middle, last = (piece.strip() for piece in text.rstrip(";, ").split(":"))
    _check_count(len(middle) + 1)
    if len(text) > _LONGEST:
        raise ValueError(f"it has over {_LONGEST:,} characters")
    chances, amounts = [first], []
    for piece in middle:
        joints = _BEFORE_A_CHANCE if len(piece) <= 2 * limits.LABEL_CHARACTERS else []
        if not (match := next(filter(None, (j.fullmatch(piece) for j in joints)), None)):
            raise ValueError("its outcomes are unclear. Write them as in 70%: 100; 30%: 250")
        amounts.append(match[1].strip())
        chances.append(match[2])
    found = _outcomes(chances, [*amounts, last])
    return replace(found, has_commas=", " in text and ";" not in text)


def _check_count(outcomes: int) -> None:
    if outcomes > limits.CELL_OUTCOMES:
        raise ValueError(f"it has too many outcomes; the limit is {limits.CELL_OUTCOMES}")


def _outcomes(written: list[str], amounts: list[str]) -> Spread:
    _check_count(len(written))
    chances = [_unitless(chance) for chance in written]
    if not all(amounts):
        raise ValueError("each of its chances needs an amount")
    if not 0 <= min(chances) <= max(chances) <= 1 + _WORST_ROUNDING:
        raise ValueError("each chance must be from 0 to 1, or have a % sign")
    total, reading = math.fsum(chances), ""
    if abs(total - 1) >= 1e-9:
        # One decimal is never taken for rounded: 0.5 and 0.4 is a mistake.
        places = next((n for n in range(2, 7) if all(_ends_at(c, n) for c in chances)), 7)
        if not abs(total - 1) < min(len(chances) * 0.5 * 10**-places, _WORST_ROUNDING) - 1e-12:
            raise ValueError(f"its chances sum to {total:.10g}, not 1")
        chances = [chance / total for chance in chances]
        reading = "rounded chances, rescaled to sum to 1"
    kept = [amount for amount, chance in zip(amounts, chances, strict=True) if chance]
    shared = _sharing(kept, multiples=False)
    return Spread("outcomes", shared, tuple(filter(None, chances)), reading=reading)


def _ends_at(number: float, places: int) -> bool:
    return abs(round(number, places) - number) <= 1e-12
