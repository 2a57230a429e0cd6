"""A commented model for a table, to be edited by a person."""

import json
from pathlib import PurePosixPath

from google.protobuf.json_format import MessageToDict

from paredown.v1 import problem_pb2 as pb
from paredown.v1.model_pb2 import GOAL_MAXIMIZE, GOAL_MINIMIZE, TableOptions

from ..cells import folded
from ..tables.roles import Heading

_GOALS = {GOAL_MAXIMIZE: "maximize", GOAL_MINIMIZE: "minimize"}
_ROLES = {
    pb.COLUMN_ROLE_STRATEGY: "strategy",
    pb.COLUMN_ROLE_SCENARIO: "scenario",
    pb.COLUMN_ROLE_PROBABILITY: "probability",
}
_CURVES = """\
# A component is one row of every question: a weighted sum of attributes, under a curve.
# Without a curve it is neutral to risk. Others look like these:
#
#   - name: total cost
#     attributes: {price: 1, yearly upkeep: 5}
#     exponential: {risk_tolerance: 20000}    # in its own unit; smaller is more averse
#   - name: quality
#     piecewise:
#       points: [{value: 0, utility: 0}, {value: 6, utility: 0.8}, {value: 10, utility: 1}]"""


def starter_model(
    file: str, options: TableOptions, table: pb.PreviewTableResponse, words: dict[str, list[str]]
) -> str:
    """`words` has the values of each column that might be ordered categories."""
    scored = [column for column in table.columns if column.goal]
    notes = [column for column in table.columns if column.role == pb.COLUMN_ROLE_NOTE]
    chosen = scored or [column for column in notes if column.scorable and not column.levels]
    lines = [
        "# A paredown model. Edit it, then run: paredown decide THIS_FILE",
        f"title: {_text(options.title or PurePosixPath(file).stem[:100])}",
        'description: ""    # shown to the decision maker',
        "",
        "table:",
        f"  file: {_text(file)}    # from this file's folder",
        "  options:",
        *(f"    {key}: {_text(value)}" for key, value in _options(options, table).items()),
        "",
        "# The columns to score. Any other column is shown as a note.",
        "attributes:",
    ]
    for column in chosen:
        lines += _attribute(column, list(column.levels))
    for column in notes:
        if column not in chosen and (column.scorable or column.name in words):
            categories = list(column.levels) if column.scorable else words[column.name]
            lines += [f"  #{line[1:]}" for line in _attribute(column, categories)]
    lines += ["", _CURVES, "components:"]
    tolerances = {folded(name): value for name, value in options.risk_tolerances.items()}
    for column in chosen:
        heading = Heading.of(column.name)
        lines.append(f"  - name: {_text(heading.name)}")
        spellings = map(folded, (column.name, heading.name, heading.bare))
        if tolerance := next(filter(None, map(tolerances.get, spellings)), None):
            lines.append(f"    exponential: {{risk_tolerance: {tolerance:.15g}}}")
    return "\n".join(lines) + "\n"


def _options(options: TableOptions, table: pb.PreviewTableResponse) -> dict[str, object]:
    stated = MessageToDict(options, preserving_proto_field_name=True)
    for key in ("maximize", "minimize", "risk_tolerances", "title"):
        stated.pop(key, None)
    stated["missing"] = stated.get("missing", "refuse").removeprefix("MISSING_POLICY_").lower()
    if "shape" in stated:
        stated["shape"] = stated["shape"].removeprefix("SHAPE_").lower()
    found = {_ROLES[column.role]: column.name for column in table.columns if column.role in _ROLES}
    return stated | found | ({"sheet": table.sheet} if table.sheet else {})


def _attribute(column: pb.PreviewColumn, categories: list[str]) -> list[str]:
    lines = [
        f"  - name: {_text(Heading.of(column.name).name)}",
        f"    goal: {_GOALS.get(column.goal, '    # write minimize or maximize')}",
    ]
    if categories:
        listing = ", ".join(map(_text, categories))
        if not column.scorable:
            return [*lines, f"    categories: [{listing}]    # put them in order, lowest first"]
        # Left to be found again, since a column may have several spellings of one grade.
        return [
            *lines,
            f"    # From the lowest: {listing}. Levels among the options give another order.",
        ]
    return [*lines, '    unit: ""']


def _text(value: object) -> str:
    """Quoted so that no user's text can be taken for YAML, or move a terminal's cursor."""
    written = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in written)
