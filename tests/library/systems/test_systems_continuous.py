"""The matrix exponential, discretisation, uneven samples and the Kalman-Bucy filter."""

import mpmath
import numpy as np
import pytest
from filterpy.common import Q_continuous_white_noise, Q_discrete_white_noise
from filterpy.kalman import KalmanFilter
from scipy.integrate import quad_vec, solve_ivp
from scipy.linalg import expm, solve_continuous_are, solve_continuous_lyapunov

import estim
from library.kalman.joint_gaussian import FORMS, assert_close, assert_estimates, random_covariance
from reference_data import reference_path


def random_system(seed):
    rng = np.random.default_rng(seed)
    A, H, B = rng.normal(size=(3, 3)), rng.normal(size=(2, 3)), rng.normal(size=(3, 1))
    return A, H, random_covariance(rng, 3), random_covariance(rng, 2), B


@pytest.mark.parametrize("size", [0, 1e-9, 1, 20])
def test_the_exponential_against_scipy_and_in_any_units(size):
    rng = np.random.default_rng(0)
    A, scale = size * rng.normal(size=(10, 5, 5)), 10.0 ** rng.uniform(-12, 12, size=5)
    assert_close(estim.matrix_exponential(A), expm(A), 1e-11)
    ratio = scale[:, None] / scale
    assert_close(estim.matrix_exponential(A * ratio) / ratio, expm(A), 1e-11)


@pytest.mark.parametrize(
    "A", [[[-1e9, 1], [1, -1]], [[-49, 24], [-64, 31]], [[-200, 1], [0, -200]], [[0, 50], [-50, 0]]]
)
def test_each_entry_of_a_hard_exponential(A):
    with mpmath.workdps(60):
        expected = np.array(mpmath.expm(mpmath.matrix(A)).tolist(), dtype=float)
    np.testing.assert_allclose(estim.matrix_exponential(A), expected, rtol=1e-11)


@pytest.mark.parametrize("seed", range(3))
def test_van_loan_against_the_integrals(seed):
    A, _, Qc, _, B = random_system(seed)
    lengths = [0.7, 0.0, 2.5, 0.7, 1e-3]
    step = estim.discretise(A, Qc, lengths, B=B)
    for k, dt in enumerate(lengths):
        assert_close(step.F[k], expm(A * dt), 1e-11)
        assert_close(step.Q[k], quad_vec(lambda s: expm(A * s) @ Qc @ expm(A * s).T, 0, dt)[0])
        assert_close(step.B[k], quad_vec(lambda s: expm(A * s) @ B, 0, dt)[0])


def test_a_stiff_system_over_a_long_step_reaches_its_stationary_state():
    A, Qc, B = np.array([[-1e4, 3], [1, -0.1]]), np.eye(2), np.array([[1.0], [2.0]])
    step = estim.discretise(A, Qc, 1e5, B=B)
    np.testing.assert_allclose(step.Q, solve_continuous_lyapunov(A, -Qc), rtol=1e-9)
    np.testing.assert_allclose(step.B, -np.linalg.solve(A, B), rtol=1e-9)
    assert not step.F.any()


@pytest.mark.parametrize("order", range(4))
def test_kinematic_models_are_chains_of_integrators(order):
    n, dt = order + 1, [0.1, 0.0, 30.0]
    last = np.eye(n)[:, -1:]
    step = estim.discretise(np.eye(n, k=1), 3 * last @ last.T, dt, B=last)
    model, held = (estim.kinematic_model(order, dt, 3, 1, noise=k) for k in ("continuous", "held"))
    np.testing.assert_allclose(model.F, step.F, rtol=1e-12)
    np.testing.assert_allclose(model.Q, step.Q, rtol=1e-11)
    np.testing.assert_allclose(held.Q, 3 * step.B @ step.B.mT, rtol=1e-12)


def test_kinematic_models_in_the_plane_against_filterpy():
    model = estim.kinematic_model(2, 0.3, 2, 5, axes=2)
    assert_close(model.Q, Q_continuous_white_noise(3, 0.3, 2, block_size=2))
    assert_close(model.H @ np.arange(6), [0, 3])
    held = estim.kinematic_model(1, 0.3, 2, 5, axes=2, noise="held")
    assert_close(held.Q, Q_discrete_white_noise(2, 0.3, 2, block_size=2))


