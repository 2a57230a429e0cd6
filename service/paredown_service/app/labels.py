"""Labels: a platform's own ids on problems, sessions and panels."""

from collections.abc import Mapping
from typing import TypeAlias

from ..errors import Invalid, quoted
from .names import fingerprint

# In the order of their keys.
Labels: TypeAlias = tuple[tuple[str, str], ...]

_MOST, _LONGEST_KEY, _LONGEST_VALUE = 16, 63, 256


def labels_of(given: Mapping[str, str]) -> Labels:
    return tuple(sorted(given.items()))


def checked_labels(given: Mapping[str, str]) -> Labels:
    if len(given) > _MOST:
        raise Invalid("FIELD_INVALID", f"There can be {_MOST} labels, not {len(given)}.", "labels")
    for key, value in given.items():
        if not 0 < len(key) <= _LONGEST_KEY or len(value) > _LONGEST_VALUE:
            message = (
                f"The label {quoted(key)} needs a key of 1 to {_LONGEST_KEY} characters, and a "
                f"value of at most {_LONGEST_VALUE}."
            )
            raise Invalid("FIELD_INVALID", message, "labels")
    return labels_of(given)


def tags_of(labels: Labels) -> list[str]:
    """What the catalog lists each label under, and a request's fingerprint takes it as."""
    return [fingerprint(key, value) for key, value in labels]
