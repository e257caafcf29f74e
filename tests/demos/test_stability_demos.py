"""Each "try this" of the chapter on stability does what the text says."""

import numpy as np
import pytest
from pytest import approx

import estim
from estim_demos import load
from estim_demos.stability.covariance_corridor import corridor
from estim_demos.stability.pole_paths import model

carts, swing, tanks = load("choose-sensors"), load("blind-sampling"), load("noise-reach")
bounds, starts = load("covariance-corridor"), load("many-starts")
poles, frozen = load("pole-paths"), load("frozen-gain")


def drawn(frame, colour, plot=0):
    mark = next(m for m in frame.plots[plot].marks if m.colour == colour)
    return np.array([mark.columns["x"], mark.columns["y"]])


def test_a_rangefinder_fixes_the_distance_and_loses_the_carts():
    early, late = carts(time=30), carts(time=60)
    assert late["hidden"] == 2
    assert late["gap"] < 1
    assert late["a"] > 1.8 * early["a"]
    x, y = drawn(late, "est")
    assert np.nanmax(abs(x - y)) < 0.1 * np.nanmax(abs(x + y))


def test_a_speedometer_only_slows_the_growth():
    early, late = carts(time=30, speed=True), carts(time=60, speed=True)
    assert late["hidden"] == 1
    assert 1.1 * early["a"] < late["a"] < carts(time=60)["a"] / 2


def test_one_position_makes_all_observable():
    late = carts(time=60, fix=True)
    assert late["hidden"] == 0
    assert late["a"] == approx(carts(time=40, fix=True)["a"], rel=0.01)


def test_the_velocity_fades_from_view_near_half_a_period():
    assert swing(step=1.0)["speed"] == approx(0.2 * np.pi / 2 / np.sqrt(2))
    assert swing(step=1.95)["rank"] == 2
    assert swing(step=1.95)["speed"] > 5 * swing(step=1.0)["speed"]


@pytest.mark.parametrize("count", [2, 6])
def test_at_half_a_period_other_motions_give_the_same_readings(count):
    frame = swing(step=2.0, count=count)
    assert frame["rank"] == 1
    t, y = drawn(frame, "alt")
    for time, reading in drawn(frame, "meas").T:
        assert y[np.isclose(t, time)] == approx([reading] * 4)


def test_the_noise_reaches_both_tanks_only_if_they_differ():
    assert tanks(steps=1)["thin"] == 0
    assert tanks(steps=2)["thin"] > 0.1
    assert tanks(second=0.9, steps=30)["thin"] == 0
    spread = np.sqrt(np.linalg.eigvalsh(np.cov(drawn(tanks(), "truth"))))
    assert spread == approx([tanks()["thin"], tanks()["wide"]], rel=0.15)


@pytest.mark.parametrize("R", [0.001, 0.01, 10.0])
def test_the_bounds_are_nested_and_the_best_close_in(R):
    (lower, known, diffuse, upper, _), steady = corridor(R)
    assert (np.diff([lower, known, np.full_like(known, steady), diffuse, upper], axis=0) > 0).all()
    assert (np.diff(diffuse - known) < 0).all()
    assert upper[-1] - lower[-1] > 10 * (diffuse[-1] - known[-1])


def test_the_false_upper_bound_fails_for_a_precise_sensor_only():
    assert bounds()["false"] < bounds()["steady"] / 2
    (*_, false), steady = corridor(10.0)
    assert (false > steady).all()


def test_the_false_lower_bound_fails():
    F, H, Q = np.array([[2, 1], [-1, -1]]), [[1, 0]], np.diag([1, 0])
    J = estim.observability_gramian(np.linalg.inv(F), H, steps=2)
    C = estim.controllability_gramian(F, Q=Q, steps=2)
    steady = estim.steady_state(estim.StateSpace(F, H, Q, 1)).P[1, 1]
    assert np.linalg.inv(J + np.linalg.inv(C))[1, 1] > 1.1 * steady


@pytest.mark.parametrize("case", ["both", "growing", "fading"])
def test_the_starts_meet(case):
    assert starts(case=case)["apart"] < 0.1
    assert starts(case=case)["ratio"] == approx(1, abs=0.01)


def test_without_noise_or_sensor_the_starts_stay_apart():
    assert starts(case="still")["apart"] > 5
    assert starts(case="blind")["apart"] == approx(17)


def test_the_ratio_sets_how_long_a_wrong_start_lingers():
    slow, fast = poles(ratio=1e-4), poles(ratio=1e4)
    assert 0.9 < slow["radius"] < 1
    assert abs(drawn(slow, "resid", 1)[1, 20:]).max() > 0.1
    assert fast["gain"] == approx(1, abs=1e-3)
    assert abs(drawn(fast, "resid", 1)[1, 3:]).max() < 0.01


def test_an_unstable_pole_is_mirrored():
    own = abs(np.linalg.eigvals(model("stick", 1.0).F)).max()
    assert poles(system="stick", ratio=1e-4)["radius"] == approx(1 / own, abs=0.01)


def test_the_constant_gain_pays_only_at_the_start():
    assert frozen(P0=0.1)["peak"] < 1.1 * frozen(P0=0.1)["best"]
    frame = frozen()
    assert frame["peak"] > 3
    assert frame["best"] < 1
    assert frame["loss"] == approx(1)
    assert drawn(frame, "alt")[1, -1] == approx(drawn(frame, "est")[1, -1], rel=1e-4)


def test_too_much_noise_is_the_cheaper_mistake():
    assert 1 < frozen(factor=10)["loss"] < frozen(factor=0.1)["loss"]
