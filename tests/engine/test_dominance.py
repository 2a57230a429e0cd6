import numpy as np
import pytest

from paredown_service.engine import dominance
from paredown_service.engine.problem.prepared import prepare_utilities
from paredown_service.engine.weights.possible_winners import possible_winners
from tests.support.simulation import TABLE_KINDS, table, tradeoff_table


def dominated_by(point, other):
    return (other >= point).all() and (other > point).any()


@pytest.mark.parametrize("width", range(1, 7))
@pytest.mark.parametrize("kind", TABLE_KINDS)
def test_sets_match_brute_force(kind, width):
    for seed in range(5):
        prepared = prepare_utilities(table(kind, np.random.default_rng(seed), 40, width))
        points = prepared.values
        anchors = [
            max(range(len(points)), key=lambda row: tuple(np.roll(points[row], -first)))
            for first in range(points.shape[1])
        ]
        efficient = [i for i, p in enumerate(points) if not any(dominated_by(p, q) for q in points)]
        approximation = [
            i for i, p in enumerate(points) if not any(dominated_by(p, points[a]) for a in anchors)
        ]
        assert dominance.anchors(points) == anchors
        assert prepared.efficient.tolist() == efficient
        assert prepared.approximation.tolist() == approximation
        assert set(efficient) <= set(approximation)


def test_the_box_of_equation_4_loses_an_efficient_strategy_and_equation_8_does_not():
    points = np.array([[9, 5, 5], [5, 9, 5], [5, 5, 9], [8, 8, 1]], dtype=float)
    prepared = prepare_utilities(points)
    box = points[list(prepared.anchors)].min(axis=0)
    assert not (points[3] >= box).all()
    assert 3 in prepared.efficient
    assert 3 in prepared.approximation


@pytest.mark.parametrize(("rows", "width"), [(60, 3), (3000, 2), (3000, 4), (800, 6), (300, 9)])
def test_possible_winners_hold_every_winner(rows, width):
    rng = np.random.default_rng(rows + width)
    points = tradeoff_table(rng, rows, width)
    kept = possible_winners(points)
    weights = np.vstack([rng.dirichlet(np.full(width, a), 3000) for a in (0.1, 1)])
    assert set((weights @ points.T).argmax(axis=1)) <= set(kept)
    assert len(kept) < rows
