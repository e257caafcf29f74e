"""Each "try this" of the appendix on matrices does what the text says."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from estim_demos import load

mapping, form, spring = load("matrix-as-map"), load("definite-or-not"), load("exponential-or-euler")


def test_columns_that_close_up_flatten_the_ellipse():
    frames = [mapping(columns=np.array([[2, 0], [1, gap]])) for gap in (1, 0.1, 0.001, 0)]
    assert [f["det"] for f in frames] == approx([2, 0.2, 0.002, 0])
    assert frames[0]["condition"] < frames[1]["condition"] < 1000 < frames[2]["condition"]
    assert frames[3]["condition"].en == "infinite"
    assert frames[3]["short"] == approx(0)


@pytest.mark.parametrize("length", [0.01, 2])
def test_perpendicular_columns_of_one_length_give_a_circle(length):
    frame = mapping(columns=length * np.array([[0.6, 0.8], [-0.8, 0.6]]))
    assert (frame["long"], frame["short"], frame["condition"]) == approx((length, length, 1))


def test_exchanged_columns_change_only_the_sign():
    columns = np.array([[2, 0.25], [0.75, 1.5]])
    before, after = mapping(columns=columns), mapping(columns=columns[::-1])
    assert (after["long"], after["short"]) == approx((before["long"], before["short"]))
    assert after["det"] == approx(-before["long"] * before["short"])


@pytest.mark.parametrize(
    ("b", "least", "shape"), [(1.0, 1, "bowl"), (2.0, 0, "trough"), (3.0, -1, "saddle")]
)
def test_a_growing_off_diagonal_turns_the_bowl_into_a_saddle(b, least, shape):
    frame = form(b=b)
    assert frame["least"] == approx(least, abs=1e-12)
    assert shape in frame.note.en
    assert any(mark.colour == "resid" for mark in frame.plots[0].marks) == (least < 0)


def test_the_schur_complement_has_the_sign_of_the_smaller_eigenvalue():
    for a, d, b in itertools.product([0.5, 1.0, 4.0], [0.5, 4.0], [-3.0, -0.5, 0.0, 2.0]):
        frame = form(a=a, d=d, b=b)
        assert np.sign(round(frame["schur"], 9)) == np.sign(round(frame["least"], 9))


@pytest.mark.parametrize("step", [0.3, 1.0])
def test_the_exponential_lands_on_the_solution_of_the_differential_equation(step):
    drawn = spring(step=step).plots[0].marks[-1].columns
    times = step * np.arange(drawn["x"].size)
    solved = solve_ivp(
        lambda _, x: [x[1], -x[0] - 0.2 * x[1]], (0, 13), [1, 0], t_eval=times, rtol=1e-9, atol=1e-9
    )
    assert np.array([drawn["x"], drawn["y"]]) == approx(solved.y, abs=1e-6)


def test_euler_is_stable_only_with_a_short_step():
    assert spring()["exact"] < 1 < spring()["euler"]
    assert spring(step=0.1)["euler"] < 1


@pytest.mark.parametrize("step", [0.05, 1.0])
def test_without_damping_no_step_is_short_enough(step):
    frame = spring(step=step, damping=0.0)
    assert (frame["exact"], frame["euler"]) == approx((1, np.hypot(1, step)))
