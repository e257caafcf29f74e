"""Each "try this" of the chapter on nonlinear filtering does what the text says."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import estim
from estim_demos import load

banana, swing = load("range-and-bearing"), load("where-to-linearise")
bend, again = load("tangent-and-bend"), load("iterating-the-update")
trial, pendulum = load("four-filters-on-trial"), load("pendulum-of-unknown-length")
cut = load("bearings-across-the-cut")


def test_the_tangent_misses_the_bend_of_the_arc():
    frame = banana()
    assert frame["true_mean"] == approx(100 * np.exp(-(np.radians(20) ** 2) / 2), abs=0.1)
    assert (frame["mean"], frame["sd"]) == approx((100, 2), abs=1e-3)
    assert frame["true_sd"] > 4 * frame["sd"]


@pytest.mark.parametrize(
    ("method", "bearing"),
    [("second", 20), ("unscented", 20), ("tangent", 3), ("second", 3), ("unscented", 3)],
)
def test_a_better_rule_or_less_doubt_finds_the_true_ellipse(method, bearing):
    frame = banana(method=method, bearing=bearing)
    assert frame["mean"] == approx(frame["true_mean"], abs=0.3)
    assert frame["sd"] == approx(frame["true_sd"], rel=0.07)


@pytest.mark.parametrize("seed", range(3))
def test_the_linearised_filter_needs_the_plan_to_hold(seed):
    lost = swing(seed=seed)
    assert lost["error"] > 8 * lost["claimed"]
    for method in "extended", "stored", "rough":
        assert swing(method=method, seed=seed)["error"] < 1.5
    on_plan = swing(release=50, seed=seed)["error"]
    assert on_plan == approx(swing(release=50, method="extended", seed=seed)["error"], rel=0.1)


def test_simplified_jacobians_change_the_claim():
    stored, plain, rough = (swing(method=m)["claimed"] for m in ("stored", "extended", "rough"))
    assert stored + 0.1 < plain < rough - 0.1


def test_the_real_error_of_an_extended_update_is_as_derived():
    """For a parabola the second-order terms are the whole bias and the whole excess."""
    m, P, R, runs = 1.0, 0.25, 0.1, 100_000
    rng = np.random.default_rng(0)
    x = rng.normal(m, np.sqrt(P), runs)
    z = x**2 + rng.normal(0, np.sqrt(R), runs)
    model = estim.NonlinearModel(lambda x: x, lambda x: x**2, Q=0, R=R)
    result = estim.extended_filter(model, z[:, None, None], m, P)
    error, K = result.x[:, 0, 0] - x, result.K[0, 0, 0, 0]
    assert error.mean() == approx(K * P, rel=0.03)
    assert error.var() == approx(result.P[0, 0, 0, 0] + K**2 * 2 * P**2, rel=0.03)


def test_the_bias_goes_as_the_variance():
    def bias(**settings):
        frame = bend(**settings)
        return frame["first"] - frame["exact"]

    assert bend()["second"] == approx(bend()["exact"], abs=0.005)
    assert bias(spread=12) / bias(spread=24) == approx(0.25, abs=0.02)
    assert bias(angle=0) == approx(0, abs=1e-12)
    assert bend(spread=60)["second"] < bend(spread=60)["exact"] - 0.1


def test_a_second_iteration_finds_a_distant_fix():
    assert again()["miss"] > 20
    assert again(iterations=2)["miss"] < 3
    assert again(iterations=2)["cost"] == approx(again(iterations=6)["cost"], rel=0.02)
    near = np.array([[8.0, 102.0]])
    assert again(fix=near)["cost"] == approx(again(fix=near, iterations=6)["cost"], abs=0.1)


def test_wide_doubt_wants_sigma_points_and_a_sharp_fix_wants_iteration():
    low, high = estim.chi_square_bounds(4, 40)
    frame, iterated = trial(), trial(rival="iterated")
    assert high < frame["rival_nees"] < iterated["rival_nees"] < frame["extended_nees"] / 4
    sharp = trial(rival="iterated", bearing=0.1)
    assert low < sharp["rival_nees"] < high < sharp["extended_nees"]


@pytest.mark.parametrize("seed", range(3))
def test_a_worse_sensor_helps_the_extended_filter(seed):
    noisy = trial(depth=5.0, seed=seed)
    assert noisy["extended_error"] < 0.75 * trial(seed=seed)["extended_error"]
    assert noisy["extended_nees"] < 7


@pytest.mark.parametrize("seed", range(3))
def test_the_length_needs_a_swing_and_an_open_mind(seed):
    found, stuck = pendulum(seed=seed), pendulum(doubt=1.0, seed=seed)
    assert abs(found["length"] - 1) < 2 * found["sd"] < 0.02
    assert pendulum(release=0, seed=seed)["sd"] > 10 * found["sd"]
    assert stuck["length"] - 1 > 20 * stuck["sd"]
    freed = pendulum(doubt=1.0, drift=True, seed=seed)
    assert abs(freed["length"] - 1) < 2 * freed["sd"]
    assert freed["sd"] > 3 * found["sd"]


def test_only_the_cut_shows_a_missing_wrap():
    assert cut()["jump"] > 340
    assert cut()["miss"] > 25 * cut(wrap=True)["miss"]
    assert cut(side=250)["miss"] == approx(cut(side=250, wrap=True)["miss"])


def test_the_unscented_filter_survives_the_cut_only_by_luck():
    frames = [cut(method="unscented", seed=seed) for seed in range(4)]
    assert all(frame["jump"] > 80 for frame in frames)
    assert {frame["miss"] > 100 for frame in frames} == {True, False}
    assert cut(method="unscented", wrap=True, seed=2)["miss"] < 25


@pytest.mark.parametrize(("guess", "helps"), [(30, True), (55, False)])
def test_more_passes_help_only_after_a_poor_guess(guess, helps):
    page = Path(__file__).parents[2] / "content/nonlinear-filtering/en.md"
    code = page.read_text(encoding="utf-8").split(":label: hindsight\n")[1].split("plot = ")[0]
    cell = {}
    exec(code.replace("[30, 0]", f"[{guess}, 0]"), cell)
    filtered, smoothed, passes = (
        np.linalg.norm((cell[name].x - cell["true"].x)[:, 0])
        for name in ("filtered", "smoothed", "again")
    )
    assert smoothed < filtered / 3
    assert passes < 0.6 * smoothed if helps else passes > smoothed
