"""Fading memory, limited memory and bias compensation against answers reached another way."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag

import estim

N, n, m = 14, 3, 2
FIELDS = ("x", "P", "x_pred", "P_pred", "innovation", "S")


def problem(seed, noise=1.0, changing=True):
    """A random model with inputs and correlated noises, and data with gaps."""
    rng = np.random.default_rng(seed)
    axis = (N,) if changing else ()
    G, L = rng.normal(size=(*axis, n, 2)), rng.normal(size=(*axis, m, m))
    model = estim.StateSpace(
        np.linalg.qr(rng.normal(size=(*axis, n, n)))[0] * rng.uniform(0.9, 1.1),
        rng.normal(size=(*axis, m, n)),
        noise * G @ G.mT,
        L @ L.mT + 0.2 * np.eye(m),
        rng.normal(size=(*axis, n, 1)),
    )
    z = rng.normal(size=(N, m))
    z[2, 0] = z[9] = np.nan
    return model, z, rng.normal(size=n), np.diag(rng.uniform(1, 3, n)), rng.normal(size=(N, 1))


def same(found, expected):
    assert_allclose(found, expected, rtol=1e-7, atol=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_fading_is_the_kalman_filter_with_old_noises_enlarged(seed):
    model, z, x, P, u = problem(seed)
    run = estim.fading_filter(model, z, x, P, u, forgetting=0.8)
    grown = 0.8 ** -np.arange(N - 1.0, -1, -1)[:, None, None]
    aged = estim.StateSpace(model.F, model.H, grown * model.Q, grown * model.R, model.B)
    expected = estim.kalman_filter(aged, z, x, P / 0.8**N, u)
    for name in FIELDS:
        same(getattr(run, name)[-1], getattr(expected, name)[-1])
    for k in range(N):
        x, P = estim.fading_predict(x, P, model.F[k], model.Q[k], 0.8, Bu=model.B[k] @ u[k])
        x, P = estim.kalman_update(x, P, z[k], model.H[k], model.R[k])
        same(run.x[k], x)
        same(run.P[k], P)


def test_fading_overstates_its_error_when_the_model_is_right():
    model = estim.StateSpace([[1, 1], [0, 1]], [[1, 0]], np.diag([0, 0.01]), 1)
    truth = estim.simulate(model, 30, seed=0, runs=4000)
    run = estim.fading_filter(model, truth.z, forgetting=0.8)
    actual = np.cov((run.x - truth.x)[:, -1].T)
    assert estim.dominates(run.P[0, -1], actual)


@pytest.mark.parametrize("seed", range(4))
def test_limited_memory_is_jazwinskis_recursion(seed):
    model, z, x, P, u = problem(seed, noise=0)
    run = estim.limited_memory_filter(model, z, x, P, u, memory=4)
    old = x, P
    for k in range(N):
        motion = dict(F=model.F[k], Q=model.Q[k], Bu=model.B[k] @ u[k])
        old = estim.kalman_predict(*old, **motion)
        x, P = estim.kalman_predict(x, P, **motion)
        same(run.x_pred[k], x)
        x, P = estim.kalman_update(x, P, z[k], model.H[k], model.R[k])
        same(run.x[k], x)
        same(run.P[k], P)
        if (k + 1) % 4 == 0:
            old = x, P = estim.limited_memory_step(x, P, *old) if k > 4 else (x, P)


@pytest.mark.parametrize("memory", [1, 3, 5, 7, 20])
def test_limited_memory_with_process_noise_and_runs_uses_just_its_window(memory):
    model, z, _, _, u = problem(5, changing=False)
    both = np.stack([z, z[::-1]])
    run = estim.limited_memory_filter(model, both, u=u, memory=memory)
    for k in (0, 5, 9, N - 1):
        window = slice(max(k // memory - 1, 0) * memory, k + 1)
        expected = estim.kalman_filter(model, both[:, window], u=u[window])
        for name in FIELDS:
            same(getattr(run, name)[:, k], getattr(expected, name)[:, -1])


def test_subtraction_is_wrong_with_process_noise():
    walk, z = estim.StateSpace(F=1, H=1, Q=1, R=1), np.array([0.0, 4.0, 1.0, 2.0])
    whole = estim.kalman_filter(walk, z)
    old = estim.kalman_filter(walk, [0, 4, np.nan, np.nan])
    _, P = estim.limited_memory_step(whole.x[-1], whole.P[-1], old.x[-1], old.P[-1])
    assert P[0, 0] > 1.2 * estim.kalman_filter(walk, z[2:]).P[-1, 0, 0]


@pytest.mark.parametrize(("seed", "given"), [(0, "D"), (1, "C"), (2, "DC"), (3, "DC")])
def test_two_stages_equal_one_filter_on_state_and_bias(seed, given):
    model, z, x0, P0, u = problem(seed)
    rng = np.random.default_rng(seed)
    D, C = rng.normal(size=(N, n, 2)) * ("D" in given), rng.normal(size=(m, 2)) * ("C" in given)
    prior = np.array([[2, 0.5], [0.5, 1]])
    where = {name: {"D": D, "C": C}[name] for name in given}
    run = estim.two_stage_filter(model, z, x0, P0, u, bias_cov=prior, **where)
    larger = estim.StateSpace(
        [np.block([[model.F[k], D[k]], [np.zeros((2, n)), np.eye(2)]]) for k in range(N)],
        [np.hstack([H, C]) for H in model.H],
        [block_diag(Q, np.zeros((2, 2))) for Q in model.Q],
        model.R,
        np.pad(model.B, [(0, 0), (0, 2), (0, 0)]),
    )
    expected = estim.kalman_filter(larger, z, [*x0, 0, 0], block_diag(P0, prior), u)
    for name in FIELDS:
        whole = getattr(expected, name)
        same(getattr(run.compensated, name), whole[:, :n, :n] if whole.ndim == 3 else whole[:, :n])
    same(run.bias, expected.x[:, n:])
    same(run.bias_cov, expected.P[:, n:, n:])


@pytest.mark.parametrize("form", ["potter", "sqrt", "joseph", "short"])
@pytest.mark.parametrize("seed", range(3))
def test_every_form_is_the_kalman_filter_where_round_off_is_harmless(form, seed):
    model, z, x0, P0, u = problem(seed)
    P0[0] = 0
    expected = estim.kalman_filter(model, z, x0, P0, u)
    double = estim.filter_in_precision(model, z, x0, P0, u, form=form, dtype=np.float64)
    for name in FIELDS:
        same(getattr(double, name), getattr(expected, name))
    single = estim.filter_in_precision(model, z, x0, P0, u, form=form)
    assert 1e-9 < np.abs(single.x - expected.x).max() < 1e-3
    assert np.array_equal(single.x, single.x.astype(np.float32))


@pytest.mark.parametrize("diffuse", [False, True])
def test_a_refused_measurement_is_a_gap(diffuse):
    model, z, x0, P0, u = problem(1)
    start = (None, None) if diffuse else (x0, P0)
    z[6, 1], z[11] = 1e4, [np.nan, -1e4]
    run = estim.gated_filter(model, z, *start, u, level=1 - 1e-9)
    assert np.flatnonzero(run.rejected).tolist() == [6, 11]
    z[run.rejected] = np.nan
    expected = estim.kalman_filter(model, z, *start, u)
    for name in ("x", "P", "x_pred", "P_pred", "S"):
        same(getattr(run, name), getattr(expected, name))
