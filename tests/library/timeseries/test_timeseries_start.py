"""The unknown start of the differences, and gaps of every kind, against two references."""

import decimal
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, signal
from statsmodels.datasets import co2
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.statespace.sarimax import SARIMAX

import estim


def seasonal(coefficients, period):
    return np.append(1, np.kron(coefficients, np.eye(period)[-1]))


def differences(d, D, period):
    result = np.ones(1)
    for lag in [1] * d + [period] * D:
        result = np.convolve(result, seasonal([-1], lag))
    return result


def polynomials(fit, period):
    A = np.convolve(seasonal(-fit.ar, 1), seasonal(-fit.seasonal_ar, period))
    return A, np.convolve(seasonal(fit.ma, 1), seasonal(fit.seasonal_ma, period))


def record(length, d, D, period):
    w = signal.lfilter([1], [1, -0.6], np.random.default_rng(length).standard_normal(length))
    return signal.lfilter(seasonal([-0.5] * (D > 0), period), differences(d, D, period), w)


def exact_filter(y, A, C, D):
    """The plain Kalman filter in 150 digits, from a variance of 1e60 in what is unknown."""
    exact = np.vectorize(lambda value: decimal.Decimal(float(value)), otypes=[object])
    n = max(len(A) + len(D) - 2, len(C))

    def full(values):
        return np.append(values, [0] * (n - len(values))) if len(values) < n else values

    def moved(M):
        return np.multiply.outer(ar, M[0]) + np.concatenate([M[1:], 0 * M[:1]])

    with decimal.localcontext(prec=150):
        ar, g = full(-np.convolve(exact(A), exact(D))[1:]), full(exact(C))
        F = np.eye(n, k=1)
        F[: len(A) - 1, 0] = -A[1:]
        P = exact(linalg.solve_discrete_lyapunov(F, np.outer(g, g).astype(float)))
        P, x, steps = (P + P.T) / 2, exact(np.zeros(n)), []
        for j in range(len(D) - 1):
            free = full(exact(np.append(np.zeros(j), A)))
            P = P + np.outer(free, free) * 10**60
        for value in y:
            steps.append((x[0], P[0, 0]))
            if not np.isnan(value):
                K = P[0] / P[0, 0]
                x, P = x + K * (decimal.Decimal(value) - x[0]), P - np.outer(K, P[0])
            x, P = moved(x), moved(moved(P).T) + np.outer(g, g)
    mean, variance = np.array(steps, float).T
    return np.where(variance < 1e45, [mean, variance], np.nan)


GAPS = {
    "long": lambda t: (t >= 60) & (t < 400),
    "at the start": lambda t: (t < 9) | ((t > 9) & (t < 330)),
    "most": lambda t: np.random.default_rng(0).random(len(t)) < 0.7,
    "never seen": lambda t: np.isin(t % 28, [2, 6, 9, 10, 14, 16, 18, 22, 23, 26]),
    "seen late": lambda t: (t < 400) & np.isin(t % 28, [2, 6, 9, 10, 14, 16, 18, 22, 23, 26]),
}


@pytest.mark.parametrize("gaps", GAPS)
@pytest.mark.parametrize("orders", [(0, 0, 4), (1, 0, 4), (3, 0, 4), (2, 1, 7), (1, 2, 4)])
def test_likelihood_and_predictions_are_those_of_the_exact_filter(orders, gaps):
    (d, D, period), t = orders, np.arange(480)
    y = record(480, d, D, period) + 1e6 * (1 + (D > 0) * np.sin(t % period))
    y[GAPS[gaps](t)] = np.nan
    fit = estim.fit_arima(y, 1, d, 0, (0, D, min(D, 1), period))
    y, level = np.append(y, [np.nan] * 9), fit.mean
    mean, variance = exact_filter(y - level, *polynomials(fit, period), differences(*orders))
    mean[: np.isnan(y).argmin()] = np.nan
    sd, predicted, known = np.sqrt(fit.sigma2 * variance), fit.predict(y), ~np.isnan(mean)
    assert fit.converged
    assert (np.isfinite(predicted.mean) == known).all()
    assert (np.abs(predicted.mean - level - mean) / sd)[known].max() < 1e-4
    assert predicted.sd[known] == pytest.approx(sd[known], rel=1e-5)
    terms = np.log(2 * np.pi * sd**2) + ((y - level - mean) / sd) ** 2
    assert fit.loglik == pytest.approx(-np.nansum(terms) / 2, abs=1e-5)
    assert fit.n_used == np.isfinite(terms).sum()


