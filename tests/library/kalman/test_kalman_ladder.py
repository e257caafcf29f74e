"""Each rung from least squares to the Kalman filter, against the batch problem it solves."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag

import estim
from library.kalman.joint_gaussian import (
    assert_close,
    assert_estimates,
    random_case,
    random_covariance,
)


def batch(model, z, u, W, forgetting, last):
    """Fit x0 to the data up to `last`; return the state there, its P and its true covariance."""
    n, N = model.n_states, last + 1
    path, pushed = np.eye(n, n * (N + 1)), np.zeros(n)
    rows, targets, weights, noises = [], [], [], []
    for k in range(N):
        path = model.F[k] @ path + np.eye(n, n * (N + 1), n * (k + 1))
        pushed = model.F[k] @ pushed + model.B[k] @ u[k]
        seen = ~np.isnan(z[k])
        rows.append(model.H[k][seen] @ path)
        targets.append((z[k] - model.H[k] @ pushed)[seen])
        weights.append(forgetting ** (last - k) * np.linalg.inv(np.linalg.inv(W[k])[seen][:, seen]))
        noises.append(model.R[k][seen][:, seen])
    rows, W = np.vstack(rows), block_diag(*weights)
    A, Phi = rows[:, :n], path[:, :n]
    inverse = np.linalg.inv(A.T @ W @ A)
    gain = Phi @ inverse @ A.T @ W
    leak = (gain @ rows - path)[:, n:]
    error = gain @ block_diag(*noises) @ gain.T + leak @ block_diag(*model.Q[:N]) @ leak.T
    return gain @ np.concatenate(targets) + pushed, Phi @ inverse @ Phi.T, error


def turning_case(seed):
    rng = np.random.default_rng(seed)
    model, data = random_case(rng, 3, 2, 10, gaps=0.15)
    model = replace(model, F=np.linalg.qr(model.F)[0] * 0.9)
    return model, data["z"], data["u"], random_covariance(rng, 2, 10)


@pytest.mark.parametrize("forgetting", [1.0, 0.8])
@pytest.mark.parametrize("seed", range(4))
def test_the_least_squares_filter_with_any_weights(seed, forgetting):
    model, z, u, W = turning_case(seed)
    result = estim.least_squares_filter(model, z, u=u, weights=W, forgetting=forgetting)
    assert np.isnan(result.x[0]).all()
    for k in range(3, 10):
        x, P, error = batch(model, z, u, W, forgetting, k)
        assert_close([result.x[k], *result.P[k], *result.error_cov[k]], [x, *P, *error])


@pytest.mark.parametrize("seed", range(4))
def test_the_initial_state_carried_forward(seed):
    model, z, u, W = turning_case(seed)
    quiet = replace(model, Q=0 * model.Q)
    x, _, error = batch(quiet, z, u, W, 1.0, 9)
    fit = estim.fit_initial_state(model, z, u=u, weights=W)
    assert_close([fit.x[-1], *fit.P[-1]], [x, *error])
    best = estim.fit_initial_state(model, z, u=u)
    smoothed = estim.smooth(estim.kalman_filter(quiet, z, u=u))
    assert_estimates(best, (smoothed.x, smoothed.P))
    assert_close([best.x0, *best.P0], [smoothed.x0, *smoothed.P0])


@pytest.mark.parametrize("seed", range(4))
def test_each_rung_is_the_best_for_its_model(seed):
    model, z, u, W = turning_case(seed)
    quiet = replace(model, Q=0 * model.Q)
    best = estim.least_squares_filter(quiet, z, u=u)
    assert_close(best.x[-1], batch(quiet, z, u, np.linalg.inv(model.R), 1.0, 9)[0])
    assert_close(best.error_cov, best.P)
    other = estim.least_squares_filter(quiet, z, u=u, weights=W)
    assert np.linalg.eigvalsh(other.error_cov[3:] - best.P[3:]).min() > -1e-9
    fading = estim.least_squares_filter(model, z, u=u, forgetting=0.7)
    kalman = estim.kalman_filter(model, z, u=u)
    assert np.linalg.eigvalsh(fading.error_cov[3:] - kalman.P[3:]).min() > -1e-9


@pytest.mark.parametrize("diffuse", [False, True])
@pytest.mark.parametrize("c", [1, 3, 4])
def test_the_state_matrix_equals_the_stacked_vector(c, diffuse):
    rng = np.random.default_rng(c)
    model, data = random_case(rng, 3, 1, 8)
    z, u, X0 = rng.normal(size=(8, c)), rng.normal(size=(8, 2, c)), rng.normal(size=(3, c))
    z[4] = np.nan
    each = np.eye(c)
    stacked = estim.StateSpace(*(np.kron(each, getattr(model, name)) for name in "FHQRB"))
    starts = [(X0, data["P0"]), (X0.T.ravel(), np.kron(each, data["P0"]))]
    small, large = [(None, None)] * 2 if diffuse else starts
    matrix = estim.state_matrix_filter(model, z, *small, u)
    vector = estim.kalman_filter(stacked, z, *large, u.mT.reshape(8, -1))
    assert_close(matrix.x.mT.reshape(8, -1), vector.x)
    assert_close(np.kron(each, matrix.P[2:]), vector.P[2:])


def test_the_plain_state_matrix_step_with_fading():
    rng = np.random.default_rng(0)
    model, data = random_case(rng, 3, 1, 6, inputs=0, changing=False)
    z, X, P = rng.normal(size=(6, 2)), rng.normal(size=(3, 2)), data["P0"]
    whole = estim.state_matrix_filter(model, z, X, P, forgetting=0.9)
    for row in z:
        X, P = estim.state_matrix_step(X, P / 0.9, row, model.F, model.H, model.Q, model.R)
    assert_close(X, whole.x[-1])
    assert_close(P, whole.P[-1])
