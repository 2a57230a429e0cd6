"""Cells as they lie in a file, before anything is known of a table among them."""

from dataclasses import dataclass, field

from ..engine.arrays import Indices
from .cells import Column


@dataclass
class Grid:
    """Empty rows and columns may be left out, since the numbers and places show the gaps."""

    # They have no headers yet.
    columns: list[Column]
    row_numbers: Indices
    # Each column's place in the sheet, from 0. As they come, if left empty.
    places: list[int] = field(default_factory=list)
    # For delimited text with uneven rows: how many cells each has.
    lengths: Indices | None = None
    likely_decimal: str = "."

    def __post_init__(self) -> None:
        self.places = self.places or list(range(len(self.columns)))


def letters(position: int) -> str:
    more, last = divmod(position, 26)
    return (letters(more - 1) if more else "") + chr(ord("A") + last)
