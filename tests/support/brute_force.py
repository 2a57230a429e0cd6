"""Answers from an outside solver, to hold the engine against."""

import numpy as np
from scipy.optimize import linprog


def greatest(region, objective):
    equal = np.vstack([region.cuts[region.equalities], np.ones(region.width)])
    targets = np.append(np.zeros(len(equal) - 1), 1)
    return -linprog(-objective, -region.cuts, np.zeros(len(region.cuts)), equal, targets).fun
