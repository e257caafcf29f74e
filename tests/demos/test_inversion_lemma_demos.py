"""Each "try this" of the chapter on the inversion lemma does what the text says."""

import numpy as np
import pytest
from pytest import approx

import estim
from estim_demos import load
from estim_demos.inversion_lemma import update_or_invert
from estim_demos.inversion_lemma._matrices import draw

sides, roads = load("lemma-both-sides"), load("two-eliminations")
race, downdate = load("update-or-invert"), load("fragile-downdate")
ellipse = load("squeezed-ellipse")


def shades(plot):
    """The signed colours of a heat map, as a matrix."""
    values = plot.marks[1].columns["alpha"] - plot.marks[2].columns["alpha"]
    return values.reshape(round(np.sqrt(values.size)), -1)


def outline(frame, colour):
    mark = next(mark for mark in frame.plots[0].marks if mark.colour == colour)
    return np.column_stack([mark.columns["x"], mark.columns["y"]])


@pytest.mark.parametrize("n", [2, 10, 24])
def test_the_difference_is_blank_until_magnified(n):
    frame = sides(n=n)
    assert frame["gap"] < 1e-13
    assert abs(shades(frame.plots[4])).max() < 1e-12
    assert abs(shades(frame.plots[5])).max() > 0.01


@pytest.mark.parametrize("k", [1, 2, 9, 10, 12])
def test_the_rank_of_the_correction_follows_k_up_to_n(k):
    assert sides(k=k)["rank"] == min(k, 10)


def test_the_slip_lights_the_difference():
    assert abs(shades(sides(formula="slip").plots[4])).max() > 0.4


def test_both_roads_become_block_diagonal_but_differ():
    first, second = map(shades, roads(stage=2).plots)
    for matrix in (first, second):
        assert abs(matrix[:6, 6:]).max() + abs(matrix[6:, :6]).max() < 1e-12
    assert first[:6, :6] == approx(shades(roads(stage=0).plots[0])[:6, :6])
    assert abs(first - second)[:6, :6].max() > 0.2


def test_the_second_road_has_the_answer_a_stage_early():
    assert roads(stage=3)["second"] == 0
    assert roads(stage=3)["first"] > 0.1


@pytest.mark.parametrize("stage", range(5))
def test_the_blocks_hold_what_their_captions_say(stage):
    A, B, C, D = draw(6, 2, np.random.default_rng(0))
    inv = np.linalg.inv
    S, E = inv(C) + D @ inv(A) @ B, A + B @ C @ D
    named = {"A": A, "A⁻¹": inv(A), "A + BCD": E, "(A + BCD)⁻¹": inv(E), "−C": -C}
    named |= {"−C⁻¹": -inv(C), "−S": -S, "−S⁻¹": -inv(S)}
    named["A⁻¹ − US⁻¹L"] = inv(A) - inv(A) @ B @ inv(S) @ D @ inv(A)
    for plot in roads(stage=stage, seed=0).plots:
        large, small = (np.clip(named[name] / 0.8, -1, 1) for name in plot.marks[-1].texts)
        assert shades(plot)[:6, :6] == approx(large)
        assert shades(plot)[6:, 6:] == approx(small)


def test_the_roads_end_together():
    frame = roads(stage=4)
    assert frame["first"] == frame["second"] == 0
    assert shades(frame.plots[0]) == approx(shades(frame.plots[1]))


def test_the_count_favours_the_lemma_only_at_low_rank():
    assert race()["counted"] == approx(192 / 3, rel=0.01)
    assert race(n=8)["counted"] > 2
    assert race(k=96)["counted"] == approx(1 / 2.25)


def test_the_stopwatch_sees_through_a_coarse_clock(monkeypatch):
    calls = []
    monkeypatch.setattr(update_or_invert, "perf_counter", lambda: (len(calls) * 7 // 1000) / 1000)
    assert update_or_invert.stopwatch(lambda: calls.append(1)) == approx(0.007, rel=0.25)


def test_the_race_is_between_two_ways_to_one_answer(monkeypatch):
    monkeypatch.setattr(update_or_invert, "stopwatch", lambda work: work())
    afresh, lemma = update_or_invert.race(40, 3)
    assert lemma == approx(afresh, abs=1e-10)


def test_the_timed_formula_is_the_one_in_the_library():
    A, B, C, D = draw(7, 3, np.random.default_rng(0))
    assert update_or_invert.bare_lemma(A, B, C, D) == approx(estim.inversion_lemma(A, B, C, D))


def test_only_the_band_without_the_lone_reading_flares():
    def width(spread, colour):
        x, y = outline(downdate(spread=spread), colour).T
        return np.ptp(y[np.isclose(x, 3)])

    assert width(0.1, "pred") == approx(width(1.0, "pred"), rel=0.15)
    assert width(0.1, "est") > 9 * width(1.0, "est")


def test_each_tenfold_step_costs_two_digits():
    spreads = np.logspace(-6, -1, 26)
    digits = [downdate(spread=spread)["digits"] for spread in spreads]
    assert np.polyfit(np.log10(spreads), digits, 1)[0] == approx(2, abs=0.3)
    assert downdate(spread=1e-5)["digits"] < 8


def test_the_last_downdate_is_refused():
    assert downdate(spread=1e-8)["digits"].en == "refused"


def test_looking_east_helps_the_north_only_through_correlation():
    assert ellipse()["north"] == approx(np.sqrt(4 - 4.8**2 / 10))
    assert ellipse(rho=0.0)["north"] == approx(2)


@pytest.mark.parametrize("angle", [0, 35, 90, 140])
@pytest.mark.parametrize("sigma", [0.3, 1.0, 3.0])
def test_the_new_ellipse_is_inside_the_old_and_the_strip(angle, sigma):
    points = outline(ellipse(angle=angle, sigma=sigma), "est")
    along = points @ [np.cos(np.radians(angle)), np.sin(np.radians(angle))]
    reach = (points @ np.linalg.inv([[9, 4.8], [4.8, 4]]) * points).sum(axis=1)
    assert abs(along).max() < sigma
    assert reach == approx(1 - (along / sigma) ** 2)  # 1, so touching, on the centre line


def test_a_fine_sensor_leaves_a_needle():
    frame = ellipse(sigma=0.01)
    assert (frame["east"], frame["north"]) == approx((0.01, 1.2), abs=1e-3)
