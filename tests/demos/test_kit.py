"""The demo kit, and the text that is made of its frames."""

import itertools
import re

import numpy as np
import pytest

from estim_demos.kit import Axis, Frame, Handles, LogSlider, Number, Plot, Slider, T, dataset
from estim_demos.kit.contours import level_segments
from estim_demos.kit.palette import PALETTE
from estim_live.readout import in_print, readout
from estim_site.paths import WEB


def test_sliders_give_clean_values_within_their_range():
    assert repr(Slider("", 1, 9, value=3).read(4.0)) == "4"
    assert Slider("", 0.0, 1.0, value=0.0, step=0.1).read(0.1 + 0.2) == 0.3
    assert Slider("", 1, 9, value=3).read(12) == 9
    slider = LogSlider("", 1e-8, 10, value=2.0)
    assert slider.read(slider.setting) == 2.0
    with pytest.raises(ValueError, match="stops"):
        Slider("", 0, 10, value=3, step=2)


def test_handles_keep_to_their_limits():
    handles = Handles("", [(1, 2)], x=None, y=(0, 5))
    assert handles.read([[7, 9]]).tolist() == [[1, 5]]


def test_rows_become_separate_curves():
    plot = Plot("x", "y")
    plot.line([0, 1], [[2, 3], [4, 5]])
    np.testing.assert_array_equal(plot.marks[0].columns["y"], [2, 3, np.nan, 4, 5])
    with pytest.raises(ValueError, match="equally long"):
        plot.line([0, 1], [1, 2, 3])
    with pytest.raises(ValueError, match="colour must be one of"):
        plot.line([0], [1], "red")


def test_a_band_is_left_out_where_it_is_unknown():
    plot = Plot("x", "y")
    plot.band(range(5), [0, 0, -np.inf, 0, 0], 1)
    expected = [0, 1, 1, 0, np.nan, 3, 4, 4, 3, np.nan]
    np.testing.assert_array_equal(plot.marks[0].columns["x"], expected)


def test_limits_fit_what_can_be_drawn():
    plot = Plot("x", Axis("y", log=True))
    plot.points([0, 10, np.nan, np.inf], [1, 100, 0, -1])
    assert plot.limits("x") == pytest.approx((-0.5, 10.5))
    assert plot.limits("y") == pytest.approx((10**-0.1, 10**2.1))


def test_the_level_curve_of_a_cone_is_a_circle():
    x, y = np.linspace(-2, 2, 60), np.linspace(-1.5, 1.5, 50)
    x0, y0, x1, y1 = level_segments(x, y, np.hypot(x, y[:, None]), [1.0])
    assert np.hypot(x0, y0) == pytest.approx(1, abs=2e-3)
    assert np.hypot(x1 - x0, y1 - y0).sum() == pytest.approx(2 * np.pi, rel=2e-3)


def test_gaps_and_dates_are_read():
    co2 = dataset("co2")
    assert np.isnan(co2["co2"]).sum() == 59
    assert co2["date"][0] == np.datetime64("1958-03-29")
    with pytest.raises(ValueError, match=r"the book has .*nile"):
        dataset("../book")


@pytest.mark.parametrize(
    ("plain", "printed"), [("-0.00", "0.00"), ("-1.5", "−1.5"), ("2.5e-07", "2.5×10⁻⁷")]
)
def test_numbers_are_set_as_in_print(plain, printed):
    assert in_print(plain) == printed


def test_labels_stay_text():
    plot = Plot("x", "y")
    plot.line([0], [0], "est", "<b>")
    shown = readout(Frame([plot], {"n": Number(T("<i>", "甲"), "<u>")}), "en")
    assert not re.search("<[biu]>", shown["legend"] + shown["numbers"])


def linear(colour):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)


@pytest.mark.parametrize("theme", [0, 1])
def test_every_colour_can_be_read_on_every_ground(theme):
    styles = (WEB / "css/base.css").read_text("utf-8")
    grounds = re.findall(
        r"--(?:paper|card|wash): var\(--light, (#\w+)\) var\(--dark, (#\w+)\)", styles
    )
    assert len(grounds) == 3
    for (name, swatch), ground in itertools.product(PALETTE.items(), grounds):
        pair = [linear(c) @ [0.2126, 0.7152, 0.0722] + 0.05 for c in (swatch[theme], ground[theme])]
        assert max(pair) / min(pair) >= 4.5, name
