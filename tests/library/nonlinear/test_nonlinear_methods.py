"""The methods against answers reached another way, and against their printed steps."""

import dataclasses

import numpy as np
import pytest
from filterpy.kalman import MerweScaledSigmaPoints, unscented_transform
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

import estim

FILTERS = [
    estim.linearised_filter,
    estim.extended_filter,
    estim.iterated_filter,
    estim.second_order_filter,
    estim.unscented_filter,
]
TRANSFORMS = {
    estim.extended_filter: estim.linearised_transform,
    estim.second_order_filter: estim.second_order_transform,
    estim.unscented_filter: estim.unscented_transform,
}


def drive(x):
    east, north, heading = x.T
    return np.stack([east + np.cos(heading), north + np.sin(heading), heading + 0.1], axis=-1)


def look(x):
    east, north, heading = x.T
    return np.stack([np.hypot(east, north), np.arctan2(north, east), heading], axis=-1)


CAR = estim.NonlinearModel(
    drive,
    look,
    np.diag([0.01, 0.01, 0.002]),
    np.diag([0.04, 0.001, 0.01]),
    state_angles=[2],
    measurement_angles=[1, 2],
)
X0, P0 = np.array([10.0, 0.0, np.pi / 2]), np.diag([0.2, 0.2, 0.02])


def record(steps=40, runs=None):
    sim = estim.simulate_nonlinear(CAR, steps, x0=X0, P0=P0, seed=3, runs=runs)
    z = sim.z.copy()
    z[np.random.default_rng(0).random(z.shape) < 0.2] = np.nan
    return sim.x, z


@pytest.mark.parametrize("method", FILTERS)
def test_a_half_turn_of_the_world_turns_every_estimate(method):
    """The cut then falls at other times, so any missed wrap shows."""
    z = record()[1]
    assert (np.nanmax(z[:, 1:], axis=0) - np.nanmin(z[:, 1:], axis=0) > 5.5).all()
    flip, turn = np.array([-1, -1, 1]), np.array([0, 0, np.pi])
    turned = np.c_[z[:, 0], estim.wrap_angle(z[:, 1:] + np.pi)]
    a, b = method(CAR, z, X0, P0), method(CAR, turned, X0 * flip + turn, P0)
    assert_allclose(a.innovation, b.innovation, atol=1e-6)
    for one, other in [(a, b), (estim.nonlinear_smooth(a), estim.nonlinear_smooth(b))]:
        assert np.abs(other.x[:, 2]).max() <= np.pi
        assert_allclose(estim.wrap_angle(one.x * flip + turn - other.x), 0, atol=1e-6)
        assert_allclose(one.P * np.outer(flip, flip), other.P, atol=1e-6)


@pytest.mark.parametrize("transform", TRANSFORMS.values())
def test_transforms_on_the_cut(transform):
    P = np.diag([1.0, 4.0, 0.1])
    east, west = (transform(look, [side, 0, 0], P, angles=[1]) for side in (10, -10))
    assert_allclose(np.abs(west.mean), east.mean + np.array([0, np.pi, 0]), atol=1e-8)
    assert_allclose(west.cov, east.cov, atol=1e-8)


@pytest.mark.parametrize("method", FILTERS)
def test_runs_together_equal_runs_apart_and_one_state_at_a_time(method):
    z = record(10, runs=3)[1]
    together = method(CAR, z, X0, P0)
    for run in range(3):
        alone = method(dataclasses.replace(CAR, vectorised=False), z[run], X0, P0)
        assert_allclose(together.x[run], alone.x, atol=1e-8)
        assert_allclose(together.loglik[run], alone.loglik, atol=1e-6)


@pytest.mark.parametrize("method", FILTERS)
def test_units_do_not_matter(method):
    unit, z = np.array([1e-9, 1e9, 1.0]), record(15)[1]
    square = np.outer(unit, unit)
    other = dataclasses.replace(
        CAR, f=lambda x: drive(x / unit) * unit, h=lambda x: look(x / unit), Q=CAR.Q * square
    )
    want = estim.nonlinear_smooth(method(CAR, z, X0, P0))
    got = estim.nonlinear_smooth(method(other, z, X0 * unit, P0 * square))
    assert_allclose(got.x / unit, want.x, atol=1e-7)


