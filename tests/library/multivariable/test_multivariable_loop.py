"""Feedback: the loop itself, identifiability, and the direct, indirect and joint methods."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import estim

PLANT, TRUTH = ([0, 1], [1, -0.8]), [1, -0.8]
GAIN, INTEGRAL = (0.5, 1), ([0.5, -0.35], [1, -1])


def loop(seed, N, controller=GAIN, level=1.0, plant=PLANT):
    r, e = np.random.default_rng(seed).normal(size=(2, N))
    v = estim.transfer(0.5, [1, -0.6], e)
    return level * r, *estim.simulate_loop(plant, controller, level * r, v)


def test_the_signals_obey_both_equations_in_every_run():
    r, v = np.random.default_rng(0).normal(size=(2, 90, 3))
    u, y = estim.simulate_loop(PLANT, INTEGRAL, r, v)
    assert_allclose(y, signal.lfilter(*PLANT, u, axis=0) + v, atol=1e-11)
    assert_allclose(u, r - signal.lfilter(*INTEGRAL, y, axis=0), atol=1e-11)


def test_identifiability_follows_the_degrees_of_the_controller():
    rng = np.random.default_rng(0)
    for na, nb, delay, top, bottom in itertools.product(
        range(4), (1, 2, 3), (1, 2), *[range(3)] * 2
    ):
        controller = rng.uniform(0.5, 1, top + 1), rng.uniform(-1, -0.5, bottom + 1)
        want = bottom >= nb or top > na - delay
        assert estim.is_loop_identifiable(controller, na, nb, delay) == want


def test_a_common_factor_adds_nothing_to_a_controller():
    assert not estim.is_loop_identifiable(([0.5, -0.25], [1, -0.5]), 1, 1)


@pytest.mark.parametrize("fit", [estim.fit_arx, estim.fit_vector_arx])
def test_a_plain_gain_without_a_test_signal_is_refused(fit):
    with pytest.raises(ValueError, match="determine only 1 of"):
        fit(*loop(0, 300, level=0)[1:], 1, 1)


def test_a_controller_with_memory_is_enough_for_the_direct_method():
    e = np.random.default_rng(0).normal(size=20_000)
    v = estim.transfer(1, PLANT[1], e)
    u, y = estim.simulate_loop(PLANT, ([0.3, 0.3], 1), 0 * e, v)
    assert_allclose(estim.fit_arx(u, y, 1, 1).theta, [-0.8, 1], atol=0.05)


def test_a_free_response_returns_the_inverse_of_the_controller():
    _, u, y = loop(0, 500, ([0.5, -0.3], 1), level=0)
    assert_allclose(
        estim.fit_vector_arx(u, y, 0, 40, 0).b.ravel(), -2 * 0.6 ** np.arange(40), 0, 1e-6
    )


@pytest.mark.parametrize(
    "method",
    [
        lambda r, u, y, K: estim.fit_loop_indirect(r, y, K, 1, 1),
        lambda r, u, y, K: estim.fit_loop_joint(r, u, y, 1, 1, length=20),
    ],
    ids=["indirect", "joint"],
)
@pytest.mark.parametrize("controller", [GAIN, INTEGRAL], ids=["gain", "integral"])
def test_the_truth_is_found_with_honest_errors(method, controller):
    fits = [method(*loop(seed, 1000, controller), controller) for seed in range(50)]
    values = np.array([fit.plant.theta for fit in fits])
    scatter = values.std(axis=0)
    assert all(fit.converged for fit in fits)
    assert (np.abs(values.mean(axis=0) - TRUTH) < 0.6 * scatter).all()
    assert_allclose(np.mean([fit.std_errors for fit in fits], axis=0), scatter, rtol=0.3)


def test_the_direct_method_needs_the_noise_model():
    _, u, y = loop(0, 8000, level=0.5)
    right, white = estim.fit_box_jenkins(u, y, 1, 0, 1, 1), estim.fit_output_error(u, y, 1, 1)
    assert (np.abs(right.theta - [1, -0.6, -0.8]) < 3 * right.std_errors).all()
    assert abs(white.b[0] - 1) > 0.2


def test_the_indirect_method_finds_an_unstable_plant():
    r, _, y = loop(0, 4000, (0.7, 1), plant=([0, 1], [1, -1.2]))
    assert_allclose(estim.fit_loop_indirect(r, y, (0.7, 1), 1, 1).plant.theta, [1, -1.2], atol=0.04)


def test_a_wrong_controller_shifts_the_pole_by_its_error_times_the_gain():
    r, _, y = loop(0, 600)
    right, wrong = (estim.fit_loop_indirect(r, y, (k, 1), 1, 1).plant for k in (0.5, 0.4))
    assert_allclose(wrong.f - right.f, 0.1 * right.b)


def test_higher_orders_and_a_delay_come_out_exactly_without_noise():
    plant, controller = ([0, 0, 0.3, 0.1], [1, -1.1, 0.3]), ([0.3, -0.1], [2, -0.5])
    r = np.random.default_rng(0).normal(size=400)
    u, y = estim.simulate_loop(plant, controller, r, 0 * r)
    truth = [0.3, 0.1, -1.1, 0.3]
    assert_allclose(estim.fit_loop_indirect(r, y, controller, 2, 2, 2).plant.theta, truth, 1e-6)
    assert_allclose(estim.fit_loop_joint(r, u, y, 2, 2, 2, length=60).plant.theta, truth, 1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r, u, y: estim.fit_loop_indirect(0 * r, y, GAIN, 1, 1), "r excites too little"),
        (lambda r, u, y: estim.fit_loop_joint(0 * r + 1, u, y, 1, 1), "r excites too little"),
        (lambda r, u, y: estim.fit_loop_joint(loop(1, 400)[0], u, y, 1, 1), "than chance"),
        (lambda r, u, y: estim.fit_loop_indirect(r[:4], y[:4], GAIN, 1, 1), "too few samples"),
        (lambda r, u, y: estim.fit_loop_joint(r[:40], u[:40], y[:40], 1, 1), "too few samples"),
        (lambda r, u, y: estim.fit_loop_joint(r, u[1:], y, 1, 1), "u must have shape"),
        (lambda r, u, y: estim.fit_loop_indirect(r, y, [0.5, 1], 1, 1), "must be a tuple"),
        (lambda r, u, y: estim.fit_loop_indirect(r, y, (1, 0), 1, 1), "denominator of controller"),
        (lambda r, u, y: estim.simulate_loop(PLANT, (2, 1), r, y), "must make the loop stable"),
        (lambda r, u, y: estim.simulate_loop((1, 1), (-1, 1), r, y), "must make the loop stable"),
        (lambda r, u, y: estim.simulate_loop(PLANT, GAIN, r, 0), "v must have shape"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call(*loop(0, 400))
