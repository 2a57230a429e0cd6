"""What an Optuna study's `trials_dataframe()` means, with or without `multi_index`."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

from .columns import Column
from .libraries import unusable

_STATES = {"COMPLETE", "FAIL", "PRUNED", "RUNNING", "WAITING"}
# The objectives may have been renamed.
_TELLING = re.compile(r"values?(_.*)?|params_.*|datetime_start", re.DOTALL)
_NO_OBJECTIVE = re.compile(r"number|duration|(params|user_attrs)_.*", re.DOTALL)
_CONSTRAINT = re.compile(r"system_attrs_constraints(:.*)?", re.DOTALL)
# These would lengthen every question, and help with none.
_BOOKKEEPING = re.compile(r"state|datetime_(start|complete)|system_attrs_.*|Unnamed: 0", re.DOTALL)


@dataclass(frozen=True)
class Trials:
    numbers: Column
    # Why each trial cannot be chosen, by its row from 1.
    unfit: dict[int, str]

    @classmethod
    def among(cls, columns: Sequence[Column], kept: Collection[int]) -> Self | None:
        """None for any other table. The rows in `kept` count whatever became of them."""
        named = {column.header: column for column in columns}
        if not {"number", "state"} <= named.keys() or not any(map(_TELLING.fullmatch, named)):
            return None
        states = named["state"].texts()
        if not set(states) <= _STATES:
            return None
        unfit = {row: state for row, state in enumerate(states, 1) if state != "COMPLETE"}
        for header in filter(_CONSTRAINT.fullmatch, named):
            for row, value in enumerate(named[header].values(), 1):
                if _is_broken(value):
                    unfit.setdefault(row, "infeasible")
        trials = cls(named["number"], {row: why for row, why in unfit.items() if row not in kept})
        if len(trials.unfit) == len(states):
            raise unusable(f"No trial is left to choose from: {trials._tally()}.")
        return trials

    def notices(self) -> list[str]:
        counts = f"{len(self.unfit):,} of {len(self.numbers.cells):,}"
        return [f"Left out {counts} trials: {self._tally()}."] if self.unfit else []

    def _tally(self) -> str:
        return ", ".join(f"{n:,} {why}" for why, n in Counter(self.unfit.values()).most_common())


def is_bookkeeping(header: str) -> bool:
    return bool(_BOOKKEEPING.fullmatch(header))


def is_objective(header: str) -> bool:
    return not (_NO_OBJECTIVE.fullmatch(header) or is_bookkeeping(header))


def _is_broken(constraints: Any) -> bool:
    """Optuna has a constraint met at zero or less. A frame read from CSV has them as text."""
    if isinstance(constraints, str):
        with suppress(ValueError):
            constraints = [float(part) for part in re.findall(r"[^\s,()\[\]]+", constraints)]
    amounts = constraints if isinstance(constraints, list | tuple) else [constraints]
    return any(isinstance(amount, float | int) and not amount <= 0 for amount in amounts)
