"""Rows that only sum up others: totals, means, best values and the like.

A supplier may be called Total, and a plan Best, so a row goes only if its numbers bear that out.
A row with no such name goes too, if its numbers could hardly agree by chance.
"""

from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from paredown.v1.problem_pb2 import (
    LINE_ROLE_GOALS,
    LINE_ROLE_OUTSIDE,
    LINE_ROLE_SUMMARY,
    LINE_ROLE_WEIGHTS,
)

from ...engine.arrays import Floats, Mask
from ...errors import listed, quoted
from ..cells import Cells
from ..values.numbers import rough_reading
from .edges import BOTTOM, Edges
from .words import PARAMETERS, STATISTICS, SUMS

_LABEL = rf"(?i)^(?:{SUMS.pattern}|{STATISTICS.pattern}) ?:?$"
_SUBTOTAL = rf"(?i)(?:^|\s)(?:{SUMS.pattern}|average|mean)(?:$|[\s:])"
# In a longer table only a row's name prompts the arithmetic, which has to read every cell.
_MOST_ROWS_UNPROMPTED = 2000
_MOST_NAMED = 200
_FOOTING = (LINE_ROLE_WEIGHTS, LINE_ROLE_GOALS)
# In powers of ten: the odds against a chance agreement that let a nameless row go, and that earn
# one a notice.
_SURE, _DOUBTFUL = 2.5, 1.0


