"""Coloured noise, against a joint Gaussian whose noises are correlated in time."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag, solve_discrete_lyapunov

import estim
from estim import StateSpace
from library.kalman.joint_gaussian import Joint, assert_close, assert_estimates, random_case

N = 6


def autocovariance(shaping):
    """The covariance of N stationary outputs, and that of the shaping filter's state."""
    F, H = shaping.F, shaping.H
    P = solve_discrete_lyapunov(F, shaping.Q)
    at = [H @ np.linalg.matrix_power(F, lag) @ P @ H.T for lag in range(N)]
    blocks = [[at[i - j] if i >= j else at[j - i].T for j in range(N)] for i in range(N)]
    return np.block(blocks) + np.kron(np.eye(N), shaping.R), P


def random_shaping(rng):
    model = random_case(rng, 3, 2, 1, changing=False, inputs=0)[0]
    return replace(model, F=0.8 * model.F / np.abs(np.linalg.eigvals(model.F)).max())


def test_gauss_markov_noise_at_uneven_steps():
    variance, tau, dt = np.array([4.0, 1.0]), np.array([2.0, 1e9]), [0.5, 0, 30]
    shaping = estim.gauss_markov(variance, tau, dt)
    step = estim.discretise(np.diag(-1 / tau), np.diag(2 * variance / tau), dt)
    np.testing.assert_allclose(shaping.F, step.F, rtol=1e-12)
    np.testing.assert_allclose(shaping.Q, step.Q, rtol=1e-12)