def test_numerical_jacobian_far_from_the_origin():
    far, z = np.array([6.4e6, -6.4e6, 0.0]), record(15)[1]
    other = dataclasses.replace(CAR, h=lambda x: look(x - far))
    got = estim.extended_filter(other, z, X0 + far, P0).x - far
    assert_allclose(got, estim.extended_filter(CAR, z, X0, P0).x, atol=1e-4)


def test_scale_rescues_a_vague_start():
    model = estim.NonlinearModel(lambda x: x, np.sin, 0, 1e-6, scale=[1.0])
    assert_allclose(estim.iterated_filter(model, [0.5], 0, 1e12).x, np.pi / 6, atol=1e-6)


@pytest.mark.parametrize("method", TRANSFORMS)
def test_printed_steps_equal_the_filters_and_smoothers(method):
    z = record()[1]
    result = method(CAR, z, X0, P0)
    smoothed, x, P = estim.nonlinear_smooth(result), X0, P0
    for k in range(len(z)):
        x, P = estim.moment_step(CAR, x, P, z[k], TRANSFORMS[method])
        assert_allclose(np.c_[x, P], np.c_[result.x[k], result.P[k]], atol=1e-7)
    for k in reversed(range(len(z) - 1)):
        x, P = estim.nonlinear_smooth_step(CAR, result.x[k], result.P[k], x, P, TRANSFORMS[method])
        assert_allclose(np.c_[x, P], np.c_[smoothed.x[k], smoothed.P[k]], atol=1e-7)


def test_the_other_printed_steps():
    truth, z = record()
    path = np.vstack([X0, truth])
    a, b = estim.extended_filter(CAR, z, X0, P0), estim.iterated_filter(CAR, z, X0, P0)
    c = estim.linearised_filter(CAR, z, X0, P0, nominal=path)
    for k in range(1, len(z)):
        steps = {
            a: estim.extended_step(CAR, a.x[k - 1], a.P[k - 1], z[k]),
            b: estim.iterated_update(CAR, b.x_pred[k], b.P_pred[k], z[k]),
            c: estim.linearised_step(CAR, c.x[k - 1], c.P[k - 1], z[k], path[k], path[k + 1]),
        }
        for result, (x, P) in steps.items():
            assert_allclose(np.c_[x, P], np.c_[result.x[k], result.P[k]], atol=1e-8)


def test_iterated_update_finds_the_most_probable_state():
    z, sd = np.array([10.6, 0.1, 1.4]), np.sqrt(np.r_[np.diag(P0), np.diag(CAR.R)])
    best = least_squares(lambda x: np.r_[x - X0, z - look(x)] / sd, X0, xtol=1e-14, ftol=1e-14)
    x, P = estim.iterated_update(CAR, X0, P0, z, iterations=20)
    assert_allclose(x, best.x, atol=1e-6)
    assert_allclose(P, np.linalg.inv(best.jac.T @ best.jac), atol=1e-6)


def test_relinearised_smoothing_finds_the_most_probable_path():
    z = estim.simulate_nonlinear(CAR, 8, x0=X0, P0=P0, seed=1).z

    def residuals(flat):
        x = flat.reshape(-1, 3)
        parts = [(x[0] - X0, P0), (x[1:] - drive(x[:-1]), CAR.Q), (z - look(x[1:]), CAR.R)]
        return np.concatenate([(r / np.sqrt(np.diag(cov))).ravel() for r, cov in parts])

    path = None
    for _ in range(12):
        s = estim.nonlinear_smooth(estim.linearised_filter(CAR, z, X0, P0, nominal=path))
        path = np.vstack([s.x0, s.x])
    best = least_squares(residuals, path.ravel() + 0.05, xtol=1e-14, ftol=1e-14)
    assert_allclose(path.ravel(), best.x, atol=1e-5)


def test_second_order_is_exact_for_a_quadratic():
    rng = np.random.default_rng(4)
    A, G, L, x = (rng.normal(size=shape) for shape in [(3, 2, 2), (3, 2), (2, 2), 2])

    def g(x):
        return x @ G.T + np.einsum("ki,mij,kj->km", x, A, x)

    nodes, weights = np.polynomial.hermite_e.hermegauss(3)
    moves = np.stack(np.meshgrid(nodes, nodes), axis=-1).reshape(-1, 2) @ L.T
    weights, y = np.outer(weights, weights).ravel(), g(x + moves)
    joint = np.cov(np.c_[moves, y].T, aweights=weights, bias=True)
    got = estim.second_order_transform(g, x, L @ L.T)
    assert_allclose(got.mean, np.average(y, axis=0, weights=weights), atol=1e-7)
    assert_allclose(np.r_[got.cross, got.cov], joint[:, 2:], atol=1e-6)
    assert_allclose(estim.unscented_transform(g, x, L @ L.T).mean, got.mean, atol=1e-7)
    sampled = estim.sampled_transform(g, x, L @ L.T, seed=0, samples=200_000)
    assert_allclose(sampled.mean, got.mean, atol=0.01 * np.sqrt(got.cov.max()))
    assert_allclose(np.r_[sampled.cross, sampled.cov], joint[:, 2:], atol=0.03 * got.cov.max())


