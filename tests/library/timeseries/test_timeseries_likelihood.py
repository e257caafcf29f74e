"""Exact likelihood and predictions against the dense Gaussian and the plain Kalman filter."""

import numpy as np
import pytest
from scipy import linalg, signal, stats
from statsmodels.tsa.arima_process import arma_acovf

import estim


def record(seed, length, a=(1, -1.2, 0.5), c=(1, 0.6), gaps=0.0):
    rng = np.random.default_rng(seed)
    y = signal.lfilter(c, a, rng.standard_normal(length + 200))[200:]
    y[rng.random(length) < gaps] = np.nan
    return y


@pytest.mark.parametrize(("ar", "ma"), [([], []), ([0.9], []), ([], [2, 0.3]), ([1, -0.6], [0.4])])
def test_the_plain_likelihood_is_the_dense_gaussian(ar, ma):
    y = record(0, 30, gaps=0.2)
    gamma = arma_acovf(np.r_[1, np.negative(ar)], np.r_[1, ma], 30, sigma2=2)
    assert estim.arma_autocovariance(ar, ma, 29, 2) == pytest.approx(gamma, abs=1e-12)
    seen = ~np.isnan(y)
    dense = stats.multivariate_normal(cov=linalg.toeplitz(gamma)[seen][:, seen])
    assert estim.arma_loglik(y, ar, ma, 2) == pytest.approx(dense.logpdf(y[seen]))


@pytest.mark.parametrize(("length", "gaps"), [(20, 0), (48, 0), (49, 0.3), (900, 0), (900, 0.003)])
def test_the_fit_has_the_kalman_filters_likelihood_and_predictions(length, gaps):
    y = 50 + record(1, length, gaps=gaps)
    fit = estim.fit_arma(y, 2, 1)
    assert fit.loglik == pytest.approx(estim.arma_loglik(y - fit.mean, fit.ar, fit.ma, fit.sigma2))
    longer = np.r_[y, [np.nan] * 120, 50 + record(2, 300), np.nan]
    model = estim.arma_state_space(fit.ar, fit.ma, fit.sigma2)
    plain = estim.kalman_filter(model, longer - fit.mean, P0=estim.solve_lyapunov(model.F, model.Q))
    predicted = fit.predict(longer)
    assert predicted.mean == pytest.approx(fit.mean + plain.x_pred[:, 0], abs=1e-8)
    assert predicted.sd**2 == pytest.approx(plain.S[:, 0, 0], rel=1e-8)
    assert fit.forecast(9).mean == pytest.approx(predicted.mean[length : length + 9])
    assert fit.residuals == pytest.approx(plain.innovation[:length, 0], abs=1e-8, nan_ok=True)


@pytest.mark.parametrize("missing", [[], [0, 1], [2, 6, 7, 30, 89], [1, *range(3, 55)]])
def test_differences_with_gaps_are_the_dense_gaussian_with_a_free_start(missing):
    D = np.convolve([1, -1], [1, 0, 0, 0, -1])
    y = signal.lfilter([1], D, record(3, 90, a=(1, -0.5), c=(1, 0, 0, 0, -0.5)))
    y[missing] = np.nan
    fit = estim.fit_arima(y, 1, 1, 0, (0, 1, 1, 4))
    gamma = arma_acovf([1, -fit.ar[0]], [1, 0, 0, 0, *fit.seasonal_ma], 91, fit.sigma2)
    summing = signal.lfilter([1], D, np.eye(91), axis=0)
    V, X, seen = summing @ linalg.toeplitz(gamma) @ summing.T, summing[:, :5], ~np.isnan(y)

    def kriging(t):
        past = np.flatnonzero(seen[:t])
        system = np.block([[V[np.ix_(past, past)], X[past]], [X[past].T, np.zeros((5, 5))]])
        right = np.r_[V[past, t], X[t]]
        weights = np.linalg.solve(system, right)
        return weights[: len(past)] @ y[past], np.sqrt(V[t, t] - weights @ right)

    predicted = fit.predict(y)
    for t in (62, 75, 89):
        assert (predicted.mean[t], predicted.sd[t]) == pytest.approx(kriging(t), rel=1e-6)
    assert (*fit.forecast(1).mean, *fit.forecast(1).sd) == pytest.approx(kriging(90), rel=1e-6)
    assert fit.n_used == seen.sum() - 5 == np.isfinite(fit.standardised).sum()
    assert fit.loglik == pytest.approx(
        np.nansum(stats.norm.logpdf(y, predicted.mean, predicted.sd))
    )


def test_a_drift_is_the_mean_of_the_differences():
    y = np.cumsum(0.4 + record(4, 300))
    whole, parts = estim.fit_arima(y, 2, 1, 1, drift=True), estim.fit_arma(np.diff(y), 2, 1)
    assert whole.parameters == pytest.approx(parts.parameters, abs=1e-5)
    assert whole.std_errors == pytest.approx(parts.std_errors, rel=1e-3)
    assert whole.loglik == pytest.approx(parts.loglik)
    ahead = y[-1] + np.cumsum(parts.forecast(8).mean)
    assert whole.forecast(8).mean == pytest.approx(ahead, abs=1e-4)


def test_the_forecast_recursion_is_the_filters_forecast():
    y = record(5, 300)
    fit = estim.fit_arma(y, 2, 1)
    plain = estim.arma_forecast(fit.ar, fit.ma, y - fit.mean, fit.residuals, 60, fit.sigma2)
    assert fit.mean + plain.mean == pytest.approx(fit.forecast(60).mean)
    assert plain.sd == pytest.approx(fit.forecast(60).sd)


@pytest.mark.parametrize(("scale", "shift"), [(1e-100, 0), (1e100, 0), (1, 1e8)])
def test_units_do_not_matter(scale, shift):
    y = record(6, 100)
    fit, other = estim.fit_arma(y, 1, 1), estim.fit_arma(scale * y + shift, 1, 1)
    assert other.parameters[:2] == pytest.approx(fit.parameters[:2], abs=1e-5)
    assert other.std_errors / [1, 1, scale] == pytest.approx(fit.std_errors, rel=1e-3)


def test_several_differences_keep_their_digits():
    w = record(7, 600, a=(1, -1.5, 0.7))
    plain = estim.fit_arima(w.cumsum(), 2, 1, 1)
    thrice = estim.fit_arima(np.r_[0, 0, w.cumsum().cumsum().cumsum()], 2, 3, 1)
    assert thrice.parameters == pytest.approx(plain.parameters, abs=1e-3)
    assert thrice.std_errors == pytest.approx(plain.std_errors, rel=0.01)
    y = w.cumsum().cumsum()
    gapped = estim.fit_arima(np.r_[y[:300], [np.nan] * 500, 1e4 + y[300:]], 2, 2, 1)
    assert gapped.parameters == pytest.approx(plain.parameters, abs=0.03)


def test_a_long_record():
    fit = estim.fit_arma(record(8, 30000), 2, 1)
    assert (np.abs(fit.parameters - [1.2, -0.5, 0.6, 0]) < 3 * fit.std_errors).all()
    assert estim.whiteness_test(fit.standardised, 20, fitted=3).p_value > 0.01
