"""Deficient rank: the minimum-norm answer and estimable functions."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from estim.batch import RankDeficiencyWarning, is_estimable, least_squares, minimum_norm_solution


def deficient_fit(H, z, cov=None):
    with pytest.warns(RankDeficiencyWarning, match="H has rank") as caught:
        fit = least_squares(H, z, cov)
    assert [warning.filename for warning in caught] == [__file__]
    return fit


@pytest.mark.parametrize(
    ("N", "n", "rank"), [(9, 4, 2), (3, 7, 3), (4, 4, 3), (1, 3, 1), (60, 40, 30)]
)
@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_the_pseudo_inverse(seed, N, n, rank):
    rng = np.random.default_rng(seed)
    H, z = rng.normal(size=(N, rank)) @ rng.normal(size=(rank, n)), rng.normal(size=N)
    L = np.tril(rng.normal(size=(N, N))) / N + 2 * np.eye(N)
    gain = np.linalg.pinv(np.linalg.solve(L, H), rcond=1e-10)
    fit = deficient_fit(H, z, L @ L.T)
    assert (fit.rank, fit.dof) == (rank, N - rank)
    assert_allclose(fit.x, gain @ np.linalg.solve(L, z), atol=1e-11)
    assert_allclose(fit.cov, gain @ gain.T, atol=1e-10)
    assert_allclose(fit.residuals, z - H @ fit.x, atol=1e-11)
    assert_allclose(minimum_norm_solution(H, z), np.linalg.pinv(H, rcond=1e-10) @ z, atol=1e-11)


@pytest.mark.parametrize("decades", [3, 20, 150])
@pytest.mark.parametrize("seed", range(15))
def test_minimum_norm_in_any_units(seed, decades):
    rng = np.random.default_rng(seed)
    left, z = rng.normal(size=(8, 3)), rng.normal(size=8)
    sparse = rng.integers(-2, 3, (3, 3)) * (rng.random((3, 3)) < 0.6)
    right = rng.permutation(np.hstack([np.eye(3), sparse]), axis=1)
    units = 10 ** rng.uniform(-decades, decades, 6)
    with mpmath.workdps(1400):
        A, B = mpmath.matrix(left), mpmath.matrix(right) * mpmath.diag(units)
        exact = B.T * (B * B.T) ** -1 * (A.T * A) ** -1 * A.T * mpmath.matrix(z)
    x = np.array([float(value) for value in exact])
    fit = deficient_fit(left @ right * units, z)
    assert fit.rank == 3
    assert_allclose(fit.x, x, rtol=0, atol=1e-10 * np.abs(x).max())
    assert_allclose(fit.predict(left @ right * units), z - fit.residuals, atol=1e-10)


def test_repeated_columns_share_equally_beside_ones_of_other_sizes():
    a, b, c = np.random.default_rng(0).normal(size=(3, 6))
    H = np.column_stack([a * 1e150, b, c * 1e-150, a * 1e150, b])
    x = minimum_norm_solution(H, 2 * a + 4 * b + c)
    assert_allclose(x, [1e-150, 2, 1e150, 1e-150, 2], rtol=1e-12)


def test_columns_of_zeros():
    fit = deficient_fit([[0, 1], [0, 1]], [1, 3])
    assert_array_equal(fit.x, [0, 2])
    nothing = deficient_fit(np.zeros((2, 2)), [3, 4])
    assert_array_equal(nothing.x, [0, 0])
    assert_array_equal(nothing.residuals, [3, 4])
    assert (nothing.rank, nothing.dof) == (0, 2)


def test_dependence_is_found_among_many_rows():
    t = np.linspace(0, 1, 200_000)
    H = np.column_stack([np.full_like(t, 0.1), t, 0.3 + t])
    assert_allclose(deficient_fit(H, t).x, np.linalg.pinv([[0.1, 0, 0.3], [0, 1, 1]]) @ [0, 1])


def test_singular_values_that_fade_away_still_give_a_good_fit():
    t = np.linspace(0, 1, 80)
    H = np.vander(t, 40)
    assert_allclose(deficient_fit(H, np.exp(t)).predict(H), np.exp(t), atol=1e-9)


@pytest.mark.parametrize("units", [[1, 1, 1, 1], [1e-100, 1, 1e100, 1e-30]])
def test_contrasts_of_a_one_way_layout_are_estimable_but_effects_are_not(units):
    H = np.array([[1, 1, 0, 0]] * 2 + [[1, 0, 1, 0]] * 3) * units
    c = np.array([[0, 1, -1, 0], [1, 1, 0, 0], [0, 0, 0, 0], [0, 1, 0, 0], [1, 1, 0, 1]]) * units
    assert_array_equal(is_estimable(H, c), [True, True, True, False, False])
    assert is_estimable(H, c[0]) is True
    assert is_estimable(np.eye(4) * units, c).all()
    with pytest.raises(ValueError, match="c must have shape"):
        is_estimable(H, [1, 1])