@pytest.mark.parametrize(("alpha", "beta", "kappa"), [(1, 0, 0), (0.3, 2, 1), (1, 2, -1)])
def test_unscented_prediction_equals_filterpy(alpha, beta, kappa):
    P, points = P0 + 0.1, MerweScaledSigmaPoints(3, alpha, beta, kappa)
    want = unscented_transform(drive(points.sigma_points(X0, P)), points.Wm, points.Wc, CAR.Q)
    got = estim.unscented_filter(CAR, [[10, 0, 1]], X0, P, alpha=alpha, beta=beta, kappa=kappa)
    assert_allclose(np.c_[got.x_pred[0], got.P_pred[0]], np.c_[want], atol=1e-12)


@pytest.mark.parametrize("method", FILTERS[1:])
def test_errors_are_as_large_as_claimed(method):
    truth, z = record(runs=200)
    filtered = method(CAR, z, X0, P0)
    for result in filtered, estim.nonlinear_smooth(filtered):
        error = result.x - truth
        error[..., 2] = estim.wrap_angle(error[..., 2])
        nees = (error * np.linalg.solve(result.P, error[..., None])[..., 0]).sum(axis=-1)
        assert nees.mean() == pytest.approx(3, rel=0.07)


def swing(x, length):
    return np.stack([x[..., 1], -9.81 / length[..., 0] * np.sin(x[..., 0])], axis=-1)


def test_runge_kutta_is_of_fourth_order():
    x, length = np.array([1.0, 0.0]), np.ones(1)
    want = solve_ivp(lambda t, x: swing(x, length), (0, 1), x, rtol=1e-12, atol=1e-12).y[:, -1]
    a, b = (estim.runge_kutta(swing, 1, substeps=s)(x, length) - want for s in (40, 80))
    assert np.linalg.norm(a) / np.linalg.norm(b) == pytest.approx(16, rel=0.1)


@pytest.mark.parametrize("vectorised", [True, False])
def test_a_parameter_is_found_with_the_state(vectorised):
    f, Q = estim.runge_kutta(swing, 0.1), np.diag([0, 1e-5])
    model = estim.augment_parameters(f, lambda x, _: x[..., 0], Q, 1e-3, 0, vectorised=vectorised)
    z = estim.simulate_nonlinear(model, 60, x0=[1, 0, 1.3], seed=0).z
    result = estim.extended_filter(model, z, [1, 0, 1], np.diag([0.01, 0.01, 0.1]))
    assert abs(result.x[-1, 2] - 1.3) < 3 * np.sqrt(result.P[-1, 2, 2]) < 0.02


def drive_jacobian(x):
    F = np.tile(np.eye(3), (len(x), 1, 1))
    F[:, 0, 2], F[:, 1, 2] = -np.sin(x[:, 2]), np.cos(x[:, 2])
    return F


def look_jacobian(x):
    H, r = np.tile(np.eye(3), (len(x), 1, 1)), np.hypot(x[:, :1], x[:, 1:2])
    H[:, 0, :2], H[:, 1, :2] = x[:, :2] / r, x[:, [1, 0]] * [-1, 1] / r**2
    return H


@pytest.mark.parametrize("method", FILTERS[:4])
def test_given_jacobians_are_used_and_equal_the_numerical_ones(method):
    z = record()[1]

    def smoothed(**jacobians):
        result = estim.nonlinear_smooth(method(dataclasses.replace(CAR, **jacobians), z, X0, P0))
        return np.concatenate([result.x[..., None], result.P], axis=-1)

    want = smoothed()
    assert_allclose(smoothed(f_jacobian=drive_jacobian, h_jacobian=look_jacobian), want, atol=1e-6)
    for name in "f_jacobian", "h_jacobian":
        assert not np.allclose(smoothed(**{name: lambda x: 0.9 * np.eye(3)}), want, atol=1e-3)