def test_the_rocket_altitude_log():
    path = reference_path("series/rocket_ndrt2020_altitude.csv")
    t, feet = np.loadtxt(path, delimiter=",", skiprows=1).T
    assert np.ptp(np.diff(t)) > 1e-3
    model = estim.sampled_model(np.eye(3, k=1), [[1, 0, 0]], np.diag([0, 0, 1e3]), 100, t, t0=0)
    peer = KalmanFilter(3, 1)
    peer.x, peer.P, peer.H, peer.R = np.zeros(3), 100 * np.eye(3), np.eye(1, 3), 100 * np.eye(1)
    dt = np.diff(t, prepend=0)
    Fs = [expm(np.eye(3, k=1) * step) for step in dt]
    Qs = [Q_continuous_white_noise(3, step, 1e3) for step in dt]
    x, P, _, _ = peer.batch_filter(feet, Fs=Fs, Qs=Qs)
    expected = peer.rts_smoother(x, P, Fs=Fs, Qs=Qs)[:2]
    for form in FORMS:
        filtered = estim.kalman_filter(model, feet, P0=100, form=form)
        assert_estimates(filtered, (x, P), 1e-7)
        assert_estimates(estim.smooth(filtered), expected, 1e-7)

    # Leaving samples out must equal marking them missing, which makes the steps very uneven.
    kept = np.random.default_rng(0).random(len(t)) < 0.3
    thinned = estim.kinematic_model(2, np.diff(t[kept], prepend=0), 1e3, 100)
    sparse = estim.smooth(estim.kalman_filter(thinned, feet[kept]))
    gappy = estim.smooth(estim.kalman_filter(model, np.where(kept, feet, np.nan)))
    assert_estimates(sparse, (gappy.x[kept], gappy.P[kept]), 1e-7)
    assert gappy.x[:, 0].max() == pytest.approx(feet.max(), rel=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_the_kalman_bucy_filter_solves_its_equations(seed):
    A, H, Qc, Rc, B = random_system(seed)
    times, u = [1.2, 1.2, 2.0, 2.5, 6.0], np.array([1.0, 5, -1, 2, 0.5])
    z = np.array([[1, 2], [0, 0], [np.nan, -1], [np.nan, np.nan], [3, 1]])
    x0, P0 = np.ones(3), np.diag([1.0, 0, 4])
    result = estim.kalman_bucy_filter(A, H, Qc, Rc, times, z, x0, P0, B=B, u=u, t0=1)

    def rates(_, state, k):
        on = ~np.isnan(z[k])
        x, P = state[:3], state[3:].reshape(3, 3)
        dx, dP = estim.kalman_bucy_rates(x, (P + P.T) / 2, z[k, on], A, H[on], Qc, Rc[on][:, on])
        return np.r_[dx + B[:, 0] * u[k], dP.ravel()]

    state = np.r_[x0, P0.ravel()]
    for k, span in enumerate(zip([1, *times], times, strict=False)):
        state = solve_ivp(rates, span, state, "DOP853", args=(k,), rtol=1e-11, atol=1e-12).y[:, -1]
        assert_close(np.r_[result.x[k], result.P[k].ravel()], state)
    both = estim.kalman_bucy_filter(A, H, Qc, Rc, times, [0 * z, z], x0, P0, B=B, u=u, t0=1)
    assert_estimates(result, (both.x[1], both.P[1]))


@pytest.mark.parametrize("precision", [1, 1e-8])
@pytest.mark.parametrize("seed", range(4))
def test_the_continuous_steady_state_against_scipy(seed, precision):
    A, H, Qc, Rc, _ = random_system(seed)
    system = A, H, Qc, precision * Rc
    expected = solve_continuous_are(A.T, H.T, Qc, precision * Rc)
    assert_close(estim.kalman_bucy_steady_covariance(*system), expected, 1e-6)
    assert_close(estim.kalman_bucy_covariance(*system, [1e3], 1)[0], expected, 1e-6)


def test_the_discrete_filter_nears_the_continuous_one():
    A, H, Qc, Rc, _ = random_system(0)
    errors = []
    for N in (100, 1000):
        t = np.arange(1, N + 1) / N
        z = np.column_stack([np.sin(3 * t), t])
        discrete = estim.kalman_filter(estim.sampled_model(A, H, Qc, Rc * N, t, t0=0), z, P0=1)
        limit = estim.kalman_bucy_filter(A, H, Qc, Rc, t, z, np.zeros(3), 1)
        errors.append([np.abs(discrete.x - limit.x).max(), np.abs(discrete.P - limit.P).max()])
    assert np.divide(*errors) == pytest.approx([10, 10], rel=0.1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: estim.matrix_exponential(1000), "overflows"),
        (lambda: estim.discretise(1, 1, 1000), "overflows"),
        (lambda: estim.discretise(1, 1, -1), "dt must not be negative"),
        (lambda: estim.discretise(np.eye(2), 1, 1), "Qc must have shape"),
        (lambda: estim.sampled_model(0, 1, 1, 1, [0, 2, 1]), r"times\[2\] = 1 is before"),
        (lambda: estim.kinematic_model(1, 1, -1, 1), "must not be negative"),
        (lambda: estim.kinematic_model(1, 1, 1, 1, noise="pink"), "noise must be"),
        (lambda: estim.kalman_bucy_covariance(0, 1, 1, 0, [1], 1), "Rc .* singular"),
        (lambda: estim.kalman_bucy_filter(0, 1, 1, 1, [1, 2], [1], 0, 1), "each of the 2 times"),
        (lambda: estim.kalman_bucy_steady_covariance(0, 0, 1, 1), "not detectable"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
