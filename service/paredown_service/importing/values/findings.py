"""What reading a column comes to: its amounts, and what must be said of its cells."""

from dataclasses import dataclass, replace

import polars as pl

from paredown.v1.model_pb2 import Notation

from ...errors import quoted
from ..cells import Cells, Column
from ..faults import SHOWN, Faults


@dataclass(frozen=True)
class Amounts:
    # Null where missing. A wrong cell is not also a missing one, so it has some number.
    numbers: pl.Series
    unit: str = ""
    # For what is not plain numbers: how to write any amount, and how each cell wrote its own.
    notation: Notation | None = None
    texts: pl.Series | None = None


@dataclass(frozen=True)
class Remarks:
    """On one column."""

    cells: Cells
    column: Column
    faults: Faults

    def showing(self, texts: pl.Series) -> "Remarks":
        return replace(self, column=replace(self.column, text=texts))

    def cell(self, row: int) -> str:
        text = self.column.only(slice(row, row + 1)).as_text().item()
        whole = None if self.column.whole is None else self.column.whole[int(row)]
        within = f" in {quoted(whole)}" if whole and whole != text else ""
        return f"{self.cells.place(row, self.column)}: {quoted(text)}{within}"

    def address(self, row: int) -> str:
        return self.cells.address(row, self.column)

    def refuse_one(self, row: int, why: ValueError) -> None:
        if self.faults.count < SHOWN:
            self.faults.add(f"{self.cell(row)} cannot be read: {why}.", self.address(row))
        else:
            self.faults.add_unseen(1)

    def refuse(self, wrong: pl.Series, fault: str, advice: str = "") -> None:
        rows = wrong.arg_true()
        for row in rows.head(SHOWN):
            self.faults.add(f"{self.cell(row)} {fault}.", self.address(row))
        self.faults.add_unseen(len(rows) - SHOWN)
        if advice and len(rows):
            self.faults.advise(advice)

    def notice(self, text: str) -> None:
        self.cells.notices.append(f"In {quoted(self.column.header)}, {text}.")


def looked_up(keys: pl.Series, numbers: dict[str, float]) -> pl.Series:
    """Null for any other key."""
    old = pl.Series(list(numbers), dtype=pl.String)
    new = pl.Series(list(numbers.values()), dtype=pl.Float64)
    return keys.replace_strict(old, new, default=None, return_dtype=pl.Float64)