@pytest.mark.parametrize(("period", "length"), [(52, 300), (365, 780)])
def test_long_seasons_against_the_dense_gaussian(period, length):
    D, y = differences(0, 1, period), record(length, 0, 1, period)
    y[[3, 4, 40, period + 3, length - 2]] = np.nan
    fit = estim.fit_arima(y, 0, 0, 0, (0, 1, 1, period))
    summing = signal.lfilter([1], D, np.eye(length + 1), axis=0)
    V = summing @ linalg.toeplitz(arma_acovf(*polynomials(fit, period), length + 1, fit.sigma2))
    V, seen = V @ summing.T, np.flatnonzero(~np.isnan(y))
    # Each value less the first of its season is free of the start, and so is the next one.
    firsts = seen[np.unique(seen % period, return_index=True)[1]]
    later = np.append(np.setdiff1d(seen, firsts), length)
    contrasts = np.eye(length + 1)[later] - np.eye(length + 1)[firsts[later % period]]
    L = np.linalg.cholesky(contrasts @ V @ contrasts.T)
    white = np.linalg.solve(L[:-1, :-1], contrasts[:-1, seen] @ y[seen])
    dense = -(np.log(2 * np.pi * L.diagonal()[:-1] ** 2) + white**2).sum() / 2
    ahead = fit.forecast(1)
    assert (fit.converged, fit.loglik) == (True, pytest.approx(dense, abs=1e-7))
    assert ahead.mean[0] == pytest.approx(y[firsts[length % period]] + L[-1, :-1] @ white)
    assert ahead.sd[0] == pytest.approx(L[-1, -1])


def test_weekly_carbon_dioxide_against_statsmodels():
    y = co2.load_pandas().data["co2"].to_numpy()[:450]
    fit = estim.fit_arima(y, 0, 1, 1, (0, 1, 1, 52))
    peer = SARIMAX(y - y[0], order=(0, 1, 1), seasonal_order=(0, 1, 1, 52), initial_variance=1e7)
    theirs, ahead = peer.filter([*fit.parameters, fit.sigma2], cov_type="none"), fit.forecast(60)
    assert fit.converged
    assert fit.loglik == pytest.approx(theirs.llf_obs[np.isfinite(fit.residuals)].sum(), abs=1e-3)
    assert ahead.mean == pytest.approx(y[0] + theirs.forecast(60), abs=1e-4)
    assert ahead.sd == pytest.approx(theirs.get_forecast(60).se_mean, rel=1e-4)


def test_closed_weekends_stay_unknown_and_cost_the_weekdays_nothing():
    noise = 0.1 * np.random.default_rng(0).normal(size=140)
    y = np.tile([5.0, 7, 6, 8, 9, np.nan, np.nan], 20) + noise
    fit = estim.fit_arima(y, 0, 0, 0, (0, 1, 1, 7))
    weekdays = estim.fit_arima(y[~np.isnan(y)], 0, 0, 0, (0, 1, 1, 5))
    ahead = fit.forecast(7)
    assert ahead.mean[:5] == pytest.approx([5, 7, 6, 8, 9], abs=0.3)
    assert ahead.sd[:5] == pytest.approx(weekdays.forecast(5).sd, rel=1e-4)
    assert fit.loglik == pytest.approx(weekdays.loglik)
    assert np.isnan(ahead.mean[5:]).all()
    assert np.isinf(ahead.sd[5:]).all()


def test_a_record_too_short_to_start_the_differences_predicts_nothing():
    fit = estim.fit_arima(record(60, 1, 1, 4), 0, 1, 0, (0, 1, 0, 4))
    assert np.isnan(fit.predict([1.0, np.nan, 2.0]).mean).all()


def test_a_gap_that_takes_the_digits_is_named_and_the_part_after_it_can_be_fitted():
    y = record(6000, 3, 1, 2)
    y[1:5700] = np.nan
    with pytest.warns(estim.PrecisionWarning, match="gap that ends at sample 5700"):
        estim.fit_arima(y, 0, 3, 0, (0, 1, 0, 2))
    w = np.convolve(y[5700:], differences(3, 1, 2), "valid")
    after = estim.fit_arima(y[5700:], 0, 3, 0, (0, 1, 0, 2))
    assert after.sigma2 == pytest.approx(np.mean(w**2), rel=1e-4)


def test_arrays_as_people_hold_them_and_results_that_pickle():
    y = np.round(10 * record(80, 1, 0, 1))
    y[[7, 30]] = np.nan
    chosen = estim.select_arma_order(y, 1, 0, d=1)
    held = [pd.DataFrame(y).convert_dtypes(), np.ma.masked_invalid(y), np.where(y == y, y, None)]
    assert [estim.select_arma_order(one, 1, 0, d=1).fit.loglik for one in held] == [
        chosen.fit.loglik
    ] * 3
    for fit in (pickle.loads(pickle.dumps(chosen)).fit, estim.fit_ar(y, 1)):
        copy = pickle.loads(pickle.dumps(fit))
        assert (copy.forecast(3).mean == fit.forecast(3).mean).all()
