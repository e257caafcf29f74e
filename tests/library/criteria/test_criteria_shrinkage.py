"""Ridge, ellipsoids and James-Stein against direct solutions, peers and simulation."""

from pathlib import Path

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats
from statsmodels.stats.outliers_influence import variance_inflation_factor

from estim import criteria

LONGLEY = np.loadtxt(
    Path(__file__).parents[3] / "content/data/longley.csv", delimiter=",", skiprows=1
)


def collinear(seed, N=12, n=3):
    rng = np.random.default_rng(seed)
    return rng, rng.normal(size=(N, 1)) + 0.2 * rng.normal(size=(N, n)), rng.normal(size=n)


def test_inflation_on_longley_matches_statsmodels():
    H = LONGLEY[:, 1:]
    standard = stats.zscore(H)
    found = criteria.collinearity(H)
    assert_allclose(found.inflation, [variance_inflation_factor(standard, j) for j in range(6)])
    assert found.condition_indices[-1] == pytest.approx(np.linalg.cond(standard))


def test_only_dependent_columns_are_inflated_without_bound():
    found = criteria.collinearity([[1, 2, 0], [1, 2, 1]], centre=False)
    assert_allclose(found.inflation, [np.inf, np.inf, 2])
    assert found.condition_indices[-1] == np.inf


@pytest.mark.parametrize("shape", [(12, 3), (2, 4)])
def test_ridge_path_is_least_squares_with_extra_rows(shape):
    rng, H, _ = collinear(0, *shape)
    z, penalties = rng.normal(size=(5, len(H))), [0, 0.01, 1, 100]
    path = criteria.ridge(H, z, penalties)
    for i, k in enumerate(penalties):
        gain = np.linalg.pinv(np.vstack([H, np.sqrt(k) * np.eye(shape[1])]))[:, : len(H)]
        assert_allclose(path.x[i], z @ gain.T)
        assert_allclose(path.rss[i], ((z - path.x[i] @ H.T) ** 2).sum(axis=1), atol=1e-20)
        assert path.dof[i] == pytest.approx(np.trace(H @ gain))
        assert_allclose(criteria.ridge(H, z[0], k).x, path.x[i, 0])


@pytest.mark.parametrize("k", [0, 1e-3])
def test_ridge_keeps_small_columns(k):
    rng, H, _ = collinear(1)
    H, z = H * [1e-9, 1, 1e9], rng.normal(size=12)
    with mpmath.workdps(80):
        A = mpmath.matrix(H.tolist())
        exact = mpmath.lu_solve(A.T * A + k * mpmath.eye(3), A.T * mpmath.matrix(z.tolist()))
    assert_allclose(criteria.ridge(H, z, k).x, np.array(list(exact), float), rtol=1e-8)


def test_a_gap_is_a_row_left_out():
    rng, H, _ = collinear(2)
    z = np.r_[np.nan, rng.normal(size=11)]
    for estimate in (criteria.ridge, criteria.ellipsoid_least_squares, criteria.minimax_linear):
        assert_allclose(estimate(H, z, 0.3).x, estimate(H[1:], z[1:], 0.3).x)
    penalty = criteria.hoerl_kennard_penalty
    assert penalty(H, z) == pytest.approx(penalty(H[1:], z[1:]))
    assert_allclose(criteria.james_stein(z), np.r_[np.nan, criteria.james_stein(z[1:])])


@pytest.mark.parametrize("shape", [(12, 3), (2, 4)])
def test_ridge_error_by_simulation(shape):
    rng, H, x = collinear(3, *shape)
    z, k = H @ x + 0.5 * rng.normal(size=(60_000, len(H))), [0, 0.3, 5]
    errors, claim = criteria.ridge(H, z, k).x - x, criteria.ridge_error(H, x, 0.25, k)
    assert_allclose(errors.mean(axis=1), claim.bias, atol=0.02)
    assert_allclose((errors**2).sum(axis=2).mean(axis=1), claim.risk, rtol=0.02)
    for error, cov in zip(errors, claim.cov, strict=True):
        assert_allclose(np.cov(error.T), cov, atol=0.03 * cov.max())


@pytest.mark.parametrize("seed", range(10))
def test_risk_falls_up_to_the_hoerl_kennard_bound(seed):
    rng, H, x = collinear(seed)
    k = np.linspace(0, criteria.hoerl_kennard_bound(H, x, 2.0), 50)
    assert (np.diff(criteria.ridge_error(H, x, 2.0, k).risk) < 0).all()
    z = rng.normal(size=12)
    fitted, rss, _, _ = np.linalg.lstsq(H, z)
    largest = ((fitted @ np.linalg.eigh(H.T @ H)[1]) ** 2).max()
    assert criteria.hoerl_kennard_penalty(H, z) == pytest.approx(rss[0] / 9 / largest)


@pytest.mark.parametrize("seed", range(8))
def test_ellipsoid_fit_matches_a_general_optimiser(seed):
    rng, H, c = collinear(seed)
    root, z, var = rng.normal(size=(3, 3)), rng.normal(size=12), rng.uniform(1, 2, 12)
    A, radius = root @ root.T + np.eye(3), [0.1, 1, 2, 100][seed % 4]
    fit = criteria.ellipsoid_least_squares(H, z, radius, A=A, centre=c, cov=var)
    inside = {"type": "ineq", "fun": lambda x: radius**2 - (x - c) @ A @ (x - c)}
    peer = optimize.minimize(
        lambda x: (z - H @ x) ** 2 @ (1 / var), c, constraints=inside, tol=1e-12
    )
    assert_allclose(fit.x, peer.x, atol=1e-4)
    assert_allclose(H.T @ ((z - H @ fit.x) / var), fit.penalty * A @ (fit.x - c), atol=1e-9)


