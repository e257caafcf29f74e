"""Functions work however they are written: for one state, for a column or for a stack."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import estim
from estim.nonlinear import halves

A = np.array([[0.9, 0.3], [-0.2, 0.8]])
BUFFER = np.zeros(2)


def copied(x):
    out = x.copy()
    out[0] += x[1]
    return out


def in_place(x):
    x[0] += 0.1 * x[1]
    x *= 0.9
    return x


def buffered(x):
    BUFFER[:] = A @ x
    return BUFFER


def limited(x):
    """The limit is idle at the start, and the conversion hides the array's history."""
    x = np.array(x, float) + 1
    x[1:] = np.minimum(x[1:], 4.5)
    return x


def capped(x):
    x = np.asarray(x) * 1.5
    return x * min(1, 6 / np.linalg.norm(x))


def slowed_near_a_place(x):
    return x + (0.2 if np.linalg.norm(x - [4.0, 5.0]) < 1.5 else 1.0)


def slowed_in_a_box(x):
    return x + (0.2 if np.all(np.abs(x - [4.0, 5.0]) < 1.5) else 1.0)


ONE_STATE = [
    copied,
    in_place,
    buffered,
    limited,
    capped,
    slowed_near_a_place,
    slowed_in_a_box,
    lambda x: np.array([x[0] + x[1], x[1]]),
    lambda x: A @ x,
    lambda x: x / np.linalg.norm(x),
    lambda x: x - x[0] / 2,
    lambda x: x[::-1],
    lambda x: x if x[0] > 1.1 else 1.2 * x,
    lambda x: [math.sin(x[0]), 1],
    lambda x: (A @ x)[:, None],
]


def plain_extended(f, z, x, P):
    """The extended filter for Q = 0.01 I, h = x and R = 100 I, with nothing of the library's."""

    def at(x):
        return np.array(f(x.copy()), float).ravel()

    for measured in z:
        F = np.array([at(x + d) - at(x - d) for d in 1e-6 * np.eye(2)]).T / 2e-6
        x, P = at(x), F @ P @ F.T + 0.01 * np.eye(2)
        K = P @ np.linalg.inv(P + 100 * np.eye(2))
        x, P = x + K @ (measured - x), P - K @ P
    return x


@pytest.mark.parametrize("f", ONE_STATE)
def test_one_state_in_records_and_steps(f):
    """Two runs are as many as the states, so no shape gives a mistake away."""
    model = estim.NonlinearModel(f, lambda x: x, 0.01 * np.eye(2), 100 * np.eye(2))
    z, x0 = np.random.default_rng(0).normal(size=(2, 6, 2)), np.array([[1.0, 2.0], [0.3, 1.2]])
    P0 = 0.1 * np.eye(2)
    want = [plain_extended(f, *run, P0) for run in zip(z, x0, strict=True)]
    assert_allclose(estim.extended_filter(model, z, x0, P0).x[:, -1], want, atol=1e-6)
    assert_allclose(estim.extended_filter(model, z[0], x0[0], P0).x[-1], want[0], atol=1e-6)
    fresh, x, P = estim.NonlinearModel(f, model.h, model.Q, model.R), x0[0], P0
    for measured in z[0]:
        x, P = estim.extended_step(fresh, x, P, measured)
    assert_allclose(x, want[0], atol=1e-6)


@pytest.mark.parametrize("f", ONE_STATE)
def test_one_state_in_the_unscented_transform(f):
    x, P = np.array([3.5, 4.0]), np.eye(2)
    points, weights = estim.sigma_points(x, P)
    images = [np.array(f(point.copy()), float).ravel() for point in points]
    assert_allclose(estim.unscented_transform(f, x, P).mean, weights @ images, atol=1e-12)


def test_live_step_equals_the_linear_one():
    x, P, z, Q = np.array([10.0, 2.0]), np.eye(2), np.array([12.5, 2.1]), 0.01 * np.eye(2)
    ahead = estim.kalman_predict(x, P, np.array([[1.0, 1.0], [0.0, 1.0]]), Q)
    want = estim.kalman_update(*ahead, z, np.eye(2), np.eye(2))[0]
    model = estim.NonlinearModel(copied, lambda x: x, Q, np.eye(2))
    assert_allclose(estim.extended_step(model, x, P, z)[0], want, atol=1e-9)


def stacked_jacobian(x, u):
    return (x / np.linalg.norm(x, axis=1, keepdims=True))[:, None]


