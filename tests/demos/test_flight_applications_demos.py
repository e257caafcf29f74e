"""The flight studies: their models, their consistency over many runs, and each "try this"."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.random import default_rng
from numpy.testing import assert_allclose
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.stats import chi2

import estim
from estim_demos import load
from estim_demos.flight_applications import _circuit, _fall, _test_flight

fall, falls = load("one-fall"), load("falls-on-trial")
flight, flights = load("rebuilt-flight"), load("flights-on-trial")
outage, outages = load("through-the-outage"), load("outages-on-trial")

RUNS = 400


def judged(error, P):
    """The mean NEES of each step, and its 95% bounds, without the library's diagnostics."""
    runs, _, n = error.shape
    nees = (error * np.linalg.solve(P, error[..., None])[..., 0]).sum(axis=-1).mean(axis=0)
    return nees, *chi2.ppf([0.025, 0.975], runs * n) / runs


def assert_consistent(error, P):
    nees, low, high = judged(error, P)
    assert np.mean((low < nees) & (nees < high)) >= 0.9
    assert low < nees.mean() < high


def half_width(frame, colour):
    """Half the height of a band of the lower plot, at each time."""
    y = next(m for m in frame.plots[1].marks if m.kind == "area" and m.colour == colour).columns[
        "y"
    ]
    lower, upper = y[:-1].reshape(2, -1)
    return (upper[::-1] - lower) / 2


@pytest.fixture(scope="module")
def tracked():
    path = _fall.true_fall(0.002)
    arguments = _fall.model(30), *_fall.observe(path, 30, 0.001, RUNS, default_rng(0))

    def run(method):
        result = method(*arguments)
        return result.x - path[1:], result.P

    return run


def test_the_true_fall_solves_the_printed_equations():
    def rate(t, x):
        return [-x[1], 9.81 - 1.225 * np.exp(-x[0] / 7000) * 0.002 * x[1] ** 2 / 2]

    want = solve_ivp(rate, (0, 30), [70e3, 3e3], t_eval=_fall.TIMES, rtol=1e-11).y.T
    assert_allclose(_fall.true_fall(0.002)[1:, :2], want, atol=0.01)


def test_the_second_pass_over_a_fall_is_consistent(tracked):
    assert_consistent(*tracked(_fall.second_pass))


def test_the_extended_filter_is_overconfident_once_drag_sets_in(tracked):
    error, P = tracked(estim.extended_filter)
    nees, low, high = judged(error, P)
    assert ((low < nees) & (nees < high))[:10].all()
    assert (nees[16:] > 2 * high).all()
    assert_allclose(judged(*tracked(estim.iterated_filter))[0], nees, rtol=0.02)
    assert high < judged(*tracked(estim.second_order_filter))[0][-1] < 4.5
    each_alone = (error**2 / np.diagonal(P, axis1=-2, axis2=-1)).mean(axis=0)
    assert each_alone[-1] == approx(1, abs=0.25)


@pytest.mark.parametrize("pull", [0.6, 0.0])
def test_the_rebuilt_flight_is_consistent(pull):
    x, *record = _test_flight.fly(pull, RUNS, default_rng(0))
    filtered = estim.extended_filter(_test_flight.MODEL, *record)
    for result in filtered, estim.nonlinear_smooth(filtered):
        if pull:
            assert_consistent(result.x - x, result.P)
        else:
            assert judged(result.x - x, result.P)[0] == approx(9, rel=0.1)


def test_navigation_is_consistent_through_the_outage():
    x, z, result = _circuit.navigate(30, 20, True, RUNS, default_rng(0))
    assert np.isnan(z[:, 30:50]).all()
    assert np.abs(x[..., 4]).max() > np.pi >= np.abs(result.x[..., 4]).max()
    assert_consistent(_circuit.errors(x, result.x), result.P)


