"""Posteriors, moments and bounds against closed forms, SciPy and simulation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from estim import criteria, recursive_least_squares


def problem(seed=0, N=6, n=3):
    rng = np.random.default_rng(seed)
    A, B = rng.normal(size=(N, N)), rng.normal(size=(n, n))
    return rng, rng.normal(size=(N, n)), A @ A.T + np.eye(N), rng.normal(size=n), B @ B.T


def test_grid_matches_a_skewed_conjugate_posterior():
    x, counts = np.geomspace(1e-4, 40, 20_000), np.array([1, 3, 8])
    found = criteria.grid_posterior(x, stats.gamma.pdf(x, 3), stats.poisson.pmf(counts[:, None], x))
    exact = stats.gamma(3 + counts, scale=0.5)
    assert_allclose(found.density, exact.pdf(x[:, None]).T, atol=1e-6)
    assert_allclose(found.mean, exact.mean(), rtol=1e-6)
    assert_allclose(found.variance, exact.var(), rtol=1e-6)
    assert_allclose(found.median, exact.median(), rtol=1e-6)
    assert_allclose(found.map, (2 + counts) / 2, rtol=1e-3)
    assert_allclose(found.ml, counts, rtol=1e-3)


def test_grid_takes_logarithms_that_would_underflow():
    x = np.linspace(-6, 6, 4001)
    found = criteria.grid_posterior(x, np.where(x < 0, -np.inf, 0), -1e5 - x**2 / 2, log=True)
    assert found.mean == pytest.approx(np.sqrt(2 / np.pi), abs=2e-3)


def test_median_is_exact_for_a_straight_density():
    assert criteria.grid_posterior([0, 1], [0, 1], [1, 1]).median == pytest.approx(0.5**0.5)


def test_each_estimate_wins_by_its_own_criterion():
    rng, grid = np.random.default_rng(1), np.linspace(0, 16, 400)
    x = rng.exponential(size=10_000)
    z = x + 1.5 * rng.normal(size=x.size)
    found = criteria.grid_posterior(grid, -grid, -((z[:, None] - grid) ** 2) / 4.5, log=True)
    line = criteria.fit_linear_minimum_variance(x, z).estimate(z[:, None])[:, 0]
    errors = np.array([found.mean, found.median, found.map, found.ml, line]) - x
    assert (errors**2).mean(axis=1).argmin() == 0
    assert abs(errors).mean(axis=1).argmin() == 1
    assert abs(errors[0].mean()) < 0.025
    assert (errors[0] ** 2).mean() == pytest.approx(found.variance.mean(), rel=0.05)


def test_conditioning_matches_the_precision_matrix_in_any_units():
    rng, _, cov, _, _ = problem()
    mean, values, unit = rng.normal(size=6), rng.normal(size=(4, 2)), np.logspace(-10, 10, 6)
    x, z, J = [0, 2, 3, 5], [4, 1], np.linalg.inv(cov)
    P = np.linalg.inv(J[np.ix_(x, x)])
    given = criteria.condition_gaussian(
        mean * unit, cov * np.outer(unit, unit), z, values * unit[z]
    )
    assert_allclose(given.cov, P * np.outer(unit[x], unit[x]))
    assert_allclose(given.mean / unit[x], mean[x] - (values - mean[z]) @ J[np.ix_(z, x)] @ P)


def test_conditioning_on_a_copy_a_gap_or_nothing():
    cov = [[2, 1, 1], [1, 1, 1], [1, 1, 1]]
    for values in ([3, 3], [3, np.nan]):
        given = criteria.condition_gaussian([0, 0, 0], cov, [1, 2], values)
        assert_allclose([given.mean[0], given.cov[0, 0]], [3, 1])
    assert_allclose(criteria.condition_gaussian([0, 0, 0], cov, [], []).cov, cov)
    with pytest.raises(ValueError, match="values contradict"):
        criteria.condition_gaussian([0, 0, 0], cov, [1, 2], [3, 4])


def test_the_fitted_rule_is_a_regression_with_an_orthogonal_error():
    rng = np.random.default_rng(2)
    z = rng.exponential(size=(200, 3))
    x = np.sin(z[:, :2]) + z[:, 2:]
    rule = criteria.fit_linear_minimum_variance(x, np.c_[z, np.full(200, 0.1)])
    coefficients = np.linalg.lstsq(np.c_[z, np.ones(200)], x)[0]
    assert_allclose(np.c_[rule.gain[:, :3], rule.offset], coefficients.T, atol=1e-12)
    error = rule.estimate(np.c_[z, np.zeros(200)]) - x
    assert_allclose(error.T @ z, 0, atol=1e-10)
    assert_allclose(error.T @ error / 200, rule.P)


@pytest.mark.parametrize("seed", range(8))
def test_bayes_is_the_best_linear_rule_and_the_recursion(seed):
    rng, H, R, x0, _ = problem(seed)
    root, z = rng.normal(size=(3, seed % 4)), rng.normal(size=6)
    P0 = root @ root.T
    found = criteria.bayes_estimate(H, z, R, x0, P0)
    rule = criteria.linear_minimum_variance(x0, H @ x0, P0, P0 @ H.T, H @ P0 @ H.T + R)
    assert_allclose(found.x, rule.estimate(z), atol=1e-10)
    assert_allclose(found.P, rule.P, atol=1e-10)
    z[2] = np.nan
    found = criteria.bayes_estimate(H, z, R, x0, P0)
    steps = recursive_least_squares(H[None], z[None], R, x0, P0)
    assert_allclose(found.x, steps.x[0], atol=1e-10)
    assert_allclose(found.gain, steps.gain[0], atol=1e-10)


def test_wrong_prior_and_its_correction_by_simulation():
    rng, H, R, x0, P0 = problem()
    mean, spread = x0 + np.array([3, -2, 1]), np.diag([1.0, 2, 0.5])
    x = rng.multivariate_normal(mean, spread, 100_000)
    z = x @ H.T + rng.multivariate_normal(np.zeros(6), R, len(x))
    found = criteria.bayes_estimate(H, z, R, x0, P0)
    claim = criteria.bayes_error(H, R, x0, P0, true_mean=mean, true_cov=spread)
    error = found.x - x
    assert abs(claim.bias).max() > 0.5
    assert_allclose(error.mean(axis=0), claim.bias, atol=0.02)
    assert_allclose(error.T @ error / len(x), claim.mse, atol=0.05)
    assert_allclose(np.cov((found.corrected(mean) - x).T), claim.cov, atol=0.03)
    for better in (mean, z @ np.linalg.pinv(H).T):
        assert_allclose((found.corrected(better) - x).mean(axis=0), 0, atol=0.02)
    assert_allclose(criteria.bayes_error(H, R, x0, P0, true_mean=x0, true_cov=P0).mse, found.P)


def test_empirical_bayes_finds_the_prior_and_nears_its_risk():
    rng, H, R, x0, P0 = problem()
    x = rng.multivariate_normal(x0, P0, 50_000)
    z = x @ H.T + rng.multivariate_normal(np.zeros(6), R, len(x))
    known = criteria.bayes_estimate(H, z, R, x0, P0)
    for found in (criteria.empirical_bayes(H, z, R), criteria.empirical_bayes(H, z, R, x0=x0)):
        assert_allclose(found.x0, x0, atol=0.05)
        assert_allclose(found.P0, P0, atol=0.12)
        assert ((found.x - x) ** 2).sum() / len(x) == pytest.approx(np.trace(known.P), rel=0.02)


def test_empirical_prior_maximises_the_likelihood_on_the_boundary():
    rng, H, R, _, _ = problem(3, N=4, n=2)
    z = rng.normal(size=(30, 1)) * 4 * H[:, 0] + rng.normal(size=(30, 4))

    def cost(mean, P0):
        return -stats.multivariate_normal.logpdf(z, H @ mean, H @ P0 @ H.T + R).sum()

    def free(p):
        return cost(p[:2], p[2:].reshape(2, 2) @ p[2:].reshape(2, 2).T)

    found = criteria.empirical_bayes(H, z, R)
    assert np.linalg.matrix_rank(found.P0) == 1
    assert cost(found.x0, found.P0) == pytest.approx(
        optimize.minimize(free, [0, 0, 1, 0, 0, 1]).fun
    )


def test_information_about_a_mean_and_a_variance_both_ways():
    z = np.random.default_rng(4).normal(1, np.sqrt(2), (100_000, 5))
    J = criteria.fisher_information([[1, 0]] * 5, 2.0, cov_derivatives=[0 * np.eye(5), np.eye(5)])
    assert_allclose(J, np.diag([5 / 2, 5 / 8]))
    sampled = criteria.sampled_fisher_information(
        lambda x: stats.norm.logpdf(z, x[0], np.sqrt(x[1])).sum(axis=1), [1, 2]
    )
    assert_allclose(sampled, J, atol=0.03)
    bound = criteria.cramer_rao_bound(J).diagonal()
    assert z.mean(axis=1).var() == pytest.approx(bound[0], rel=0.02)
    assert z.var(axis=1, ddof=1).var() == pytest.approx(bound[1] * 5 / 4, rel=0.03)


def test_bound_with_correlated_noise_and_for_an_estimable_function():
    _, H, R, _, _ = problem()
    bound = criteria.cramer_rao_bound(criteria.fisher_information(H, R))
    assert_allclose(bound, np.linalg.inv(H.T @ np.linalg.inv(R) @ H))
    J = criteria.fisher_information([[1, 1]] * 4)
    assert_allclose(criteria.cramer_rao_bound(J, jacobian=[[1, 1]]), [[0.25]])
    with pytest.raises(ValueError, match="information is singular"):
        criteria.cramer_rao_bound(J)