SPELLINGS = {
    "vector": (
        lambda x, u: A @ x + u[0],
        lambda x, u: math.hypot(*x),
        lambda x, u: x / np.linalg.norm(x),
    ),
    "column": (
        lambda x, u: A @ x + np.ones((2, 1)) @ u,
        lambda x, u: np.array([[math.hypot(x[0, 0], x[1, 0])]]),
        lambda x, u: np.array([[x[0, 0], x[1, 0]]]) / np.linalg.norm(x),
    ),
    "input as a number": (
        lambda x, u: np.array([[0.9, 0.3, u], [-0.2, 0.8, u]]) @ [*x, 1],
        lambda x, u: np.linalg.norm(x - [0, 0 * math.cos(u)]),
        lambda x, u: x / np.linalg.norm(x),
    ),
    "first input": (
        lambda x, u: x @ A.T + u[0],
        lambda x, u: np.linalg.norm(x),
        lambda x, u: [list(x / np.linalg.norm(x))],
    ),
    "loop over rows": (
        lambda x, u: np.array([A @ row for row in x]) + u,
        lambda x, u: np.array([np.linalg.norm(row) for row in x]),
        stacked_jacobian,
    ),
}


@pytest.mark.parametrize("name", SPELLINGS)
@pytest.mark.parametrize("runs", [1, 2, 5])
@pytest.mark.parametrize("method", [estim.iterated_filter, estim.unscented_filter])
def test_spellings_agree_with_inputs_and_jacobians(name, runs, method):
    f, h, H = SPELLINGS[name]
    z, u = 3 + np.random.default_rng(runs).normal(size=(2, runs, 3, 1))
    stacks = estim.NonlinearModel(
        lambda x, u: x @ A.T + u, lambda x, u: np.hypot(x[:, 0], x[:, 1]), np.eye(2), 1
    )
    model = estim.NonlinearModel(f, h, np.eye(2), 1, h_jacobian=H, f_jacobian=lambda x, u: A)
    assert_allclose(method(model, z, [1, 2], 1, u).x, method(stacks, z, [1, 2], 1, u).x, atol=1e-6)


def test_a_lone_state_may_be_a_number():
    got, want = (
        estim.unscented_filter(estim.NonlinearModel(lib.sin, lib.exp, 1, 1), [1.0, 2.0], 0, 1).x
        for lib in (math, np)
    )
    assert_allclose(got, want)


def test_runge_kutta_broadcasts_and_keeps_complex_numbers():
    assert_allclose(estim.runge_kutta(lambda x: [1, 2], 0.5)(np.zeros((3, 2))), [[0.5, 1]] * 3)
    assert_allclose(estim.runge_kutta(lambda x: 1j * x, 0.01)(1), np.exp(0.01j))


def test_a_loop_over_rows_is_not_mistaken_for_a_loop_over_components():
    def unit(x):
        return np.array([row / max(1, np.linalg.norm(row)) for row in x])

    model = estim.NonlinearModel(lambda x: 10 * x, unit, np.zeros((2, 2)), np.eye(2))
    z = estim.simulate_nonlinear(model, 1, x0=[0.3, 0.4], seed=0).z
    assert_allclose(estim.extended_filter(model, z, [0.3, 0.4], 0).innovation, z - [0.6, 0.8])


def guarded(x):
    if np.any(np.isnan(x[..., 0])):
        raise ValueError("no such state")
    return x @ A.T


def masked(x):
    x[x > 50] = 50
    return x


@pytest.mark.parametrize(
    "f",
    [
        np.sin,
        guarded,
        masked,
        lambda x: np.sin(np.asarray(x) @ A.T),
        lambda x: np.stack([x[..., 1], np.sqrt(x[..., 0] + 9)], axis=-1),
        lambda x: np.column_stack([x[:, 1], x[:, 0]]),
        lambda x: np.array([x.T[1], x.T[0]]).T,
        lambda x: x / np.linalg.norm(x, axis=-1, keepdims=True),
        lambda x: np.einsum("ij,...j->...i", A, x),
        estim.runge_kutta(lambda x: -np.tanh(x @ A), 0.1),
        estim.augment_parameters(np.multiply, np.add, 1, 1, 1).f,
    ],
)
def test_a_function_for_stacks_is_called_once_a_step(f):
    calls = []
    promised = True if f is guarded else None
    model = estim.NonlinearModel(
        lambda x: calls.append(1) or f(x), np.abs, np.eye(2), np.eye(2), vectorised=promised
    )
    for _ in range(2):
        calls.clear()
        estim.unscented_filter(model, np.ones((7, 3, 2)), [1, 2], 1)
    assert len(calls) == 3


