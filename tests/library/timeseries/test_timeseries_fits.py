"""Published answers, a peer, the scatter over many records, and fits that must not pass."""

import numpy as np
import pytest
from scipy import linalg, signal
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.stattools import acovf, pacf

import estim
from reference_data import reference_path


def series(name):
    return np.genfromtxt(reference_path(f"series/{name}.csv"), delimiter=",", skip_header=1)[:, 1]


def records(runs, length, c, a):
    noise = np.random.default_rng(0).standard_normal((runs, length + 100))
    return signal.lfilter(c, a, noise)[:, 100:]


def test_the_sunspots():
    y = series("sunspots_yearly")
    published = [1.2831003, -0.4524092, -0.2077030, 0.0479436]
    assert estim.fit_ar(y, 4, "yule-walker").ar == pytest.approx(published, abs=1e-7)
    fit = estim.fit_ar(y, 9)
    published = [6.7430536, 1.1649422, -0.4053574, -0.1665393]
    assert [fit.constant, *fit.ar[:3]] == pytest.approx(published, abs=1e-7)


def test_the_airline_model():
    fit = estim.fit_arima(np.log(series("airline_passengers")), 0, 1, 1, (0, 1, 1, 12))
    assert fit.names == ("ma1", "seasonal_ma1")
    assert fit.parameters == pytest.approx([-0.40183, -0.55693], abs=2e-5)
    assert fit.loglik == pytest.approx(244.6965, abs=1e-4)
    assert (fit.converged, fit.n_used) == (True, 131)


@pytest.mark.filterwarnings("ignore:Non-invertible starting")
def test_statsmodels_finds_no_higher_peak_and_the_same_curvature():
    y = 3 + records(1, 200, [1, 0.5], np.convolve([1, -0.9, 0.4], [1, 0, 0, 0, -0.5]))[0]
    y[[5, 80, 81]] = np.nan
    fit, peer = estim.fit_arima(y, 2, 0, 1, (1, 0, 0, 4)), ARIMA(y, None, (2, 0, 1), (1, 0, 0, 4))
    theirs = peer.fit(cov_type="approx")
    assert theirs.llf - 1e-6 < fit.loglik < theirs.llf + 1e-3
    assert fit.parameters == pytest.approx(np.roll(theirs.params[:-1], -1), abs=2e-3)
    assert fit.std_errors == pytest.approx(np.roll(theirs.bse[:-1], -1), rel=0.01)
    assert (fit.aic, fit.forecast(5).sd[-1]) == pytest.approx(
        (theirs.aic, theirs.get_forecast(5).se_mean[-1]), rel=1e-3
    )


@pytest.mark.parametrize("method", ["least-squares", "yule-walker", "likelihood"])
def test_standard_errors_match_the_scatter(method):
    if method == "likelihood":
        truth = [0.7, 0.4, 0]
        fits = [estim.fit_arma(y, 1, 1) for y in records(80, 240, [1, 0.4], [1, -0.7])]
        estimates = np.array([fit.parameters for fit in fits])
    else:
        truth = [0.9, -0.4]
        fits = [estim.fit_ar(y, 2, method) for y in records(200, 400, [1], [1, -0.9, 0.4])]
        estimates = np.array([fit.ar for fit in fits])
    stated = np.mean([fit.std_errors for fit in fits], axis=0)
    assert estimates.std(axis=0) == pytest.approx(stated, rel=0.2)
    assert (np.abs(estimates.mean(axis=0) - truth) < 0.5 * stated).all()


def test_correlations_and_levinsons_recursion():
    y = records(1, 80, [1, 0.5], [1, -0.7])[0]
    gamma = estim.autocovariance(y, 9)
    assert gamma == pytest.approx(acovf(y, nlag=9))
    assert estim.partial_autocorrelation(gamma) == pytest.approx(pacf(y, 9, "ywm"))
    ar, sigma2 = estim.yule_walker(gamma)
    assert ar == pytest.approx(np.linalg.solve(linalg.toeplitz(gamma[:-1]), gamma[1:]))
    assert sigma2 == pytest.approx(gamma[0] - ar @ gamma[1:])


