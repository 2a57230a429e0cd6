"""Uncertain cells, risk profiles and scenarios, against closed forms, scipy and brute force."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from paredown.checker.amounts import Amount
from paredown.checker.curves import curve_of
from paredown_service.engine.problem.components import Component
from paredown_service.engine.problem.curves import Exponential, Linear, Piecewise
from paredown_service.engine.problem.distributions import Distribution
from paredown_service.engine.problem.lotteries import Lotteries
from paredown_service.engine.risk.profiles import Profile

SD = np.sqrt(np.log1p(0.04))
CASES = {
    Distribution("uniform", (80, 120)): stats.uniform(80, 40),
    Distribution("normal", (100, 20)): stats.norm(100, 20),
    Distribution("lognormal", (100, 20)): stats.lognorm(SD, scale=100 * np.exp(-(SD**2) / 2)),
    Distribution("triangular", (60, 90, 150)): stats.triang(1 / 3, 60, 90),
    Distribution("triangular", (60, 60, 150)): stats.triang(0, 60, 90),
    Distribution("pert", (60, 90, 150)): stats.beta(7 / 3, 11 / 3, 60, 90),
    Distribution("beta", (0.5, 0.5, 0, 200)): stats.beta(0.5, 0.5, 0, 200),
    Distribution("beta", (300, 500, 0, 250)): stats.beta(300, 500, 0, 250),
    Distribution("percentiles", (0.1, 80, 100, 120)): stats.norm(100, 20 / stats.norm.ppf(0.9)),
}
KNOTS, HEIGHTS = np.array([-400.0, 95, 900]), np.array([0, 0.9, 1])
each_case = pytest.mark.parametrize("cell", CASES, ids=str)


def one_row(*cells):
    means = np.array([[cell.mean for cell in cells]])
    return Lotteries(
        np.arange(2), np.ones(1), np.zeros(1, np.intp), means, {0: dict(enumerate(cells))}
    )


def worth(curve, *cells, sign=1.0):
    component = Component(np.ones(len(cells)), sign, curve)
    return sign * component.assess(one_row(*cells)).equivalents[0]


def expectation(truth, function):
    """Over the quantiles, which have no singularity at an end."""
    edges = special.expit(np.linspace(-30, 30, 6001))
    return np.diff(edges) @ function(truth.ppf((edges[1:] + edges[:-1]) / 2))


def test_the_worth_of_a_normal_cell_is_its_mean_less_half_its_variance_over_the_tolerance():
    cell = Distribution("normal", (100, 20))
    assert worth(Exponential(50), cell) == pytest.approx(96, abs=1e-9)
    for tolerance in (1e12, 11, 9, 0.1, -5):
        for sign in (1, -1):
            exact = 100 - sign * 200 / tolerance
            assert worth(Exponential(tolerance), cell, sign=sign) == pytest.approx(exact, abs=1e-6)


@pytest.mark.parametrize("tolerance", [1e-2, 1, 40])
def test_a_range_under_a_sharp_curve(tolerance):
    exact = 80 - tolerance * np.log(-np.expm1(-40 / tolerance) * tolerance / 40)
    assert worth(Exponential(tolerance), Distribution("uniform", (80, 120))) == pytest.approx(
        exact, abs=1e-6
    )


@each_case
def test_means_and_certainty_equivalents_are_within_a_thousandth_of_the_sd(cell):
    truth = CASES[cell]
    near = 1e-3 * truth.std()
    assert worth(Linear(), cell) == pytest.approx(truth.mean(), abs=1e-9)
    for tolerance in (50, 8):
        exact = -tolerance * np.log(expectation(truth, lambda x, t=tolerance: np.exp(-x / t)))
        assert worth(Exponential(tolerance), cell) == pytest.approx(exact, abs=near)
    exact = np.interp(expectation(truth, lambda x: np.interp(x, KNOTS, HEIGHTS)), HEIGHTS, KNOTS)
    assert worth(Piecewise(KNOTS, HEIGHTS), cell) == pytest.approx(exact, abs=near)


@each_case
def test_chances_and_profiles(cell):
    truth, lotteries = CASES[cell], one_row(cell)
    for amount in truth.ppf([0.001, 0.3, 0.95]):
        assert cell.below(amount) == pytest.approx(truth.cdf(amount), rel=1e-9)
    for sign, tail in ((1, (0, 0.05)), (-1, (0.95, 1))):
        profile = Profile.of(Component(np.ones(1), sign, Linear()), lotteries, 0)
        shares, near = np.array([0.05, 0.5, 0.95]), 1e-3 * truth.std()
        assert profile.amounts_at(shares) == pytest.approx(truth.ppf(shares), abs=near)
        assert profile.worst_mean(0.05) == pytest.approx(
            20 * integrate.quad(truth.ppf, *tail)[0], abs=near
        )


def test_independent_cells_add_up_without_a_product_of_their_outcomes():
    cells, truth = [Distribution("normal", (5, 3))] * 20, stats.norm(100, 3 * np.sqrt(20))
    exact = np.interp(expectation(truth, lambda x: np.interp(x, KNOTS, HEIGHTS)), HEIGHTS, KNOTS)
    assert worth(Piecewise(KNOTS, HEIGHTS), *cells) == pytest.approx(exact, abs=1e-3 * truth.std())
    assert worth(Exponential(9), *cells) == pytest.approx(90)
    (total,) = Component(np.ones(20), 1, Linear()).sums(one_row(*cells)).values()
    assert len(total.atoms().amounts) < 20 * 500
    assert total.chances_around(120)[0] == pytest.approx(truth.cdf(120), abs=5e-4)


@each_case
def test_the_checker_finds_the_same_worth(cell):
    points = [
        {"value": x, "utility": u} for x, u in zip(KNOTS.tolist(), HEIGHTS.tolist(), strict=True)
    ]
    curves = [(Exponential(t), {"exponential": {"riskTolerance": t}}) for t in (3, 1e9)]
    curves.append((Piecewise(KNOTS, HEIGHTS), {"piecewise": {"points": points}}))
    for cells in ([cell], [cell, Distribution("outcomes", (0.25, -30, 0.75, 10))]):
        values = {f"a{n}": str(one) for n, one in enumerate(cells)}
        amount = Amount([(name, 1, []) for name in values], {"values": values, "written": values})
        for curve, declared in curves:
            noise = 2e-15 * amount.size_with_cells
            assert amount.worth(curve_of(declared, 1)) == pytest.approx(
                worth(curve, *cells), abs=noise, rel=0
            )


def test_dominance_between_gambles_is_that_of_the_utilities_which_define_it():
    rng, component, found = np.random.default_rng(0), Component(np.ones(1), 1, Linear()), set()
    for _ in range(300):
        amounts, chances = rng.integers(0, 5, (2, 3)), rng.multinomial(3, [1 / 3] * 3, 2) + 1
        lotteries = Lotteries(
            np.array([0, 3, 6]),
            chances.ravel() / 6,
            np.zeros(6, np.intp),
            amounts.reshape(6, 1) * 0.1,
        )
        steps, hinges = (
            [(chances * utility(amounts, level)).sum(axis=1) @ [1, -1] for level in range(6)]
            for utility in (np.greater_equal, np.minimum)
        )
        truth = (
            None if not any(steps) else 1 if min(steps) >= 0 else 2 if min(hinges) >= 0 else None
        )
        ours, theirs = (Profile.of(component, lotteries, n) for n in (0, 1))
        assert ours.order_over(theirs) == truth
        found.add(truth)
    assert found == {None, 1, 2}


@pytest.mark.parametrize(
    ("better", "worse", "order"),
    [
        (("uniform", (10, 20)), ("uniform", (10, 15)), 1),
        (("triangular", (60, 100, 150)), ("triangular", (60, 90, 150)), 1),
        (("normal", (100, 10)), ("normal", (100, 20)), 2),
        (("triangular", (0, 5, 10)), ("uniform", (0, 10)), 2),
        (("normal", (101, 30)), ("normal", (100, 20)), None),
        (("normal", (99.99, 10)), ("normal", (100, 20)), None),
        (("pert", (1, 2, 3)), ("pert", (1, 2, 3)), None),
    ],
)
def test_dominance_between_cells(better, worse, order):
    component = Component(np.ones(1), 1, Linear())
    ours, theirs = (
        Profile.of(component, one_row(Distribution(*one)), 0) for one in (better, worse)
    )
    assert (ours.order_over(theirs), theirs.order_over(ours)) == (order, None)