@pytest.mark.parametrize("size", [np.linalg.norm, lambda d: np.abs(d).max()])
def test_an_iteration_is_not_tried_where_it_would_not_end(size):
    rounds = []

    def halved(x):
        """Solve y = x / 2 + y^2 / 100, which has no root for a large x."""
        y = 0 * x
        while not size(change := x / 2 + y**2 / 100 - y) < 1e-12 and len(rounds) < 5000:
            rounds.append(y := y + change)
        return y

    assert_allclose(estim.linearised_transform(halved, [1, 2], np.eye(2)).mean[0], 50 - 2450**0.5)
    assert len(rounds) < 5000


def test_builders_take_functions_that_write_into_their_arguments():
    def rate(x, k):
        k *= -1
        x[0], x[1] = x[1], k[0] * math.sin(x[0])
        return x

    def tidy(x, k):
        return np.stack([x[..., 1], -k[..., 0] * np.sin(x[..., 0])], axis=-1)

    def filtered(rate, h):
        model = estim.augment_parameters(estim.runge_kutta(rate, 0.1), h, np.eye(2), 1, 0)
        return estim.unscented_filter(model, [1.0, 0.8, 0.5], [1, 0, 9], 0.1).x

    assert_allclose(filtered(rate, lambda x, k: x[0]), filtered(tidy, lambda x, k: x[..., 0]))
    decay = estim.augment_parameters(lambda x, a: a[0] * x[0], lambda x, a: x[0], 0, 1e-6, 0)
    x = estim.extended_filter(decay, [4, 2, 1], [8, 0.9], np.diag([0, 1])).x[-1]
    assert_allclose(x, [1, 0.5], atol=1e-5)


@pytest.mark.parametrize("form", ["joseph", "sqrt"])
def test_models_and_results_pickle(form):
    for model in (
        estim.NonlinearModel(estim.runge_kutta(np.negative, 0.1), np.sin, 1, 1),
        estim.augment_parameters(np.multiply, np.add, 1, 1, 1),
    ):
        x0 = np.ones(model.n_states)
        result = estim.extended_filter(model, [1.0, 2.0], x0, 1, form=form)
        smoothed = estim.nonlinear_smooth(result)
        moments = estim.unscented_transform(model.f, x0, np.diag(x0))
        model, again, *rest = pickle.loads(pickle.dumps((model, result, smoothed, moments)))
        assert_allclose(estim.extended_filter(model, [1.0, 2.0], x0, 1).x, result.x)
        assert_allclose(estim.nonlinear_smooth(again).P, rest[0].P)
        assert_allclose(rest[1].cov, moments.cov)


@pytest.mark.parametrize(
    "z",
    [
        [None, 2],
        np.ma.masked_equal([-999, 2], -999),
        pd.Series([pd.NA, 2], dtype="Int64"),
        np.array([np.nan, 2], np.float32),
    ],
)
def test_steps_take_arrays_as_people_hold_them(z):
    model = estim.NonlinearModel(lambda x, u: x + u, lambda x, u: x, np.zeros((2, 2)), np.eye(2))
    x, P = np.array([200, 200], np.uint8), pd.DataFrame(np.eye(2, dtype=int))
    for got in (
        estim.extended_step(model, x, P, z, u=0)[0],
        estim.linearised_step(model, x, P, z, [1, 1], [1, 1], u=[0])[0],
        estim.iterated_update(model, x, P, z, u=[0])[0],
        estim.moment_step(model, x, P, z, estim.unscented_transform, u=[0])[0],
        estim.extended_filter(model, [z], x, P, [0]).x[0],
    ):
        assert_allclose(got, [200, 101])
    assert_allclose(estim.extended_step(model, x, P, None, u=0)[0], x)


def test_an_error_of_the_users_own_passes_through():
    def h(x):
        raise KeyError("beacon")

    model = estim.NonlinearModel(np.sin, h, 1, 1)
    with pytest.raises(KeyError, match="beacon"):
        halves.extended_update(model, np.ones(1), model.Q, np.ones(1), model.R)
