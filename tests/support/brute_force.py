"""Answers from an outside solver, to hold the engine against."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def greatest(region, objectives):
    """Of each row. They share one program, with a copy of the weights for each."""
    equal = np.vstack([region.cuts[region.equalities], np.ones(region.width)])
    targets = np.append(np.zeros(len(equal) - 1), 1)
    copies = sparse.identity(len(objectives))
    cuts = sparse.kron(copies, -region.cuts)
    solved = linprog(
        -objectives.ravel(),
        cuts,
        np.zeros(cuts.shape[0]),
        sparse.kron(copies, equal),
        np.tile(targets, len(objectives)),
    )
    return (objectives * solved.x.reshape(objectives.shape)).sum(axis=1)
