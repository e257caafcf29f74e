"""The tests reject a right model at their stated rate, and catch a wrong one."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox

import estim

F = np.array([[1.0, 1.0], [0.0, 1.0]])
Q = 0.1 * np.array([[1 / 3, 1 / 2], [1 / 2, 1]])
CART = estim.StateSpace(F, [[1, 0]], Q, 4)
TWO_SENSORS = estim.StateSpace(F, [[1, 0], [1, 2]], Q, [[4, 1.5], [1.5, 1]])


def p_values(model, z):
    run = estim.kalman_filter(model, z)
    found = (estim.innovation_tests(*one) for one in zip(run.innovation, run.S, strict=True))
    return np.array([[t.mean_p_value, t.size_p_value, t.whiteness.p_value] for t in found])


@pytest.mark.parametrize(("model", "lost"), [(CART, 0), (CART, 0.3), (TWO_SENSORS, 0.2)])
def test_a_right_filter_is_rejected_at_the_stated_rate(model, lost):
    runs = 800
    z = estim.simulate(model, 200, seed=1, runs=runs).z.copy()
    z[:, np.random.default_rng(2).random(z.shape[1:]) < lost] = np.nan
    p = p_values(model, z)
    for alpha in (0.01, 0.05, 0.5):
        low, high = stats.binom.interval(0.999, runs, alpha)
        counts = (p < alpha).sum(axis=0)
        assert ((low <= counts) & (counts <= high)).all(), (alpha, counts)


@pytest.mark.parametrize(
    ("q", "r", "push", "caught", "passed"),
    [
        (0.01, 1, 0, [1, 2], []),
        (100, 1, 0, [1, 2], []),
        (1, 0.25, 0, [1], []),
        (0.5, 0.5, 0, [1], [2]),
        (2, 2, 0, [1], [0, 2]),
        (1, 1, 0.15, [0], []),
    ],
)
def test_a_mistuned_filter_is_caught(q, r, push, caught, passed):
    z = estim.simulate(CART, 300, seed=3, runs=60).z + push * np.arange(300)[:, None] ** 2 / 2
    rate = (p_values(estim.StateSpace(F, CART.H, q * Q, r * CART.R), z) < 0.05).mean(axis=0)
    assert (rate[caught] > 0.95).all()
    assert (rate[passed] < 0.15).all()


def test_mean_and_size_against_scipy():
    nu = np.random.default_rng(0).normal(0.3, 2.2, size=(50, 1))
    found = estim.innovation_tests(nu, [[4.0]])
    assert found.mean_p_value == approx(2 * stats.norm.sf(abs(nu.mean()) / 2 * 50**0.5))
    squares = (nu**2).sum() / 4
    tail = min(stats.chi2.sf(squares, 50), stats.chi2.cdf(squares, 50))
    assert (found.size, found.size_p_value) == approx((squares / 50, 2 * tail))


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_ljung_box_agrees_with_statsmodels(scale):
    e = np.convolve(np.random.default_rng(0).normal(3, 1, size=150), [1, 0.2], "valid")
    expected = acorr_ljungbox(e, [12], model_df=2).iloc[0]
    found = estim.whiteness_test(scale * e, 12, fitted=2)
    assert (found.statistic, found.p_value) == approx((expected.lb_stat, expected.lb_pvalue))
    assert (found.dof, found.autocorrelation.shape) == (10, (12,))


def test_hosking_statistic_is_the_trace_formula_and_sees_cross_correlation():
    rng = np.random.default_rng(1)
    a = rng.normal(size=201)
    e = np.column_stack([a[1:], a[:-1] + rng.normal(size=200)])
    c = e - e.mean(axis=0)
    inverse = np.linalg.inv(c.T @ c)
    lagged = {j: c[j:].T @ c[:-j] for j in range(1, 5)}
    expected = sum(
        200**2 / (200 - j) * np.trace(C.T @ inverse @ C @ inverse) for j, C in lagged.items()
    )
    found = estim.whiteness_test(e, 4)
    assert (found.statistic, found.dof) == (approx(expected), 16)
    assert found.p_value < 1e-9 < 0.01 < estim.whiteness_test(e[:, 1], 4).p_value


def test_squares_agree_with_a_dense_solve_over_any_axes_and_gaps():
    rng = np.random.default_rng(0)
    root = rng.normal(size=(5, 3, 3))
    S, nu = root @ root.mT, rng.normal(size=(4, 5, 3))
    nu[rng.random(nu.shape) < 0.3] = np.nan
    nu[0, 0] = np.nan
    found = estim.nis(nu, S)
    for run, k in np.ndindex(4, 5):
        seen = ~np.isnan(nu[run, k])
        v = nu[run, k, seen]
        expected = v @ np.linalg.solve(S[k][np.ix_(seen, seen)], v) if seen.any() else np.nan
        assert found[run, k] == approx(expected, nan_ok=True)


def test_nees_of_a_right_filter_is_chi_square_even_from_a_diffuse_start():
    truth = estim.simulate(CART, 20, seed=0, runs=3000)
    run = estim.kalman_filter(CART, truth.z)
    values = estim.nees(run.x - truth.x, run.P)
    assert stats.kstest(values[:, 0], "chi2", (1,)).pvalue > 0.01
    assert stats.kstest(values[:, -1], "chi2", (2,)).pvalue > 0.01
