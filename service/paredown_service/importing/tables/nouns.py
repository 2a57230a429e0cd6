"""What a table calls its strategies. Only known nouns count, since they go into sentences."""

import re

import polars as pl

from paredown.v1.model_pb2 import Noun

from ..cells import folded
from .roles import Heading

_REGULAR = """
    airline apartment applicant bank bid bidder bike brand building camera candidate car carrier
    college concept configuration contract contractor course crop cultivar design destination
    device drug engine flat flight fund genotype home hospital hotel house insurer investment job
    laptop layout lender loan location machine manufacturer material monitor mortgage offer office
    package phone plan platform portfolio printer product programme project proposal provider pump
    quote restaurant route school server site supplier tablet tariff tender tool town treatment
    truck van vehicle vendor venue warehouse
"""
_IN_Y = "agency city company country facility policy property technology therapy university variety"
_PLURALS = {word: f"{word}s" for word in _REGULAR.split()} | {
    word: f"{word[:-1]}ies" for word in _IN_Y.split()
}
_SINGULARS = {word: one for one, many in _PLURALS.items() for word in (one, many)}
_FILLERS = {"name", "names", "of", "the", "id", "no", "number", "code", "model"}
_WORD = r"[^\W\d_]+"


def noun_of(header: str, names: pl.Series) -> Noun | None:
    """From a header such as "Supplier name", or from names such as "Laptop 1" and "Laptop 2"."""
    words = [w for w in re.findall(_WORD, folded(Heading.of(header).bare)) if w not in _FILLERS]
    # In "Candidate site" the last word is the thing.
    one = _SINGULARS.get(words[-1]) if 0 < len(words) <= 2 else None
    one = one or _SINGULARS.get(_shared_word(names))
    return Noun(one=one, many=_PLURALS[one]) if one else None


def _shared_word(names: pl.Series) -> str:
    # The first name settles most tables, however long they are.
    match = re.match(_WORD, names[0] or "") if len(names) > 1 else None
    if not match or (word := match[0].lower()) not in _SINGULARS:
        return ""
    return word if names.str.contains(rf"(?i)^{word}(\P{{L}}|$)").all() else ""
