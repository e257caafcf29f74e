"""Angles may be wholly unknown."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import estim
from estim import wrap_angle

METHODS = [
    estim.linearised_filter,
    estim.extended_filter,
    estim.iterated_filter,
    estim.second_order_filter,
    estim.unscented_filter,
]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("n", "variance"), [(2, np.pi**2 / 3), (3, 4 * np.pi**2 / 3), (15, 1), (4, 1e8)]
)
@pytest.mark.parametrize("wrap", [np.asarray, wrap_angle])
def test_a_turning_compass_is_the_linear_filter(method, n, variance, wrap):
    """The rate is as vague as the heading, so the heading's image goes round many times."""
    F, H = np.eye(n) + np.eye(n, k=1), np.eye(1, n)

    def f(x):
        x = x @ F.T
        x[..., 0] = wrap(x[..., 0])
        return x

    angles = dict(state_angles=[0], measurement_angles=[0])
    model = estim.NonlinearModel(f, lambda x: wrap(x[..., 0]), 1e-4 * np.eye(n), 0.01, **angles)
    z, x0, P0 = np.array([3.0, 3.3, 3.7]), 2 * H[0], variance * (np.eye(n) + 0.2) / 1.2
    want = estim.kalman_filter(estim.StateSpace(F, H, model.Q, model.R), z, x0, P0)
    got = method(model, wrap_angle(z), x0, P0)
    assert_allclose(got.P_pred[0], want.P_pred[0], rtol=1e-6)
    for a, b in (got, want), (estim.nonlinear_smooth(got), estim.smooth(want)):
        assert_allclose(wrap_angle(a.x - b.x), 0, atol=1e-4)
        assert_allclose(a.P[:, 0, 0], b.P[:, 0, 0], rtol=1e-3)


@pytest.mark.parametrize("n", [1, 15])
@pytest.mark.parametrize("variance", [1, np.pi**2 / 3, 100])
def test_one_reading_of_an_unknown_heading(n, variance):
    model = estim.NonlinearModel(
        lambda x: x,
        lambda x: x[0],
        np.zeros((n, n)),
        0.01,
        state_angles=[0],
        measurement_angles=[0],
    )
    x, P, want = np.zeros(n), variance * np.eye(n), variance / (variance + 0.01)
    assert_allclose(estim.unscented_filter(model, [1.0], x, P).x[0, 0], want)
    assert_allclose(estim.moment_step(model, x, P, [1.0], estim.unscented_transform)[0][0], want)


@pytest.mark.parametrize("variance", [0.1, 4.0, 1e3, 1e9])
def test_transforms_follow_an_angle_round(variance):
    def g(x):
        return wrap_angle(2 * x[..., 0] - x[..., 1])

    x, P = [1.0, -1.0], variance * np.eye(2)
    for transform in (
        estim.linearised_transform,
        estim.second_order_transform,
        estim.unscented_transform,
    ):
        y = transform(g, x, P, angles=[0])
        assert_allclose(y.mean, 3, atol=1e-4)
        assert_allclose(np.r_[y.cov, y.cross].ravel(), variance * np.array([5, 2, -1]), rtol=1e-6)
    y = estim.sampled_transform(g, x, P, angles=[0], seed=0, samples=2000)
    assert_allclose(y.cov, 5 * variance, rtol=0.1)


@pytest.mark.parametrize("north", [0.0, 1e-6, 0.3, 2.0])
@pytest.mark.parametrize("spread", [1.0, 7.0, 1e4])
def test_a_bearing_makes_no_turn_along_a_straight_line(north, spread):
    def bearing(x):
        return np.arctan2(x[..., 1], x[..., 0])

    x, P = np.array([1.0, north]), spread**2 * np.eye(2)
    points, weights = estim.sigma_points(x, P)
    away = wrap_angle(bearing(points) - bearing(x))
    got = estim.unscented_transform(bearing, x, P, angles=[0])
    assert_allclose(got.cov, weights @ (away - weights @ away) ** 2)


@pytest.mark.parametrize(("n", "variance"), [(1, np.pi**2 / 3), (15, 1.0), (6, 10.0)])
def test_a_magnetometer_finds_an_unknown_heading(n, variance):
    """Plain sigma points would coincide here, or lie on the wrong sides."""
    model = estim.NonlinearModel(
        lambda x: x, lambda x: [np.cos(x[0]), np.sin(x[0])], 1e-3 * np.eye(n), 0.01 * np.eye(2),
        state_angles=[0],
    )  # fmt: skip
    headings = np.array([-2.0, -0.5, 1.0])
    z = np.repeat(np.c_[np.cos(headings), np.sin(headings)][:, None], 12, axis=1)
    x = estim.unscented_filter(model, z, np.zeros(n), variance).x[..., 0]
    assert (np.sign(x[:, 0]) == np.sign(headings)).all()
    assert_allclose(x[:, -1], headings, atol=0.03)
