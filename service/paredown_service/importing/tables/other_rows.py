"""Tells strategies from the rows at a table's edges that hold weights, goals, units or chances."""

import re
from dataclasses import dataclass, replace

import numpy as np

from paredown.v1 import problem_pb2 as pb
from paredown.v1.model_pb2 import (
    GOAL_MAXIMIZE,
    GOAL_MINIMIZE,
    GOAL_UNSPECIFIED,
    SHAPE_PAYOFF,
    SHAPE_PLAIN,
    Goal,
)

from ...engine.arrays import Floats, Mask
from ...engine.lazy import cached_property
from ...errors import quoted
from ..cells import Cells, Column, folded
from ..values.spreads import whole_ends
from .edges import BOTTOM, Edges
from .peeks import is_whole
from .words import GOALS, PROBABILITIES, SCALES, UNITS, WEIGHTS, goal_in

_MOST_AT_AN_EDGE = 5
# An amount is out of its column's scale if it is this many times smaller or larger than all others.
_FAR = 4
_TRUTHS = {"true": 1, "yes": 1, "false": -1, "no": -1}
# A unit, which may be a scale such as (1-5), but no interval such as [80, 120].
_BRACKETED = re.compile(r"[(\[](?!(?![01]\D)[\d.]+\)? ?(?:[-–;]|, |to) ?\(?\d).*[)\]]")
_WHAT = {
    pb.LINE_ROLE_WEIGHTS: "weights",
    pb.LINE_ROLE_GOALS: "the goals",
    pb.LINE_ROLE_UNITS: "the units",
    pb.LINE_ROLE_PROBABILITIES: "the probabilities of the columns",
}


