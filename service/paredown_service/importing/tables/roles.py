"""What each column of a table is for."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from paredown.v1.model_pb2 import GOAL_MAXIMIZE, GOAL_MINIMIZE, Goal, TableOptions

from ...errors import Invalid, listed, quoted, suggestion
from ..cells import Column, folded

NAME_HEADERS = ("strategy", "alternative", "option", "name")
_BRACKETS = re.compile(r"\s*[(\[（［【]([^()\[\]（）［］【】]*)[)\]）］】]\s*$")
_GOAL_WORD = re.compile(r"(min|max)(?:imi[sz]e)?\.?", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    """A header such as "Price (EUR, min)", taken apart."""

    # The header without its goal: "Price (EUR)".
    name: str
    # And without its unit: "Price".
    bare: str
    goal: Goal.ValueType | None = None

    @classmethod
    def of(cls, header: str) -> "Heading":
        bare, kept, goal = header, "", None
        while (match := _BRACKETS.search(bare)) and match.start():
            parts = [part.strip() for part in re.split("[,;，；]", match[1])]
            words = [word for part in parts if (word := _GOAL_WORD.fullmatch(folded(part)))]
            bracket = match[0]
            if words and goal is None:
                goal = GOAL_MINIMIZE if words[-1][1] == "min" else GOAL_MAXIMIZE
                del parts[[folded(part) for part in parts].index(words[-1][0])]
                bracket = f" ({', '.join(parts)})" if parts else ""
            bare, kept = bare[: match.start()], bracket + kept
        return cls(bare + kept, bare, goal)


def names_a_goal(header: str, wanted: Sequence[str]) -> bool:
    """Whether this could head a scored column: it states a goal, or is among the wanted names."""
    heading = Heading.of(header)
    spellings = {folded(text) for text in (header, heading.name, heading.bare)}
    return heading.goal is not None or not spellings.isdisjoint(map(folded, wanted))


def find_column(columns: list[Column], wanted: str, purpose: str) -> Column:
    """By its exact header if possible, else in any letter case, without its goal or its unit."""
    spellings: list[Callable[[Column], bool]] = [
        lambda column: column.header == wanted,
        lambda column: folded(column.header) == folded(wanted),
        lambda column: folded(Heading.of(column.header).name) == folded(wanted),
        lambda column: folded(Heading.of(column.header).bare) == folded(wanted),
        lambda column: folded(wanted) in map(folded, column.aliases),
    ]
    for spelling in spellings:
        found = [column for column in columns if spelling(column)]
        if len(found) == 1:
            return found[0]
        if found:
            names = listed(column.header for column in found)
            message = f"{quoted(wanted)} ({purpose}) could mean any of the columns {names}."
            raise Invalid("COLUMN_AMBIGUOUS", message)
    hint = suggestion(wanted, (column.header for column in columns))
    raise Invalid("COLUMN_UNKNOWN", f"There is no column {quoted(wanted)} ({purpose}). {hint}")


def find_columns(columns: list[Column], wanted: list[str], purpose: str) -> list[Column]:
    """Like `find_column`, but joins again a header that a comma-separated flag took apart."""
    found, start = [], 0
    spellings = {
        folded(text).replace(", ", ","): column.header
        for column in columns
        for text in (Heading.of(column.header).name, column.header)
        if "," in text
    }
    while start < len(wanted):
        ends = range(min(len(wanted), start + 6), start + 1, -1)
        joined = ((end, folded(",".join(wanted[start:end])).replace(", ", ",")) for end in ends)
        end, text = next((pair for pair in joined if pair[1] in spellings), (start + 1, ""))
        found.append(find_column(columns, spellings.get(text, wanted[start]), purpose))
        start = end
    return found


@dataclass
class Roles:
    strategy: Column | None = None
    scenario: Column | None = None
    probability: Column | None = None
    others: list[Column] = field(default_factory=list)


def assign_roles(columns: list[Column], options: TableOptions, scored: list[Column]) -> Roles:
    """The flags come first; a column that has no other use is then known by its header."""
    roles = Roles()
    taken = {column.header: "a goal" for column in scored}
    for role in ("strategy", "scenario", "probability"):
        if wanted := getattr(options, role):
            column = find_column(columns, wanted, f"--{role}")
            if column.header in taken:
                message = f"The column {quoted(column.header)} cannot have both --{role} and "
                raise Invalid("COLUMN_CONFLICT", f"{message}{taken[column.header]}.")
            taken[column.header] = f"--{role}"
            setattr(roles, role, column)
    notes = {column.header for column in find_columns(columns, list(options.notes), "--notes")}
    for role, headers in [
        ("strategy", NAME_HEADERS),
        ("scenario", ("scenario",)),
        ("probability", ("probability",)),
    ]:
        free = [column for column in columns if column.header not in {*taken, *notes}]
        known = [
            c
            for header in headers
            for c in free
            if header in (folded(Heading.of(c.header).bare), *c.aliases)
        ]
        if (
            known
            and getattr(roles, role) is None
            and (role == "strategy" or not options.distinct_rows)
        ):
            taken[known[0].header] = role
            setattr(roles, role, known[0])
    roles.others = [column for column in columns if column.header not in taken]
    return roles


def stated_goals(columns: list[Column], options: TableOptions) -> dict[str, Goal.ValueType]:
    """Each scored column's goal, by header: from the flags, a row of goals, or the header."""
    flagged: dict[str, Goal.ValueType] = {}
    for wanted, goal, flag in [
        (options.maximize, GOAL_MAXIMIZE, "--maximize"),
        (options.minimize, GOAL_MINIMIZE, "--minimize"),
    ]:
        for column in find_columns(columns, list(wanted), flag):
            if flagged.setdefault(column.header, goal) != goal:
                message = (
                    f"The column {quoted(column.header)} cannot be both maximized and minimized."
                )
                raise Invalid("COLUMN_CONFLICT", message)
    notes = {column.header for column in find_columns(columns, list(options.notes), "--notes")}
    if both := notes & flagged.keys():
        raise Invalid(
            "COLUMN_CONFLICT", f"The column {quoted(min(both))} cannot be both scored and a note."
        )
    goals = {
        c.header: flagged.get(c.header) or c.goal or Heading.of(c.header).goal
        for c in columns
        if c.header not in notes
    }
    return {header: goal for header, goal in goals.items() if goal}
