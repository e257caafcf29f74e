"""Each "try this" of the appendix on probability does what the text says."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from estim_demos import load

sliced, intervals = load("gaussian-slice"), load("student-intervals")
rivals, paths = load("mean-or-median"), load("markov-paths")
corridor, sums = load("chi-square-corridor"), load("sums-turn-gaussian")


@pytest.mark.parametrize("z", [-4.0, 0.5, 2.0])
def test_the_observation_moves_the_mean_and_not_the_spread(z):
    assert (sliced(z=z)["mean"], sliced(z=z)["spread"]) == approx((0.8 * z, 1.2))


def test_without_correlation_nothing_is_learnt():
    _, after, before = sliced(rho=0.0).plots[1].marks
    assert after.columns["y"] == approx(before.columns["y"])


def test_a_negative_correlation_is_as_useful_as_a_positive_one():
    against, along = sliced(rho=-0.95), sliced(rho=0.95)
    assert (against["mean"], against["spread"]) == approx((-along["mean"], along["spread"]))


@pytest.mark.parametrize(("scale", "count"), [(1.0, 5), (1.0, 50), (2.0, 5), (2.0, 50)])
def test_the_claim_is_rejected_as_often_as_the_chi_square_says(scale, count):
    frame, total = corridor(scale=scale, count=count), stats.chi2(2 * count)
    bounds = total.ppf([0.025, 0.975])
    assert (frame["low"], frame["high"]) == approx(bounds / count)
    expected = 100 * (1 - np.diff(total.cdf(bounds / scale))[0])
    assert frame["rejected"] == approx(
        expected, abs=3 * np.sqrt(expected * (100 - expected) / 2000)
    )


@pytest.mark.parametrize("count", [1, 2, 50])
def test_the_tails_of_a_skewed_mean_even_out_slowly(count):
    frame, total, reach = sums(count=count), stats.gamma(count), 1.96 * np.sqrt(count)
    tails = 100 * total.cdf(count - reach), 100 * total.sf(count + reach)
    assert (frame["below"], frame["above"]) == approx(tails, abs=0.7)
    assert frame["below"] < 2.5 < frame["above"]


def test_five_uniform_readings_are_nearly_gaussian():
    bars, _ = sums(noise="uniform", count=5).plots[0].marks
    assert bars.columns["y1"] == approx(stats.norm.pdf(np.linspace(-4.4, 4.4, 45)), abs=0.05)


@pytest.mark.parametrize("count", [1, 50])
def test_the_mean_of_cauchy_readings_is_no_better_than_one(count):
    tail = 100 * stats.cauchy.sf(1.96 / np.sqrt(count))
    assert sums(noise="cauchy", count=count)["above"] == approx(tail, abs=2)


def test_the_gaussian_factor_catches_too_few_and_the_misses_are_short():
    frame = intervals()
    assert frame["caught"] == approx(100 * (1 - 2 * stats.t.sf(1.96, 2)), abs=1.5)
    hits, misses = (
        np.mean(mark.columns["y1"] - mark.columns["y0"])
        for mark in frame.plots[0].marks
        if mark.kind == "segments"
    )
    assert misses < 0.7 * hits


@pytest.mark.parametrize("count", [2, 3, 30])
def test_students_factor_keeps_the_promise(count):
    frame = intervals(count=count, student=True)
    assert frame["factor"] == approx(stats.t.ppf(0.975, count - 1))
    assert frame["caught"] == approx(95, abs=1)


def test_with_many_readings_the_factor_hardly_matters():
    assert intervals(count=30)["caught"] == approx(95, abs=2)


def test_the_mean_wins_until_some_readings_are_wild():
    tame, wild = rivals(wild=0), rivals()
    assert tame["mean"] == approx(1 / 25, rel=0.08)
    assert tame["ratio"] == approx(np.pi / 2, rel=0.08)
    assert wild["ratio"] < 0.25
    assert wild["median"] < 1.4 * tame["median"]


@pytest.mark.parametrize("rule", ["mean", "median"])
@pytest.mark.parametrize("wild", [0, 10])
def test_four_times_the_readings_halve_the_width(rule, wild):
    few, many = rivals(wild=wild), rivals(wild=wild, count=100)
    assert np.sqrt(many[rule] / few[rule]) == approx(0.5, rel=0.06)


@pytest.mark.parametrize(("F", "variance"), [(0.9, 1 / 0.19), (0.0, 1), (1.0, 100)])
def test_the_paths_spread_as_the_theory_says(F, variance):
    frame = paths(F=F)
    assert frame["theory"] ** 2 == approx(variance)
    assert frame["seen"] == approx(frame["theory"], rel=0.07)


@pytest.mark.parametrize("F", [0.9, 0.0, -0.9])
def test_the_correlation_is_a_power_of_the_transition(F):
    bars, theory = paths(F=F).plots[1].marks
    assert theory.columns["y"] == approx(F ** np.arange(16), abs=1e-6)
    assert bars.columns["y1"] == approx(theory.columns["y"], abs=0.1)
