"""Bad input is refused with its cause, and good input is left alone."""

from dataclasses import FrozenInstanceError

import numpy as np
import pytest

import estim
from estim import StateSpace, kalman_filter
from library.kalman.joint_gaussian import FORMS, random_case

I2, Z = np.eye(2), np.ones(4)
GOOD = {"F": [[1, 1], [0, 1]], "H": [[1, 0]], "Q": I2, "R": 1}
MODEL, PUSHED = StateSpace(**GOOD), StateSpace(**GOOD, B=[[0], [1]])
CHANGING = StateSpace(**GOOD | {"Q": [I2] * 4})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"Q": [[1, 1]]}, r"Q must have shape \(2, 2\).*got \(1, 2\)"),
        ({"Q": 1}, "Q must have shape"),
        ({"Q": [1, 1]}, "Q must have shape"),
        ({"Q": [[1, 0.5], [0, 1]]}, "Q must be symmetric"),
        ({"Q": [[1, 2], [2, 1]]}, "Q .* negative eigenvalue"),
        ({"Q": [I2, -I2]}, "Q .* negative"),
        ({"R": I2}, "R must have shape"),
        ({"R": -1}, "R .* negative"),
        ({"F": [[1, 1]]}, "F must be a square matrix"),
        ({"F": [[1, np.nan], [0, 1]]}, "F must be finite"),
        ({"F": np.zeros((0, 2, 2))}, "F must not be empty"),
        ({"H": [1, 0]}, "H must have shape"),
        ({"B": [[1, 0]]}, "B must have shape"),
        ({"F": [I2] * 3, "Q": [I2] * 4}, "3 for F, 4 for Q"),
    ],
)
def test_bad_models(change, message):
    with pytest.raises(ValueError, match=message):
        StateSpace(**GOOD | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"model": GOOD}, "model must be a StateSpace"),
        ({"z": np.ones((4, 2))}, "z must have shape"),
        ({"z": []}, "at least one measurement"),
        ({"z": [1, np.inf]}, "z must be finite or NaN"),
        ({"model": CHANGING, "z": Z[:3]}, "model's 4 steps, got 3"),
        ({"x0": [0, 0]}, "x0 needs P0"),
        ({"x0": 0, "P0": 1}, "x0 must have shape"),
        ({"P0": [1, 1]}, "P0 must have shape"),
        ({"P0": -1}, "P0 .* negative"),
        ({"P0": [[np.inf, 1], [1, 1]]}, "row and column of an infinite variance"),
        ({"u": Z}, "no input matrix"),
        ({"model": PUSHED}, "u of shape"),
        ({"model": PUSHED, "u": Z[:3]}, "u must have shape"),
        ({"form": "fast"}, "form must be one of joseph, short, information, sqrt"),
        ({"model": StateSpace(1, 1, 1, 0), "form": "information"}, 'invertible R.*"joseph"'),
        ({"model": StateSpace(1, 1, 0, 1), "P0": 0, "form": "information"}, 'step 0.*"joseph"'),
        (
            {"model": StateSpace(I2, [[1, 0]], 0 * I2, 1), "P0": np.ones((2, 2))}
            | {"form": "information"},
            'step 0.*"joseph"',
        ),
        ({"model": StateSpace(1e3, 0, 1, 1), "z": np.ones(99), "P0": 1}, "overflowed at step 51"),
    ],
)
def test_bad_calls(change, message):
    with pytest.raises(ValueError, match=message):
        kalman_filter(**{"model": MODEL, "z": Z} | change)


@pytest.mark.parametrize("form", ["joseph", "short", "sqrt"])
@pytest.mark.parametrize("P0", [None, 1.0])
def test_two_perfect_sensors_that_disagree(form, P0):
    model = StateSpace(1, [[0.1], [0.3]], 1, 0 * I2)
    with pytest.raises(
        ValueError, match=r"not positive definite at step 2.* component 1 .* by 0.1"
    ):
        kalman_filter(model, [[np.nan, np.nan], [1, 3], [1, 3.1]], P0=P0, form=form)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f: estim.smooth(f.x), "result of kalman_filter"),
        (lambda f: estim.fixed_lag_smooth(f, -1), "lag must be"),
        (lambda f: estim.fixed_point_smooth(f, 4), "step must be less"),
        (lambda f: estim.kalman_forecast(f, 2), "pass model="),
        (lambda f: estim.kalman_forecast(f, 2, model=CHANGING), "each of 2 steps, got 4"),
        (lambda f: estim.kalman_forecast(f, 2, model=StateSpace(1, 1, 1, 1)), "2 states"),
        (lambda f: estim.kalman_predict(f.x[3], I2, I2, np.ones((1, 2))), r"Q .* \(2, 2\)"),
        (
            lambda f: estim.kalman_update(f.x[3], I2, 1.0, I2, I2),
            r"z must have shape \(2,\), got \(\)",
        ),
        (lambda f: estim.simulate(MODEL, seed=0), "steps must be given"),
        (lambda f: estim.simulate(MODEL, 3, seed=None), "seed must be"),
        (lambda f: estim.least_squares_filter(MODEL, Z, forgetting=0), "forgetting must lie"),
        (lambda f: estim.least_squares_filter(MODEL, Z, weights=0), "weights .* singular"),
        (lambda f: estim.fit_initial_state(MODEL, [1.0]), "only 1 of the 2"),
        (lambda f: estim.state_matrix_filter(MODEL, [[1, np.nan]]), "same gaps"),
        (lambda f: estim.decorrelate_noise(MODEL, Z, [[2], [0]]), "negative eigenvalue"),
    ],
)
def test_bad_calls_of_the_other_methods(call, message):
    with pytest.raises(ValueError, match=message):
        call(kalman_filter(CHANGING, Z))


@pytest.mark.parametrize("form", FORMS)
def test_arguments_are_unchanged_and_results_frozen(form):
    model, data = random_case(np.random.default_rng(0), 2, 2, 5)
    before = {name: value.copy() for name, value in data.items()}
    filtered = kalman_filter(model, **data, form=form)
    estim.smooth(filtered)
    np.testing.assert_equal(data, before)
    with pytest.raises(FrozenInstanceError):
        filtered.x = None
    with pytest.raises(ValueError, match="read-only"):
        filtered.x[0] = 0


def test_a_number_for_the_start_means_a_multiple_of_the_identity():
    assert np.array_equal(kalman_filter(MODEL, Z, P0=3).P, kalman_filter(MODEL, Z, P0=3 * I2).P)
