"""What cannot be identified is said so, and never returned as a good fit."""

import numpy as np
import pytest

import estim
from estim import ConvergenceWarning, Plant
from library.identification.plants import ARMAX, ARX, record

U, Y = record(ARMAX, 200)
METHODS = {
    "arx": lambda u, y: estim.fit_arx(u, y, 2, 3),
    "instrumental": lambda u, y: estim.fit_arx_instrumental(u, y, 2, 2),
    "correlation": lambda u, y: estim.fit_arx_correlation(u, y, 2, 2),
    "generalised": lambda u, y: estim.fit_arx_generalised(u, y, 2, 3, 1),
    "extended": lambda u, y: estim.fit_armax_extended(u, y, 2, 3, 1),
    "armax": lambda u, y: estim.fit_armax(u, y, 2, 3, 1),
    "output-error": lambda u, y: estim.fit_output_error(u, y, 2, 2),
    "box-jenkins": lambda u, y: estim.fit_box_jenkins(u, y, 2, 1, 1, 2),
    "recursive": lambda u, y: estim.recursive_identification(u, y, 2, 3),
    "kalman": lambda u, y: estim.track_arx(u, y, 2, 3, Q=0, R=1),
    "selection": lambda u, y: estim.select_plant(u, y, orders=[3, 4]),
}
each_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


@each_method
@pytest.mark.parametrize("u", [np.zeros(200), np.ones(200), np.sin(np.arange(200))])
def test_an_input_that_excites_too_little(method, u):
    with pytest.raises(ValueError, match="u excites too little"):
        method(u, ARMAX.simulate(u, U))


@each_method
@pytest.mark.parametrize("count", [0, 1, 6])
def test_too_few_samples(method, count):
    with pytest.raises(ValueError, match="y has too few samples"):
        method(U[:count], Y[:count])


@each_method
def test_bad_signals(method):
    for u, y, message in [
        (U, Y[1:], r"y must have shape \(200,\), got \(199,\)"),
        (U[:, None], Y, "u must have shape"),
        (np.r_[np.nan, U[1:]], Y, "u must be finite"),
        (U, np.r_[np.inf, Y[1:]], "y must be finite"),
        (U, np.full(200, 3), "y must vary"),
    ]:
        with pytest.raises(ValueError, match=message):
            method(u, y)


@each_method
@pytest.mark.filterwarnings("ignore::estim.ConvergenceWarning")
def test_a_very_short_record_gives_numbers_or_a_reason(method):
    for count in range(7, 16):
        try:
            result = method(U[:count], Y[:count])
        except ValueError as error:
            assert str(error).startswith(("u ", "y ", "lags "))  # noqa: PT017
        else:
            assert np.isfinite(getattr(result, "std_errors", 0)).all()


def test_an_input_that_is_only_feedback():
    y = estim.transfer(1, [1, -0.3], U)
    with pytest.raises(ValueError, match="determine only 1 of the 2 parameters"):
        estim.fit_arx(-0.5 * y, y, 1, 1)


@pytest.mark.parametrize("fit", [estim.fit_arx, estim.fit_output_error])
def test_too_high_an_order_for_exact_data(fit):
    with pytest.raises(ValueError, match="determine only 5 of the 6 parameters"):
        fit(U, ARX.simulate(U), 3, 3)


@pytest.mark.parametrize(
    "fit",
    [
        lambda: estim.fit_armax(U, Y, 2, 2, 2, initial=[0, 0, 1, 0, 0, 0], iterations=1),
        lambda: estim.fit_output_error(U, Y, 2, 2, initial=[1, 0, -0.1, 0], iterations=1),
        lambda: estim.fit_box_jenkins(U, Y, 2, 1, 1, 2, iterations=0),
        lambda: estim.fit_arx_generalised(U, Y, 2, 2, 1, iterations=1),
        lambda: estim.fit_armax_extended(U, Y, 2, 2, 2, iterations=1),
        lambda: estim.fit_output_error(U, Plant(b=[1], f=[-1.02]).simulate(U), 1, 1),
    ],
)
def test_a_search_that_stops_short_warns_its_caller(fit):
    with pytest.warns(ConvergenceWarning, match="did not converge") as caught:
        assert not fit().converged
    assert caught[0].filename == __file__


def test_selection_never_picks_a_search_that_stopped_short():
    with pytest.raises(ValueError, match=r"no model of the grid.*did not converge"):
        estim.select_plant(U, Plant(b=[1], f=[-1.02]).simulate(U), [1], [1], family="output-error")


def test_a_recursion_that_winds_up():
    u = np.r_[U, np.zeros(1500)]
    with pytest.raises(ValueError, match="overflowed"):
        estim.recursive_identification(
            u, ARX.simulate(u), 2, 2, method="extended", noise_order=1, forgetting=0.5
        )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: estim.fit_arx(U, Y, -1, 1), "na must be a whole number"),
        (lambda: estim.fit_arx(U, Y, 1, 0), "nb must be a whole number of at least 1"),
        (lambda: estim.fit_arx(U, Y, 1, 1, 1.5), "delay must be a whole number"),
        (lambda: estim.fit_armax(U, np.r_[Y[1:], np.nan], 1, 1, 1), "no gaps.*index 199"),
        (lambda: estim.fit_armax(U, Y, 1, 1, 1, initial=[0, 1]), "initial must have shape"),
        (lambda: estim.fit_armax(U, Y, 1, 1, 1, initial=[0, 1, 2]), "initial must put the roots"),
        (lambda: estim.fit_arx_correlation(U, Y, 2, 2, lags=3), "lags must be"),
        (lambda: estim.instrumental_variables([[0]], [[1]], [1]), "Z must be correlated"),
        (lambda: estim.select_plant(U, Y, family="oe"), "family must be one of"),
        (lambda: estim.select_plant(U, Y, criterion="best"), "criterion must be one of"),
        (lambda: estim.select_plant(U, Y, orders=3), "orders must list"),
        (lambda: estim.recursive_identification(U, Y, 1, 1, method="rls"), "method must be"),
        (lambda: estim.recursive_identification(U, Y, 1, 1, method="extended"), "noise_order"),
        (lambda: estim.recursive_identification(U, Y, 1, 1, noise_order=1), "noise_order must"),
        (lambda: estim.recursive_identification(U, Y, 1, 1, forgetting=0), "forgetting must"),
        (lambda: estim.track_arx(U, Y, 1, 1, Q=-1, R=1), "Q must be positive"),
        (lambda: estim.track_arx(U, Y, 1, 1, Q=0, R=0), "R must hold positive"),
        (lambda: estim.stochastic_approximation([[1]], [1], -1), "gamma must not be negative"),
        (lambda: estim.arx_limit(Plant(a=[-1], b=[1]), 1, 1, 1), "plant must be clearly stable"),
        (lambda: estim.arx_limit(ARX, 1, 1, -1), "noise_ratio must not be negative"),
        (lambda: estim.fit_percent([1, 1], [1, 2]), "y must vary"),
        (lambda: estim.input_correlation_test(Y, U[1:]), "u must be as long"),
        (lambda: estim.input_correlation_test(Y[:20], U), "residuals must number"),
        (lambda: Plant(b=[]), "b must hold at least one"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
