"""The fast path for many rows, against exact arithmetic and against the careful solver."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from estim.batch import _solve, least_squares
from estim.batch._noise import as_noise
from estim.batch._tall import solve_tall


def problem(condition, noise, seed=0, N=6000, n=4):
    """Whole numbers in any units, so that the normal equations can be formed without error."""
    rng = np.random.default_rng(seed)
    turn = np.linalg.qr(rng.normal(size=(n, n)))[0]
    H = np.rint(2.0**48 * rng.normal(size=(N, n)) * np.geomspace(1, 1 / condition, n) @ turn)
    z = np.rint(H @ np.geomspace(1, 1e-3, n) + 2.0**48 * noise * rng.normal(size=N))
    return H, z


def exactly(H, z):
    whole = np.vectorize(int, otypes=[object])
    A, b = whole(H), whole(z)
    with mpmath.workdps(80):
        inverse = mpmath.matrix((A.T @ A).tolist()) ** -1
        x = inverse * mpmath.matrix((A.T @ b).tolist())
        rss = b @ b - sum(x[i] * (A[:, i] @ b) for i in range(len(x)))
        std = [mpmath.sqrt(inverse[i, i] * rss / (len(b) - len(x))) for i in range(len(x))]
        return np.array(list(x), float), np.array(std, float)


@pytest.mark.parametrize("noise", [1e-12, 1e-3, 100.0])
@pytest.mark.parametrize("condition", [1, 2.5, 30, 700, 1e4, 1e10])
def test_every_digit_of_a_tall_problem(condition, noise):
    H, z = problem(condition, noise)
    units = 2.0 ** np.array([-90, -40, 0, 30])
    assert (solve_tall(H * units, z, as_noise(None, z)) is None) == (condition > 1e3)
    x, std = exactly(H, z)
    fit = least_squares(H * units, z)
    assert_allclose(fit.x * units, x, rtol=1e-14)
    assert_allclose(fit.std_errors * units, std, rtol=1e-9 if noise < 1e-9 else 1e-13)


@pytest.mark.parametrize("cov", [None, 3.0, np.geomspace(1e-3, 1e3, 6000)])
def test_all_that_the_careful_solver_reports(cov, monkeypatch):
    H, z = problem(20, 0.1)
    z[::7] = np.nan
    assert solve_tall(H, z, as_noise(cov, z))
    fast = least_squares(H, z, cov)
    monkeypatch.setattr(_solve, "solve_tall", lambda *_: None)
    careful = least_squares(H, z, cov)
    for name in ("x", "cov", "residuals", "rss", "dof", "leverage", "loo_residuals", "loo_rms"):
        assert_allclose(getattr(fast, name), getattr(careful, name), rtol=1e-10, err_msg=name)


@pytest.mark.parametrize("size", [1e-200, 1e200])
def test_squares_that_leave_the_range(size):
    H, z = problem(5, 0.1)
    assert_allclose(least_squares(H * size, z).x * size, least_squares(H, z).x, rtol=1e-12)


def test_a_row_that_alone_fixes_an_unknown_cannot_be_left_out():
    H, z = problem(5, 0.1)
    fit = least_squares(np.column_stack([H, np.arange(len(z)) == 9]), z)
    assert np.flatnonzero(np.isnan(fit.loo_residuals)).tolist() == [9]


def test_the_mean_of_many_readings_is_correctly_rounded():
    z = 1e9 + np.random.default_rng(0).normal(size=20_000)
    assert least_squares(np.ones((len(z), 1)), z).x[0] == float(sum(map(Fraction, z)) / len(z))
