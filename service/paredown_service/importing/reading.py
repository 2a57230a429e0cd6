"""What each row and column of a sheet was taken for, and what the user is told of that."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from paredown.v1.model_pb2 import SHAPE_PLAIN, Shape
from paredown.v1.problem_pb2 import LineRole, SheetLine


@dataclass
class Reading:
    notices: list[str] = field(default_factory=list)
    # By their numbers from 1 in the file. A line that is in neither is data inside the block, and
    # outside otherwise.
    rows: dict[int, LineRole.ValueType] = field(default_factory=dict)
    columns: dict[int, LineRole.ValueType] = field(default_factory=dict)
    # The block's first and last row, and the numbers of its columns.
    top: int = 1
    bottom: int = 0
    block_columns: list[int] = field(default_factory=list)
    transposed: bool = False
    no_header: bool = False
    shape: Shape.ValueType = SHAPE_PLAIN
    # The release could not read this layout, and so never numbered its strategies.
    is_unusual: bool = False
    # By header, the letters of each column, or the number of the row that it was made from.
    origins: dict[str, str] = field(default_factory=dict)
    # The start of the sheet, for a preview.
    sample: list[SheetLine] = field(default_factory=list)
    sample_columns: list[int] = field(default_factory=list)
    last_row: int = 0

    def line(self, number: int) -> str:
        """What the file calls a row of the table."""
        return f"column {letters(number - 1)}" if self.transposed else f"row {number}"

    def take(self, numbers: Iterable[int], role: LineRole.ValueType) -> None:
        """Rows of the table."""
        (self.columns if self.transposed else self.rows).update(dict.fromkeys(numbers, role))

    @property
    def range(self) -> str:
        if not self.block_columns:
            return ""
        left, right = (letters(self.block_columns[end] - 1) for end in (0, -1))
        return f"{left}{self.top}:{right}{self.bottom}"

    def to_keep(self, number: int) -> str:
        """How to overrule the guess that a row of the table is no strategy."""
        if self.transposed:
            return "If it is a strategy, give it another place or another name."
        return f"If it is a strategy, use --keep-rows {number}."

    def to_skip(self, number: int) -> str:
        way = "--range" if self.transposed else f"--skip-rows {number}"
        return f"If it is none, leave it out with {way}."


def letters(position: int) -> str:
    more, last = divmod(position, 26)
    return (letters(more - 1) if more else "") + chr(ord("A") + last)


def position_of(column: str) -> int:
    """The reverse of `letters`."""
    number = 0
    for letter in column:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
