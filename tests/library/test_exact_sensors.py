"""Sensors without noise, or nearly so, in the single formulas, the steps and the limited memory."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import estim

# Two fractions that add up to one; the first is read with noise, and their sum without.
FRACTIONS = estim.StateSpace(np.eye(2), [[1, 0], [1, 1]], [[1, -1], [-1, 1]], np.diag([1.0, 0.0]))
HALVES = np.full(2, 0.5), FRACTIONS.Q


@pytest.mark.parametrize("seed", range(10))
def test_a_variance_that_is_zero_is_never_below_it(seed):
    rng = np.random.default_rng(seed)
    A, H, noise = rng.normal(size=(3, 3)), rng.normal(size=(3, 3)), rng.normal(size=6)
    P, both = A @ A.T, np.vstack([A, H @ A])
    design = rng.normal(size=(6, 3))
    design -= np.outer(noise, noise @ design) / (noise @ noise)
    for cov in (
        estim.covariance_form(P, H, 0 * P),
        estim.linear_minimum_variance([0] * 3, [0] * 3, P, P @ H.T, H @ P @ H.T).P,
        estim.condition_gaussian(np.zeros(6), both @ both.T, [3, 4, 5], [1, 2, 3]).cov,
        estim.weighted_error_covariance(design, np.ones(6), np.outer(noise, noise)),
    ):
        assert (cov.diagonal() >= 0).all()
        assert_allclose(cov, 0, atol=1e-9)


def test_the_covariance_form_keeps_the_variance_of_a_precise_sensor():
    P, H = 1e10 * np.array([[3, 1], [1, 2.0]]), np.array([[0.7, 0]])
    right = np.linalg.inv(np.linalg.inv(P) + H.T @ H / 1e-8)
    assert_allclose(estim.covariance_form(P, H, [[1e-8]]).diagonal(), right.diagonal())


def test_the_gate_passes_a_constraint_that_is_kept_and_refuses_one_that_is_broken():
    x, _, rejected = estim.gated_update(*HALVES, [0.3, 1], FRACTIONS.H, FRACTIONS.R)
    assert not rejected
    assert_allclose(x, [0.4, 0.6])
    assert estim.gated_update(*HALVES, [0.3, 1.01], FRACTIONS.H, FRACTIONS.R)[2]
    # 12.5 lies between the gates for one degree of freedom and for two.
    assert estim.gated_update(*HALVES, [5.5, 1], FRACTIONS.H, FRACTIONS.R)[2]
    assert not estim.gated_update(*HALVES, None, FRACTIONS.H, FRACTIONS.R)[2]


@pytest.mark.parametrize(("second", "rejected"), [(1.004, False), (1.04, True)])
def test_the_gate_compares_two_precise_sensors_of_a_vague_state(second, rejected):
    R = np.diag([1e-6, 3e-6])
    assert estim.gated_update([0], [[1e12]], [1, second], [[1], [1]], R)[2] == rejected


def test_correlated_noise_beside_a_constraint():
    M = np.array([[0.5, 0], [-0.5, 0]])
    x, P = estim.correlated_update(*HALVES, [0.3, 1], FRACTIONS.H, FRACTIONS.R, M)
    assert_allclose(x, [0.4, 0.6])  # S = 3 and K = 1/2 for the first component
    assert_allclose(P, FRACTIONS.Q / 4)
    with pytest.raises(ValueError, match="contradicts"):
        estim.correlated_update(*HALVES, [0.3, 2], FRACTIONS.H, FRACTIONS.R, M)
    assert_array_equal(estim.correlated_update(*HALVES, None, FRACTIONS.H, FRACTIONS.R, M)[0], 0.5)


def test_the_fixed_point_step_beside_a_constraint():
    run = estim.kalman_filter(FRACTIONS, [[0.3, 1], [0.5, 1], [None, None], [0.4, 1]], [0, 0], 1.0)
    copy = run.x[0], run.P[0], run.P[0]
    for news in zip(run.innovation[1:], run.S[1:], run.K[1:], strict=True):
        copy = estim.fixed_point_step(*copy, *news, FRACTIONS.F, FRACTIONS.H)
    right = estim.smooth(run)
    assert_allclose(copy[0], right.x[0])
    assert_allclose(copy[1], right.P[0])


@pytest.mark.parametrize("count", [7, 8, 9])
def test_limited_memory_of_a_record_that_ends_within_a_block(count):
    line = estim.StateSpace([[1, 1], [0, 1]], [[1, 0]], np.zeros((2, 2)), 0)
    x = estim.limited_memory_filter(line, 2.0 * np.arange(count), memory=3).x
    assert_allclose(x[-1], [2 * count - 2, 2])


@pytest.mark.parametrize("form", ["joseph", "sqrt"])
@pytest.mark.parametrize("method", [estim.extended_filter, estim.unscented_filter])
def test_two_sensors_of_one_noise_where_h_is_flat(method, form):
    gains, noise = np.array([0.25, -0.75]), np.array([-0.6, 1.1, 0.3])
    flat = estim.NonlinearModel(np.positive, lambda x: np.zeros(2), 1, np.outer(gains, gains))
    run = method(flat, np.outer(noise, gains), 0, 1, form=form)
    assert_allclose(run.x, 0, atol=1e-12)
    assert_allclose(run.P.ravel(), [2, 3, 4])
    assert_allclose(run.step_loglik, -(noise**2 + np.log(2 * np.pi / 16)) / 2)


@pytest.mark.parametrize("seed", range(6))
def test_the_second_order_filter_finds_no_curvature_in_round_off(seed):
    rng = np.random.default_rng(seed)
    F, H = np.eye(3) + np.triu(rng.normal(size=(3, 3)), 1), rng.normal(size=(2, 3))
    linear = estim.StateSpace(F, H, 0 * F, np.diag([0, 1]))
    model = estim.NonlinearModel(F.dot, H.dot, linear.Q, linear.R)
    z, x0 = estim.simulate(linear, 6, seed=seed, P0=1.0).z, np.ones(3)
    right = estim.kalman_filter(linear, z, x0, 1.0).step_loglik
    assert_allclose(estim.second_order_filter(model, z, x0, 1.0).step_loglik, right, atol=1e-5)
