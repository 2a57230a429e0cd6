"""Columns that together give one uncertain amount, such as "Cost low" and "Cost high"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from paredown.v1.model_pb2 import GOAL_UNSPECIFIED, TableOptions
from paredown.v1.problem_pb2 import LINE_ROLE_GOALS

from ...errors import listed, quoted
from ..cells import Cells, Column, Estimate, folded
from ..values.numbers import is_numeric, kind_of
from .roles import Heading

_PARTS = {
    "low": r"low(?:est|er)?|lo|min(?:imum)?",
    "high": r"high(?:est|er)?|hi|upper|max(?:imum)?",
    "likely": r"(?:most[ _-]?)?likely|likeliest|mode|best[ _-]guess|realistic|typical|base"
    r"|mid(?:dle)?|medium",
    "good": r"optimistic|best",
    "bad": r"pessimistic|worst",
    "mean": r"mean|average|avg|expected",
    "sd": r"sd|s\.d\.|st(?:d|andard)?\.?[ _]?dev(?:iation)?|std|sigma",
    "p50": r"p50|median",
    **{f"p{n}": f"p0?{n}" for n in (1, 5, 10, 20, 25, 75, 80, 90, 95, 99)},
}
_PART = "(?:" + "|".join(f"(?P<{name}>{words})" for name, words in _PARTS.items()) + ")"
_PART += r"\.?(?:[ _-](?:case|estimate|bound))?"
_JOINT = r"(?:[\s_.:/,\-–]+|(?-i:(?<=[a-z])(?=[A-Z])))"
_UNIT = r"(?P<unit>\s*[(\[][^()\[\]]*[)\]])?"
_PLACES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<stem>.+?)\s*[(\[]{_PART}[)\]]{_UNIT}",
        rf"(?P<stem>.+?[(\[][^()\[\]]+)[,;] ?{_PART}(?P<unit>[)\]])",
        rf"(?P<stem>.+?){_JOINT}{_PART}{_UNIT}",
        rf"{_PART}{_JOINT}(?P<stem>[^(\[\s].*?){_UNIT}",
    )
]
_GREATEST = re.compile(r"(?<![a-z])max", re.IGNORECASE)
_KINDS: dict[tuple[str, ...], Estimate] = {
    ("low", "likely", "high"): Estimate("triangular"),
    ("good", "likely", "bad"): Estimate("triangular", is_reversible=True),
    ("low", "high"): Estimate("uniform"),
    ("good", "bad"): Estimate("uniform", is_reversible=True),
    ("mean", "sd"): Estimate("normal"),
    **{
        (f"p{n}", "p50", f"p{100 - n}"): Estimate("percentiles", n / 100, is_reversible=True)
        for n in (1, 5, 10, 20, 25)
    },
}
_READINGS = {
    "triangular": "the ends and the peak of a triangular distribution",
    "uniform": "the ends of a uniform distribution",
    "normal": "the mean and SD of a normal distribution",
    "percentiles": "percentiles, with half a normal distribution on either side of the median",
}


@dataclass(frozen=True)
class Group:
    # With its unit.
    stem: str
    kind: Estimate
    # Of its headers, in the order of the parameters.
    places: list[int]

    def is_among(self, names: Sequence[str]) -> bool:
        spellings = {folded(self.stem), folded(Heading.of(self.stem).bare)}
        return not spellings.isdisjoint(map(folded, names))


def _taken_apart(header: str) -> tuple[str, str] | None:
    """Its stem and its part. A (min) or (max) is a part only where there is no other."""
    for text in dict.fromkeys((Heading.of(header).name, header)):
        for match in filter(None, (place.fullmatch(text) for place in _PLACES)):
            return match["stem"] + (match["unit"] or ""), next(p for p in _PARTS if match[p])
    return None


def groups_among(headers: Sequence[str]) -> list[Group]:
    by_stem: dict[str, list[tuple[str, int, str]]] = {}
    for n, header in enumerate(headers):
        if found := _taken_apart(header[:200]):
            by_stem.setdefault(folded(Heading.of(found[0]).bare), []).append(
                (found[1], n, found[0])
            )
    groups = []
    for bare, members in by_stem.items():
        parts = next((k for k in _KINDS if sorted(k) == sorted(m[0] for m in members)), None)
        if not parts:
            continue
        members.sort(key=lambda member: parts.index(member[0]))
        places, stems = [m[1] for m in members], [m[2] for m in members]
        others = {n: folded(Heading.of(h).bare) for n, h in enumerate(headers) if n not in places}
        # What stands between the ends may be a middle under some other name.
        has_rival = any(
            name == bare or (len(parts) == 2 and min(places) < n < max(places) and bare in name)
            for n, name in others.items()
        )
        if not has_rival and {folded(stem) for stem in stems} <= {folded(stems[0]), bare}:
            groups.append(Group(stems[0], _KINDS[parts], places))
    return groups


def _full_header(column: Column) -> str:
    """Under two header rows, a column may be called by its lower name alone."""
    both = (a for a in column.aliases[1:2] if a == f"{column.aliases[0]} {column.header}")
    return next(both, column.header)


def groups_of(columns: Sequence[Column]) -> list[Group]:
    return groups_among([_full_header(column) for column in columns])


def with_estimates(
    cells: Cells, wanted: Sequence[str], options: TableOptions, *, keeps_notes: bool = True
) -> Cells:
    """Each group as one column. With `keeps_notes`, only those that are scored."""
    roles = [options.strategy, options.scenario, options.probability, *options.notes]
    named = {folded(name) for name in (*wanted, *roles, *options.risk_tolerances)}
    columns: dict[int, Column] = dict(enumerate(cells.columns))
    for group in groups_of(cells.columns):
        members = [cells.columns[n] for n in group.places]
        if any(_is_named(member, group, named) for member in members):
            continue
        is_wanted = group.is_among(wanted)
        joined = _joined(group, members, cells, is_wanted)
        has_goal = any(member.goal or Heading.of(member.header).goal for member in members)
        is_used = is_wanted or has_goal or group.is_among(options.notes)
        if not joined or (keeps_notes and not is_used):
            continue
        for n in group.places:
            del columns[n]
        columns[min(group.places)] = joined
        cells.notices.append(
            f"Read {listed(member.header for member in members)} as one uncertain amount, "
            f"{quoted(group.stem)}: {_READINGS[group.kind.family]}. To keep them apart, name one "
            "of them in --maximize or --minimize."
        )
    return replace(cells, columns=[columns[n] for n in sorted(columns)])


def _is_named(member: Column, group: Group, named: set[str]) -> bool:
    headings = [Heading.of(text) for text in (member.header, _full_header(member))]
    spellings = [member.header, *member.aliases, *(t for h in headings for t in (h.name, h.bare))]
    return any(folded(text) in named and not group.is_among([text]) for text in spellings)


def _joined(group: Group, members: list[Column], cells: Cells, is_wanted: bool) -> Column | None:
    """None where the sheet treats them as criteria of their own."""
    headings = [Heading.of(member.header) for member in members]
    # In "Cost (min)" beside "Cost (max)", the brackets hold no goal.
    stated = [None if group.is_among([h.name]) else h.goal for h in headings]
    are_ends = stated != [heading.goal for heading in headings]
    goals = {m.goal or goal for m, goal in zip(members, stated, strict=True)} - {None}
    weights = [member.weight for member in members if member.weight is not None]
    reading, last = cells.reading, members[-1]
    has_goal_row = LINE_ROLE_GOALS in (*reading.rows.values(), *reading.columns.values())
    is_inherited = group.is_among(last.aliases) and not has_goal_row
    # A least and a greatest speed, each with its goal, are two properties and no estimate.
    are_limits = len(members) == 2 and all(stated) and bool(_GREATEST.search(headings[-1].name))
    if (
        are_limits
        or len(goals) > 1
        or len(weights) > 1
        or (are_ends and len(members) == 2 and not is_wanted)
        or (group.kind.family == "normal" and (stated[-1] or (last.goal and not is_inherited)))
        or not {member.unit for member in members} <= {members[0].unit, ""}
        or not all(is_numeric(m) or kind_of(m) in ("numbers", "durations") for m in members)
    ):
        return None
    texts = pl.DataFrame({str(n): member.as_text() for n, member in enumerate(members)})
    joint = " ± " if group.kind.family == "normal" else " / "
    text = pl.concat_str(pl.all().fill_null("?"), separator=joint)
    return Column(
        group.stem,
        texts.select(pl.when(pl.any_horizontal(pl.all().is_not_null())).then(text)).to_series(),
        unit=members[0].unit,
        goal=next(filter(None, goals), GOAL_UNSPECIFIED),
        weight=weights[0] if weights else None,
        estimate=replace(group.kind, members=tuple(members)),
    )