def _statistics(above: Floats) -> dict[str, list[Floats]]:
    """For each kind of summary, the values that each column could have. NaN if it is empty."""
    is_known = np.isfinite(above)
    counts, columns = is_known.sum(axis=0), np.arange(above.shape[1])
    # Sorting puts the gaps last.
    ordered = np.sort(above, axis=0)
    least, most = ordered[0], ordered[counts - 1, columns]
    middle = ordered[(counts - 1) // 2, columns] + ordered[counts // 2, columns]

    def total(amounts: Floats) -> Floats:
        return np.where(counts > 0, np.where(is_known, amounts, 0).sum(axis=0), np.nan)

    sums = total(above)
    mean = sums / counts
    squares = total((above - mean) ** 2)
    spreads = [np.sqrt(squares / np.where(counts > n, counts - n, np.nan)) for n in (0, 1)]
    return {
        "total": [sums],
        "mean": [mean],
        "best or worst": [least, most],
        "median": [middle / 2],
        "range": [most - least],
        "standard deviation": spreads,
        "variance": [spread**2 for spread in spreads],
        "root of the squares": [np.sqrt(total(above**2))],
    }


def _last_place(amounts: Floats) -> Floats:
    """The power of ten of each one's last digit that is not zero."""
    digits = [f"{amount:.11e}".partition("e") for amount in np.nan_to_num(amounts)]
    return np.array(
        [10.0 ** (int(power) - len(head.lstrip("-").rstrip("0")) + 2) for head, _, power in digits]
    )


def _agreement(own: Floats, above: Floats, is_named: bool) -> tuple[str, float]:
    """What the row is of those above it, and the odds against that by chance. Empty if nothing."""
    given = np.isfinite(own)
    if not given.any() or len(above) < 2 - is_named:
        return "", 0.0
    own, above = own[given], above[:, given]
    places = _last_place(own)
    # A summary is often rounded.
    slack = np.maximum(
        np.minimum(places, 1) / 2 * (is_named or (places < 1)),
        (0.01 if is_named else 1e-9) * np.abs(own),
    )
    statistics = _statistics(above)
    fits = {
        kind: (np.abs(own - values) <= slack * (1 + 1e-9)).any(axis=0)
        for kind, values in statistics.items()
    }
    if is_named:
        # One row may have a total in one column, and a mean in the next.
        fits["summary"] = fits["total"] | fits["mean"] | fits["median"]
        fits["count"] = own == np.isfinite(above).sum(axis=0)
    kind = next((kind for kind, fit in fits.items() if fit.all()), "")
    # The twin of a strategy that is best at everything is no surprise.
    if not kind or (not is_named and (above == own).all(axis=1).any()):
        return kind, 0.0
    finest = [_last_place(column[:50]).min() for column in above.T]
    steps = np.where(places < 1, places, np.minimum(places, finest))
    spans = np.nan_to_num(statistics["range"][0])
    # Where values repeat anyway, one more repeat is no surprise.
    repeats = np.array([1 - len(np.unique(column)) / len(column) for column in above.T])
    chances = steps / (spans + steps)
    if kind in ("best or worst", "median"):
        chances = np.maximum(np.minimum(2 * chances, 1), repeats)
    return kind, float(-np.log10(chances).sum()) if len(above) > 2 and len(own) > 1 else 0.0


@dataclass
class Summaries:
    edges: Edges
    # The numbers of the rows that a gap sets off, and whether that alone leaves them out.
    after_gap: frozenset[int]
    is_apart: bool

    def taken(self) -> Cells:
        edges, cells = self.edges, self.edges.cells
        count = len(cells.row_numbers)
        self._labels = dict(zip(edges.rows.tolist(), edges.labels, strict=True))
        self._exempt = {int(edges.rows[n]) for n in range(len(edges.rows)) if edges.is_exempt(n)}
        self._out = np.zeros(count, dtype=bool)
        named = self._named_rows()
        wanted = edges.criteria & edges.scored
        judged = wanted if wanted.any() else edges.criteria
        # Uncertain cells are slow to read, and agree with nothing unless a name says so.
        most = (
            len(edges.rows) if edges.peek.is_uncertain[:, judged].any() else _MOST_ROWS_UNPROMPTED
        )
        if judged.any() and (named or count <= most):
            amounts = edges.peek.amounts[:, judged]
            self._is_uncertain = edges.peek.is_uncertain[:, judged]
            if len(amounts) < count:
                columns = (cells.columns[n] for n in np.flatnonzero(judged))
                found = [rough_reading(column) for column in columns]
                amounts = np.column_stack([own for own, _ in found])
                self._is_uncertain = np.column_stack([own for _, own in found])
            self._amounts = np.where(np.abs(amounts) < 1e100, amounts, np.nan)
            self._take_named(named)
            self._take_last(named)
        self._take_the_rest()
        if counted := [
            label
            for row, label in named.items()
            if not self._out[row] and label not in ("Best", "best")
        ]:
            cells.notices.append(
                f"Counted {listed(counted)} as a strategy. "
                "Leave out any row that only sums up others, with --skip-rows."
            )
        return cells.only(np.flatnonzero(~self._out)) if self._out.any() else cells

    def _named_rows(self) -> dict[int, str]:
        edges = self.edges
        named: dict[int, str] = {}
        columns = np.flatnonzero(~edges.criteria & ~edges.scored & edges.peek.is_word.any(axis=0))
        is_long = len(edges.cells.row_numbers) > _MOST_ROWS_UNPROMPTED
        for text in (edges.cells.columns[n].text for n in columns[: 1 if is_long else 3]):
            pattern = _SUBTOTAL if is_long else f"{_LABEL}|{_SUBTOTAL}"
            rows = text.str.contains(pattern).arg_true()
            # A word that fills a column, as "average" does among grades, names no row.
            if len(rows) <= _MOST_NAMED and (
                text is edges.cells.columns[columns[0]].text or len(rows) == 1
            ):
                named |= {row: text[row] for row in rows}
        named |= {
            row: label
            for row, label in self._labels.items()
            if label in SUMS or label in STATISTICS
        }
        kept = () if edges.cells.reading.transposed else edges.wishes.options.keep_rows
        return {
            row: named[row]
            for row in sorted(named)
            if edges.cells.row_numbers[row] not in kept and not self._is_note(row, named[row])
        }

    def _is_note(self, row: int, word: str) -> bool:
        """Beside a name of the row's own, "Nadir" is a person and "average" a remark."""
        if word in SUMS or (names := self.edges.names) is None:
            return False
        own = names[row]
        is_summary = not own or own == word or own in SUMS or own in STATISTICS
        return not is_summary and (names == own).sum() == 1

    def _take(self, row: int, label: str, kind: str) -> None:
        cells = self.edges.cells
        number, self._out[row] = int(cells.row_numbers[row]), True
        cells.reading.take([number], LINE_ROLE_SUMMARY)
        if np.count_nonzero(self._out) <= BOTTOM:
            what = "sums up" if kind == "summary" else f"is the {kind} of"
            name = f", {quoted(label)}" if label else ""
            cells.notices.append(
                f"Left out {cells.reading.line(number)}{name}, which {what} other rows. "
                f"{cells.reading.to_keep(number)}"
            )

    def _take_named(self, named: dict[int, str]) -> None:
        """Each may sum up all above it, its own group, or, at the top, all below it."""
        amounts, is_plain = self._amounts, np.ones(len(self._out), dtype=bool)
        is_plain[list(named)] = False
        rows, group = np.arange(len(is_plain)), 0
        for row, label in named.items():
            following = next(
                (other for other in named if other > row and is_plain[row:other].any()), len(rows)
            )
            groups: list[Mask] = [rows < row, (group <= rows) & (rows < row)]
            if (not is_plain[group:row].any() and not self._out[:row].any()) or label in SUMS:
                groups += [rows > row, (row < rows) & (rows < following)]
            # A subtotal may cover one row, but alone it could be any twin of that row.
            is_subtotal = label.lower().startswith("sub") and (self._out.any() or len(named) > 1)
            for among in (one & some for one in groups for some in (is_plain, ~self._out)):
                kind, odds = _agreement(amounts[row], amounts[among], is_named=True)
                if self._is_uncertain[row].any():
                    # The middles of a plan called Best or Average may be just that by chance.
                    kind = kind if label in SUMS else ""
                elif not kind and self._is_uncertain.any():
                    # A spreadsheet's formulas pass over text.
                    sure = np.where(self._is_uncertain[among], np.nan, amounts[among])
                    kind, odds = _agreement(amounts[row], sure, is_named=True)
                if kind and (among.sum() > 1 or is_subtotal) and _suits(label, kind, odds):
                    self._take(row, label, kind)
                    group = row + 1 if is_plain[group:row].any() else group
                    break

    def _take_last(self, named: dict[int, str]) -> None:
        edges, count = self.edges, len(self._out)
        cells, reading = edges.cells, edges.cells.reading
        for row in range(max(count - BOTTOM, 2), count):
            if self._out[row] or row in self._exempt or self._is_uncertain[row].any():
                continue
            above = self._amounts[:row][~self._out[:row]]
            rest = [own for own in self._amounts[row:][~self._out[row:]] if np.isfinite(own).any()]
            agreements = (_agreement(own, above, False) for own in rest)
            found = list(takewhile(lambda agreement: agreement[0], agreements))
            if not np.isfinite(self._amounts[row]).any() or len(found) < len(rest):
                continue
            number, label = int(cells.row_numbers[row]), self._labels[row]
            is_marked = (
                self._out[row - 1]
                or number in self.after_gap
                or edges.is_unnamed(int(np.searchsorted(edges.rows, row)))
            )
            odds = sum(odds for _, odds in found)
            if self._is_uncertain.any():
                # Round numbers often lie in the middle of ranges.
                odds = min(odds, _DOUBTFUL)
            odds += _SURE * bool(is_marked)
            if odds >= _SURE:
                self._take(row, label, found[0][0])
            elif odds >= _DOUBTFUL and row not in named:
                cells.notices.append(
                    f"Counted {reading.line(number)}, {quoted(label)}, as a strategy, though it "
                    f"is the {found[0][0]} of the rows above it. {reading.to_skip(number)}"
                )

    def _take_the_rest(self) -> None:
        """What follows a gap, or the last summary, and is plainly no strategy."""
        edges, cells = self.edges, self.edges.cells
        left = [(n, row) for n, row in enumerate(edges.rows.tolist()) if not self._out[row]]
        gone, stays = [], []
        for n, row in left[-BOTTOM * 3 :]:
            is_after_gap = int(cells.row_numbers[row]) in self.after_gap
            is_remark = not edges.peek.is_amount[n].any() or edges.labels[n] in PARAMETERS
            is_out = (is_after_gap and self.is_apart) or (
                is_remark and self._out[row - 1] and row > 0
            )
            # A total under the weights may have summed them too.
            before = cells.reading.rows.get(int(cells.row_numbers[row]) - 1)
            is_out |= row > 1 and before in _FOOTING and edges.labels[n] in SUMS
            if is_out and row not in self._exempt:
                self._out[row] = True
                gone.append((n, int(cells.row_numbers[row])))
            elif is_after_gap and row not in self._exempt and edges.labels[n]:
                stays.append(int(cells.row_numbers[row]))
        reading = cells.reading
        if gone:
            (n, number), more = gone[0], f" and {len(gone) - 1} more" * (len(gone) > 1)
            reading.take((number for _, number in gone), LINE_ROLE_OUTSIDE)
            cells.notices.append(
                f"Left out {reading.line(number)}{more}, below the table: "
                f"{quoted(edges.peek.line(n))}. {reading.to_keep(number)}"
            )
        if 0 < len(stays) <= 2:
            cells.notices.append(
                f"Counted {reading.line(stays[0])} as a strategy, though it stands below a gap. "
                f"{reading.to_skip(stays[0])}"
            )


def _suits(label: str, kind: str, odds: float) -> bool:
    """A plan called Best is no total, and one called Max may be the mean of two others."""
    is_extreme = label.lower().startswith(("min", "max", "best", "worst", "low", "high"))
    return (
        odds >= _SURE
        or (kind == "best or worst") == is_extreme
        or (label not in SUMS and not is_extreme and not label.lower().startswith(("av", "me")))
    )
