"""Each batch method against an answer reached another way."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx
from scipy import linalg, optimize, signal
from statsmodels.sandbox.regression.gmm import IV2SLS
from statsmodels.tsa.arima_process import arma_acovf

import estim
from estim import Plant
from estim._numerics.stability import is_stable, stabilised
from estim.identification.covariance import coloured_covariance
from estim.identification.model import prediction_errors, with_theta
from estim.identification.search import gauss_newton_step, prediction_gradient, search
from library.identification.plants import (
    ARARX,
    ARMAX,
    ARX,
    BOX_JENKINS,
    SENSOR,
    errors_by_hand,
    record,
)
from reference_data import reference_path

quick = settings(max_examples=25, deadline=None, derandomize=True)
FITS = {
    "arx": (ARX, lambda u, y: estim.fit_arx(u, y, 2, 2)),
    "armax": (ARMAX, lambda u, y: estim.fit_armax(u, y, 2, 2, 2)),
    "generalised": (ARARX, lambda u, y: estim.fit_arx_generalised(u, y, 2, 2, 1)),
    "output-error": (SENSOR, lambda u, y: estim.fit_output_error(u, y, 2, 2)),
    "box-jenkins": (BOX_JENKINS, lambda u, y: estim.fit_box_jenkins(u, y, 2, 1, 1, 2)),
    "extended": (ARMAX, lambda u, y: estim.fit_armax_extended(u, y, 2, 2, 2)),
    "instrumental": (ARMAX, lambda u, y: estim.fit_arx_instrumental(u, y, 2, 2)),
    "correlation": (ARMAX, lambda u, y: estim.fit_arx_correlation(u, y, 2, 2)),
}


def polynomials(plant):
    return {x: getattr(plant, x) for x in ["a", "b", "c", "d", "f", "delay"]}


def real_record(name):
    return np.loadtxt(reference_path(f"series/{name}.csv"), delimiter=",", skiprows=1)[:, 1:]


def test_the_gas_furnace():
    data = real_record("gas_furnace")
    fit = estim.fit_box_jenkins(*(data - data.mean(axis=0)).T, nb=3, nc=0, nd=2, nf=2, delay=3)
    assert fit.converged
    assert fit.b == approx([-0.53, -0.37, -0.51], abs=0.005)
    assert fit.f[0] == approx(-0.56, abs=0.01)
    assert fit.f[1] == approx(0.011, abs=0.002)
    assert (round(fit.d[0], 1), round(fit.d[1], 2)) == (-1.5, 0.63)


def test_one_half_of_the_hair_dryer_simulates_the_other():
    data = real_record("hair_dryer")
    u, y = (data - data[:500].mean(axis=0)).T
    best = estim.select_plant(u[:500], y[:500])
    assert (best.order, best.delay) == (3, 3)
    assert estim.fit_percent(y[500:], best.model.simulate(u)[500:]) == approx(85.7, abs=0.1)
    for model in (
        estim.fit_armax(u[:500], y[:500], 2, 2, 2, 3),
        estim.fit_output_error(u[:500], y[:500], 2, 2, 3),
        estim.fit_box_jenkins(u[:500], y[:500], 2, 2, 2, 2, 3),
    ):
        assert model.converged
        assert estim.fit_percent(y[500:], model.simulate(u)[500:]) > 84


@quick
@given(st.integers(0, 10**6), st.lists(st.integers(0, 2), min_size=6, max_size=6))
def test_simulation_prediction_and_gradient_of_any_structure(seed, sizes):
    rng = np.random.default_rng(seed)
    a, b, c, d, f = (rng.uniform(-0.45, 0.45, n + (i == 1)) for i, n in enumerate(sizes[:5]))
    plant = Plant(a=a, b=b, c=c, d=d, f=f, delay=sizes[5])
    u, e = rng.standard_normal((2, 30))
    driven = signal.lfilter(np.r_[np.zeros(plant.delay), b], np.r_[1, f], u)
    y = signal.lfilter(1, np.r_[1, a], driven + signal.lfilter(np.r_[1, c], np.r_[1, d], e))
    assert_allclose(plant.simulate(u, e), y, atol=1e-12)
    errors = errors_by_hand(u, y, **polynomials(plant))
    assert_allclose((y - plant.predict(u, y))[plant.start :], errors, atol=1e-12)
    assert np.isnan(plant.predict(u, y)[: plant.start]).all()
    nudged = [
        prediction_errors(with_theta(plant, plant.theta + nudge), u, y)
        for nudge in 1e-7 * np.eye(len(plant.theta))
    ]
    assert_allclose(prediction_gradient(plant, u, y, errors).T, (errors - nudged) / 1e-7, atol=1e-3)


@pytest.mark.parametrize(("na", "nb", "delay"), [(2, 2, 1), (0, 3, 0), (3, 1, 4)])
@pytest.mark.parametrize("gaps", [[], [0, 40, 41, 99]])
def test_arx_is_the_regression_of_statsmodels(na, nb, delay, gaps):
    u, y = record(ARMAX, 100)
    y[gaps] = np.nan
    times = range(max(na, delay + nb - 1), 100)
    rows = [
        [-y[t - 1 - i] for i in range(na)] + [u[t - delay - i] for i in range(nb)] for t in times
    ]
    peer, fit = sm.OLS(y[times], rows, missing="drop").fit(), estim.fit_arx(u, y, na, nb, delay)
    assert_allclose(np.r_[fit.a, fit.b], peer.params)
    assert_allclose(fit.std_errors, peer.bse)
    assert fit.sigma2 == approx(peer.scale)
    assert_allclose(fit.residuals, (y - fit.predict(u, y))[fit.start :], atol=1e-12)


@pytest.mark.parametrize("name", ["armax", "generalised", "output-error", "box-jenkins"])
def test_the_search_ends_where_scipy_does(name):
    plant, method = FITS[name]
    u, y = record(plant, 150)
    fit = method(u, y)
    peer = optimize.least_squares(
        lambda theta: errors_by_hand(u, y, **polynomials(with_theta(plant, theta))), plant.theta
    )
    assert fit.converged
    assert np.abs((fit.theta - peer.x) / fit.std_errors).max() < 0.01
    if name != "output-error":
        assert_allclose(fit.cov, fit.sigma2 * linalg.inv(peer.jac.T @ peer.jac), atol=1e-5)
    costs = [np.sum(prediction_errors(with_theta(plant, x), u, y) ** 2) for x in fit.path]
    assert (np.diff(costs) <= 0).all()


def test_output_error_leaves_gaps_out():
    u, y = record(SENSOR, 150)
    y[[0, 7, 8, 9, 149]] = np.nan
    fit = estim.fit_output_error(u, y, 2, 2)

    def errors(x):
        return np.nan_to_num(y - signal.lfilter([0, *x[:2]], [1, *x[2:]], u))[2:]

    assert_allclose(fit.theta, optimize.least_squares(errors, SENSOR.theta).x, atol=1e-4)
    assert np.flatnonzero(np.isnan(fit.residuals)).tolist() == [5, 6, 7, 147]


def test_a_damped_step_is_that_of_marquardt():
    rng = np.random.default_rng(0)
    Psi, errors = rng.normal(size=(20, 3)) * [1, 10, 100], rng.normal(size=20)
    M = Psi.T @ Psi
    expected = linalg.solve(M + 0.3 * np.diag(M.diagonal()), Psi.T @ errors)
    assert_allclose(gauss_newton_step(Psi, errors, 0.3), expected)


def test_instruments_against_two_stage_least_squares():
    u, y = record(ARMAX, 300)
    fit = estim.fit_arx_instrumental(u, y, 2, 2)
    x = signal.lfilter([0, *fit.path[-2, 2:]], [1, *fit.path[-2, :2]], u)
    (Phi, outputs), (Z, _) = estim.arx_regression(u, y, 2, 2), estim.arx_regression(u, x, 2, 2)
    assert_allclose(fit.theta, IV2SLS(outputs, Phi, Z).fit().params)
    stacked = estim.instrumental_variables([Z, Phi], [Phi, Phi], [outputs, outputs])
    assert_allclose(stacked, [fit.theta, estim.fit_arx(u, y, 2, 2).theta])


@pytest.mark.parametrize("lags", [4, 15])
def test_the_correlation_method_fits_the_correlations(lags):
    u, y = record(ARMAX, 200)

    def r(x, shift, k):
        return sum(x[t - shift] * u[t - k] for t in range(max(2, k), 200))

    ks = range(1, lags + 1)
    rows = [[-r(y, 1, k), -r(y, 2, k), r(u, 1, k), r(u, 2, k)] for k in ks]
    expected = linalg.lstsq(rows, [r(y, 0, k) for k in ks])[0]
    assert_allclose(estim.fit_arx_correlation(u, y, 2, 2, lags=lags).theta, expected)


def test_extended_least_squares_makes_the_errors_orthogonal_to_its_regressors():
    u, y = record(ARMAX, 150)

    def correlations(theta):
        eps = errors_by_hand(u, y, theta[:2], theta[2:4], theta[4:])
        past = [y[1:-1], y[:-2], u[1:-1], u[:-2], np.r_[0, eps[:-1]], np.r_[0, 0, eps[:-2]]]
        return np.array(past) @ eps

    fit = estim.fit_armax_extended(u, y, 2, 2, 2)
    assert_allclose(fit.theta, optimize.fsolve(correlations, ARMAX.theta), atol=1e-3)


@pytest.mark.parametrize("name", FITS)
def test_units_do_not_matter_and_inputs_are_not_changed(name):
    plant, method = FITS[name]
    u, y = record(plant, 200)
    u.flags.writeable = y.flags.writeable = False
    fit, scaled = method(u, y), method(1e-6 * u, 1e5 * y)
    factor = np.where([name.startswith("b") for name in fit.names], 1e11, 1)
    assert_allclose(scaled.theta / factor, fit.theta, atol=1e-6)
    assert_allclose(scaled.std_errors / factor, fit.std_errors, rtol=1e-5)
    with pytest.raises(ValueError, match="read-only"):
        fit.b[0] = 0
    with pytest.raises(AttributeError):
        fit.converged = False


@pytest.mark.parametrize("name", FITS)
def test_a_record_without_noise_is_fitted_exactly(name):
    plant, method = FITS[name]
    u, y = record(plant, 200, noise=0)
    fit = method(u, y)
    assert fit.converged
    assert_allclose(fit.simulate(u), y, atol=1e-8)


def test_an_unstable_plant_under_feedback():
    rng, (u, y) = np.random.default_rng(0), np.zeros((2, 600))
    e = rng.standard_normal(600)
    for t in range(1, 600):
        y[t] = 1.2 * y[t - 1] + u[t - 1] + e[t] + 0.5 * e[t - 1]
        u[t] = -0.9 * y[t] + rng.standard_normal()
    fit = estim.fit_armax(u, y, 1, 1, 1)
    assert (np.abs(fit.theta - [-1.2, 1, 0.5]) < 3 * fit.std_errors).all()


@quick
@given(st.integers(0, 10**6), st.integers(1, 5))
def test_stability_is_judged_as_by_the_roots(seed, order):
    c = np.random.default_rng(seed).normal(0, 0.7, order)
    assert is_stable(c) == (np.abs(np.roots([1, *c])).max() < 1)
    assert is_stable(stabilised(c))


def test_the_coloured_covariance_is_the_dense_sandwich():
    rng = np.random.default_rng(0)
    v, gain = signal.lfilter([1], [1, -0.7], rng.normal(size=125)), rng.normal(size=(2, 125))
    r = np.correlate(v, v, "full")[124:130] / 123
    ar = linalg.solve_toeplitz(r[:-1], r[1:])
    R = linalg.toeplitz(arma_acovf([1, *-ar], [1], 125, r[0] - ar @ r[1:]))
    assert_allclose(coloured_covariance(gain, v), gain @ R @ gain.T)


@pytest.mark.parametrize("family", ["arx", "armax", "output-error", "box-jenkins"])
def test_selection_finds_the_order_and_the_delay(family):
    plant = FITS[family][0]
    u, y = record(Plant(**polynomials(plant) | {"delay": 2}), 400)
    best = estim.select_plant(u, y, [1, 2], [1, 2, 3], family=family)
    assert (best.order, best.delay, best.model.delay) == (2, 2, 2)
    assert np.nanmin(best.scores) == best.scores[1, 1]


def test_every_model_is_scored_on_the_same_samples():
    u, y = record(ARX, 200)
    V = np.mean(estim.fit_arx(u, y, 1, 1).residuals[3:] ** 2)
    half = estim.fit_arx(u[:100], y[:100], 1, 1)
    expected = {
        "aic": 196 * np.log(V) + 4,
        "bic": 196 * np.log(V) + 2 * np.log(196),
        "fpe": V * 198 / 194,
        "validation": np.mean((y[100:] + half.a * y[99:-1] - half.b * u[99:-1]) ** 2),
    }
    for criterion, score in expected.items():
        best = estim.select_plant(u, y, [1, 2], [1, 3], criterion=criterion)
        assert best.scores[0, 0] == approx(score)


def test_selection_without_noise_takes_the_smallest_exact_model():
    best = estim.select_plant(*record(ARX, 100, noise=0))
    assert (best.order, best.delay) == (2, 1)
    assert np.isnan(best.scores[2, 0])


def test_fit_percent():
    y = np.array([1.0, 2, 3, np.nan, 6])
    assert estim.fit_percent(y, y) == 100
    assert estim.fit_percent(y, np.full(5, 3)) == approx(0)
    assert estim.fit_percent(y, [np.nan, 2, 3, 9, 5]) == approx(100 - 100 / np.sqrt(26 / 3))
    u, y = record(ARX, 3000)
    assert estim.fit_percent(y, Plant(a=[-2], b=[1]).simulate(u)) == -np.inf


def test_the_search_wastes_few_trials_when_the_structure_is_wrong(monkeypatch):
    """Large errors make full steps overshoot, so the damping that was needed must be kept."""
    trials = []

    def counted(*arguments):
        trials.append(arguments)
        return prediction_errors(*arguments)

    monkeypatch.setattr("estim.identification.search.prediction_errors", counted)
    u, e = np.random.default_rng(3).standard_normal((2, 600))
    y = Plant(b=[1, 0.5], d=[-0.9], f=[-1.5, 0.7]).simulate(u, 1.5 * e)
    plain = estim.fit_arx(u, y, 2, 2)
    found = search(Plant(a=plain.a, b=plain.b, c=[0, 0]), u, y, 100)
    assert not found.failure
    assert len(found.path) <= len(trials) < 2.5 * len(found.path)
