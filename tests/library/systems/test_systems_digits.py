"""Vague starts, precise sensors, slow modes and exact readings, against 120 digits."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag

import estim
from many_digits import (
    HARD,
    assert_agree,
    clock,
    filtered,
    inverse,
    miss,
    mode_dynamics,
    modes,
    mp,
    seasons,
    wide,
)


def with_noise_as_state(model, z, P0, Psi):
    n, F, Q = model.n_states, block_diag(model.F, Psi), block_diag(model.Q, model.R)
    larger = estim.StateSpace(F, np.c_[model.H, 1], Q, 0)
    x, P = filtered(larger, z, np.zeros(n + 1), block_diag(P0, model.R / (1 - Psi**2)))
    return x[:, :n], P[:, :n, :n]


@pytest.mark.parametrize("name", HARD)
def test_differencing(name):
    model, z, x0, P0 = HARD[name]
    right = with_noise_as_state(model, z, P0, 0.5)
    found = estim.differencing_filter(model, z, x0, P0, Psi=0.5)
    assert_agree(found.x, found.P, right)
    F, H = model.F, model.H
    found = estim.extended_differencing_filter(
        F.dot, H.dot, model.Q, model.R, z, x0, P0, Psi=0.5,
        f_jacobian=lambda _: F, h_jacobian=lambda _: H,
    )  # fmt: skip
    assert_agree(found.x, found.P, right)


def test_a_start_too_wide_even_for_a_root_is_announced_and_the_cure_works():
    model, z, x0, _ = HARD["modes"]
    with pytest.warns(estim.PrecisionWarning, match=r"at step \d.*a P0 no wider"):
        estim.differencing_filter(model, z, x0, 1e30, Psi=0.5)
    found = estim.differencing_filter(model, z, x0, 100.0, Psi=0.5)
    assert_agree(found.x, found.P, with_noise_as_state(model, z, 100 * np.eye(4), 0.5))


def test_differencing_obeys_an_exact_constraint_and_refuses_its_breach():
    model = estim.StateSpace(np.eye(2), [[1, 0], [1, 1]], [[1, -1], [-1, 1]], np.diag([1.0, 0]))
    z = np.array([[0.3, 1], [0.5, 1], [0.4, 1]])
    x = estim.differencing_filter(model, z, [0, 0], 1.0, Psi=np.zeros((2, 2))).x
    assert_allclose(x[:, 0], [19 / 50, 59 / 130, 143 / 340])
    z[2, 1] = 1.1
    with pytest.raises(ValueError, match=r"singular at step 2.*give it a variance in R"):
        estim.differencing_filter(model, z, [0, 0], 1.0, Psi=np.zeros((2, 2)))
    model = replace(model, R=np.diag([1, 0.01]))
    found = estim.differencing_filter(model, z, [0, 0], 1.0, Psi=np.zeros((2, 2)))
    assert_agree(found.x, found.P, filtered(model, z, [0, 0], np.eye(2)))


@pytest.mark.parametrize("name", HARD)
def test_the_error_of_given_gains(name):
    model, z, x0, P0 = HARD[name]
    K = filtered(model, z, x0, P0)[1] @ model.H.T / model.R
    # With gains of 1e6 the round-off of the roots scatters up to 5e-4, by the input's last digit.
    limit = 1e-12 if name == "clock" else 2e-3
    assert miss(estim.error_covariance(model, K, P0), filtered(model, z, x0, P0, K)[1]) < limit
    found = estim.constant_gain_filter(model, z, x0, P0)
    steady = [estim.steady_state(model).K] * len(z)
    assert_agree(found.x, found.P, filtered(model, z, x0, P0, steady))


def test_bounds_and_ignored_colour_on_the_clock():
    model, z, x0, P0 = HARD["clock"]
    upper = estim.covariance_bounds(model, 5).upper
    assert miss(upper, filtered(model, z[:5], x0, 1e20 * P0)[1][-1]) < 1e-5
    shaping = estim.StateSpace(0.5, 1, model.R, 0)
    cost = estim.ignored_colour(replace(model, R=0), P0, steps=len(z), measurement=shaping)
    assert miss(cost.best, with_noise_as_state(model, z, P0, 0.5)[1]) < 1e-5


def hamiltonian_steps(A, H, Qc, Rc, dt, z, P0):
    n, A, H = len(A), wide(A), wide(H)
    M = np.zeros((2 * n + 1, 2 * n + 1), object)
    M[:n], M[n:-1, :-1] = np.c_[-A.T, H.T @ H / Rc, -H.T / Rc], np.c_[wide(Qc), A]
    E = np.array(mp.expm(mp.matrix((M * dt).tolist())).tolist(), object)
    x, P, rows = np.zeros(n), wide(P0 * np.eye(n)), []
    for reading in z:
        XY, v = E[:-1, :-1] @ np.vstack([np.eye(n), P]), E @ np.r_[np.zeros(n), x, reading]
        P = XY[n:] @ inverse(XY[:n])
        x = v[n:-1] - P @ v[:n]
        rows.append((x, P))
    return tuple(np.array(column, float) for column in zip(*rows, strict=True))


@pytest.mark.parametrize(
    ("system", "dt", "P0"),
    [
        ((np.eye(2, k=1), np.eye(1, 2), np.diag([0, 1e-22]), 1e-18), 1.0, 1.0),
        ((*mode_dynamics(), 1e-11), 1e-3, 1e6),
        ((*mode_dynamics(), 1e-2), 7.0, 1e6),
    ],
)
def test_bucy(system, dt, P0):
    z = np.sqrt(system[3] / dt) * (1000 + np.sin(np.arange(10.0) ** 2))
    found = estim.kalman_bucy_filter(*system, dt * np.arange(1, 11), z, 0 * system[0][0], P0)
    assert_agree(found.x, found.P, hamiltonian_steps(*system, dt, z, P0), 1e-8)


@pytest.mark.parametrize("seed", range(5))
def test_bucy_with_states_that_no_noise_reaches(seed):
    rng = np.random.default_rng(seed)
    A, H, g = np.diag(rng.uniform(-1.5, 0.3, 4)), rng.normal(size=(1, 4)), rng.normal(size=4)
    system, z = (
        (A, H, np.outer(g, g) * np.outer([0, 1, 1, 0], [0, 1, 1, 0]), 1e-2),
        rng.normal(size=6),
    )
    found = estim.kalman_bucy_filter(*system, np.arange(1, 7), z, np.zeros(4), 1e4)
    assert_agree(found.x, found.P, hamiltonian_steps(*system, 1.0, z, 1e4), 1e-8)


def slow_autoregression(distance, order):
    F = np.eye(order, k=-1)
    F[0] = -np.poly(1 - distance * np.arange(1, order + 1))[1:]
    Q = np.diag(np.eye(order)[0]) * distance ** (2 * order)
    return estim.StateSpace(F, np.eye(1, order), Q, 1)


def doubling(model, passes, measured=True):
    F, H, P, R = (wide(getattr(model, name)) for name in "FHQR")
    J = measured * H.T @ inverse(R) @ H
    for _ in range(passes):
        A = inverse(np.eye(len(F)) + P @ J)
        F, P, J = F @ A @ F, P + F @ A @ P @ F.T, J + F.T @ J @ A @ F
    after = P - P @ H.T @ inverse(H @ P @ H.T + R) @ H @ P
    return P.astype(float), after.astype(float)


@pytest.mark.parametrize(("distance", "order"), [(1e-3, 3), (1e-2, 4), (1e-2, 6)])
def test_gramians_of_a_companion_matrix_with_close_poles(distance, order):
    model, units = slow_autoregression(distance, order), np.geomspace(1e-6, 1e6, order)
    model = replace(model, F=model.F * units[:, None] / units)
    F, Q = model.F, model.Q
    assert miss(estim.solve_lyapunov(F, Q), doubling(model, 20, False)[0]) < 1e-4
    first = estim.controllability_gramian(F, Q=Q, steps=512)
    assert miss(first, doubling(model, 9, False)[0]) < 1e-5


@pytest.mark.parametrize(
    "model",
    [
        clock(),
        modes(),
        seasons(),
        slow_autoregression(1e-3, 3),
        slow_autoregression(1e-2, 5),
        estim.kinematic_model(3, 1, 1, 1e-20),
        estim.StateSpace(2.7 * np.eye(5) + 0.1 * np.eye(5, k=1), np.ones((1, 5)), np.eye(5), 1),
        estim.StateSpace(np.diag([0.9, 0.5]), [[1, 1], [1, 1.0001]], np.eye(2), 1e-18 * np.eye(2)),
    ],
)
def test_steady_state(model):
    steady, (before, after) = estim.steady_state(model), doubling(model, 25)
    assert max(miss(steady.P_pred, before), miss(steady.P, after)) < 1e-6


def test_a_sensor_too_precise_for_the_steady_state_is_better_called_exact():
    model = estim.StateSpace(np.diag([0.9, 0.5, 0.2]), [[1, 0.3, 0.7]], np.eye(3), 1e-40)
    with pytest.warns(estim.PrecisionWarning, match="give an exact sensor a variance of 0"):
        estim.steady_state(model)
    assert miss(estim.steady_state(replace(model, R=0)).P, doubling(model, 10)[1]) < 1e-12
