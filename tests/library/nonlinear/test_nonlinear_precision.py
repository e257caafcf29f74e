"""The square-root form against sixty digits; lost digits are announced; exact constraints."""

import warnings
from functools import partial

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import estim
from estim.nonlinear import halves

METHODS = [estim.extended_filter, estim.iterated_filter, estim.unscented_filter]
ALL = [*METHODS, estim.linearised_filter, estim.second_order_filter]


def linear(F, H, Q, R, jacobians=False):
    F, H = np.array(F, float), np.array(H, float)
    given = dict(f_jacobian=lambda x: F, h_jacobian=lambda x: H) if jacobians else {}
    return estim.NonlinearModel(lambda x: x @ F.T, lambda x: x @ H.T, Q, R, **given)


def tangent(g, x, P):
    moves = mpmath.eye(len(x)) * mpmath.mpf(10) ** -25
    G = mpmath.matrix([list(g(x + moves[:, j]) - g(x - moves[:, j])) for j in range(len(x))]).T
    G /= 2 * moves[0, 0]
    return g(x), G * P * G.T, P * G.T


def sigma_points(g, x, P):
    n, L = len(x), mpmath.cholesky(P, tol=0)
    c2 = mpmath.mpf(max(n, 3))
    moves = [0 * x] + [sign * mpmath.sqrt(c2) * L[:, j] for j in range(n) for sign in (1, -1)]
    points = list(zip([1 - n / c2] + [1 / (2 * c2)] * (2 * n), moves, strict=True))
    mean = sum(w * g(x + d) for w, d in points)
    cov = sum(w * (g(x + d) - mean) * (g(x + d) - mean).T for w, d in points)
    return mean, cov, sum(w * d * (g(x + d) - mean).T for w, d in points)


def oracle(moments, f, h, Q, R, z, x0, P0):
    """Return the filtered and smoothed (x, P) by the textbook's equations, in many digits."""
    with mpmath.workdps(80):
        f, h = (lambda x, g=g: mpmath.matrix(list(g(np.array(list(x))))) for g in (f, h))
        Q, R, x, P = (mpmath.matrix(np.asarray(a).tolist()) for a in (Q, R, x0, P0))
        filtered, ahead = [], []
        for measured in z:
            x, P, D = moments(f, x, P)
            P += Q
            ahead.append((x, P, D))
            y, S, cross = moments(h, x, P)
            K = cross * (S + R) ** -1
            x, P = x + K * (mpmath.matrix(list(measured)) - y), P - K * cross.T
            filtered.append((x, P))
        smoothed = [filtered[-1]]
        for (x, P), (x_pred, P_pred, D) in zip(filtered[-2::-1], ahead[:0:-1], strict=True):
            C, (x_next, P_next) = D * P_pred**-1, smoothed[0]
            smoothed.insert(0, (x + C * (x_next - x_pred), P + C * (P_next - P_pred) * C.T))
    return [
        (
            np.array([list(x) for x, _ in rows], float),
            np.array([P.tolist() for _, P in rows], float),
        )
        for rows in (filtered, smoothed)
    ]


def assert_right(filtered, want, tolerance):
    for got, (x, P) in zip((filtered, estim.nonlinear_smooth(filtered)), want, strict=True):
        sd = np.sqrt(np.diagonal(P, axis1=1, axis2=2))
        assert_allclose((got.x - x) / (sd + 1e-10 * np.abs(x)), 0, atol=10 * tolerance)
        assert_allclose((got.P - P) / sd[:, :, None] / sd[:, None], 0, atol=tolerance)


def clock():
    """A clock read to a nanosecond, in seconds, from P0 = I."""
    k, kinematic = np.arange(8), estim.kinematic_model(1, 1.0, 1e-22, 1e-18)
    z = 1e-6 + 3e-9 * k + 1e-9 * np.sin(1.7 * k * k)
    return (
        linear(kinematic.F, kinematic.H, kinematic.Q, kinematic.R),
        z[:, None],
        np.zeros(2),
        np.eye(2),
    )


