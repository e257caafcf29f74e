"""Over many runs: true parameters, honest standard errors, and the biases that theory predicts."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import estim
from estim import Plant
from library.identification.plants import ARARX, ARMAX, ARX, BOX_JENKINS, SENSOR, A, B, record

RUNS = 100
CASES = {
    "arx": (ARX, ARX.theta, lambda u, y: estim.fit_arx(u, y, 2, 2)),
    "instrumental": (BOX_JENKINS, A + B, lambda u, y: estim.fit_arx_instrumental(u, y, 2, 2)),
    "correlation": (ARMAX, A + B, lambda u, y: estim.fit_arx_correlation(u, y, 2, 2, lags=12)),
    "generalised": (ARARX, ARARX.theta, lambda u, y: estim.fit_arx_generalised(u, y, 2, 2, 1)),
    "extended": (ARMAX, ARMAX.theta, lambda u, y: estim.fit_armax_extended(u, y, 2, 2, 2)),
    "armax": (ARMAX, ARMAX.theta, lambda u, y: estim.fit_armax(u, y, 2, 2, 2)),
    "output-error": (BOX_JENKINS, B + A, lambda u, y: estim.fit_output_error(u, y, 2, 2)),
    "box-jenkins": (
        BOX_JENKINS,
        BOX_JENKINS.theta,
        lambda u, y: estim.fit_box_jenkins(u, y, 2, 1, 1, 2),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_estimates_centre_on_the_truth_and_scatter_as_they_claim(name):
    plant, truth, method = CASES[name]
    fits = [method(*record(plant, 600, seed)) for seed in range(RUNS)]
    assert all(fit.converged for fit in fits)
    errors = np.array([fit.theta - truth for fit in fits])
    claimed = np.array([fit.std_errors for fit in fits])
    # Three standard deviations of a mean, and of a standard deviation, of this many runs.
    assert (np.abs(errors.mean(axis=0)) < 3.5 * errors.std(axis=0) / np.sqrt(RUNS)).all()
    assert_allclose(errors.std(axis=0), claimed.mean(axis=0), rtol=3 / np.sqrt(2 * RUNS))
    assert np.mean(np.abs(errors) < 1.96 * claimed) == approx(0.95, abs=0.04)


@pytest.mark.parametrize(("a", "b", "c", "ratio"), [(-0.8, 1, 0.7, 1), (0.5, 2, -0.4, 3)])
def test_the_limit_of_a_first_order_fit_has_the_closed_form(a, b, c, ratio):
    power = (b**2 + ratio * (1 + c**2 - 2 * a * c)) / (1 - a**2)
    limit = estim.arx_limit(Plant(a=[a], b=[b], c=[c]), 1, 1, ratio)
    assert_allclose(limit.theta, [a - c * ratio / power, b])


@pytest.mark.parametrize("plant", [ARMAX, ARARX, SENSOR, BOX_JENKINS])
def test_least_squares_settles_on_the_predicted_bias(plant):
    fit, limit = estim.fit_arx(*record(plant, 20000), 2, 2), estim.arx_limit(plant, 2, 2, 1)
    assert (np.abs(fit.theta - limit.theta) < 4 * fit.std_errors).all()
    assert np.abs((fit.theta - ARX.theta) / fit.std_errors).max() > 10


def test_white_equation_noise_leaves_no_bias():
    assert_allclose(estim.arx_limit(ARX, 2, 2, 5).theta, ARX.theta)


def test_a_model_of_the_noise_buys_accuracy():
    u, y = record(BOX_JENKINS, 3000)
    full, bare = estim.fit_box_jenkins(u, y, 2, 1, 1, 2), estim.fit_output_error(u, y, 2, 2)
    assert (full.std_errors[[0, 1, 4, 5]] < 0.8 * bare.std_errors).all()


@pytest.mark.filterwarnings("ignore::estim.ConvergenceWarning")
def test_feedback_spoils_instruments_and_output_error_but_not_the_full_model():
    r, e = np.random.default_rng(0).standard_normal((2, 5000))
    y = Plant(a=[-0.3], b=[1], c=[0.7]).simulate(r, e)  # a = -0.8 under u = r - y / 2
    u = r - y / 2
    for fit in (estim.fit_arx_instrumental(u, y, 1, 1), estim.fit_output_error(u, y, 1, 1)):
        assert np.abs(np.r_[fit.denominator[1], fit.b] - [-0.8, 1]).max() > 0.15
    assert_allclose(estim.fit_armax(u, y, 1, 1, 1).theta, [-0.8, 1, 0.7], atol=0.04)


def test_the_input_test_rejects_at_its_rate_when_both_signals_are_coloured():
    signals = estim.transfer(1, [1, -0.8], np.random.default_rng(0).standard_normal((500, 400, 2)))
    tests = [estim.input_correlation_test(e, u) for e, u in signals.transpose(1, 2, 0)]
    assert np.mean([test.p_value < 0.05 for test in tests]) == approx(0.05, abs=0.03)
    assert np.std([test.correlation / test.std_errors for test in tests]) == approx(1, abs=0.08)
    e, u = signals[:, 0].T
    assert tests[0].correlation[0] == approx(np.corrcoef(e, u)[0, 1])


def test_the_input_test_catches_a_wrong_delay():
    u, y = record(ARX, 500)
    right, wrong = (estim.fit_arx(u, y, 2, 2, delay).residuals for delay in (1, 2))
    assert estim.input_correlation_test(right, u).p_value > 0.05
    assert estim.input_correlation_test(wrong, u).p_value < 1e-6