def test_ellipsoid_fit_over_runs_of_every_size():
    rng, H, _ = collinear(4)
    z = rng.normal(size=(200, 12)) * np.logspace(-12, 12, 200)[:, None]
    fit = criteria.ellipsoid_least_squares(H * [1, 1e-6, 1e6], z, 1.0)
    length = np.linalg.norm(fit.x, axis=1)
    assert_allclose(length[fit.penalty > 0], 1, rtol=1e-12)
    assert 0 < (length < 0.99).sum() <= (fit.penalty == 0).sum() < 200
    assert not criteria.ellipsoid_least_squares(0 * H, z, 1.0).x.any()


def test_no_gain_has_a_better_worst_case_than_kuks_olman():
    rng, H, a = collinear(5, N=4)
    region = {"A": np.array([[2, 1, 0], [1, 2, 0], [0, 0, 5]]), "cov": [1, 2, 3, 4]}
    found = criteria.minimax_linear(H, np.zeros(4), 2.0, **region)

    def worst(K):
        return criteria.worst_case_risk(H, K.reshape(3, 4), 2.0, target=a, **region)

    assert worst(found.gain) == pytest.approx(a @ found.P @ a)
    assert optimize.minimize(worst, rng.normal(size=12)).fun == pytest.approx(a @ found.P @ a)


def test_worst_case_is_reached_on_the_boundary_in_simulation():
    rng, H, c = collinear(6, n=2)
    angle = np.linspace(0, np.pi, 40)
    noise, risks = rng.normal(size=(20_000, 12)), []
    for x in c + 2 * np.c_[np.cos(angle), np.sin(angle) / 2]:
        found = criteria.minimax_linear(H, H @ x + noise, 2.0, A=[1, 4], centre=c)
        risks.append(((found.x - x) ** 2).sum(axis=1).mean())
    worst = criteria.worst_case_risk(H, found.gain, 2.0, A=[1, 4])
    assert max(risks) == pytest.approx(worst, rel=0.02)


@pytest.mark.parametrize("positive", [False, True])
@pytest.mark.parametrize(("n", "distance"), [(1, 1), (2, 1), (5, 0), (6, 4), (20, 12)])
def test_james_stein_risk_by_simulation(n, distance, positive):
    rng, centre = np.random.default_rng(7), np.arange(n)
    x = centre + distance / np.sqrt(n)
    z = x + 2 * rng.normal(size=(100_000, n))
    loss = ((criteria.james_stein(z, 4.0, positive=positive, centre=centre) - x) ** 2).sum(axis=1)
    claim = criteria.james_stein_risk(n, distance, 4.0, positive=positive)
    assert loss.mean() == pytest.approx(claim, abs=4 * stats.sem(loss))


@pytest.mark.parametrize("n", [3, 4, 11, 300])
def test_james_stein_risk_by_closed_form_and_quadrature(n):
    distances = np.array([0, 0.5, 3, 10, 60, 1e4, 2e4])
    plain = criteria.james_stein_risk(n, distances)
    exact = [n - (n - 2) * float(mpmath.hyp1f1(1, n / 2, -(d**2) / 2)) for d in distances]
    assert_allclose(plain, exact, rtol=1e-12)
    positive = criteria.james_stein_risk(n, distances, positive=True)
    assert (positive <= plain).all()
    assert (plain < n).all()
    density = stats.ncx2(n, 9).pdf
    cut = integrate.quad(lambda w: (w - n) * density(w), 0, n - 2)[0]
    kept = integrate.quad(lambda w: (n - (n - 2) ** 2 / w) * density(w), n - 2, 4 * n + 200)[0]
    assert positive[2] == pytest.approx(cut + kept)


@pytest.mark.parametrize("intercept", [False, True])
def test_leaving_one_out_of_ridge_matches_fitting_again(intercept):
    rng, H, x = collinear(3)
    z, penalties = 5 + H @ x + rng.normal(size=12), [0, 0.1, 30]
    A = np.column_stack([H, np.ones(12)]) if intercept else H

    def miss(i, k):
        rows = np.vstack([np.delete(A, i, axis=0), np.sqrt(k) * np.eye(3, A.shape[1])])
        return z[i] - A[i] @ np.linalg.lstsq(rows, np.r_[np.delete(z, i), 0, 0, 0])[0]

    slow = [np.sqrt(np.mean([miss(i, k) ** 2 for i in range(12)])) for k in penalties]
    assert_allclose(criteria.ridge_leave_one_out(H, z, penalties, intercept=intercept), slow)
    gappy = np.vstack([H, H[0]]), np.r_[z, np.nan]
    assert_allclose(criteria.ridge_leave_one_out(*gappy, 0.1, intercept=intercept), slow[1])


def test_leaving_one_out_of_ridge_needs_other_measurements():
    assert_allclose(criteria.ridge_leave_one_out(np.eye(2), [3, 3], [0, 1]), [np.inf, 3])
    with pytest.raises(ValueError, match="z must hold at least two"):
        criteria.ridge_leave_one_out([[1], [1]], [1, np.nan], 1.0)
