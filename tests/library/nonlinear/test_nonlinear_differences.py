"""Numerical derivatives against exact ones, wherever the origin is and whatever the units."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import estim
from estim.nonlinear.model import maps


def derivatives(h, x, sd, scale=None):
    x, m = np.array(x, float), np.size(h(np.array(x, float)))
    model = estim.NonlinearModel(np.copy, h, np.eye(len(x)), np.eye(m), scale=scale)
    g, P = maps(model, None)[1], np.diag(np.square(sd))
    return g.linearise(x, P)[1], g.expand(x, P)[2]


@pytest.mark.parametrize(
    ("origin", "unit"), [(0, 1), (1.7e9, 1), (6.4e6, 1e-2), (0, 1e-15), (1.7e18, 1e9)]
)
@pytest.mark.parametrize(
    ("sd", "scale"), [(0.3, 0.1), (1e6, 1), (0.3, None), (1e-3, None), (1e6, None)]
)
def test_a_pulse(origin, unit, sd, scale):
    t = origin + unit * np.arange(-2.3, 3)
    d = (t - origin) / unit
    G, A = derivatives(
        lambda x: np.exp(-0.5 * ((t - x) / unit) ** 2),
        [origin],
        [sd * unit],
        scale and [scale * unit],
    )
    assert_allclose(G[:, 0] * unit, d * np.exp(-0.5 * d**2), atol=2e-5)
    assert_allclose(A[:, 0, 0] * unit**2, (d**2 - 1) * np.exp(-0.5 * d**2), atol=2e-3)


@pytest.mark.parametrize(
    "method", [estim.extended_filter, estim.iterated_filter, estim.second_order_filter]
)
@pytest.mark.parametrize("scale", [None, [0.1]])
def test_time_of_arrival_in_unix_time(method, scale):
    def arrival(origin):
        t = origin + np.arange(-3.0, 4.0)
        model = estim.NonlinearModel(
            lambda x: x, lambda x: np.exp(-0.5 * (t - x) ** 2), 0, 1e-4 * np.eye(7), scale=scale
        )
        z = [np.exp(-0.5 * (np.arange(-3.0, 4.0) - 0.2) ** 2)]
        return method(model, z, origin, 0.09).x[0, 0] - origin

    assert_allclose(arrival(1.7e9), arrival(0.0), atol=1e-5)


@pytest.mark.parametrize("distance", [1.0, 2e7])
@pytest.mark.parametrize("sd", [0.0, 1e-6, 3e-3, 100.0])
def test_a_range_in_earth_centred_metres(distance, sd):
    place = np.array([4.0e6, 3.0e5, 4.9e6])
    beacon = place - distance * np.array([2, 3, 6]) / 7
    G = derivatives(lambda x: np.linalg.norm(x - beacon), place, [sd] * 3)[0]
    assert_allclose(G[0], np.array([2, 3, 6]) / 7, atol=2e-5)


def test_a_small_rate_moves_a_large_time():
    G = derivatives(lambda x: [x[0] + 0.7 * x[1], x[1]], [1.7e9, 1e-5], [1e-3, 1e-5])[0]
    assert_allclose(G, [[1, 0.7], [0, 1]], atol=1e-4)


def test_no_step_is_longer_than_the_scale():
    visited = []
    model = estim.NonlinearModel(
        np.copy, lambda x: visited.append(x[0]) or x[0], 0, 1, scale=[0.01], vectorised=False
    )
    estim.second_order_filter(model, [1.7e9], 1.7e9, 1e6)
    assert 0 < np.abs(np.array(visited) - 1.7e9).max() <= 0.01


def test_longer_steps_stay_within_the_domain():
    G = derivatives(lambda x: 1e7 + math.sqrt(x[0]), [1.0], [0.1])[0]
    assert_allclose(G, 0.5, rtol=1e-4)


@pytest.mark.parametrize(
    ("h", "x", "slope"),
    [
        (np.abs, 0, 0),
        (np.square, 0, 0),
        (lambda x: np.float32(3 * x), 1, 3),
        (lambda x: x % 1, 0.9999, 1),
    ],
)
def test_kinks_noise_and_jumps(h, x, slope):
    assert_allclose(derivatives(h, [x], [1.0])[0], slope, atol=1e-3)


def test_a_vague_start_needs_no_scale():
    model = estim.NonlinearModel(lambda x: x, np.sin, 0, 1e-6)
    assert_allclose(estim.iterated_filter(model, [0.5], 0, 1e12).x, np.pi / 6, atol=1e-6)
