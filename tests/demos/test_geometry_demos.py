"""Each "try this" of the chapter on geometry does what the text says."""

import numpy as np
import pytest
from pytest import approx

from estim_demos import load

plane, shadow, rows = load("plane-of-fits"), load("vector-shadow"), load("projector-rows")
triangle, closing, kept = load("turn-to-triangle"), load("closing-columns"), load("digits-kept")


def drawn(plot, kind, colour):
    """The coordinates of the first such mark, one point a row."""
    columns = next(m for m in plot.marks if (m.kind, m.colour) == (kind, colour)).columns
    return np.column_stack([columns["x"], columns["y"]])


def test_the_best_line_is_the_foot_of_the_perpendicular():
    frame = plane(place=3.0, speed=1.0)
    assert (plane()["cost"], frame["cost"], frame["least"]) == approx((17, 6, 6))
    assert drawn(frame.plots[0], "points", "alt") == approx(drawn(frame.plots[0], "points", "est"))


@pytest.mark.parametrize(("place", "speed"), [(0.0, 2.0), (4.0, -1.0), (3.25, 0.5)])
def test_the_costs_obey_pythagoras(place, speed):
    frame = plane(place=place, speed=speed)
    assert frame["cost"] == approx(frame["least"] + frame["apart"])


@pytest.mark.parametrize("turn", [15, 140, 300])
def test_the_plane_from_above_and_edge_on(turn):
    above, edge = (plane(turn=turn, tilt=tilt).plots[0] for tilt in (90, 0))
    assert drawn(above, "points", "meas") == approx(drawn(above, "points", "est"))
    assert drawn(edge, "area", "est")[:, 1] == approx(0, abs=1e-12)
    assert drawn(edge, "points", "alt")[0, 1] == approx(0, abs=1e-12)
    assert drawn(edge, "points", "meas")[0, 1] == approx(6**0.5)


def test_readings_on_a_line_lie_in_the_plane():
    assert plane(points=np.array([[-1.0, 1], [0, 2], [1, 3]]))["least"] == approx(0, abs=1e-20)


def test_the_right_angle_is_the_bottom_of_the_parabola():
    vectors, bowl = shadow(c=shadow()["best"]).plots
    assert np.diff(drawn(vectors, "line", "alt"), axis=0) @ [3, 1] == approx(0)
    assert drawn(bowl, "points", "alt")[0, 1] == approx(drawn(bowl, "line", "resid")[:, 1].min())


def test_vectors_in_line_give_equality():
    assert (shadow()["left"], shadow()["right"]) == approx((36, 100))
    frame = shadow(tip_x=np.array([[-1.5, -0.5]]))
    assert frame["left"] == approx(frame["right"])
    assert frame["least"] == approx(0)
    assert "touches zero" in frame.note.en


def test_half_of_y_doubles_the_coefficient_and_keeps_the_shadow():
    whole, half = shadow(), shadow(tip_y=np.array([[1.5, 0.5]]))
    assert half["best"] == approx(2 * whole["best"])
    assert drawn(half.plots[0], "line", "est") == approx(drawn(whole.plots[0], "line", "est"))


def test_a_zero_y_is_explained():
    assert "y is zero" in shadow(tip_y=np.zeros((1, 2))).note.en


def test_one_coefficient_gives_the_mean_and_ten_the_identity():
    for n, shares in [(1, np.full(10, 0.1)), (10, np.eye(10)[3])]:
        assert rows(n=n).plots[1].marks[0].columns["y1"] == approx(shares, abs=1e-9)
    assert [rows(n=n)["trace"] for n in range(1, 11)] == approx(list(range(1, 11)))


def test_an_end_reading_has_more_leverage():
    assert rows(row=1)["leverage"] > 3 * rows(row=4)["leverage"]


def test_rotations_keep_the_length_and_leave_the_least_cost_in_the_tail():
    assert [triangle(turns=k)["total"] for k in range(13)] == approx([22.75] * 13)
    end = triangle(turns=12)
    assert end["tail"] == approx(end["rss"])
    assert triangle()["tail"] > 1.2 * end["rss"]
    table = next(m for m in end.plots[0].marks if m.kind == "text").texts
    assert (np.reshape(table, (6, 4))[3:, :3] == "0").all()


def test_the_outlined_rows_are_the_two_that_changed():
    before, after = (triangle(turns=k).plots[0] for k in (6, 7))
    old, new = (next(m for m in p.marks if m.kind == "text").texts for p in (before, after))
    changed = (np.array(old) != np.array(new)).reshape(6, 4).any(axis=1)
    outlined = drawn(after, "line", "gain")[:, 1]
    assert set(-outlined[np.isfinite(outlined)].round()) == set(np.flatnonzero(changed) + 1)


def test_close_columns_blur_the_difference_but_not_the_sum():
    assert closing(angle=90)["worst"] == approx(0.2)
    frame = closing(angle=5)
    assert frame["worst"] == approx(0.2 / (2**0.5 * np.sin(np.radians(2.5))))
    x = drawn(frame.plots[1], "area", "est")
    assert np.ptp(x @ [1, 1]) < 0.41
    assert np.ptp(x @ [1, -1]) > 9


def test_dropping_a_singular_value_trades_noise_for_bias():
    frame = closing(angle=5, drop=True)
    assert frame["worst"] < closing(angle=5)["worst"] / 4
    misses = drawn(frame.plots[1], "area", "est") - [1.5, 0.5]
    assert misses @ [1, -1] == approx(-1)


def test_the_normal_equations_lose_digits_twice_as_fast():
    frame = kept(power=6)
    assert (frame["normal"], frame["qr"], frame["svd"]) == approx((4, 10, 10), abs=1)
    assert kept(power=9)["normal"] < 1
    assert kept(power=9)["qr"] > 6


def test_a_large_residual_hurts_qr_too():
    assert kept(power=6, residual="1")["qr"] == approx(4.5, abs=1.2)