@pytest.mark.parametrize("method", METHODS)
def test_the_default_form_warns_and_its_cure_works(method):
    model, z, x0, P0 = clock()
    want = oracle(tangent, model.f, model.h, model.Q, model.R, z, x0, P0)
    with pytest.warns(estim.PrecisionWarning, match='at step 1: pass form="sqrt"'):
        assert_right(method(model, z, x0, P0), want, 1e-5)
    assert_right(method(model, z, x0, P0, form="sqrt"), want, 1e-5)


@pytest.mark.parametrize(
    ("method", "moments"),
    [(estim.extended_filter, tangent), (estim.unscented_filter, sigma_points)],
)
def test_roots_keep_the_digits_of_a_nonlinear_model(method, moments):
    """A sharp sensor sees the sum of two states, and a blunt one a square."""

    def f(x):
        return [x[0] + x[1] / 8, x[1] + x[2] / 8, x[2] - x[2] ** 3 / 64]

    def h(x):
        return [x[0] + x[1], x[0] + x[2] ** 2]

    model = estim.NonlinearModel(
        f,
        h,
        1e-20 * np.eye(3),
        np.diag([1e-18, 1.0]),
        f_jacobian=lambda x: [[1, 1 / 8, 0], [0, 1, 1 / 8], [0, 0, 1 - 3 * x[2] ** 2 / 64]],
        h_jacobian=lambda x: [[1, 1, 0], [1, 0, 2 * x[2]]],
    )
    z = estim.simulate_nonlinear(model, 4, x0=[1, 0.5, 0.2], seed=0).z
    x0, P0 = np.array([0.9, 0.6, 0.3]), 0.1 * np.eye(3)
    want = oracle(moments, f, h, model.Q, model.R, z, x0, P0)
    assert_right(method(model, z, x0, P0, form="sqrt"), want, 1e-3)


