"""Each "try this" of the chapter on impulse responses does what the text says."""

import numpy as np
import pytest
from pytest import approx

import estim
from estim_demos import load
from estim_demos.impulse_response._plant import impulse_response

buried, step, ratio = load("buried-response"), load("two-point-step"), load("pulse-to-ratio")
design, power = load("sequence-design"), load("equal-power")
hum, part = load("folded-hum"), load("one-part")


def heights(frame, plot, colour, kind="points"):
    marks = frame.plots[plot].marks
    return next(m for m in marks if (m.colour, m.kind) == (colour, kind)).columns["y"]


def test_only_a_persistent_input_gains_from_a_longer_test():
    assert buried(count=1000)["error"] == approx(buried(count=100)["error"])
    assert buried(kind="signs")["error"] < buried()["error"] / 15
    assert buried(kind="signs", count=1000)["error"] < buried(kind="signs", count=100)["error"] / 3


def test_many_lags_look_like_a_delay():
    one = step(tanks=1, noise=0.0)
    assert (one["gain"], one["lag"], one["delay"]) == approx((1, 10, 0), abs=0.04)
    assert step(tanks=8)["delay"] > 5


def test_noise_ruins_the_slope_before_the_step():
    noisy = step(noise=0.05)
    assert noisy["lag"] == approx(step(noise=0.0)["lag"], rel=0.2)
    assert heights(noisy, 1, "meas", "line").std() > 3 * heights(noisy, 1, "truth", "line").max()


def test_prony_damps_a_noisy_response():
    assert ratio(order=1)["error"] > 50 * ratio()["error"]
    assert ratio()["radius"] == approx(np.sqrt(0.65), abs=0.01)
    noisy = ratio(noise=10**-1.5)
    assert noisy["radius"] < 0.65
    assert (
        heights(noisy, 1, "est", "line").argmax() == 0 < heights(ratio(), 1, "est", "line").argmax()
    )
    assert ratio(noise=10**-1.5, order=6)["error"] < noisy["error"] / 2


@pytest.mark.parametrize("change", [{"size": 1.0}, {"periods": 4}, {"bits": 7}])
def test_three_ways_to_halve_the_scatter(change):
    assert design(**change)["sd"] == approx(design()["sd"] / 2)
    squares = [design(**change, seed=seed)["error"] ** 2 for seed in range(60)]
    assert np.sqrt(np.mean(squares)) == approx(design(**change)["sd"], rel=0.15)


def test_errors_that_averaging_cannot_cure():
    strong = {"size": 2.0, "periods": 16}
    sunk = heights(design(**strong, corrected=False), 1, "est") - impulse_response(31)
    assert sunk.max() < 0
    assert sunk.mean() == approx(-1 / 31, rel=0.1)
    short = design(**strong, bits=3)
    assert short["error"] > 5 * short["sd"]
    assert short.note


def test_inputs_of_equal_power():
    best, gaussian, slow = power(), power(kind="gaussian"), power(kind="slow")
    assert best["spread"] == approx(0.2 / np.sqrt(255), rel=0.003)
    assert best["spread"] < gaussian["spread"] < 1.1 * best["spread"]
    assert gaussian["peak"] > 2.5
    assert slow["spread"] > 3 * best["spread"]
    assert slow["gain"] < 0.6 * best["gain"]
    assert power(kind="many")["spread"] < 1.2 * best["spread"]
    assert "order 6 " in power(kind="three").note.en
    assert "order 1 " in power(kind="constant").note.en


def test_the_hum_folds_unless_it_is_filtered():
    t = np.arange(51) / 50
    for frequency, alias in [(47, 3), (50, 0)]:
        left = heights(hum(hum=frequency), 0, "meas") - np.sin(3 * np.pi * t)
        assert hum(hum=frequency)["alias"] == alias
        assert left == approx(0.5 * np.cos(2 * np.pi * alias * t), abs=1e-9)
    assert hum(filtered=True)["error"] < hum()["error"] / 100


def test_the_test_signal_isolates_the_block():
    g = impulse_response(25)
    echo = heights(part(), 0, "alt") - g
    assert echo.argmax() == 7
    assert part()["referred"] < part()["direct"] / 4
    assert max(part(bypass=0.0)["direct"], part(bypass=0.0)["referred"]) < 0.003
    blurred = part(bypass=0.0, blur=1.0)
    assert heights(blurred, 0, "alt") @ g / (g @ g) == approx(2 / 3, abs=0.05)
    assert heights(blurred, 0, "est") @ g / (g @ g) == approx(1, abs=0.06)
    assert part(size=0.2)["referred"] > 2 * part()["referred"]


def test_only_differencing_both_signals_survives_the_drift():
    u = np.repeat(estim.maximum_length_sequence(7), 4)
    drift = np.cumsum(0.02 + 0.03 * np.random.default_rng(0).standard_normal(len(u)))
    y = 20 + estim.transfer([0, 0.15, 0.1], [1, -1.4, 0.65], u) + drift

    def gain(u, y, offset=True):
        fit = estim.fit_impulse_response(u, y, 25, offset=offset)
        return fit.g.sum(), np.sqrt(fit.cov.sum())

    assert gain(u, y, offset=False)[1] > 2
    value, error = gain(u, y)
    assert value < 0
    assert error == approx(-value, rel=0.2)
    fit = estim.fit_impulse_response(u, y, 25, offset=True)
    H = np.column_stack([np.lib.stride_tricks.sliding_window_view(u, 25), np.ones(len(u) - 24)])
    assert value < -3 * np.sqrt(fit.sigma2 * np.linalg.inv(H.T @ H)[:25, :25].sum())
    assert gain(np.diff(u), np.diff(y))[0] == approx(1, abs=0.05)
    assert gain(u[1:], np.diff(y))[0] == approx(0, abs=0.01)