def test_criteria_score_every_order_on_the_same_equations():
    y = records(1, 90, [1], [1, -0.7])[0]
    scores = estim.ar_criteria(y, 5)
    for p in range(6):
        loss = np.nanmean(estim.fit_ar(y[5 - p :], p).residuals ** 2)
        assert scores.fpe[p] == pytest.approx(loss * (86 + p) / (84 - p))
        assert scores.bic[p] - scores.aic[p] == pytest.approx((p + 1) * (np.log(85) - 2))
        assert scores.aic[p] == pytest.approx(85 * np.log(loss) + 2 * p + 2)


def test_an_autoregression_skips_gaps_and_forecasts_by_its_own_predictions():
    y = 9 + records(1, 90, [1], [1, -0.9, 0.4])[0]
    y[40] = np.nan
    fit = estim.fit_ar(y, 2)
    assert np.flatnonzero(np.isnan(fit.residuals)).tolist() == [0, 1, 40, 41, 42]
    ahead = fit.forecast(6).mean
    assert fit.predict(np.r_[y, ahead]).mean[-6:] == pytest.approx(ahead)


def test_the_order_is_found():
    y = np.cumsum(records(1, 600, [1, 0.7], [1, -1.3, 0.7])[0])
    chosen = estim.select_arma_order(y, 3, 2, d=1)
    assert (chosen.p, chosen.q, chosen.fit.converged) == (2, 1, True)
    for p, q in [(0, 0), (1, 1), (2, 1), (3, 0)]:
        assert chosen.aic[p, q] == pytest.approx(estim.fit_arima(y, p, 1, q).aic, abs=0.05)


def test_a_needless_difference_puts_a_zero_on_the_circle():
    fit = estim.fit_arima(records(1, 200, [1], [1])[0], 0, 1, 1)
    assert fit.converged
    assert -1 <= fit.ma[0] < -0.95


def test_a_search_that_fails_says_so():
    y = records(1, 200, [1, 0.9], [1, -1.3, 0.7])[0]
    for data, iterations in [(y, 1), (np.sin(np.arange(60.0)), 30)]:
        with pytest.warns(estim.ConvergenceWarning, match="did not converge"):
            fit = estim.fit_arma(data, 2, 2, max_iterations=iterations)
        assert not fit.converged
        assert np.isnan(fit.std_errors).all()


NOISE = np.random.default_rng(1).standard_normal(40)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: estim.fit_arma(NOISE[:9], 2, 2), "y must hold at least 12"),
        (lambda: estim.fit_arma([], 0, 0), "y must hold at least"),
        (lambda: estim.fit_arima(NOISE[:20], 0, 0, 0, (0, 1, 1, 12)), "y must hold at least 26"),
        (lambda: estim.fit_arma(np.ones(30), 1, 0), "y must vary"),
        (lambda: estim.fit_arima(np.arange(30), 1, 1, 0, drift=True), "y must vary"),
        (
            lambda: estim.fit_arma(NOISE + [0, *[np.nan] * 7] * 5, 1, 0),
            "y must hold at least 6 val",
        ),
        (lambda: estim.fit_arima(NOISE, 0, 3, 0, (0, 2, 0, 2)), "d must"),
        (lambda: estim.fit_arma(NOISE, -1, 0), "p must"),
        (lambda: estim.fit_arima(NOISE, 0, 4, 0), "d must"),
        (lambda: estim.fit_arima(NOISE, 0, 2, 0, drift=True), "drift must"),
        (lambda: estim.fit_arima(NOISE, 0, 1, 0, 12), "seasonal must"),
        (lambda: estim.select_arma_order(NOISE, 1, 1, criterion="fpe"), "criterion must"),
        (lambda: estim.fit_ar(NOISE, 13), "y must give at least 28"),
        (lambda: estim.fit_ar(NOISE, 99), "y must give at least"),
        (lambda: estim.fit_ar([*NOISE, np.nan], 1, "yule-walker"), "y must be finite"),
        (lambda: estim.fit_ar([*NOISE, np.nan], 1).forecast(1), "y must end"),
        (lambda: estim.ar_criteria(np.sin(np.arange(50)), 3), "y must hold some noise"),
        (lambda: estim.yule_walker([1, 2]), "gamma must be positive definite"),
        (lambda: estim.arma_autocovariance([1.1], [], 3), "ar must describe a stationary"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=f"^{message}"):
        call()
