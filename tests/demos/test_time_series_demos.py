"""Each "try this" of the chapter on time series does what the text says."""

import numpy as np
import pytest
from pytest import approx

import estim
from estim_demos import load
from estim_demos.time_series._series import sunspots
from estim_demos.time_series.mirror_peaks import GRID
from estim_demos.time_series.sunspot_order import held_back_errors
from estim_demos.time_series.trend_and_season import fitted

spots, plane = load("sunspot-forecast"), load("poles-and-zeros")
resonance, mirror = load("damped-resonance"), load("mirror-peaks")
carbon, order = load("trend-and-season"), load("sunspot-order")


def heights(frame, plot, colour, kind="line"):
    mark = next(m for m in frame.plots[plot].marks if (m.colour, m.kind) == (colour, kind))
    return mark.columns["y1" if kind == "boxes" else "y"]


def turns(values):
    return np.count_nonzero(np.diff(np.sign(np.diff(values))))


def test_two_past_years_make_the_forecast_swing_and_nine_keep_it_swinging():
    one, two, nine = (heights(spots(order=p), 0, "pred") for p in (1, 2, 9))
    assert turns(one) == 0 < turns(two)
    assert np.ptp(nine[-11:]) > 3 * np.ptp(two[-11:])
    assert spots(order=2)["first"] < 0.8 * spots()["first"]
    assert spots(order=9)["miss"] < spots(order=2)["miss"]


@pytest.mark.parametrize("year", [1800, 1880, 1950, 1978])
def test_the_band_widens_to_the_spread_of_the_series(year):
    assert spots(order=9, year=year)["last"] == approx(sunspots()[1][: year - 1699].std(), rel=0.1)


def test_the_peak_of_1957_is_outside_the_band():
    y = sunspots()[1]
    ahead = estim.fit_ar(y[:251], 9).forecast(7)
    assert y[257] == y.max() > ahead.mean[-1] + 2 * ahead.sd[-1]


def test_the_fingerprints_of_poles_and_zeros():
    def bars(pole, zero):
        frame = plane(pole=np.array([pole]), zero=np.array([zero]))
        return [heights(frame, 1, colour, "boxes") for colour in ("truth", "gain")]

    def count(pole, zero):
        return [np.count_nonzero(np.abs(b) > 1e-9) for b in bars(pole, zero)]

    place, origin = (0.75, 0.5), (0.0, 0.0)
    assert count(place, origin) == [14, 2]
    assert count(origin, place) == [2, 14]
    assert count(place, place) == [0, 0]
    assert turns(bars((-0.5, 0.75), origin)[0]) > 2 * turns(bars(place, origin)[0])


def test_only_a_pole_outside_the_circle_explodes():
    outside = np.array([[0.9, 0.7]])
    assert plane(pole=outside)["spread"].en == "unbounded"
    assert np.abs(heights(plane(pole=outside), 2, "meas")).max() > 1000
    assert plane(zero=outside)["spread"] < 10


def test_yule_walker_damps_and_stays_inside():
    short, long = resonance(), resonance(count=400)
    assert short["moments"] < 0.9 < 0.95 < short["fitting"]
    assert heights(short, 0, "alt", "points").max() < 1 < heights(short, 0, "est", "points").max()
    assert (long["moments"], long["fitting"]) == approx((0.98, 0.98), abs=0.01)


def test_the_mirror_image_has_the_same_likelihood_and_innovations():
    near, far = mirror(), mirror(c=2.0)
    assert far["exact"] == approx(near["exact"])
    assert heights(far, 1, "est", "points") == approx(heights(near, 1, "est", "points"))
    assert heights(near, 1, "resid")[10:] == approx(
        heights(near, 1, "est", "points")[10:], abs=0.01
    )
    assert np.abs(heights(mirror(c=1.2), 1, "resid")[-5:]).min() > 50


def test_the_curve_by_cholesky_is_the_likelihood_of_the_filter():
    curve = heights(mirror(), 0, "est")
    assert curve[::5] == approx([mirror(c=c)["exact"] for c in GRID[::5]])


def test_the_seasonal_coefficient_cancels_its_difference():
    assert fitted(1, 1).converged
    assert fitted(1, 1).seasonal_ma == approx([-1], abs=0.004)


def test_differences_of_the_carbon_record():
    none, month, year = carbon(), carbon(monthly=True), carbon(yearly=True)
    both = carbon(monthly=True, yearly=True)
    assert heights(none, 1, "est", "boxes")[:12].min() > 0.7
    assert (np.diff(heights(none, 0, "pred")) < 0).all()
    assert heights(month, 1, "est", "boxes")[11] > 0.8
    assert month["last"] > 5 * both["last"]
    assert set(np.abs(heights(both, 1, "est", "boxes")).argsort()[-2:] + 1) == {1, 12}
    assert year["miss"] == approx(both["miss"], rel=0.1)
    assert year["last"] < year["miss"] < both["last"]


def test_the_order_of_the_sunspots():
    long, short = order(), order(count=45)
    assert (np.diff(heights(long, 0, "meas")) <= 0).all()
    assert long["bic"] < long["best"] < long["aic"]
    assert heights(long, 1, "est")[long["aic"] // 2] < 3
    assert short["aic"] == short["bic"] < 5
    assert heights(short, 0, "meas")[-1] < heights(long, 0, "meas")[-1]
    assert held_back_errors(45)[-1] > 1.5 * held_back_errors(200)[-1]
    for frame in (long, short):
        assert (heights(frame, 0, "resid") > heights(frame, 0, "pred"))[:11].all()


def test_spare_poles_and_zeros_swell_the_standard_errors():
    y = estim.transfer([1, 0.6], [1, -1.3, 0.7], np.random.default_rng(2).standard_normal(400))
    y[[50, 51, 52, 200]] = np.nan
    assert estim.fit_arma(y, 4, 3).std_errors[0] > 5 * estim.fit_arma(y, 2, 1).std_errors[0]
