"""Sensors that keep their own time, and measurements that have no variance."""

import numpy as np
import pytest
from pytest import approx
from scipy import signal, stats

import estim

T = np.arange(2500)
CHANCE = np.random.default_rng(0).random((3, len(T)))
SCHEDULES = {
    "every 25th": [T % 25 == 3],
    "irregular": [CHANCE[0] < 0.06],
    "several rates": [T >= 0, T % 7 == 3, T % 15 == 0],
    "several irregular": list(CHANCE < [[0.9], [0.3], [0.07]]),
    "never together": [T % 20 == 0, T % 20 == 10],
    "one after the other": [T < 700, T >= 700],
    "one stops": [T >= 0, (T < 400) & (T % 5 == 0)],
    "one is rare": [T % 400 == 0, T % 10 == 0],
}


def test_a_sensor_read_at_every_25th_step():
    z = np.full(5000, np.nan)
    z[::25] = signal.lfilter([0.44], [1, -0.9], np.random.default_rng(0).normal(size=200))
    filtered = estim.kalman_filter(estim.StateSpace(1, 1, 4e-6, 1), z, P0=1.0)
    assert estim.innovation_tests(filtered.innovation, filtered.S).whiteness.p_value < 1e-6


@pytest.mark.parametrize("schedule", ["every 25th", "irregular"])
def test_one_sensor_is_tested_as_its_readings_alone(schedule):
    e = np.where(SCHEDULES[schedule][0], np.random.default_rng(1).normal(size=len(T)), np.nan)
    found, compact = estim.whiteness_test(e), estim.whiteness_test(e[~np.isnan(e)])
    assert (found.statistic, found.dof) == (approx(compact.statistic), compact.dof)
    assert found.autocorrelation == approx(compact.autocorrelation)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_size_and_power(schedule):
    seen, rng, runs = np.transpose(SCHEDULES[schedule]), np.random.default_rng(2), 150
    white = np.where(seen, rng.normal(size=(runs, *seen.shape)), np.nan)
    p = np.array([estim.whiteness_test(e).p_value for e in white])
    for alpha in (0.05, 0.5):
        low, high = stats.binom.interval(0.999, runs, alpha)
        assert low <= (p < alpha).sum() <= high
    coloured = white[:10]
    coloured[:, seen[:, -1], -1] = signal.lfilter([1], [1, -0.85], coloured[:, seen[:, -1], -1])
    assert np.median([estim.whiteness_test(e).p_value for e in coloured]) < 1e-3


def test_a_sensor_that_echoes_another_is_caught():
    e, rng = np.full((len(T), 2), np.nan), np.random.default_rng(3)
    e[::10, 0] = rng.normal(size=250)
    e[4::10, 1] = e[::10, 0] + rng.normal(size=250)
    assert estim.whiteness_test(e).p_value < 1e-3 < estim.whiteness_test(e[:, 1]).p_value


def test_a_few_gaps_leave_a_season_at_its_lag():
    rng = np.random.default_rng(4)
    e = signal.lfilter([1, *[0] * 11, 1], [1], rng.normal(size=2000))
    e[rng.random(2000) < 0.2] = np.nan
    assert estim.whiteness_test(e, 12).autocorrelation[-1] == approx(0.8 * 0.5, abs=0.05)


def test_a_dead_sensor_is_left_out():
    e = np.random.default_rng(5).normal(size=(100, 1))
    both = estim.innovation_tests(np.c_[np.full(100, np.nan), e], np.eye(2))
    alone = estim.innovation_tests(e, np.eye(1))
    assert (both.mean_p_value, both.size_p_value) == approx(
        (alone.mean_p_value, alone.size_p_value)
    )
    assert both.whiteness.p_value == approx(alone.whiteness.p_value)
    assert np.isnan(both.mean[0])


@pytest.mark.parametrize("round_off", [0, 1e-17, 1e-13])
@pytest.mark.parametrize(
    "mix", [[[1, 0], [0, 1], [0, 0]], [[0, 0], [1, 0], [0.3, 1]], [[1, 0], [0.3, 0], [0.7, 1]]]
)
def test_only_directions_with_variance_count(mix, round_off):
    rng, mix = np.random.default_rng(6), np.array(mix)
    e, dust = rng.normal(size=(200, 2)), round_off * rng.normal(size=(200, 3, 3))
    nu, S = e @ mix.T + 1e-15 * rng.normal(size=(200, 3)), mix @ mix.T + dust
    found, right = estim.innovation_tests(nu, S), estim.innovation_tests(e, np.eye(2))
    assert estim.nis(nu, S) == approx((e**2).sum(axis=1))
    assert (found.size, found.mean_p_value) == approx((right.size, right.mean_p_value))
    assert found.size_p_value == approx(right.size_p_value)
    assert found.whiteness.p_value == approx(right.whiteness.p_value)


@pytest.mark.parametrize("form", ["joseph", "sqrt"])
@pytest.mark.parametrize("total", [0, 1, 300])
def test_a_filter_under_an_exact_constraint_passes(form, total):
    rng, shares = np.random.default_rng(8), np.array([0.3, 0.7, 1.1])
    G = np.cross(shares, rng.normal(size=(2, 3))).T
    model = estim.StateSpace(np.eye(3), [[1, 0, 0], shares, [0, 1, 0]], G @ G.T, np.diag([1, 0, 1]))
    x = np.array([0, 0, total / 1.1]) + (rng.normal(size=(300, 2)) @ G.T).cumsum(axis=0)
    z = x @ model.H.T + rng.normal(size=(300, 3))
    z[:, 1] = total
    filtered = estim.kalman_filter(model, z, form=form)
    found = estim.innovation_tests(filtered.innovation, filtered.S)
    assert found.whiteness.dof == 40
    assert min(found.mean_p_value, found.size_p_value, found.whiteness.p_value) > 0.01


def test_a_sensor_in_small_units_is_no_constraint():
    e, units = np.random.default_rng(7).normal(size=(300, 2)), np.array([1e3, 1e-12])
    assert estim.innovation_tests(e * units, np.diag(units**2)).standardised == approx(e)


@pytest.mark.parametrize("S", [np.diag([1.0, 0.0]), np.ones((2, 2))])
def test_a_broken_constraint_is_refused(S):
    with pytest.raises(ValueError, match="innovation must vanish"):
        estim.nis([1.0, 0.5], S)
