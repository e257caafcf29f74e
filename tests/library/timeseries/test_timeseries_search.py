"""The search reaches the highest peak that is known, and says when there is none."""

import warnings
from itertools import product

import numpy as np
import pytest
from scipy import signal
from statsmodels.datasets import sunspots

import estim


def record(seed, length, c, a, every=1):
    y = signal.lfilter(c, a, np.random.default_rng(seed).normal(size=length))
    return np.where(np.arange(length) % every, np.nan, y)


def test_quarterly_values_on_a_monthly_grid():
    fit = estim.fit_arma(record(1, 420, [1], [1, -0.9], every=3), 1, 0)
    assert (fit.ar[0], fit.loglik) == pytest.approx((0.853, -225.58), abs=0.005)


@pytest.mark.parametrize(("every", "pole"), [(2, 0.8), (2, -0.8), (3, -0.9), (5, 0.9), (12, 0.97)])
def test_a_thinned_autoregression_is_that_of_its_values(every, pole):
    y = record(every, 100 * every, [1], [1, -pole], every)
    fit, compact = estim.fit_arma(y, 1, 0), estim.fit_arma(y[::every], 1, 0)
    assert fit.converged
    assert (fit.ar[0] ** every, fit.loglik) == pytest.approx((compact.ar[0], compact.loglik), 1e-5)
    assert fit.ar[0] > 0 or every % 2


@pytest.mark.parametrize("every", [2, 3, 5, None])
@pytest.mark.parametrize(("ar", "ma"), [([0.95], [0.5]), ([1.7, -0.9], [])])
def test_sparse_data_are_fitted_at_least_as_well_as_by_the_truth(ar, ma, every):
    y = record(4, 500, [1, *ma], [1, *np.negative(ar)], every or 1)
    y[np.random.default_rng(0).random(500) < (0 if every else 0.8)] = np.nan
    fit = estim.fit_arma(y, len(ar), len(ma))
    assert fit.loglik == pytest.approx(estim.arma_loglik(y - fit.mean, fit.ar, fit.ma, fit.sigma2))
    assert fit.loglik > estim.arma_loglik(y, ar, ma, 1.0)


def test_a_long_sparse_record():
    y = record(0, 7500, [1], [1, -0.9], every=3)
    assert estim.fit_arma(y, 1, 0).loglik == pytest.approx(estim.fit_arma(y[::3], 1, 0).loglik)


def test_a_term_that_the_gaps_hide_is_not_called_converged():
    y = record(0, 300, [1, 0.6], [1], every=3)
    with pytest.warns(estim.ConvergenceWarning, match="do not determine.*leave out the terms"):
        assert not estim.fit_arma(y, 0, 1).converged
    assert estim.fit_arma(y, 0, 0).converged


def test_a_search_cut_short_says_so_and_more_iterations_finish_it():
    y = record(0, 200, [1, 0.9], [1, -1.3, 0.7])
    with pytest.warns(estim.ConvergenceWarning, match="Raise max_iterations"):
        assert not estim.fit_arma(y, 1, 2, max_iterations=1).converged
    assert estim.fit_arma(y, 1, 2, max_iterations=50).converged


def test_a_fixed_wave_has_no_peak_and_a_difference_removes_it():
    y = 5 * (-1.0) ** np.arange(100) + record(1, 100, [1], [1])
    with pytest.warns(estim.ConvergenceWarning, match="pole on the unit circle"):
        assert not estim.fit_arma(y, 1, 1).converged
    assert estim.fit_arima(y, 0, 0, 0, (0, 1, 1, 2)).converged


def test_a_wave_that_noise_explains_gives_way_to_a_peak():
    y = record(9, 100, [1], [1, -0.7])
    fit = estim.fit_arma(y, 2, 1)
    assert fit.converged
    assert fit.loglik >= estim.fit_arma(y, 1, 1).loglik


def test_a_fit_that_ran_into_a_unit_root_still_forecasts():
    with pytest.warns(estim.ConvergenceWarning, match="pole on the unit circle"):
        fit = estim.fit_arma(np.arange(100), 2, 0)
    assert fit.forecast(2).mean == pytest.approx([100, 101], abs=1e-3)


@pytest.mark.filterwarnings("ignore::estim.ConvergenceWarning")
@pytest.mark.parametrize(("seed", "largest"), [(0, (2, 2, 0, 0)), (1, (1, 1, 1, 1))])
def test_no_model_is_worse_than_one_that_it_contains(seed, largest):
    y, loglik = record(seed, 80, [1, -0.4], [1, -0.6]), np.empty(np.add(largest, 1))
    for p, q, P, Q in np.ndindex(loglik.shape):
        loglik[p, q, P, Q] = estim.fit_arima(y, p, 0, q, (P, 0, Q, 4)).loglik
    assert all((np.diff(loglik, axis=axis) > -1e-8).all() for axis in range(4))


def test_selection_finds_what_single_fits_find():
    y = sunspots.load_pandas().data["SUNACTIVITY"].to_numpy()
    chosen = estim.select_arma_order(y, 3, 3)
    assert (chosen.p, chosen.q, chosen.dropped) == (3, 3, ())
    assert chosen.fit.bic < 2606
    for p, q in product([1, 3], [0, 2]):
        assert chosen.bic[p, q] == pytest.approx(estim.fit_arma(y, p, q).bic, abs=1e-8)


def test_selection_names_a_better_candidate_that_has_no_peak():
    y = 5 * (-1.0) ** np.arange(100) + record(1, 100, [1], [1])
    with pytest.warns(estim.ConvergenceWarning, match=r"\(1, 1\) were dropped"):
        chosen = estim.select_arma_order(y, 1, 1)
    assert chosen.dropped == ((1, 1),)
    assert np.argwhere(np.isnan(chosen.bic)).tolist() == [[1, 1]]
    assert chosen.fit.converged


@pytest.mark.parametrize("seed", range(3))
def test_selection_on_an_ordinary_record_raises_no_alarm(seed):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        chosen = estim.select_arma_order(record(seed, 150, [1], [1, -0.7]), 2, 2)
    assert np.isfinite(chosen.bic).all()
