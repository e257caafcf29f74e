"""Each "try this" of the chapter on least squares does what the text says."""

import numpy as np
import pytest
from pytest import approx

from estim_demos import load
from estim_demos.least_squares.squares import LOADS

squares, room = load("squares"), load("warming-room")
rules, steel = load("unbiased-or-consistent"), load("steel-forecast")

POINTS = np.array(LOADS, dtype=float)
ENDS = np.array([0.5, 11.5])


def line_through(coefficients):
    return np.column_stack([ENDS, np.polyval(coefficients, ENDS)])


def test_the_best_line_has_the_least_cost_and_a_zero_sum():
    frame = squares(ends=line_through(np.polyfit(*POINTS.T, 1)))
    assert frame["cost"] == approx(frame["least"])
    assert frame["sum"] == approx(0, abs=1e-12)
    assert squares()["cost"] > 2 * frame["least"]


def test_a_poor_line_can_have_a_zero_sum():
    frame = squares(ends=line_through([0, POINTS[:, 1].mean()]))
    assert frame["sum"] == approx(0, abs=1e-12)
    assert frame["cost"] > 3 * frame["least"]


def test_the_best_line_chases_a_wild_reading():
    def height_at_the_end(points):
        best = next(
            m for m in squares(points=points, reveal=True).plots[0].marks if m.colour == "est"
        )
        return best.columns["y"][-1]

    wild = POINTS.copy()
    wild[-1, 1] = 0.5
    assert height_at_the_end(wild) < height_at_the_end(POINTS) - 3


def test_equal_loads_are_explained():
    assert "nothing fixes the slope" in squares(points=POINTS * [0, 1] + [5, 0]).note.en


def test_four_times_the_readings_halve_the_scatter():
    assert rules(count=16)["scatter"] == approx(rules(count=4)["scatter"] / 2, rel=0.06)


@pytest.mark.parametrize("count", [1, 60])
def test_the_latest_reading_is_unbiased_and_never_improves(count):
    frame = rules(rule="last", count=count)
    assert (frame["bias"], frame["scatter"]) == approx((0, 1), abs=0.07)


@pytest.mark.parametrize("count", [1, 9, 60])
def test_the_short_mean_has_a_bias_that_dies_away(count):
    assert rules(rule="short", count=count)["bias"] == approx(-5 / (count + 1), abs=0.03)


def test_twice_the_readings_gain_more_than_root_two_on_the_rate():
    assert room()["rate_error"] / room(count=600)["rate_error"] == approx(2**1.5, rel=0.1)


def test_the_band_flares_beyond_the_data():
    band = next(mark for mark in room(count=50).plots[0].marks if mark.kind == "area").columns
    widths = [np.ptp(band["y"][np.isclose(band["x"], t)]) for t in (0.2, 10)]
    assert widths[1] > 20 * widths[0]


def test_a_bias_moves_the_start_and_nothing_else():
    plain, biased = room(count=1000), room(count=1000, bias=2.0)
    assert biased["start"] == approx(plain["start"] + 2)
    for key in ("rate", "rate_error", "start_error"):
        assert biased[key] == approx(plain[key])


def test_higher_degrees_fit_the_steel_better_and_forecast_it_worse():
    frames = [steel(degree=degree) for degree in range(1, 5)]
    assert [f["rss"] for f in frames] == approx([848.41, 826.18, 755.77, 754.43], abs=0.005)
    assert [f["loo"] for f in frames] == approx([10.64, 11.55, 12.08, 17.25], abs=0.005)
    assert [f["forecast"] for f in frames] == approx(
        [130.5536, 119.1258, 179.8508, 206.1669], abs=1e-4
    )


def test_the_quartic_band_leaves_the_plot():
    history = steel(degree=4).plots[0]
    assert np.nanmax(history.marks[0].columns["y"]) > history.limits("y")[1]
