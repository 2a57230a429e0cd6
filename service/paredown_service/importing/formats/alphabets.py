"""Which Windows code page spells a text's words in the letters of one language."""

import re

_WESTERN = [
    "àâæçéèêëîïôœùûüÿ",
    "äöüßé",
    "áéíñóúüºª",
    "áâãàçéêíóôõúüºª",
    "àèéìíòóù",
    "àçèéíïòóúü",
    "áéèëíïóöúü",
    "åæøéäöü",
    "äöõüšž",
    "áðéíóúýþæö",
    "áðíóúýæø",
]
_OTHERS = [
    ("cp1254", "çğıİöşüâîû"),
    ("cp1250", "ąćęłńóśźż"),
    ("cp1250", "áčďéěíňóřšťúůýž"),
    ("cp1250", "áäčďéíĺľňóôŕšťúýž"),
    ("cp1250", "áéíóöőúüű"),
    ("cp1250", "čćđšž"),
    ("cp1250", "ăâîşţ"),
    ("cp1257", "ąčęėįšųūž"),
    ("cp1257", "āčēģīķļņšūž"),
    ("cp1257", "äöõüšž"),
]
# What Western words do not have, though their letters allow it: Şişli, Černý and Rīga in cp1252.
_ODD = re.compile(r"\wþ|^ð|[ýÝ]$|ø[áí]|^[ÈÌÒ][a-z]{3}|è[aáíoóu]|ì\w|îg|âja")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_SIGNS = "€°±µ§©®«»‘’‚“”„–—…•·×™‰\xa0\xad"


def latin_code_page(sample: bytes) -> str:
    """Empty unless one fits better than cp1252."""
    words = [word for word in set(_WORD.findall(sample)) if not word.isascii()]
    letters = b"".join(words)
    if 3 * sum(byte < 128 for byte in letters) < len(letters):
        return ""
    western = [word.decode("cp1252", "replace").strip("£¥²³") for word in words]
    strange = sum(
        bool(_ODD.search(word)) or not any(_fits(word, alphabet) for alphabet in _WESTERN)
        for word in western
    )
    misfits = [
        sum(not _fits(word.decode(page, "replace"), alphabet) for word in words)
        for page, alphabet in _OTHERS
    ]
    # Turkish turns into Icelandic letters, but without the accents and endings of Icelandic.
    text = " ".join(western).lower()
    if not misfits[0] and re.search("[ðþý]", text) and not re.search("ður|rð|ð\\b", text):
        return _OTHERS[0][0]
    fewest = min(misfits)
    is_better = fewest < strange and 5 * fewest <= len(words)
    return _OTHERS[misfits.index(fewest)][0] if is_better else ""


def _fits(word: str, alphabet: str) -> bool:
    allowed = alphabet + alphabet.upper() + _SIGNS
    return all(letter.isascii() or letter in allowed for letter in word)