@dataclass
class OtherRows:
    edges: Edges
    # The numbers of the rows that a gap sets off.
    after_gap: frozenset[int]

    def taken(self) -> tuple[Cells, list[Column] | None]:
        """The table without them, and the row of probabilities if there is one."""
        edges, cells = self.edges, self.edges.cells
        count = len(edges.rows)
        roles: dict[int, pb.LineRole.ValueType] = {}
        for order in (
            range(min(_MOST_AT_AN_EDGE, count)),
            reversed(range(max(count - BOTTOM, 0), count)),
        ):
            # Inward, for as long as the rows are no strategies. A word vouches for one further in.
            is_edge = True
            for row in order:
                role = None if edges.is_exempt(row) else self._role(row, is_edge)
                if role and len(roles) < count - 1:
                    roles[row] = role
                is_edge &= bool(role) or not edges.peek.is_amount[row].any()
        chances, columns = None, list(cells.columns)
        for row, role in sorted(roles.items()):
            number = int(cells.row_numbers[edges.rows[row]])
            cells.reading.take([number], role)
            cells.reading.is_unusual = True
            label = f", {quoted(edges.labels[row])}," if edges.labels[row] else ""
            cells.notices.append(
                f"Took {cells.reading.line(number)}{label} for {_WHAT[role]}. "
                f"{cells.reading.to_keep(number)}"
            )
            if role == pb.LINE_ROLE_PROBABILITIES:
                chances = [column.only(edges.rows[[row]]) for column in columns]
            else:
                columns = [self._told(column, n, row, role) for n, column in enumerate(columns)]
        self._note_doubts([row for row in range(count) if row not in roles])
        if not roles:
            return cells, None
        kept = np.setdiff1d(np.arange(len(cells.row_numbers)), edges.rows[list(roles)])
        return replace(cells, columns=columns).only(kept), chances

    def _cells_of(self, row: int) -> dict[int, str]:
        """By column, what the row says of the criteria."""
        edges = self.edges
        is_criterion = edges.criteria | edges.scored
        first = edges.first_criterion
        return {
            n: text
            for n, text in enumerate(edges.peek.texts[row])
            if text and (is_criterion[n] or (n >= first and text != edges.labels[row]))
        }

    def _role(self, row: int, is_edge: bool) -> pb.LineRole.ValueType | None:
        edges, said = self.edges, self._cells_of(row)
        label, is_unnamed = edges.labels[row], edges.is_unnamed(row)
        if not said:
            return None
        if edges.peek.is_uncertain[row, list(said)].any():
            return self._role_with_ranges(row, said, is_edge)
        if self._are_goals(row, said, is_edge):
            return pb.LINE_ROLE_GOALS
        if not edges.peek.is_amount[row, list(said)].any():
            is_marked = is_unnamed or all(map(_BRACKETED.fullmatch, said.values()))
            is_top = is_edge and row < min(_MOST_AT_AN_EDGE, len(edges.rows) - 1)
            are_units = is_marked and is_top and edges.criteria[list(said)].any()
            return pb.LINE_ROLE_UNITS if label in UNITS or are_units else None
        amounts = edges.peek.amounts[row, [n for n in said if edges.peek.is_amount[row, n]]]
        if (amounts < 0).any() or self._has_outcome(row):
            return None
        shape, are_shares = edges.wishes.options.shape, self._are_shares(row)
        # Among strategies called U and V, W is no more than a name.
        is_letter = len(label) < 3 and label.isascii()
        is_word = not is_letter or (are_shares and sum(len(t) < 3 for t in edges.labels) == 1)
        may_be_chances = shape != SHAPE_PLAIN and (are_shares or len(label) > 6)
        if is_word and label in PROBABILITIES and may_be_chances:
            return pb.LINE_ROLE_PROBABILITIES
        # A product may be called "Light weight", so that needs its numbers to agree.
        is_plain = folded(label).startswith(("weight", "importan")) or " " not in label
        if is_word and label in WEIGHTS and (is_plain or are_shares or self._odd_columns(row) > 1):
            return pb.LINE_ROLE_WEIGHTS
        is_apart = is_unnamed or int(edges.cells.row_numbers[edges.rows[row]]) in self.after_gap
        if not (
            (is_edge or is_apart) and are_shares and (amounts > 0).all() and (label or is_unnamed)
        ):
            return None
        is_payoff = shape == SHAPE_PAYOFF or (
            shape != SHAPE_PLAIN and edges.wishes.wanted and not edges.scored.any()
        )
        is_odd = self._odd_columns(row) > 1 and len(self._others(row)) > 1
        if is_apart or is_odd or shape == SHAPE_PAYOFF:
            return pb.LINE_ROLE_PROBABILITIES if is_payoff else pb.LINE_ROLE_WEIGHTS
        return None

    def _role_with_ranges(
        self, row: int, said: dict[int, str], is_edge: bool
    ) -> pb.LineRole.ValueType | None:
        """The middle of an uncertain cell proves nothing, but a unit may be a scale such as 1-5."""
        edges, label = self.edges, self.edges.labels[row]
        if label in WEIGHTS and folded(label).startswith(("weight", "importan")):
            return pb.LINE_ROLE_WEIGHTS
        ends = [whole_ends(text) for n, text in said.items() if edges.peek.is_amount[row, n]]
        are_scales = all(pair and pair[0] <= 1 for pair in ends)
        is_marked = edges.is_unnamed(row) and is_edge and row < 2 and not self._has_outcome(row)
        is_called_so = all(ends) and (label in UNITS or label in SCALES)
        return pb.LINE_ROLE_UNITS if is_called_so or (is_marked and are_scales) else None

    def _has_outcome(self, row: int) -> bool:
        """A row with a scenario or a probability of its own is part of a lottery."""
        edges = self.edges
        options = edges.wishes.options
        stated = {folded(options.scenario), folded(options.probability), "scenario", "probability"}
        return any(
            folded(c.header) in stated
            and edges.peek.filled[row, n]
            and edges.peek.texts[row][n] != edges.labels[row]
            for n, c in enumerate(edges.cells.columns)
        )

    def _are_goals(self, row: int, said: dict[int, str], is_edge: bool) -> bool:
        edges = self.edges
        is_called_so = edges.labels[row] in GOALS
        # A remark beside the row says nothing of it.
        is_criterion = edges.criteria | edges.scored
        said = {n: text for n, text in said.items() if is_criterion[n] or goal_in(text)} or said
        if all(map(goal_in, said.values())):
            # A dash is also an empty cell, and plus and minus are also grades.
            is_telling = any(len(text) > 1 for text in said.values()) or len(set(said.values())) > 1
            return (
                is_called_so
                or edges.is_unnamed(row)
                or (is_telling and bool(edges.criteria[list(said)].any()))
            )
        signs = [_sign(text, edges.peek.amounts[row, n]) for n, text in said.items()]
        if not all(signs) or self._has_outcome(row):
            return False
        amounts = edges.peek.amounts[row, list(said)]
        others = self._others(row)[:, [n for n in said if edges.peek.amounts[row, n] == -1]]
        breaks_sign = (np.abs(amounts) == 1).all() and others.size and not (others <= 0).any()
        if is_called_so or not (is_edge and len(said) > 1 and breaks_sign and any(edges.labels)):
            return is_called_so
        are_others_larger = not (np.abs(self._others(row)) <= 1).any()
        return bool(edges.is_unnamed(row) or self._odd_columns(row) or are_others_larger)

    @cached_property
    def _is_likely_strategy(self) -> Mask:
        amounts = self.edges.peek.amounts
        is_weights = np.array([label in WEIGHTS for label in self.edges.labels], dtype=bool)
        is_signs = ((np.abs(amounts) == 1) | np.isnan(amounts)).all(axis=1)
        return np.asarray(~is_signs & ~is_weights)

    def _others(self, row: int) -> Floats:
        """The amounts of the other rows that are likely to be strategies."""
        is_other = self._is_likely_strategy.copy()
        is_other[row] = False
        return self.edges.peek.amounts[is_other]

    def _odd_columns(self, row: int) -> int:
        """In how many columns its amount is far out of scale, or alone in being a percentage."""
        edges, count, sizes = self.edges, 0, np.abs(self._others(row))
        for n in np.flatnonzero(edges.criteria & edges.peek.is_amount[row]):
            others, own = sizes[sizes[:, n] > 0, n], abs(edges.peek.amounts[row, n])
            percents = sum("%" in texts[n] for texts in edges.peek.texts)
            is_far = own and len(others) and _is_far(own, others)
            count += bool(is_far or ("%" in edges.peek.texts[row][n] and percents == 1))
        return count

    def _are_shares(self, row: int) -> bool:
        """Whether its amounts sum to 1 or to 100, as the other rows' do not."""
        edges = self.edges
        for columns in (edges.criteria, edges.criteria & edges.scored):
            own = edges.peek.amounts[row, columns]
            if np.isfinite(own).sum() > 1 and _sum_to_one(own):
                others = self._others(row)[:, columns]
                return 2 * _sum_to_one(others).sum() <= len(others) - 1 or not len(others)
        return False

    def _told(self, column: Column, n: int, row: int, role: pb.LineRole.ValueType) -> Column:
        text, amount = self._cells_of(row).get(n, ""), self.edges.peek.amounts[row, n]
        if role == pb.LINE_ROLE_UNITS:
            return replace(column, unit=text.strip("()[] -–")[:40])
        if role == pb.LINE_ROLE_WEIGHTS:
            return replace(column, weight=float(amount)) if text and np.isfinite(amount) else column
        return replace(column, goal=_goal(text, amount) or column.goal) if text else column

    def _note_doubts(self, rows: list[int]) -> None:
        edges, reading = self.edges, self.edges.cells.reading
        for row in dict.fromkeys(rows[:1] + rows[-1:]) if len(rows) > 2 else ():
            amounts = edges.peek.amounts[row, edges.criteria]
            if (
                edges.is_exempt(row)
                or edges.peek.is_uncertain[row].any()
                or not edges.labels[row]
                or len(amounts) < 2
                or not (amounts > 0).all()
            ):
                continue
            are_marks = (amounts % 1 == 0).all() and amounts.max() <= 10 and self._odd_columns(row)
            if are_marks or (self._are_shares(row) and not self._has_outcome(row)):
                number = int(edges.cells.row_numbers[edges.rows[row]])
                reading.notices.append(
                    f"Counted {reading.line(number)}, {quoted(edges.labels[row])}, as a strategy, "
                    f"though it could be weights. {reading.to_skip(number)}"
                )


def _is_far(own: float, others: Floats) -> bool:
    is_small = own < others.min() and own * _FAR < np.quantile(others, 0.25, method="lower")
    return bool(is_small or own > others.max() * _FAR)


def _sum_to_one(amounts: Floats) -> Mask:
    """Or to 100, along the last axis, within what rounding to hundredths or finer may lose."""
    totals, slack = np.nansum(amounts, axis=-1), 0.0051 * np.isfinite(amounts).sum(axis=-1)
    beyond_hundredths = np.nan_to_num(np.abs(amounts * 100 - np.round(amounts * 100)))
    slack = np.where((beyond_hundredths < 1e-6).all(axis=-1), np.minimum(slack, 0.0101), slack / 10)
    return is_whole(totals, slack, points=0.11)


def _sign(text: str, amount: float) -> int | None:
    return _TRUTHS.get(folded(text)) or {1.0: 1, 0.0: -1, -1.0: -1}.get(amount)


def _goal(text: str, amount: float) -> Goal.ValueType:
    sign = _sign(text, amount)
    return goal_in(text) or {1: GOAL_MAXIMIZE, -1: GOAL_MINIMIZE}.get(sign or 0, GOAL_UNSPECIFIED)