@pytest.mark.parametrize("diffuse", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_larger_state_for_both_noises(seed, diffuse):
    rng = np.random.default_rng(seed)
    model, data = random_case(rng, 3, 2, N)
    if diffuse:
        data["P0"] = np.diag([np.inf] * 3)
    process, sensor, G = random_shaping(rng), random_shaping(rng), rng.normal(size=(N, 3, 2))
    (C_w, P_w), (C_v, P_v) = autocovariance(process), autocovariance(sensor)
    coloured = block_diag(block_diag(*G) @ C_w @ block_diag(*G).T, C_v)
    joint = Joint(model, **data, noise=block_diag(*model.Q, *model.R) + coloured)
    larger = estim.augment_process_noise(model, process, G=G)
    larger = estim.augment_measurement_noise(larger, sensor)
    start = np.r_[data["x0"], np.zeros(6)], block_diag(data["P0"], P_w, P_v)
    filtered = estim.kalman_filter(larger, data["z"], *start, data["u"])
    for result, lag in [(filtered, 0), (estim.smooth(filtered), N)]:
        x, P = joint.filtered(lag)
        assert_close(result.x[:, :3], x)
        assert_close(result.P[:, :3, :3], P)


@pytest.mark.parametrize("seed", range(4))
def test_differencing_is_the_best_filter(seed):
    rng = np.random.default_rng(seed)
    model, data = random_case(rng, 3, 2, N, gaps=0)
    model, Psi = replace(model, R=model.R[0]), np.array([[0.7, 0.2], [-0.3, 0.5]])
    C_v, _ = autocovariance(StateSpace(Psi, np.eye(2), model.R, np.zeros((2, 2))))
    expected = Joint(model, **data, noise=block_diag(*model.Q, C_v)).filtered()
    result = estim.differencing_filter(model, **data, Psi=Psi)
    assert_estimates(result, expected)
    z, (x, P) = data["z"], (result.x[2], result.P[2])
    x_pred = model.F[3] @ x + model.B[3] @ data["u"][3]
    innovation = z[3] - model.H[3] @ x_pred - Psi @ (z[2] - model.H[2] @ x)
    x, P = estim.differencing_step(
        x_pred, P, innovation, model.F[3], model.H[3], model.H[2], model.Q[3], model.R, Psi
    )
    assert_close([x, *P], [expected[0][3], *expected[1][3]])
    many = estim.differencing_filter(model, **data | {"z": [0 * z, z]}, Psi=Psi)
    assert_close(many.x[1], expected[0])


def test_differencing_at_uneven_steps_equals_the_larger_state():
    rng = np.random.default_rng(0)
    dt, z = rng.uniform(0.1, 2, size=20), rng.normal(size=20)
    model, shaping = estim.kinematic_model(1, dt, 1, 0), estim.gauss_markov(2, 3, dt)
    larger = estim.augment_measurement_noise(model, shaping)
    expected = estim.kalman_filter(larger, z, P0=np.diag([5, 5, 2]))
    result = estim.differencing_filter(
        replace(model, R=shaping.Q), z, [0, 0], 5, Psi=shaping.F, first_cov=2
    )
    assert_estimates(result, (expected.x[:, :2], expected.P[:, :2, :2]))


def test_nonlinear_differencing_on_a_linear_model():
    model, data = random_case(np.random.default_rng(0), 3, 2, N, changing=False, gaps=0, inputs=0)
    F, H, Psi = model.F, model.H, np.array([[0.7, 0.2], [-0.3, 0.5]])
    del data["u"]
    result = estim.extended_differencing_filter(
        F.dot,
        H.dot,
        model.Q,
        model.R,
        **data,
        Psi=Psi,
        f_jacobian=lambda x: F,
        h_jacobian=lambda x: H,
    )
    linear = estim.differencing_filter(model, **data, Psi=Psi)
    assert_estimates(result, (linear.x, linear.P))


def test_nonlinear_differencing_of_a_pendulum_is_consistent():
    def f(x):
        speed = x[1] - 0.1 * np.sin(x[0])
        return np.array([x[0] + 0.1 * speed, speed])

    def f_jacobian(x):
        return np.array([[1 - 0.01 * np.cos(x[0]), 0.1], [-0.1 * np.cos(x[0]), 1]])

    rng, squares = np.random.default_rng(0), []
    for _ in range(150):
        x, v, z = np.array([1.0, 0]) + 0.05 * rng.normal(size=2), 0.02 * rng.normal(), []
        for _ in range(25):
            x, v = f(x) + 0.01 * rng.normal(size=2), 0.8 * v + 0.012 * rng.normal()
            z.append(np.sin(x[0]) + v)
        result = estim.extended_differencing_filter(
            *(f, lambda x: np.sin(x[:1]), 1e-4 * np.eye(2), 0.012**2, z, [1, 0], 0.05**2),
            Psi=0.8,
            f_jacobian=f_jacobian,
            h_jacobian=lambda x: [[np.cos(x[0]), 0]],
        )
        error = result.x[-1] - x
        squares.append(error @ np.linalg.solve(result.P[-1], error))
    assert np.mean(squares) == pytest.approx(2, abs=0.45)


def test_the_true_error_when_colour_is_ignored():
    model, G = estim.kinematic_model(1, 1.0, 0.01, 0.1), [[0.5], [1.0]]
    process, sensor = estim.gauss_markov(0.2, 4, 1), estim.gauss_markov(3, 6, 1)
    cost = estim.ignored_colour(model, 2, steps=15, process=process, measurement=sensor, G=G)
    truth = estim.augment_process_noise(model, process, G=G)
    truth = estim.augment_measurement_noise(truth, sensor)
    draw = estim.simulate(truth, 15, P0=np.diag([2, 2, 0.2, 3]), seed=0, runs=40_000)
    naive = estim.kalman_filter(cost.white_model, draw.z, P0=2)
    errors = naive.x - draw.x[..., :2]
    assert_close(np.einsum("rki,rkj->kij", errors, errors) / len(errors), cost.actual, 0.03)
    assert_close(naive.P[0], cost.claimed)
    assert np.linalg.eigvalsh(cost.actual - cost.best).min() > -1e-9
    assert cost.actual[-1, 0, 0] > 1.5 * cost.claimed[-1, 0, 0]


WALK = StateSpace(1, 1, 1, 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: estim.gauss_markov(1, 0, 1), "tau must be positive"),
        (lambda: estim.gauss_markov([1, 2], 1, 1), "as many"),
        (
            lambda: estim.augment_process_noise(estim.kinematic_model(1, 1, 1, 1), WALK),
            "G of shape",
        ),
        (
            lambda: estim.augment_measurement_noise(WALK, estim.gauss_markov([1, 1], [1, 1], 1)),
            "must have 1 outputs",
        ),
        (lambda: estim.differencing_filter(WALK, [1, np.nan], 0, 1, Psi=0.5), "no gaps"),
        (lambda: estim.differencing_filter(WALK, [1, 2], 0, 1, Psi=1), "first_cov must be given"),
        (lambda: estim.ignored_colour(WALK, 1, steps=3, measurement=WALK), "must be stable"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
