"""How large a problem may be. docs/formats.md states these."""

from ..errors import Invalid

FILE_BYTES = 512 * 1024 * 1024
OUTCOME_ROWS = 5_000_000
COLUMNS = 200
# Counting the empty ones, before they are left out.
GRID_COLUMNS = 2 * COLUMNS + 1
COMPONENTS = 20
UNCERTAIN_CELLS = 100_000
# In one cell.
CELL_OUTCOMES = 100
CELL_CHARACTERS = 1_000_000
LINE_CHARACTERS = 4_000_000
MODEL_BYTES = 64 * 1024 * 1024
MODEL_DEPTH = 32
# Counted with every alias expanded.
MODEL_VALUES = 2_000_000
STRATEGY_NAME_CHARACTERS = 1000
# For the names of columns, attributes, components and categories, and for units and titles.
LABEL_CHARACTERS = 200
DESCRIPTION_CHARACTERS = 2000
# The declared attributes and components, which every description of the problem repeats.
HEADER_BYTES = 256 * 1024
# Sums and squares of larger numbers could overflow.
MAGNITUDE = 1e50


def too_large(what: str, limit: str) -> Invalid:
    return Invalid("LIMIT_EXCEEDED", f"{what}; the limit is {limit}.")


def check_rows(count: int) -> None:
    if count > OUTCOME_ROWS:
        raise too_large("There are too many outcome rows", f"{OUTCOME_ROWS:,}")


def check_uncertain_cells(count: int) -> None:
    if count > UNCERTAIN_CELLS:
        raise too_large("There are too many uncertain cells", f"{UNCERTAIN_CELLS:,}")


def check_columns(count: int) -> None:
    if count > COLUMNS:
        raise too_large(f"There are {count:,} columns", f"{COLUMNS} columns")


def check_bytes(count: int, what: str = "The file is too large") -> None:
    if count > FILE_BYTES:
        raise too_large(what, f"{FILE_BYTES >> 20} MB")
