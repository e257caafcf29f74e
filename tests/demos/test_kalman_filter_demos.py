"""Each "try this" of the chapter on the Kalman filter does what the text says."""

import itertools

import numpy as np
import pytest
from pytest import approx

from estim_demos import load
from estim_demos.kalman_filter import state_matrix_cost
from estim_demos.kalman_filter._nile import FLOW, YEARS

boat, ball, weights = load("plane-tracking"), load("thrown-ball"), load("filter-weights")
cart, ladder, cost = load("half-steps"), load("filter-ladder"), load("state-matrix-cost")
white, shared, nile = load("orthogonal-innovations"), load("shared-noise"), load("nile-level")


def drawn(frame, kind, colour, plot=0):
    marks = frame.plots[plot].marks
    mark = [mark for mark in marks if (mark.kind, mark.colour) == (kind, colour)][-1]
    return np.column_stack([mark.columns["x"], mark.columns["y"]])


def width(band, at):
    return np.ptp(band[np.isclose(band[:, 0], at), 1])


def test_the_filter_beats_the_fixes_unless_it_is_mistuned():
    tuned, jumpy, stiff = boat(), boat(push=100), boat(push=0.01)
    assert tuned["error"] < 0.75 * tuned["raw"]
    assert jumpy["error"] == approx(jumpy["raw"], rel=0.02)
    assert stiff["error"] > 1.5 * stiff["raw"]
    assert stiff["radius"] < tuned["radius"] / 2


def test_the_boat_coasts_through_a_drop_out_and_is_found_again():
    frame = boat(gap=20)
    track = drawn(frame, "line", "est")
    assert np.diff(track[25:46], 2, axis=0) == approx(0, abs=1e-9)
    assert frame["radius"] > 3 * boat()["radius"]
    miss = np.linalg.norm(track - drawn(frame, "line", "truth"), axis=1)
    assert miss[46] < miss[45] / 2


@pytest.mark.parametrize("count", [2, 10, 39])
def test_the_trail_is_never_redrawn_and_ends_on_the_batch_fit(count):
    frame = ball(count=count)
    assert frame["filter"] == approx(frame["batch"], abs=1e-9)
    assert drawn(frame, "line", "est") == approx(drawn(ball(count=40), "line", "est")[:count])


def test_three_measurements_leave_the_flight_open():
    band = drawn(ball(count=3), "area", "pred")
    assert width(band, 1.0) > 8 * width(band, 0.2)


def test_only_the_best_weights_make_an_honest_filter():
    equal, best, deaf = weights(), weights(weight=0.1), weights(weight=0.001)
    assert equal["true"] > 2 * equal["claimed"]
    for colour in ("resid", "est"):
        assert drawn(best, "line", colour) == approx(drawn(best, "line", "truth"))
    assert best["true"] < deaf["true"] < equal["true"]


def test_prediction_correlates_and_the_update_then_reaches_the_velocity():
    assert cart(half=0)["tilt"] == 0
    assert cart(half=1)["tilt"] > 0.5
    assert cart(half=2)["velocity"] < 0.85 * cart(half=1)["velocity"]


def test_the_sawtooth_settles_only_with_process_noise():
    assert cart(half=12)["position"] == approx(cart(half=10)["position"], rel=0.01)
    assert cart(half=12, push=0)["position"] < 0.95 * cart(half=10, push=0)["position"]


def test_without_process_noise_in_the_filter_the_error_grows():
    frame = ladder()
    assert frame["equal"] > frame["best"] > 7 * frame["kalman"]


def test_no_forgetting_factor_beats_the_kalman_filter():
    kalman = ladder()["kalman"]
    fading = [ladder(forgetting=each)["fading"] for each in np.linspace(0.2, 1, 17)]
    assert kalman < min(fading) <= ladder(forgetting=0.6)["fading"] < 1.15 * kalman
    assert fading[-1] == approx(ladder()["best"])


def test_on_a_quiet_cart_the_rungs_meet_and_forgetting_harms():
    frame = ladder(push=0)
    assert frame["best"] == approx(frame["kalman"])
    assert frame["fading"] > 1.3 * frame["best"]


@pytest.mark.parametrize("channels", [1, 48])
def test_the_state_matrix_loses_nothing(channels):
    (_, P), (_, stacked) = (step() for step in state_matrix_cost.both_steps(channels))
    assert stacked == approx(np.kron(np.eye(channels), P))
    assert cost(channels=channels)["gap"] < 1e-12


@pytest.mark.parametrize("tick", [1e-4, 1e-3, 0.016])
def test_the_stopwatch_is_right_on_a_coarse_clock(monkeypatch, tick):
    now, reads = [0.3 * tick], itertools.count()

    def clock():
        return (now[0] + 1e-6 * next(reads)) // tick * tick

    def step():
        now[0] += 2e-4

    monkeypatch.setattr(state_matrix_cost, "perf_counter", clock)
    assert state_matrix_cost.milliseconds(step) == approx(0.2, rel=0.05)


def test_only_the_right_filter_has_white_innovations():
    assert white()["z"] > 0.7
    assert white()["nu"] == approx(0, abs=0.02)
    assert white(assumed=0.01)["nu"] > 0.4
    assert white(assumed=100)["nu"] < -0.25


@pytest.mark.parametrize("timing", ["into", "out"])
def test_using_the_correlation_helps(timing):
    along, against, none = (shared(timing=timing, rho=rho) for rho in (0.9, -0.9, 0))
    assert along["aware"] < 0.8 * along["plain"]
    assert against["aware"] > along["aware"]
    assert against["plain"] > along["plain"]
    assert none["aware"] == approx(none["plain"])


def test_the_filter_follows_the_nile_down_and_the_running_mean_does_not():
    level, mean = (drawn(nile(drift=drift), "line", "est")[:, 1] for drift in (38, 0))
    later = FLOW[YEARS >= 1899].mean()
    assert level[0] == FLOW[0]
    assert level[YEARS == 1905] < later + 30
    assert mean == approx(FLOW.cumsum() / np.arange(1, 101))
    assert mean[YEARS >= 1899].min() > later + 50
    assert nile(drift=0)["miss"] > 1.15 * nile()["miss"]


def test_a_wrong_guess_is_forgotten_only_with_drift():
    wrong, exact = (drawn(nile(guess=guess), "line", "est") for guess in (True, False))
    assert wrong[20:] == approx(exact[20:], abs=3)
    assert nile(drift=0)["last"] - nile(drift=0, guess=True)["last"] > 50


def test_a_gap_is_a_forecast():
    frame = nile(gap=True)
    assert np.ptp(drawn(frame, "line", "est")[49:70, 1]) < 1e-9
    gap, forecast = drawn(frame, "area", "est"), drawn(frame, "area", "pred")
    assert width(gap, 1940) > 2 * width(gap, 1920)
    assert width(gap, 1940) == approx(width(forecast, 1990), rel=1e-3)