def test_the_written_jacobian_equals_the_numerical_one():
    _, *record = _test_flight.fly(0.6, 2, default_rng(1))
    given = estim.extended_filter(_test_flight.MODEL, *record)
    numerical = replace(_test_flight.MODEL, f_jacobian=None, h_jacobian=None)
    found = estim.extended_filter(numerical, *record)
    assert_allclose(given.x, found.x, atol=1e-6)
    assert_allclose(given.P, found.P, atol=1e-7)


def test_drag_is_learnt_when_the_air_thickens():
    def collapse(frame):
        return np.argmax(half_width(frame, "est") < 0.4)

    width = half_width(fall(), "est")
    assert width[3] > 0.9 * 4
    assert width[17] < 0.05 * 4
    assert abs(fall()["c"] - 1) < 2 * fall()["sd"]
    assert 0 < collapse(fall(noise=100)) - collapse(fall()) <= 4


def test_a_lighter_body_brakes_higher_but_no_harder():
    assert fall(c=6.0)["peak"] > fall()["peak"] + 10
    dense, light = (_fall.drag(_fall.true_fall(c)).max() for c in (0.001, 0.006))
    assert light == approx(dense, rel=0.05)


def test_better_filters_change_the_honesty_and_not_the_error():
    low, high = estim.chi_square_bounds(3, 50)
    extended, second, again = (falls(method=each) for each in ("extended", "second", "again"))
    assert low < again["nees"] < second["nees"] < high < extended["nees"] / 2
    assert [second["error"], again["error"]] == approx([extended["error"]] * 2, rel=0.05)
    assert falls(noise=100)["nees"] > 3 * extended["nees"]


def test_invented_noise_trades_overconfidence_for_timidity():
    low, high = estim.chi_square_bounds(3, 50)
    nees = falls(method="padded").plots[1].marks[-1].columns["y"]
    assert nees.max() < high
    assert nees[-5:].max() < low


def test_the_vane_needs_a_manoeuvre_and_the_gyro_does_not():
    frame = flight()
    assert abs(frame["found"] - frame["true"]) < 2 * frame["sd"] < 0.6
    assert np.ptp(half_width(frame, "est")) < 1e-6
    assert half_width(frame, "pred")[0] > 4 * half_width(frame, "pred")[-1]
    assert half_width(flight(shown="pitch"), "est") == approx(2 * frame["sd"], rel=0.35)
    priors_alone = (2 / 2**2 + (9.81 * np.radians(1) / 0.3) ** 2) ** -0.5
    assert flight(pull=0.0)["sd"] == approx(priors_alone, rel=0.03)
    assert half_width(flight(pull=0.0, shown="pitch"), "est") == approx(2 * priors_alone, rel=0.05)
    assert half_width(flight(pull=0.0, shown="gyro"), "est").max() < 0.1 * 2 * 0.2


def test_unaided_integration_leaves_the_altimeter():
    ends = {mark.colour: mark.columns["y"][-1] for mark in flight().plots[0].marks}
    assert abs(ends["est"] - ends["meas"]) < 3
    assert abs(ends["alt"] - ends["meas"]) > 30


def test_a_fault_left_out_shows_in_the_nees_far_more_than_in_the_nis():
    assert min(flights()["inside"], flights(pull=0.0)["inside"]) >= 90
    faulty = flights(scale=10)
    assert faulty["nees"] > 5 * 9
    assert flights()["nis"] < faulty["nis"] < 1.2 * 3


def test_an_outage_costs_more_when_long_or_early():
    assert outage()["claimed"] > 2.2 * outage(length=10)["claimed"]
    assert outage(start=5)["claimed"] > 1.8 * outage()["claimed"]
    blind = outage(biases=False)
    assert blind["error"] > 4 * blind["claimed"]


def test_navigation_needs_the_biases_and_a_fair_heading():
    assert outages()["error"] == approx(outages()["claimed"], rel=0.1)
    assert outages()["inside"] >= 90
    nees = outages(biases=False).plots[1].marks[-1].columns["y"]
    assert (nees[6:] > estim.chi_square_bounds(5, 25)[1]).all()
    askew = outages(heading=45)
    assert askew["claimed"] == approx(outages()["claimed"], rel=0.05)
    assert askew["error"] > 1.5 * askew["claimed"]
