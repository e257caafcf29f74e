"""The adaptive filters carry a root of P: vague starts and exact readings, against 120 digits."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import estim
from many_digits import HARD, assert_agree, filtered

every_filter = pytest.mark.parametrize(
    "method",
    [
        estim.sage_husa_filter,
        partial(estim.covariance_matching_filter, learn=("Q", "R"), window=3),
        partial(estim.q_compensation_filter, threshold=1),
    ],
)


def assert_is_the_filter_of_its_noises(found, model, *record):
    assert_agree(found.x, found.P, filtered(replace(model, Q=found.Q, R=found.R), *record))


@every_filter
@pytest.mark.parametrize("name", HARD)
def test_hard_models(method, name):
    assert_is_the_filter_of_its_noises(method(*HARD[name]), *HARD[name])


@every_filter
def test_a_start_too_wide_is_announced_and_the_cure_works(method):
    model, z, x0, P0 = HARD["seasons"]
    with pytest.warns(estim.PrecisionWarning, match=r"at step \d.*a P0 no wider"):
        method(model, z, x0, 1e35)
    P0 = 100 * np.eye(len(x0))
    assert_is_the_filter_of_its_noises(method(model, z, x0, P0), model, z, x0, P0)


@pytest.mark.parametrize("definite", [True, False])
def test_the_record_equals_the_plain_steps(definite):
    rng, learn = np.random.default_rng(0), ("w_mean", "Q", "v_mean", "R")
    F, H = 0.4 * rng.normal(size=(3, 3)), rng.normal(size=(2, 3))
    model, z = estim.StateSpace(F, H, np.eye(3), [[40, 10], [10, 30]]), 4 * rng.normal(size=(8, 2))
    z[2, 0] = z[4] = np.nan
    found = estim.sage_husa_filter(
        model, z, np.zeros(3), 0.1, None, forgetting=1, learn=learn, definite=definite
    )
    x, P = np.zeros(3), 0.1 * np.eye(3)
    noise = estim.NoiseMoments(np.zeros(3), model.Q, np.zeros(2), model.R)
    for k, reading in enumerate(z):
        assert_allclose(found.S[k], H @ (F @ P @ F.T + noise.Q) @ H.T + noise.R)
        for name in learn:
            assert_allclose(getattr(found, name)[k], getattr(noise, name), atol=1e-12)
        x, P, noise = estim.sage_husa_step(
            x, P, reading, F, H, noise, 1 / (k + 2), learn=learn, definite=definite
        )
        assert_allclose(found.x[k], x)
        assert_allclose(found.P[k], P)


@every_filter
@pytest.mark.parametrize(("P0", "growth", "unit"), [(1, 1, 1), (1e12, 1, 1e-6), (1, 1.2, 1e6)])
def test_a_constraint_repeated_at_each_step(method, P0, growth, unit):
    """x1 + unit x2 is read without error, and no noise moves it: after that, one state is left."""
    N, free, T = 150, np.array([1, -1 / unit]), np.array([[1, 0], [1, unit]])
    F = np.linalg.solve(T, np.diag([1, growth]) @ T)
    model = estim.StateSpace(F, T, 0.01 * np.outer(free, free), np.diag([1.0, 0]))
    z = np.column_stack([np.random.default_rng(0).normal(size=N), np.zeros(N)])
    found = method(model, z, [0, 0], P0 * np.diag(free**2))
    assert_allclose(found.x @ T[1], 0, atol=1e-9)
    rest = estim.StateSpace(1, 1, found.Q[1:, :1, :1], found.R[1:, :1, :1])
    right = filtered(rest, z[1:, 0], found.x[0, :1], found.P[0, :1, :1])
    assert_agree(found.x[1:, :1], found.P[1:, :1, :1], right)
    z[40, 1] = 0.01
    with pytest.raises(ValueError, match=r"singular at step 40.*z contradicts it"):
        method(model, z, [0, 0], P0 * np.diag(free**2))


@pytest.mark.parametrize("n", [1, 2])
def test_no_learnt_variance_is_negative(n):
    for R in np.linspace(0.1, 3, 30):
        model = estim.StateSpace(np.eye(n), np.eye(1, n), np.zeros((n, n)), R)
        found = estim.covariance_matching_filter(model, [0, 0], np.zeros(n), 1e-18, window=1)
        assert_allclose(found.R[1], 1e-18)
