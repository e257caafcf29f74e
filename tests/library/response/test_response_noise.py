"""Filter banks, standard errors in coloured noise, and responses that are cut short."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, signal

import estim
from estim.response.bases import filter_bank
from estim.response.noise import is_coloured, noise_covariance

pytestmark = pytest.mark.filterwarnings("error")


def test_a_bank_is_orthonormal_and_spans_the_responses_with_its_poles():
    poles, pulse = np.array([0, 0.9, 0.9, 0.8 + 0.5j, 0.8 - 0.5j]), np.eye(1000, 1)
    bank = filter_bank(poles, pulse)
    assert_allclose(bank.T @ bank, np.eye(5), atol=1e-12)
    g = signal.lfilter([1, 2, 3, 4, 5], np.poly(poles).real, pulse[:, 0])
    assert_allclose(bank @ (bank.T @ g), g, atol=1e-9)


@pytest.mark.parametrize("noise", [([1], [1]), ([1], [1, -0.9]), ([1, -0.9], [1, -0.97])])
def test_the_covariance_is_that_of_the_dense_formula(noise):
    N, rng = 3000, np.random.default_rng(0)
    H = signal.lfilter([1], [1, -0.95], rng.normal(size=(N, 2)), axis=0) * [1e-6, 1e3]
    K, h = np.linalg.solve(H.T @ H, H.T), signal.lfilter(*noise, np.eye(1, N)[0])
    want = K @ linalg.matmul_toeplitz(signal.correlate(h, h)[N - 1 :], K.T)
    runs = signal.lfilter(*noise, rng.normal(size=(10, N)))
    got = np.mean([noise_covariance(K, v - H @ (K @ v)) for v in runs], axis=0)
    assert_allclose(got.diagonal(), want.diagonal(), rtol=0.15)


def test_white_noise_is_seldom_taken_for_coloured():
    runs = np.random.default_rng(0).normal(size=(200, 300))
    assert np.mean([is_coloured(v) for v in runs]) < 0.06
    assert all(is_coloured(v) for v in signal.lfilter([1], [1, -0.4], runs[:20]))


@pytest.mark.parametrize("missing", [0, 0.2])
def test_intervals_of_an_impulse_response_cover_in_coloured_noise(missing):
    g, each, total = 0.5 ** np.arange(8), [], []
    for seed in range(150):
        rng = np.random.default_rng(seed)
        u = np.repeat(rng.choice([-1.0, 1.0], 120), 5)
        y = 3 + signal.lfilter(g, 1, u) + signal.lfilter([0.2], [1, -0.9], rng.normal(size=600))
        y[rng.random(600) < missing] = np.nan
        fit = estim.fit_impulse_response(u, y, 8, offset=True)
        each.append((fit.g - g) / fit.std_errors)
        total.append((fit.g - g).sum() / np.sqrt(fit.cov.sum()))
    for z in (each, total):
        assert 0.9 < np.mean(np.abs(z) < 1.96) < 0.99


@pytest.mark.parametrize("hold", [1, 20])
def test_a_response_that_is_cut_short_says_so_and_the_advice_works(hold):
    rng = np.random.default_rng(0)
    u = np.repeat(rng.normal(size=2000 // hold), hold)
    y = signal.lfilter([0, 0.1], [1, -0.95], u) + 0.05 * rng.normal(size=2000)
    with pytest.warns(estim.TruncationWarning, match="length 20 is too short"):
        assert estim.fit_impulse_response(u, y, 20).g.sum() < 1.6
    assert_allclose(estim.fit_impulse_response(u, y, 120).g.sum(), 2, rtol=0.03)
    fit = estim.fit_output_error(u, y, 1, 1)
    assert_allclose(fit.b / (1 + fit.f), 2, rtol=0.03)


def test_results_pickle():
    u = estim.maximum_length_sequence(5)
    fit, lag = estim.fit_impulse_response(u, u + np.roll(u, 7), 3), estim.LagModel(1, 2, 3)
    assert_allclose(pickle.loads(pickle.dumps(fit)).std_errors, fit.std_errors)
    assert pickle.loads(pickle.dumps(lag)) == lag


@pytest.mark.parametrize(("hold", "gain"), [(1, 0), (8, 0), (1, 1)])
def test_wiener_hopf_says_when_its_length_is_too_short(hold, gain):
    rng = np.random.default_rng(0)
    r = np.repeat(rng.choice([-1.0, 1.0], 6000 // hold), hold)
    v = signal.lfilter([0.02], [1, -0.9], rng.normal(size=6000))
    u, y = estim.simulate_loop(([0, 0.1], [1, -0.9]), (gain, 1), r, v)
    reference = r if gain else None
    with pytest.warns(estim.TruncationWarning, match="length 5 is too short"):
        estim.wiener_hopf(u + 3, y + 7, 5, reference)
    assert_allclose(estim.wiener_hopf(u + 3, y + 7, 50, reference).sum(), 1, atol=0.15)
