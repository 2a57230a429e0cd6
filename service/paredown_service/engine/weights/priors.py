"""What is known of the weights beforehand, as the region that a session starts from.

Statements are about all the components, and the region only about those on which efficient
strategies differ. The others can still carry a statement across: A over B, and B over C.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ..arrays import ROUNDING, TIE, Floats, Indices, Mask
from ..questions import Contradiction
from .polytope import Polytope
from .region import VERTEX_LIMIT, WeightRegion


@dataclass(frozen=True)
class Statement:
    text: str
    # The statement holds where normal·weights ≥ 0 for every row, on the rescaled utilities.
    normals: Floats
    # A component whose weight the statement divides by, and so takes to be above zero.
    divisor: int | None = None


class Clash(Contradiction):
    """No weights fit these statements, though they do once any one is left out."""

    def __init__(self, statements: Sequence[Statement]) -> None:
        super().__init__("; ".join(statement.text for statement in statements))


class TooComplex(ValueError):
    """A region with more faces or vertices than can be listed."""


def hull_normals(matrix: Floats) -> Floats:
    """Normals that hold for exactly the mixtures of these rows: the paper's I_M."""
    used = matrix.any(axis=0)
    if not used.all():
        # A weight of zero has a normal of its own, lest it rest on others cancelling exactly.
        axes = np.eye(matrix.shape[1])
        return np.vstack([hull_normals(matrix[:, used]) @ axes[used], 0.0 - axes[~used]])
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
    normals = np.vstack([faces.vertices @ inside if rank > 1 else inside[:0], across, -across])
    # What should be zero must be, since a cut takes every entry at its word.
    sizes = np.abs(normals)
    return np.where(sizes > ROUNDING * sizes.max(axis=1, keepdims=True), normals, 0.0)


def starting_region(statements: Sequence[Statement], active: Indices) -> WeightRegion:
    region = _region(statements, active)
    if region is not None:
        return region
    clashing = list(statements)
    for statement in statements:
        others = [other for other in clashing if other is not statement]
        if _region(others, active) is None:
            clashing = others
    raise Clash(clashing)


def _region(statements: Sequence[Statement], active: Indices) -> WeightRegion | None:
    normals = [row for statement in statements for row in statement.normals]
    named = np.union1d(active, np.flatnonzero(np.any(normals, axis=0))) if normals else active
    try:
        region = _cut_by([normal[named] for normal in normals], len(named))
        weightless = named[region.corners.max(axis=0) <= 0]
        if any(statement.divisor in weightless for statement in statements):
            return None
        if len(named) > len(active):
            region = _shadow(region, np.isin(named, active))
    except Contradiction:
        return None
    return region.with_equalities_found()


def _cut_by(normals: Iterable[Floats], width: int) -> WeightRegion:
    return reduce(WeightRegion.cut, normals, WeightRegion.everything(width))


def _shadow(region: WeightRegion, kept: Mask) -> WeightRegion:
    """All the proportions that the region allows among some of its weights."""
    if region.polytope is None:
        raise TooComplex
    rows = region.corners[:, kept]
    if not rows.any():
        raise Contradiction("no weight is left for what the strategies differ in")
    sizes = np.where(rows.any(axis=0), rows.max(axis=0), 1.0)
    normals = hull_normals(rows[rows.any(axis=1)] / sizes) / sizes
    return _cut_by(normals[(normals < 0).any(axis=1)], len(sizes))
