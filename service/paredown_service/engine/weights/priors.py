"""What is known of the weights beforehand, as the region that a session starts from.

Statements are about weights on the model's own utility scale, over all of its components.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import ROUNDING, TIE, Floats, Indices
from ..questions import Contradiction
from .polytope import Polytope
from .region import VERTEX_LIMIT, WeightRegion


@dataclass(frozen=True)
class Statement:
    text: str
    # The statement holds where normal·weights ≥ 0 for every row.
    normals: Floats
    # A component whose weight the statement divides by, and so takes to be above zero.
    divisor: int | None = None


class Clash(Contradiction):
    """No weights fit these statements, though they do once any one is left out."""

    def __init__(self, statements: Sequence[Statement]) -> None:
        super().__init__("; ".join(statement.text for statement in statements))


class TooComplex(ValueError):
    """A matrix M with more faces than can be listed."""


def hull_normals(matrix: Floats) -> Floats:
    """Normals that hold for exactly the mixtures of these rows: the paper's I_M."""
    rows = matrix / matrix.sum(axis=1, keepdims=True)
    _, sizes, axes = np.linalg.svd(rows)
    rank = np.count_nonzero(sizes > TIE)
    inside, across = axes[:rank], axes[rank:]
    # The faces are the vertices of the dual cone, which the rows cut as answers cut a region.
    flat = rows @ inside.T
    basis: list[int] = []
    residue = flat
    for _ in range(rank):
        basis.append(int(np.linalg.norm(residue, axis=1).argmax()))
        axis = residue[basis[-1]] / np.linalg.norm(residue[basis[-1]])
        residue = residue - np.outer(residue @ axis, axis)
    rays = np.linalg.inv(flat[basis]).T
    faces = Polytope.simplex(rays / (rays @ flat[basis].sum(axis=0))[:, None])
    for row in np.delete(flat, basis, axis=0):
        faces = faces.cut(row)
        if len(faces.vertices) > VERTEX_LIMIT // 10:
            raise TooComplex
    return np.vstack([faces.vertices @ inside if rank > 1 else inside[:0], across, -across])


def starting_region(
    statements: Sequence[Statement], active: Indices, spans: Floats
) -> WeightRegion:
    region = _region(statements, active, spans)
    if region is not None:
        return region
    clashing = list(statements)
    for statement in statements:
        others = [other for other in clashing if other is not statement]
        if _region(others, active, spans) is None:
            clashing = others
    raise Clash(clashing)


def _region(statements: Sequence[Statement], active: Indices, spans: Floats) -> WeightRegion | None:
    region = WeightRegion.everything(len(active))
    normals = [row for statement in statements for row in statement.normals[:, active]]
    try:
        for normal in normals:
            region = region.cut(normal / spans)
    except Contradiction:
        return None
    weightless = active[region.corners.max(axis=0) <= ROUNDING]
    if any(statement.divisor in weightless for statement in statements):
        return None
    return region.with_equalities_found()