def hard_model(seed):
    """States in wild units, a vague start, sharp sensors, and little or no process noise."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, 5), rng.integers(1, 4)
    unit = 10.0 ** rng.uniform(-6, 6, n)
    F = [
        np.eye(n) + np.eye(n, k=1),
        np.linalg.qr(rng.normal(size=(n, n)))[0],
        0.5 * rng.normal(size=(n, n)),
    ][seed % 3]
    Q = np.diag(unit**2 * 10.0 ** rng.uniform(-16, 0) * (rng.random(n) < 0.5))
    R = np.diag(10.0 ** rng.uniform(-10, 0, m))
    model = linear(unit[:, None] * F / unit, rng.normal(size=(m, n)) / unit, Q, R, seed % 2)
    z = estim.simulate_nonlinear(model, 7, x0=unit, seed=seed).z
    return model, z, np.zeros(n), np.diag(unit**2 * 10.0 ** rng.uniform(0, 10))


@pytest.mark.parametrize("seed", range(12))
def test_hard_models_come_out_right(seed):
    model, z, x0, P0 = hard_model(seed)
    want = oracle(tangent, model.f, model.h, model.Q, model.R, z, x0, P0)
    for method in estim.extended_filter, estim.unscented_filter:
        assert_right(method(model, z, x0, P0, form="sqrt"), want, 1e-3)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", estim.PrecisionWarning)
            assert_right(method(model, z, x0, P0), want, 1e-3)


def test_precise_ranges_and_an_unknown_clock():
    c, place = 299792458.0, np.array([4.0e6, 3.0e5, 4.9e6])
    look = np.array([[1, 0, 1], [0, 1, 1], [0, -1, 1], [1, 1, 0], [1, -1, 0], [-0.3, 0, 1]])
    satellites = place + 2.2e7 * look / np.linalg.norm(look, axis=1, keepdims=True)

    def ranges(x):
        return np.linalg.norm(x[:3] - satellites, axis=-1) + c * x[3]

    model = estim.NonlinearModel(lambda x: x, ranges, np.zeros((4, 4)), 0.003**2 * np.eye(6))
    z, x0, P0 = ranges(np.r_[place, 3e-5]), np.r_[place + 10, 0], np.diag([1e4, 1e4, 1e4, 1e-6])
    for method in ALL:
        assert_allclose(method(model, [z], x0, P0, form="sqrt").x[0, :3], place, rtol=0, atol=0.01)
    with pytest.warns(estim.PrecisionWarning, match="at step 0"):
        estim.extended_filter(model, [z], x0, P0)
    for update in halves.extended_update, halves.unscented_update:
        assert_allclose(update(model, x0, P0, z, model.R).x[:3], place, rtol=0, atol=0.01)


def test_a_live_update_says_when_its_digits_are_gone():
    model, z, x, P = clock()
    x, P = halves.extended_predict(model, x, P, model.Q)
    x, P, *_, lost = halves.extended_update(model, x, P, z[0], model.R)
    assert not lost
    x, P = halves.extended_predict(model, x, P, model.Q)
    assert halves.extended_update(model, x, P, z[1], model.R).lost


def test_a_start_too_vague_even_for_roots():
    model, z, x0, P0 = clock()
    with pytest.warns(estim.PrecisionWarning, match="at step 0: start from a smaller P0"):
        estim.extended_filter(model, z, x0, 1e16 * P0, form="sqrt")


def test_crowded_sigma_points_are_announced():
    model = estim.NonlinearModel(lambda x: 1.000000001 * x, lambda x: x, 1e-4, 1e-4)
    run = partial(estim.unscented_filter, model, [np.nan], beta=2, P0=1e-4)
    with pytest.warns(estim.PrecisionWarning, match="at step 0: spread them with alpha=1"):
        run(x0=1.7e9, alpha=1e-3)
    assert_allclose(run(x0=1.7e9, alpha=1).x, 1.7e9 + 1.7, rtol=0, atol=1e-5)
    assert_allclose(run(x0=100, alpha=1e-3).x, 100, rtol=1e-8)


@pytest.mark.parametrize("method", ALL)
@pytest.mark.parametrize("P0", [np.zeros((3, 3)), np.diag([0, 1, 1]), np.ones((3, 3))])
def test_a_singular_P_is_no_alarm_and_the_forms_agree(method, P0):
    g = np.array([0.05, 0.1, 0.2])
    model = estim.NonlinearModel(
        lambda x: 0.9 * x, lambda x: np.sin(x.sum(-1)), np.outer(g, g), 0.1
    )
    z, x0 = np.random.default_rng(0).normal(size=(2, 4, 1)), [0.1, 0.2, 0.3]
    assert_allclose(method(model, z, x0, P0).x, method(model, z, x0, P0, form="sqrt").x, atol=1e-9)


def test_the_smoother_survives_variances_that_underflow():
    z, decay = np.random.default_rng(0).normal(size=400), 0.3 ** np.arange(1, 401)
    smoothed = estim.nonlinear_smooth(
        estim.extended_filter(linear([[0.3]], [[1]], 0, 1, True), z, 0, 1)
    )
    assert_allclose(smoothed.P0, 1 / (1 + decay @ decay))
    assert_allclose(smoothed.x0, decay @ z / (1 + decay @ decay))


FRACTIONS = linear(np.eye(2), [[1, 0], [1, 1]], [[1, -1], [-1, 1]], np.diag([1.0, 0.0]))


@pytest.mark.parametrize("method", ALL)
@pytest.mark.parametrize("form", ["joseph", "sqrt"])
def test_two_fractions_add_up_to_one(method, form):
    z = np.array([[0.3, 1], [0.5, 1], [0.4, 1]])
    x = method(FRACTIONS, z, [0, 0], 1.0, form=form).x
    assert_allclose(x[:, 0], [19 / 50, 59 / 130, 143 / 340])
    z[2, 1] = 1.001
    with pytest.raises(ValueError, match=r"step 2, .* component 1 of z .* off by 0.001.* in R"):
        method(FRACTIONS, z, [0, 0], 1.0, form=form)


def test_a_rough_constraint_is_given_a_variance():
    model = linear(np.eye(2), [[1, 0], [1, 1]], FRACTIONS.Q, np.diag([1.0, 1e-6]))
    x = estim.extended_filter(model, [[0.3, 1], [0.5, 1.001]], [0, 0], 1.0).x
    assert_allclose(x[-1].sum(), 1.0005, atol=1e-5)


def constrained(seed, steps):
    """A model whose noise keeps c x fixed, its record, and the answer with c x measured once."""
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 5)
    unit = 10.0 ** rng.uniform(-4, 4, n)
    c = np.eye(n)[0] if seed % 3 == 0 else rng.normal(size=n)
    free = np.linalg.svd(c[None])[2][1:].T
    F = np.eye(n) + 0.1 * free @ (rng.normal(size=(n - 1, n)) / 3 - free.T)
    G = unit[:, None] * free * 10.0 ** rng.uniform(-2, 0)
    H = np.vstack([rng.normal(size=n), c, 3 * c]) / unit
    F, R = unit[:, None] * F / unit, np.diag([0.1, 0, 0])
    model = linear(F, H, G @ G.T, R, seed % 2)
    x0, P0 = unit * rng.normal(size=n), np.diag(unit**2) * 10.0 ** rng.uniform(0, 4)
    z = np.c_[rng.normal(size=steps), np.outer(np.ones(steps), [1, 3]) * (seed % 4 > 0)]
    once = z.copy()
    once[1:, 1] = once[:, 2] = np.nan
    return model, z, x0, P0, estim.kalman_filter(estim.StateSpace(F, H, model.Q, R), once, x0, P0)


@pytest.mark.parametrize("seed", [*range(6), 158])
@pytest.mark.parametrize("name", ["extended", "unscented"])
def test_repeating_a_constraint_changes_nothing(seed, name):
    model, z, x, P, want = constrained(seed, 12)
    unit = np.sqrt(np.diag(P))
    got = getattr(estim, f"{name}_filter")(model, z, x, P)
    assert_allclose(got.loglik, want.loglik, atol=1e-6)
    for a, b in (got, want), (estim.nonlinear_smooth(got), estim.smooth(want)):
        assert_allclose((a.x - b.x) / unit, 0, atol=1e-8)
        assert_allclose((a.P - b.P) / np.outer(unit, unit), 0, atol=1e-8)
    for measured, loglik in zip(z, want.step_loglik, strict=True):
        x, P = getattr(halves, f"{name}_predict")(model, x, P, model.Q)
        x, P, _, _, found, _ = getattr(halves, f"{name}_update")(model, x, P, measured, model.R)
        assert_allclose(found, loglik, atol=1e-6)
    assert_allclose((x - want.x[-1]) / unit, 0, atol=1e-8)


STEPS = [estim.extended_step, partial(estim.moment_step, transform=estim.unscented_transform)]


@pytest.mark.parametrize("step", STEPS)
def test_steps_take_constraints(step):
    x, P = np.zeros(2), np.eye(2)
    for z in [0.3, 1], [0.5, 1], [0.4, 1]:
        x, P = step(FRACTIONS, x, P, z)
    assert_allclose(x[0], 143 / 340)
    with pytest.raises(ValueError, match="S is singular"):
        step(FRACTIONS, x, P, [0.4, 1.1])
    coasting, x, P = linear([[1, 0.1], [0, 1]], [[1, 0]], np.zeros((2, 2)), 0), [0, 0], np.eye(2)
    for k in range(6):
        x, P = step(coasting, x, P, 5 + 0.03 * k)
    assert_allclose(x, [5.15, 0.3])


@pytest.mark.parametrize("step", STEPS)
def test_a_step_keeps_the_variance_of_a_sharp_measurement(step):
    assert_allclose(step(linear([[1]], [[3]], 0, 9e-8), 0, 1e10, 3)[1], 1e-8, rtol=1e-6)
