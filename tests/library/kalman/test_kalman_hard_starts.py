"""Diffuse starts that the first n readings fix only formally."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar
from statsmodels.datasets import co2

import estim
from estim import PrecisionWarning, StateSpace, kalman_filter, smooth
from library.kalman.hard_models import harmonics, modes
from library.kalman.joint_gaussian import FORMS, stack
from library.kalman.oracle import oracle


def line(dt, count, Q=0.0):
    H = np.column_stack([np.ones(count), 1.7e9 + dt * np.arange(count)])[:, None]
    return StateSpace(np.eye(2), H, np.diag([Q, 0]), 0.01)


def readings(model, count, seed=0):
    x0 = 1 / np.maximum(np.abs(stack(model.H, count)).max(axis=(0, 1)), 1)
    return estim.simulate(model, count, x0=x0, seed=seed).z[:, 0].copy()


def assert_right(x, P, x_right, P_right, tol=1e-6):
    """Means are right to `tol` standard deviations, and covariances to `tol` of them."""
    sizes = np.sqrt(np.diagonal(P_right, axis1=-2, axis2=-1))
    assert (np.abs(x - x_right) <= tol * sizes).all()
    assert (np.abs(P - P_right) <= tol * sizes[..., None] * sizes[..., None, :]).all()


def by_least_squares(model, z):
    """The smoothed states and the log-likelihood of a model without process noise."""
    paths = [np.eye(model.n_states)]
    for _ in z[1:]:
        paths.append(model.F @ paths[-1])
    paths, R = np.array(paths), model.R.item()
    Q, T = np.linalg.qr((model.H @ paths)[:, 0] / np.sqrt(R))
    root, fitted = paths @ np.linalg.inv(T), Q.T @ z / np.sqrt(R)
    squares = ((z / np.sqrt(R) - Q @ fitted) ** 2).sum()
    loglik = -(len(z) * np.log(2 * np.pi * R) + squares) / 2 - np.log(np.abs(np.diag(T))).sum()
    return root @ fitted, root @ root.mT, loglik


NOISELESS = {
    "weekly": (harmonics(52, 4), 160),
    "daily": (harmonics(365, 4), 800),
    "daily with a trend": (harmonics(365.25, 4, trend=True), 800),
    "modes at 100 Hz": (modes([1, 2.3, 4.1], 100), 300),
    "modes at 1 kHz": (modes([1, 2.3, 4.1], 1000), 2000),
    "five modes at 1 kHz": (modes([1, 2.3, 4.1, 7, 12], 1000, 0.001), 2000),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", NOISELESS)
def test_without_process_noise_the_answer_is_least_squares(name, form):
    model, count = NOISELESS[name]
    z = readings(model, count)
    x, P, loglik = by_least_squares(model, z)
    filtered = kalman_filter(model, z, form=form)
    smoothed = smooth(filtered)
    assert_right(filtered.x[-1], filtered.P[-1], x[-1], P[-1])
    assert_right(smoothed.x, smoothed.P, x, P)
    assert filtered.loglik == pytest.approx(loglik, abs=1e-6)


@pytest.fixture(
    scope="module",
    params=[
        (harmonics(52, 4, Q=1e-3, trend=True), 90),
        (harmonics(365, 4, Q=1e-2), 130),
        (modes([3, 7, 12], 1000, Q=1e-3, R=1e-4), 220),
        (line(0.01, 100, Q=1e-4), 100),
    ],
    ids=["weekly", "daily", "modes", "Unix time"],
)
def noisy(request):
    model, count = request.param
    z = readings(model, count)
    z[5::9] = np.nan
    return model, z, oracle(model, z)


@pytest.mark.parametrize("form", FORMS)
def test_with_process_noise_every_number_that_is_shown_is_right(noisy, form):
    model, z, right = noisy
    filtered = kalman_filter(model, z, form=form)
    shown = ~np.isnan(filtered.x).any(axis=1)
    assert shown[len(z) // 3 :].all()
    assert_right(filtered.x[shown], filtered.P[shown], right.x[shown], right.P[shown], 1e-3)
    smoothed = smooth(filtered)
    assert_right(smoothed.x, smoothed.P, right.x_smooth, right.P_smooth, 1e-4)
    assert filtered.loglik == pytest.approx(right.loglik, abs=1e-4)


def test_the_other_smoothers_and_the_forecast_through_such_a_start(noisy):
    model, z, right = noisy
    filtered, N = kalman_filter(model, z), len(z)
    point = estim.fixed_point_smooth(filtered, 3)
    assert_right(point.x[-1], point.P[-1], right.x_smooth[3], right.P_smooth[3], 1e-4)
    lagged = estim.fixed_lag_smooth(filtered, N - 21)
    assert_right(lagged.x[20:], lagged.P[20:], right.x_smooth[20:], right.P_smooth[20:], 1e-4)

    def steps(part):
        return StateSpace(model.F, stack(model.H, N)[part], model.Q, model.R)

    cut = 5 + 9 * (N // 12)
    past = kalman_filter(steps(np.s_[:cut]), z[:cut])
    ahead = estim.kalman_forecast(past, 1, model=steps(np.s_[cut : cut + 1]))
    assert_right(ahead.x[0], ahead.P[0], right.x_pred[cut], right.P_pred[cut], 1e-4)
    assert_allclose(ahead.S[0], right.S[cut], rtol=1e-4)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("dt", "count"), [(0.01, 40), (0.01, 3000), (0.1, 60), (3600, 40)])
def test_a_line_against_unix_time(dt, count, form):
    model, k = line(dt, count), np.arange(count)
    z, t = 20 + 0.05 * k + 0.1 * np.sin(1.7 * k * k), model.H[:, 0, 1] - 1.7e9
    centred = t - t.mean()
    filtered, variance = kalman_filter(model, z, form=form), 0.01 / (centred @ centred)
    for x, P in [(filtered.x[-1], filtered.P[-1]), (smooth(filtered).x[0], smooth(filtered).P[0])]:
        assert x[1] == pytest.approx(centred @ z / (centred @ centred), abs=1e-2 * variance**0.5)
        assert P[1, 1] == pytest.approx(variance, rel=1e-4)


def test_a_start_that_doubles_cannot_hold_is_named_and_centring_cures_it():
    t, z = np.arange(50.0), np.random.default_rng(0).normal(size=50)

    def parabola(t):
        return StateSpace(np.eye(3), np.vander(t, 3)[:, None], np.zeros((3, 3)), 1)

    with pytest.warns(PrecisionWarning, match="by step 49 .* Centre"):
        assert np.isnan(kalman_filter(parabola(1.7e9 + t), z).x[-1]).all()
    assert_allclose(kalman_filter(parabola(t), z).x[-1], np.polyfit(t, z, 2))


@pytest.mark.parametrize("form", FORMS)
def test_the_carbon_record_against_generalised_least_squares(form):
    z = co2.load_pandas().data["co2"].to_numpy()[:700]
    model = harmonics(365.25 / 7, 4, R=0.09, trend=True)
    drifting = StateSpace(model.F, model.H, np.diag([0.02] + [0] * 9), model.R)
    k = np.flatnonzero(~np.isnan(z))
    X = np.array([model.H[0] @ np.linalg.matrix_power(model.F, j) for j in k])
    white = np.linalg.inv(np.linalg.cholesky(0.02 * np.minimum.outer(k, k) + 0.09 * np.eye(len(k))))
    inverse = np.linalg.pinv(white @ X)
    smoothed = smooth(kalman_filter(drifting, z, form=form))
    assert_right(smoothed.x[0], smoothed.P[0], inverse @ white @ z[k], inverse @ inverse.T)


def test_closed_weekends_leave_the_level_unknown_and_the_yearly_cycle_known():
    yearly, week = harmonics(365, 3), np.vstack([-np.ones(6), np.eye(5, 6)])
    F = np.block([[yearly.F, np.zeros((7, 6))], [np.zeros((6, 7)), week]])
    model = StateSpace(F, np.hstack([yearly.H, np.eye(1, 6)]), 0 * F, 1)
    z, day = readings(model, 500), np.arange(500)
    z[day % 7 > 4] = np.nan
    filtered, k = kalman_filter(model, z), day[day % 7 <= 4]
    waves = [f(2 * np.pi * j * (k - 499) / 365) for j in (1, 2, 3) for f in (np.cos, np.sin)]
    fit = estim.least_squares(np.column_stack([*waves, np.eye(7)[k % 7, :5]]), z[k], 1.0)
    assert np.isnan(filtered.x[-1, 0])
    assert_right(filtered.x[-1, 1:7], filtered.P[-1, 1:7, 1:7], fit.x[:6], fit.cov[:6, :6])
    ahead = estim.kalman_forecast(filtered, 7).z[:, 0]
    assert np.isnan(ahead).tolist() == (np.arange(500, 507) % 7 > 4).tolist()


def test_the_likelihood_with_a_direction_that_is_never_seen():
    """Two levels are seen only as their sum, which has a diffuse variance of 2."""
    z = np.random.default_rng(0).normal(size=20)
    twins = kalman_filter(StateSpace(np.eye(2), [[1, 1]], np.eye(2), 1), z)
    alone = kalman_filter(StateSpace(1, 1, 2, 1), z)
    assert twins.loglik == pytest.approx(alone.loglik - np.log(2) / 2)


@pytest.mark.parametrize("name", ["daily", "modes at 1 kHz"])
def test_noise_levels_of_such_a_model(name):
    model, count = NOISELESS[name]
    z = readings(model, count)
    fit = estim.fit_noise_levels(StateSpace(model.F, model.H, model.Q, 1e3), z)
    best = minimize_scalar(
        lambda R: -by_least_squares(StateSpace(model.F, model.H, model.Q, R), z)[2], bounds=(0.5, 2)
    )
    assert (fit.model.R.item(), fit.loglik) == pytest.approx((best.x, -best.fun), rel=1e-4)


@pytest.mark.parametrize(
    ("model", "count"), [(harmonics(365, 4, 1e-4), 500), (line(0.01, 500, 1e-3), 500)]
)
def test_both_noise_levels_of_such_a_model(model, count):
    z = readings(model, count)
    fit = estim.fit_noise_levels(model, z)
    assert fit.converged
    assert fit.R_scale == pytest.approx(1, abs=0.2)
    assert 0 <= fit.loglik - kalman_filter(model, z).loglik < 4


@pytest.mark.parametrize(
    ("model", "count"), [NOISELESS["daily"], NOISELESS["modes at 1 kHz"], (line(0.01, 400), 400)]
)
def test_the_gate_on_such_a_model(model, count):
    z, wild = readings(model, count), [90, 91, 300]
    z[wild] += 1e3
    run = estim.gated_filter(model, z, level=1 - 1e-6)
    z[wild] = np.nan
    right = kalman_filter(model, z)
    assert np.flatnonzero(run.rejected).tolist() == wild
    assert_right(run.x[-1], run.P[-1], right.x[-1], right.P[-1])


@pytest.mark.parametrize(("model", "count"), [(harmonics(365, 3), 500), (line(0.01, 300), 300)])
def test_forgetting_through_such_a_start(model, count):
    z, weights = readings(model, count), 0.995 ** np.arange(count)[::-1]
    back = [np.linalg.matrix_power(model.F, j) for j in range(1 - count, 1)]
    X = (stack(model.H, count) @ back)[:, 0]
    Q, T = np.linalg.qr(X * np.sqrt(weights)[:, None])
    gain = np.linalg.solve(T, Q.T * np.sqrt(weights))
    result = estim.least_squares_filter(model, z, forgetting=0.995)
    assert_right(result.x[-1], result.error_cov[-1], gain @ z, model.R * gain @ gain.T, 1e-4)
