"""Observability, Gramians, bounds, the steady state and constant gains."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import solve_discrete_are, solve_discrete_lyapunov, subspace_angles

import estim
from estim import StateSpace
from library.kalman.joint_gaussian import assert_close, in_units, random_case, random_covariance


def constant_model(seed, n=4, m=2, **options):
    return random_case(np.random.default_rng(seed), n, m, 1, changing=False, inputs=0, **options)[0]


def is_below(A, B):
    return np.linalg.eigvalsh(B - A).min() > -1e-9 * np.abs(A).max()


@pytest.mark.parametrize("pole", [0.5, 1.0, -1.5])
@pytest.mark.parametrize("seed", range(8))
def test_planted_hidden_directions_are_found_in_any_units(seed, pole):
    rng = np.random.default_rng(seed)
    F, H = rng.normal(size=(5, 5)), rng.normal(size=(1 + seed % 2, 5))
    F[:3, 3:], F[3:, 3:], H[:, 3:] = 0, [[pole, 1], [0, 0.2]], 0
    turn = np.linalg.qr(rng.normal(size=(5, 5)))[0] if seed % 4 else np.eye(5)
    F, H = turn @ F @ turn.T, H @ turn.T
    assert subspace_angles(estim.unobservable_directions(F, H), turn[:, 3:]).max() < 1e-8
    assert np.abs(estim.observability_matrix(F, H) @ turn[:, 3:]).max() < 1e-10
    assert np.abs(turn[:, 3:].T @ estim.controllability_matrix(F.T, H.T)).max() < 1e-10
    for scale in (np.ones(5), 10.0 ** rng.uniform(-10, 10, size=5)):
        F_s, H_s = scale[:, None] * F / scale, H / scale
        assert estim.unobservable_directions(F_s, H_s).shape == (5, 2)
        assert estim.uncontrollable_directions(F_s.T, H_s.T).shape == (5, 2)
        assert estim.is_detectable(F_s, H_s) == (pole == 0.5)
        assert estim.is_stabilisable(F_s.T, H_s.T) == (pole == 0.5)


def test_a_short_step_hides_nothing_and_no_sensor_hides_all():
    model = estim.kinematic_model(4, 1e-6, 1, 1)
    assert estim.unobservable_directions(model.F, model.H).shape == (5, 0)
    assert estim.uncontrollable_directions(model.F, model.Q).shape == (5, 0)
    assert estim.unobservable_directions(model.F, 0 * model.H).shape == (5, 5)


def test_gramians_of_a_constant_system():
    model = constant_model(0)
    F, H = 0.95 * model.F / np.abs(np.linalg.eigvals(model.F)).max(), model.H
    seen, reached = estim.observability_matrix(F, H), estim.controllability_matrix(F, H.T)
    assert_close(estim.observability_gramian(F, H, steps=4), seen.T @ seen)
    assert_close(estim.controllability_gramian(F, H.T, steps=4), reached @ reached.T)
    assert_close(estim.observability_gramian(F, H), solve_discrete_lyapunov(F.T, H.T @ H))
    assert_close(estim.controllability_gramian(F, Q=model.Q), solve_discrete_lyapunov(F, model.Q))
    assert estim.solve_lyapunov(1 - 1e-6, 1)[0, 0] == pytest.approx(1 / (1 - (1 - 1e-6) ** 2))


@pytest.mark.parametrize("seed", range(4))
def test_stochastic_gramians_of_a_changing_system(seed):
    model, _ = random_case(np.random.default_rng(seed), 3, 2, 5, inputs=0)
    quiet = estim.kalman_filter(replace(model, Q=0 * model.Q), np.zeros((5, 2)))
    J = estim.observability_gramian(model.F, model.H, R=model.R)
    assert_close(np.linalg.inv(J), estim.smooth(quiet).P[0])
    blind = estim.kalman_filter(model, np.full((5, 2), np.nan), P0=0)
    assert_close(estim.controllability_gramian(model.F, Q=model.Q), blind.P[-1])


@pytest.mark.parametrize("seed", range(40))
def test_the_bounds_hold_from_any_start(seed):
    rng = np.random.default_rng(seed)
    model, _ = random_case(rng, 3, 1 + seed % 2, 8, inputs=0, changing=seed % 3, rank=1 + seed % 4)
    model = replace(model, Q=model.Q * 10.0 ** rng.uniform(-3, 2))
    window, step = 3 + seed % 3, 4 + seed % 4
    sharp = estim.covariance_bounds(model, window, step=step)
    loose = estim.gramian_bounds(model, window, step=step)
    assert is_below(loose.lower, sharp.lower)
    assert is_below(sharp.upper, loose.upper)
    for size in (0, 1, 1e4):
        P0 = size * random_covariance(rng, 3)
        P = estim.kalman_filter(model, np.zeros((8, model.n_measurements)), P0=P0).P[step]
        assert is_below(sharp.lower, P)
        assert is_below(P, sharp.upper)


def test_the_often_printed_bounds_fail():
    lower_fails = upper_fails = False
    for seed in range(60):
        model = constant_model(seed, 2, 1)
        back = np.linalg.inv(model.F)
        J = estim.observability_gramian(back, model.H, R=model.R, steps=3)
        C = estim.controllability_gramian(model.F, Q=model.Q, steps=3)
        P = estim.steady_state(model).P
        lower_fails |= not is_below(np.linalg.inv(J + np.linalg.inv(C)), P)
        upper_fails |= not is_below(P, np.linalg.inv(J) + C)
    assert lower_fails
    assert upper_fails


@pytest.mark.parametrize("kind", ["plain", "no process noise", "perfect sensor", "precise"])
@pytest.mark.parametrize("seed", range(10))
def test_the_steady_state_against_scipy_and_in_any_units(seed, kind):
    model = constant_model(seed)
    changes = {
        "plain": {},
        "no process noise": {"Q": 0 * model.Q, "F": 1.5 * model.F},
        "perfect sensor": {"R": np.diag([0.0, 1.0])},
        "precise": {"R": 1e-14 * model.R},
    }
    model = replace(model, **changes[kind])
    steady = estim.steady_state(model)
    assert_close(steady.P_pred, solve_discrete_are(model.F.T, model.H.T, model.Q, model.R), 1e-7)
    assert abs(steady.poles[0]) < 1
    assert_close(np.abs(steady.poles), np.abs(estim.closed_loop_poles(model, steady.K)))
    scale = 10.0 ** np.random.default_rng(seed).uniform(-9, 9, size=4)
    other = estim.steady_state(in_units(model, scale))
    assert_close(other.P_pred / np.outer(scale, scale), steady.P_pred, 1e-7)


def test_every_start_reaches_the_steady_state():
    model = constant_model(1)
    steady = estim.steady_state(model)
    for P0 in (None, 0, 1e6):
        filtered = estim.kalman_filter(model, np.zeros((200, 2)), P0=P0)
        for name in ("P", "P_pred", "S", "K"):
            assert_close(getattr(filtered, name)[-1], getattr(steady, name))


@pytest.mark.parametrize("q", 10.0 ** np.arange(-16, 17, 4))
def test_a_random_walk_over_many_decades(q):
    P = estim.steady_state(StateSpace(1, 1, q, 1)).P_pred[0, 0]
    assert pytest.approx((q + np.sqrt(q * q + 4 * q)) / 2, rel=1e-7) == P


@pytest.mark.parametrize("q", 10.0 ** np.arange(-12, 9, 2))
def test_the_alpha_beta_gains(q):
    """For held acceleration noise and unit step, beta^2 / (1 - alpha) is q / r."""
    steady = estim.steady_state(estim.kinematic_model(1, 1.0, q, 1, noise="held"))
    alpha, beta = steady.K[:, 0]
    assert beta**2 * steady.S[0, 0] == pytest.approx(q, rel=1e-6)
    assert beta == pytest.approx(2 * (alpha / (1 + np.sqrt(1 - alpha))) ** 2, rel=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: estim.steady_state(StateSpace(1, 0, 1, 1)), "not detectable"),
        (lambda: estim.steady_state(StateSpace(1, 1, 0, 1)), "no process noise drives"),
        (lambda: estim.steady_state(StateSpace(0.5, 1, 0, 0)), "S is singular"),
        (
            lambda: estim.steady_state(StateSpace([[0, 1], [0, 0]], [[1, 0]], np.ones((2, 2)), 0)),
            "unit circle",
        ),
        (lambda: estim.steady_state(StateSpace(np.ones((3, 1, 1)), 1, 1, 1)), "must be constant"),
        (lambda: estim.solve_lyapunov(1, 1), "must be stable"),
        (lambda: estim.observability_gramian(np.ones((3, 1, 1)), 1, steps=2), "each of 2 steps"),
        (lambda: estim.gramian_bounds(StateSpace(0, 1, 1, 1), 2), "F must be invertible"),
        (lambda: estim.gramian_bounds(estim.kinematic_model(1, 1, 1, 1), 1), "J is singular"),
        (lambda: estim.covariance_bounds(StateSpace(1, 1, 1, 1), 3, step=1), "leaves the model"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_steady_gain_from_the_steady_start_is_the_kalman_filter():
    model, data = random_case(np.random.default_rng(0), 3, 2, 10, changing=False, gaps=0)
    data["P0"] = estim.steady_state(model).P
    constant, best = estim.constant_gain_filter(model, **data), estim.kalman_filter(model, **data)
    assert_close(constant.x, best.x)
    assert_close(constant.P, best.P)
    assert_close(estim.error_covariance(model, best.K, data["P0"]), best.P)


def test_a_constant_gain_reports_its_true_error_through_gaps():
    model, K = estim.kinematic_model(1, 1.0, 0.5, 2.0), [[0.4], [0.1]]
    draw = estim.simulate(model, 8, P0=3, seed=0, runs=30_000)
    z = draw.z.copy()
    z[:, 3], z[0, 5] = np.nan, np.nan
    result = estim.constant_gain_filter(model, z, [0, 0], 3, K=K)
    assert_close(np.cov((result.x - draw.x)[1:, -1].T), result.P[1, -1], 0.03)
    assert_close(result.P[0], estim.constant_gain_filter(model, z[0], [0, 0], 3, K=K).P)
    assert is_below(estim.kalman_filter(model, z[1], P0=3).P, result.P[1])
