"""The vertices of a polytope, kept up to date one cut at a time (double description).

Theory of operation. The polytope is a cone cut off by a normalising plane, so every cut is
`normal·x ≥ 0`. Beside the vertices we keep which cuts each one lies on. A new cut keeps the
vertices on its good side, and adds one where each edge crosses it. Two vertices share an edge
exactly when no third vertex lies on all the cuts that both lie on. That test uses no arithmetic,
so ties and collinear strategies, which put many cuts through one vertex, do not confuse it. A new
vertex is a sum with no subtraction, so even its tiniest weights keep their digits.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import ROUNDING, Floats, Indices, Mask, blocks


@dataclass(frozen=True)
class Polytope:
    vertices: Floats
    # One row a vertex, and one column for each cut that holds some vertices but not all.
    tight: Mask
    dimension: int

    @classmethod
    def simplex(cls, vertices: Floats) -> "Polytope":
        return cls(vertices, ~np.eye(len(vertices), dtype=bool), len(vertices) - 1)

    def cut(self, normal: Floats, *, equality: bool = False) -> "Polytope":
        """The part where normal·x ≥ 0, or = 0. It has no vertices if it is empty."""
        heights = self.vertices @ normal
        noise = ROUNDING * (np.abs(self.vertices) @ np.abs(normal))
        above, below = heights > noise, heights < -noise
        on = ~above & ~below
        kept = on if equality else ~below
        if kept.all():
            return self
        if not (above.any() and below.any()):
            face = self.vertices[on]
            dimension = np.linalg.matrix_rank(face, tol=1e3 * ROUNDING) - 1 if on.any() else -1
            return _trimmed(face, self.tight[on], int(dimension))
        high, low = self._edges(np.flatnonzero(above), np.flatnonzero(below))
        over, under = heights[high, None], -heights[low, None]
        crossings = (under * self.vertices[high] + over * self.vertices[low]) / (over + under)
        tight = np.vstack([self.tight[kept], self.tight[high] & self.tight[low]])
        on_this_cut = np.concatenate([on[kept], np.ones(len(high), dtype=bool)])
        return _trimmed(
            np.vstack([self.vertices[kept], crossings]),
            np.column_stack([tight, on_this_cut]),
            self.dimension - equality,
        )

    def _edges(self, above: Indices, below: Indices) -> tuple[Indices, Indices]:
        # Products of zeros and ones count shared cuts; float32 makes BLAS do it.
        tight = self.tight.astype(np.float32)
        rows, columns = np.nonzero(tight[above] @ tight[below].T >= self.dimension - 1)
        high, low = above[rows], below[columns]
        # At a vertex on no more cuts than it needs, enough shared cuts already mean an edge.
        crowded = self.tight.sum(axis=1) > self.dimension
        doubtful = np.flatnonzero(crowded[high] & crowded[low])
        is_edge = np.ones(len(high), dtype=bool)
        for block in blocks(len(doubtful), len(tight)):
            pairs = doubtful[block]
            shared = tight[high[pairs]] * tight[low[pairs]]
            is_edge[pairs] = (shared @ tight.T == shared.sum(axis=1)[:, None]).sum(axis=1) == 2
        return high[is_edge], low[is_edge]


def _trimmed(vertices: Floats, tight: Mask, dimension: int) -> Polytope:
    return Polytope(vertices, tight[:, tight.any(axis=0) & ~tight.all(axis=0)], dimension)
