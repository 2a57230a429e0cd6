"""Linear programs over the weights, for when there are too many vertices to list.

The solver's word is never taken for a bound. Each bound is recomputed from the multipliers, so
that it holds by arithmetic whatever the solver's tolerances did.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Mask
from ..pacing import checkpoint


@dataclass(frozen=True)
class Optimum:
    weights: Floats
    # No weights in the region score more than this.
    bound: float
    # One a cut, then one a rival.
    multipliers: Floats


class WeightProgram:
    """Maximises over the weights that sum to 1 and have `cuts·w ≥ 0` (= 0 where `equalities`).

    With `rivals`, the objective is the lead over the best of them. Only the objective changes
    between solves, so each starts from the last one's basis.
    """

    def __init__(self, cuts: Floats, equalities: Mask, rivals: Floats | None = None) -> None:
        # On first use, since few problems need it and every local command starts a service.
        import highspy

        self._cuts, self._equalities = cuts, equalities
        self._width = width = cuts.shape[1]
        self._rivals = np.zeros((1, width)) if rivals is None else rivals
        self._columns = np.arange(width + 1, dtype=np.int32)
        # The last variable is the best rival's score.
        rows = np.block(
            [
                [cuts, np.zeros((len(cuts), 1))],
                [-self._rivals, np.ones((len(self._rivals), 1))],
                [np.ones((1, width)), np.zeros((1, 1))],
            ]
        )
        lower = np.append(np.zeros(len(rows) - 1), 1.0)
        upper = np.full(len(rows), np.inf)
        upper[: len(cuts)][equalities] = 0.0
        upper[-1] = 1.0
        self._solver = solver = highspy.Highs()  # type: ignore[no-untyped-call]
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("presolve", "off")
        solver.setOptionValue("threads", 1)
        # The primal simplex method, since a new objective leaves the last basis feasible.
        solver.setOptionValue("simplex_strategy", 4)
        solver.setOptionValue("primal_feasibility_tolerance", 1e-10)
        solver.setOptionValue("dual_feasibility_tolerance", 1e-10)
        solver.setOptionValue("small_matrix_value", 1e-12)
        solver.addVars(width + 1, np.append(np.zeros(width), -np.inf), np.full(width + 1, np.inf))
        starts = np.arange(len(rows), dtype=np.int32) * (width + 1)
        indices = np.tile(self._columns, len(rows))
        solver.addRows(len(rows), lower, upper, rows.size, starts, indices, rows.ravel())

    def maximize(self, objective: Floats) -> Optimum | None:
        """None if there are no such weights, or if the solver fails."""
        import highspy

        checkpoint()
        solver = self._solver
        solver.changeColsCost(len(self._columns), self._columns, np.append(-objective, 1.0))
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            solver.clearSolver()
            solver.run()
            if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return None
        solution = solver.getSolution()
        duals = np.array(solution.row_dual)
        count = len(self._cuts)
        on_cuts = np.where(self._equalities, duals[:count], np.maximum(duals[:count], 0))
        mixture = np.maximum(duals[count:-1], 0)
        mixture /= mixture.sum()
        bound = (objective + on_cuts @ self._cuts - mixture @ self._rivals).max()
        weights = np.maximum(np.array(solution.col_value[: self._width]), 0)
        return Optimum(weights / weights.sum(), float(bound), np.concatenate([on_cuts, mixture]))


def magnified_lead(cuts: Floats, equalities: Mask, gap: Floats) -> Optimum | None:
    """The greatest w·gap, found with each entry of the gap magnified to 1.

    The solver overlooks an entry that is tiny beside the others. Here it sees them all, and the
    bound is a share of the gap's own entries: each of gap + multipliers·cuts is at most that.
    """
    sizes, has_size = np.abs(gap), gap != 0
    row_sizes = np.abs(cuts[:, has_size] / sizes[has_size]).max(axis=1, initial=0)
    shares = np.abs(cuts[row_sizes > 0]) / row_sizes[row_sizes > 0, None]
    largest = shares.max(axis=0, initial=0)
    sizes = np.where(has_size, sizes, np.where(largest > 0, largest, 1.0))
    row_sizes = np.maximum(np.abs(cuts / sizes).max(axis=1), np.finfo(float).tiny)
    optimum = WeightProgram(cuts / sizes / row_sizes[:, None], equalities).maximize(gap / sizes)
    if optimum is None:
        return None
    weights = optimum.weights / sizes
    return Optimum(weights / weights.sum(), optimum.bound, optimum.multipliers[:-1] / row_sizes)
