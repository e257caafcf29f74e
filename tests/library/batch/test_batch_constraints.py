import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose

from estim.batch import (
    RankDeficiencyWarning,
    constrain_estimate,
    constrained_least_squares,
    least_squares,
)


def problem(seed):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(9, 5)), rng.normal(size=9), rng.normal(size=(2, 5)), rng.normal(size=2)


@pytest.mark.parametrize("seed", range(5))
def test_agrees_with_lagrange_multipliers(seed):
    H, z, C, d = problem(seed)
    R = 0.5 ** np.abs(np.arange(9) - np.arange(9)[:, None])
    HtW = H.T @ np.linalg.inv(R)
    bordered = np.linalg.inv(np.block([[HtW @ H, C.T], [C, np.zeros((2, 2))]]))
    x, P = bordered[:5] @ np.concatenate([HtW @ z, d]), bordered[:5, :5]
    fit, free = constrained_least_squares(H, z, C, d, R), least_squares(H, z, R)
    for estimate, cov in ((fit.x, fit.cov), constrain_estimate(free.x, free.cov, C, d)):
        assert_allclose(estimate, x)
        assert_allclose(cov, P)
    assert_allclose(fit.residuals, z - H @ x)
    assert_allclose(fit.predict_std(C), 0, atol=1e-14)
    assert (fit.rank, fit.dof) == (3, 6)


@pytest.mark.parametrize("decades", [0, 100])
@pytest.mark.parametrize("seed", range(20))
def test_redundant_constraints_and_units_change_nothing(seed, decades):
    H, z, C, d = problem(seed)
    rng = np.random.default_rng(seed)
    d[0] *= seed % 2
    fit = constrained_least_squares(H, z, C, d)
    mix = rng.permutation([[1, 0], [0, 1], [0.3, -0.7], [0, 0], [0.1, 0]])
    mix, units = (
        mix * 10 ** rng.uniform(-decades, decades, (5, 1)),
        10 ** rng.uniform(-decades, decades, 5),
    )
    other = constrained_least_squares(H * units, z, mix @ C * units, mix @ d)
    assert_allclose(other.x * units, fit.x)
    assert_allclose(other.std_errors * units, fit.std_errors)
    free = least_squares(H * units, z)
    assert_allclose(constrain_estimate(free.x, free.cov, mix @ C * units, mix @ d)[0], other.x)


@pytest.mark.parametrize(
    ("C", "d"),
    [
        ([[1, 1, 0], [2, 2, 0]], [1, 2.000001]),
        ([[1, 1, 0], [2, 2, 0]], [1e-30, 3e-30]),
        ([[0, 0, 0]], [1e-20]),
        ([[1, 0, 0], [0, 1, 0], [1, 1, 0]], [1, 1, 3]),
        ([[0, 0, 1], [1, 0, 0], [1, 0, 0]], [1e20, 1, 2]),
    ],
)
def test_contradictions_are_named(C, d):
    with pytest.raises(ValueError, match="d contradicts C"):
        constrained_least_squares(np.eye(3), [1, 2, 3], C, d)
    with pytest.raises(ValueError, match="d contradicts C"):
        constrain_estimate([1, 2, 3], np.eye(3), C, d)


def test_constraints_can_supply_the_missing_rank():
    H = [[1, 1, 0], [1, 1, 0], [1, 0, 1], [1, 0, 1]]
    assert_allclose(constrained_least_squares(H, [1, 3, 7, 9], [[0, 1, 1]], [0]).x, [5, -3, 3])
    unseen = constrained_least_squares([[1, 0], [1, 0]], [1, 3], [[1, -1e-40]], [0])
    assert_allclose(unseen.x, [2, 2e40])


@pytest.mark.parametrize("seed", range(5))
def test_what_stays_open_gets_the_minimum_norm(seed):
    H, z, C, d = problem(seed)
    squash = np.random.default_rng(seed + 99).normal(size=(5, 7))
    H, C = H @ squash, C @ squash
    start, Z = np.linalg.pinv(C) @ d, scipy.linalg.null_space(C)
    with pytest.warns(RankDeficiencyWarning, match="rank 5 but there are 7"):
        fit = constrained_least_squares(H, z, C, d)
    assert_allclose(fit.x, start + Z @ np.linalg.pinv(H @ Z, rcond=1e-10) @ (z - H @ start))


def test_no_constraints_and_nothing_but_constraints():
    H, z, _, _ = problem(0)
    assert_allclose(constrained_least_squares(H, z, np.zeros((0, 5)), []).x, least_squares(H, z).x)
    fixed = constrained_least_squares(H, z, np.eye(5), np.arange(5))
    assert_allclose(fixed.x, np.arange(5))
    assert not fixed.cov.any()
    assert fixed.dof == 9


def test_a_gap_and_leave_one_out():
    H, z, C, d = problem(1)
    gap = constrained_least_squares(H, np.where(np.arange(9) == 0, np.nan, z), C, d)
    assert_allclose(gap.x, constrained_least_squares(H[1:], z[1:], C, d).x)
    assert_allclose(constrained_least_squares(H, z, C, d).loo_residuals[0], z[0] - H[0] @ gap.x)


def test_a_component_that_the_constraints_fix_gets_no_negative_variance():
    rng = np.random.default_rng(0)
    for _ in range(30):
        G, C = rng.normal(size=(4, 4)), rng.normal(size=(2, 4)) * [1, 1, 0, 0]
        P = constrain_estimate(np.zeros(4), G @ G.T, C, [0, 0])[1]
        assert ((P.diagonal()[:2] >= 0) & (P.diagonal()[:2] < 1e-15)).all()
