"""Plants that were already running, fast sampling, coloured noise, and grids with rivals."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import linalg, optimize, signal

import estim
from estim import ConvergenceWarning, Plant
from estim._numerics.lattice import Lattice
from estim.identification._descent import _determinant
from estim.identification.search import search
from library.identification.plants import ARARX, ARMAX, BOX_JENKINS, SENSOR, A, B, record

on_the_boundary = pytest.mark.filterwarnings("ignore::estim.ConvergenceWarning")


def signs(rng, count, hold=1):
    return np.repeat(rng.choice([-1.0, 1.0], count), hold)[:count]


def fit_like(plant, u, y, **options):
    na, nb, nc, nd, nf = (len(getattr(plant, letter)) for letter in "abcdf")
    if na:
        return estim.fit_armax(u, y, na, nb, nc, plant.delay, **options)
    if nd:
        return estim.fit_box_jenkins(u, y, nb, nc, nd, nf, plant.delay, **options)
    return estim.fit_output_error(u, y, nb, nf, plant.delay, **options)


def slow(rates):
    """Return b and f of a plant of unit gain, whose poles are exp(-rates)."""
    f = np.poly(np.exp(-np.array(rates))).real
    return f.sum() * np.eye(len(rates))[0], f[1:]


def resonance(dt, seed):
    b, a, _ = signal.cont2discrete(([1], [1, 0.6, 1]), dt)
    rng = np.random.default_rng(seed)
    u = signs(rng, 2000, round(1.5 / dt))
    clean = signal.lfilter(b[0], a, u)
    return u, clean, clean + 0.1 * rng.standard_normal(2000)


def test_a_plant_that_was_already_running():
    u = signs(np.random.default_rng(0), 300, 4)
    y = signal.lfilter([0, 0.02], [1, -0.98], u) + 0.98 ** np.arange(300)
    fit = estim.fit_output_error(u, y, 1, 1)
    assert (fit.converged, fit.at_rest) == (True, False)
    assert_allclose(fit.theta, [0.02, -0.98])
    assert_allclose(fit.simulate(u), y - 0.98 ** np.arange(300), atol=1e-9)
    assert_allclose(fit.simulate(u, match=y)[1:], y[1:], atol=1e-9)
    assert estim.fit_output_error(u, y, 1, 1, at_rest=True).sigma2 > 1e-3


@pytest.mark.parametrize(
    "plant",
    [
        SENSOR,
        ARMAX,
        BOX_JENKINS,
        Plant(a=[-0.8], b=[1, 0.5, 0.2], c=[0.6, 0.2], delay=0),
        Plant(a=A, b=[1], c=[-0.5], delay=3),
        Plant(b=[1, 0.5, 0.3], c=[0.5], d=[-0.8, 0.3], f=[-0.8], delay=2),
    ],
)
def test_estimated_initial_conditions_against_scipy(plant):
    u, y = (x[50:] for x in record(plant, 850))
    n, first = len(plant.theta), plant.start - len(plant.d)
    sizes = np.cumsum([len(getattr(plant, letter)) for letter in "abcdfc"])

    def errors(x):
        a, b, c, d, f, noise_state, plant_state = np.split(x, sizes)
        w = signal.lfilter(np.r_[np.zeros(plant.delay), b], 1, u)[first:]
        w = signal.lfilter([1], np.r_[1, f], w, zi=plant_state)[0] if len(f) else w
        v = signal.lfilter(np.r_[1, a], 1, y)[first:] - w
        eps = np.convolve(np.r_[1, d], v, "valid")
        return signal.lfilter([1], np.r_[1, c], eps, zi=noise_state)[0] if len(c) else eps

    peer = optimize.least_squares(errors, np.r_[plant.theta, np.zeros(len(plant.c) + len(plant.f))])
    fit = fit_like(plant, u, y, at_rest=False)
    assert np.abs((fit.theta - peer.x[:n]) / fit.std_errors).max() < 0.01
    assert_allclose(fit.residuals, peer.fun, atol=0.01)
    assert_allclose(fit.residuals, (y - fit.predict(u, y))[fit.start :])
    assert fit.sigma2 == approx(2 * peer.cost / (len(peer.fun) - len(peer.x)), rel=1e-5)
    if len(plant.c):
        cov = fit.sigma2 * linalg.inv(peer.jac.T @ peer.jac)[:n, :n]
        assert_allclose(fit.cov, cov, atol=1e-3 * cov.max())


@pytest.mark.parametrize("plant", [SENSOR, ARMAX, BOX_JENKINS])
def test_a_record_from_rest_gets_the_fit_of_the_plain_search(plant):
    u, y = record(plant, 400)
    fit = fit_like(plant, u, y)
    assert fit.at_rest
    assert np.abs((fit.theta - search(plant, u, y, 100).plant.theta) / fit.std_errors).max() < 0.01


def test_another_record_gets_initial_conditions_of_its_own():
    plant = Plant(b=[0.03, 0.02], f=[-1.8, 0.85], delay=3)
    u, y = record(plant, 600, noise=0)
    gappy = np.where(np.arange(600) % 7, y, np.nan)
    fit = estim.fit_output_error(u[100:300], gappy[100:300], 2, 2, 3)
    assert_allclose(fit.theta, plant.theta)
    assert_allclose(fit.predict(u[400:], y[400:])[4:], y[404:], atol=1e-9)
    opening = np.where(np.arange(200) < 10, y[400:], np.nan)
    assert_allclose(fit.simulate(u[400:], match=opening), np.r_[[np.nan] * 4, y[404:]], atol=1e-8)
    with pytest.raises(ValueError, match="match has too few samples"):
        fit.simulate(u[400:405], match=y[400:405])
    with pytest.raises(ValueError, match="at_rest must be"):
        fit.predict(u, y, at_rest="no")


def test_an_unstable_plant_is_matched_too():
    y = 1.01 ** np.arange(50)
    assert_allclose(Plant(a=[-1.01], b=[1], delay=0).simulate(np.zeros(50), match=y), y)


@pytest.mark.parametrize(
    ("method", "dt", "allowed"),
    [
        (lambda u, y: estim.fit_armax(u, y, 2, 2, 2), 0.05, 0.01),
        (lambda u, y: estim.fit_arx_instrumental(u, y, 2, 2), 0.15, 0.015),
    ],
)
@on_the_boundary
def test_sensor_noise_at_fast_sampling(method, dt, allowed):
    records = [resonance(dt, seed) for seed in range(3)]
    misses = [np.std(method(u, y).simulate(u) - x) / x.std() for u, x, y in records]
    assert np.median(misses) < allowed


FOUR_LAGS = [0.001, 0.002, 0.003, 0.004]
TWO_MODES = [0.001 + 0.004j, 0.001 - 0.004j, 0.003 + 0.03j, 0.003 - 0.03j]


@pytest.mark.parametrize(
    ("rates", "hold", "noise", "family"),
    [
        ([0.002, 0.004, 0.006], 250, 0.01, "output-error"),
        (FOUR_LAGS, 100, 0.001, "output-error"),
        (TWO_MODES, 1, 0.001, "output-error"),
        (FOUR_LAGS, 100, 0.001, "box-jenkins"),
        (TWO_MODES, 1, 0.001, "armax"),
    ],
)
@on_the_boundary
def test_slow_poles_end_as_low_as_the_search_from_the_truth(rates, hold, noise, family):
    rng, (b, f) = np.random.default_rng(0), slow(rates)
    plant = {
        "output-error": Plant(b=b, f=f),
        "box-jenkins": Plant(b=b, c=[0.3], d=[-0.6], f=f),
        "armax": Plant(a=f, b=b, c=f),
    }[family]
    u = signs(rng, 3000, hold)
    clean = plant.simulate(u)
    y = plant.simulate(u, noise * clean.std() * rng.standard_normal(3000))
    fit, best = fit_like(plant, u, y), fit_like(plant, u, y, initial=plant.theta)
    assert fit.residuals @ fit.residuals < best.residuals @ best.residuals + 0.1 * best.sigma2
    assert fit.converged or family == "armax"
    assert estim.fit_percent(clean, fit.simulate(u, match=y)) > 99.5


@pytest.mark.parametrize("method", [estim.fit_output_error, estim.fit_arx_instrumental])
def test_slow_poles_without_noise_converge(method):
    b, f = slow([0.002, 0.004, 0.006, 0.008])
    u = signs(np.random.default_rng(1), 2500, 50)
    y = signal.lfilter(np.r_[0, b], np.r_[1, f], u)
    fit = method(u[500:], y[500:], 4, 4)
    assert fit.converged
    assert estim.fit_percent(y[500:], fit.simulate(u[500:], match=y[500:])) > 99.999


def test_poles_too_slow_for_coefficients_are_announced_and_downsampling_cures_it():
    rng, poles = np.random.default_rng(0), np.exp(-5e-4 * np.arange(1, 6))
    u = y = signs(rng, 6000, 300)
    for pole in poles:
        y = signal.lfilter([1 - pole], [1, -pole], y)
    with pytest.warns(estim.PrecisionWarning, match="downsample"):
        estim.fit_output_error(u, y, 1, 5, 0, at_rest=True)
    u, y = estim.downsample(u, 20), estim.downsample(y, 20)
    assert estim.fit_percent(y, estim.fit_output_error(u, y, 5, 5, 0).simulate(u)) > 99.99


def test_the_advice_for_a_root_on_the_unit_circle_works():
    u, e = np.random.default_rng(0).standard_normal((2, 300))
    y = Plant(a=[-1.002], b=[1], c=[0.3]).simulate(u, 0.01 * e)
    with pytest.warns(ConvergenceWarning, match="root of F.*use fit_armax"):
        assert not estim.fit_output_error(u, y, 1, 1).converged
    assert estim.fit_armax(u, y, 1, 1, 1).a == approx(-1.002, abs=5e-4)

    y = Plant(b=[0.1], f=[-0.998]).simulate(u, 0.1 * e)
    fit = estim.fit_armax(u, y, 1, 1, 1)
    assert fit.converged
    assert (np.abs(fit.theta - [-0.998, 0.1, -0.998]) < 2 * fit.std_errors).all()
    assert estim.fit_output_error(u, y, 1, 1).f == approx(-0.998, abs=1e-3)


def test_no_steps_leave_the_given_start_as_it_is():
    u, y = record(SENSOR, 200)
    with pytest.warns(ConvergenceWarning, match="Allow more iterations"):
        fit = estim.fit_output_error(u, y, 2, 2, initial=[1, 0, -0.5, 0], iterations=0)
    assert fit.theta.tolist() == [1, 0, -0.5, 0]
    assert estim.fit_output_error(u, y, 2, 2, initial=fit.theta).converged


def test_passes_that_crawl_are_taken_to_the_minimum():
    u, _, y = resonance(0.05, 0)
    fit = estim.fit_arx_generalised(u, y, 2, 2, 4)
    assert fit.converged
    assert len(search(fit, u, y, 100).path) == 1


DRIFT = Plant(b=[0.2], d=[-0.95], f=[-0.9])


@pytest.mark.parametrize(
    ("plant", "hold", "noise", "truth", "method", "runs"),
    [
        (DRIFT, 25, 0.05, [0.2, -0.9], lambda u, y: estim.fit_output_error(u, y, 1, 1), 100),
        (DRIFT, 5, 0.05, [-0.9, 0.2], lambda u, y: estim.fit_arx_instrumental(u, y, 1, 1), 100),
        (SENSOR, 1, 2, A + B, lambda u, y: estim.fit_arx_correlation(u, y, 2, 2), 400),
    ],
)
def test_intervals_cover_on_a_running_plant(plant, hold, noise, truth, method, runs):
    covered = []
    for seed in range(runs):
        rng = np.random.default_rng(seed)
        u = signs(rng, 700, hold)
        fit = method(u[200:], plant.simulate(u, noise * rng.standard_normal(700))[200:])
        covered.append(np.abs(fit.theta - truth) < 1.96 * fit.std_errors)
    assert 0.9 <= np.mean(covered) <= 0.99
    assert np.mean(covered, axis=0).min() >= 0.88


def test_the_standard_errors_of_a_slow_c_allow_for_its_bias():
    b, a, _ = signal.cont2discrete(([1], [1, 0.6, 1]), 0.15)
    plant, errors, claimed = Plant(a=a[1:], b=b[0, 1:], c=a[1:]), [], []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        u = signs(rng, 1100, 10)
        y = plant.simulate(u, 0.1 * rng.standard_normal(1100))
        fit = fit_like(plant, u[100:], y[100:], at_rest=False, initial=plant.theta)
        errors.append(fit.theta - plant.theta)
        claimed.append(fit.std_errors)
    assert_allclose(np.mean(claimed, axis=0), np.std(errors, axis=0), rtol=0.25)
    assert np.mean(np.abs(errors) < 1.96 * np.array(claimed)) >= 0.88


@on_the_boundary
def test_selection_keeps_a_true_order_whose_noise_model_is_spare():
    u, y = record(SENSOR, 300, seed=2, noise=0.1)
    best = estim.select_plant(u, y, [1, 2], [1], family="box-jenkins")
    assert (best.order, best.dropped) == (2, {})
    assert np.isfinite(best.scores).all()
    assert_allclose(best.model.theta, estim.fit_box_jenkins(u, y, 2, 2, 2, 2).theta)


@pytest.mark.parametrize("family", ["arx", "output-error"])
def test_no_candidate_is_worse_than_one_that_it_contains(family):
    u, y = (x[30:] for x in record(SENSOR, 180, noise=0.3))
    best = estim.select_plant(u, y, [2, 3, 4], [0, 1], family=family, criterion="aic")
    fit = best.scores - 4 * np.array(best.orders)[:, None]
    assert (fit[1:] <= fit[:-1] + 1e-9).all()
    assert (fit[1:, 0] <= fit[:-1, 1] + 1e-9).all()


def test_selection_names_what_it_drops():
    t = np.arange(300)
    u = np.sin(0.3 * t) + np.sin(t)
    y = SENSOR.simulate(u, 0.1 * np.random.default_rng(0).standard_normal(300))
    with pytest.warns(ConvergenceWarning, match="order 3 and delay 1, u excites too little"):
        best = estim.select_plant(u, y, [2, 3], [1], family="output-error")
    assert list(best.dropped) == [(3, 1)]
    assert np.isnan(best.scores).tolist() == [[False], [True]]


def test_results_pickle():
    u, y = record(ARARX, 200)
    fit = estim.fit_output_error(u[50:], y[50:], 2, 2, at_rest=False)
    results = fit, estim.select_plant(u, y), estim.recursive_identification(u, y, 2, 2)
    copies = pickle.loads(pickle.dumps(results))
    assert repr(copies) == repr(results)
    assert_allclose(copies[0].predict(u, y), fit.predict(u, y))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_armax_of_a_slow_plant_with_sensor_noise_ends_inside_the_unit_circle(seed):
    rng, (b, f) = np.random.default_rng(seed), slow([0.006 + 0.02j, 0.006 - 0.02j])
    u = signs(rng, 1200, 50)
    clean = Plant(b=b, f=f).simulate(u)
    y = clean + 0.05 * rng.standard_normal(1200)
    fit, rival = estim.fit_armax(u, y, 2, 2, 2), estim.fit_output_error(u, y, 2, 2)
    assert fit.converged
    assert np.std(fit.simulate(u) - clean) < 2 * np.std(rival.simulate(u) - clean)
    assert (np.abs(fit.theta - np.r_[f, b, f]) < 3 * fit.std_errors).all()


def test_the_determinant_term_is_that_of_the_dense_covariance():
    c, step = Lattice.of([-1.2, 0.6, -0.1]), 1e-6
    C = np.array([1, -1.2, 0.6, -0.1])
    cov = linalg.toeplitz(np.r_[np.correlate(C, C, "full")[3:], np.zeros(196)])
    terms, slopes = _determinant(c)
    assert terms @ terms == approx(np.linalg.slogdet(cov)[1])
    assert_allclose(slopes, (_determinant(Lattice(c.eta + step))[0] - terms) / step, rtol=1e-5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "fit",
    [
        lambda u, y: estim.fit_armax(u, y, 2, 2, 2),
        lambda u, y: estim.fit_output_error(u, y, 2, 2),
        lambda u, y: estim.fit_subspace(u, y, 2).plant,
    ],
    ids=["armax", "output error", "subspace"],
)
def test_offsets_are_announced_unless_the_plant_explains_them(fit):
    rng, plant = np.random.default_rng(0), Plant(b=[0.02, 0.015], f=[-1.7, 0.735])
    u = signs(rng, 1500, 8)
    clean, noise = plant.simulate(u), 0.05 * rng.standard_normal(1500)
    with pytest.warns(UserWarning, match="(Subtract the means|Remove any offsets)") as said:
        fit(u + 50, clean + noise + 300)
    assert "Subtract the means" in str(said[0].message)
    centred = fit(u - u.mean(), clean + noise - np.mean(clean + noise))
    for model in (centred, fit(u + 50, plant.simulate(u + 50) + noise)):
        assert np.std(model.simulate(u).ravel() - clean) < 0.02 * clean.std()
