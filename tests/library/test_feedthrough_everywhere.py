"""No exported function that takes a StateSpace may drop its feedthrough D.

Reading z + D u with the model that has D is the same as reading z with the model that has none.
The functions are found by inspection, and called by the names of their parameters. One that needs
an argument of a new name, or whose result has D u in it, must be added below.
"""

import inspect
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import estim

N = 12
ARGUMENTS = {
    "x0": np.array([1.0, -1.0]),
    "P0": 2.0,
    "steps": N,
    "seed": 0,
    "K": [[0.5], [0.1]],
    "M": [[0.05], [0.02]],
    "C": 1.0,
    "Psi": 0.5,
    "bias_cov": 1.0,
    "forgetting": 0.9,
    "memory": 4,
    "window": 4,
    "iterations": 3,
    "shaping": estim.gauss_markov(1, 3, 1),
    "measurement": estim.gauss_markov(1, 3, 1),
    "G": [[0], [1]],
}


def by_name(function, **given):
    parameters = inspect.signature(function).parameters
    known = ARGUMENTS | given | ({"G": None} if "measurement" in parameters else {})
    return function(**{name: known[name] for name in parameters if name in known})


def live_filter(model, z, u, Du):
    live = estim.LiveFilter(model, ARGUMENTS["x0"], ARGUMENTS["P0"])
    for k, reading in enumerate(z):
        live.predict(None if u is None else u[k])
        live.update(reading)
    return live.x, live.P, live.loglik


def simulate(model, z, u, Du):
    run = by_name(estim.simulate, model=model, u=u, runs=len(z) if z.ndim == 3 else None)
    return replace(run, z=run.z - Du)


def kalman_forecast(model, z, u, Du):
    ahead = estim.kalman_forecast(estim.kalman_filter(model, z, u=u), N, model=model, u=u)
    return replace(ahead, z=ahead.z - Du)


def decorrelate_noise(model, z, u, Du):
    model, u = by_name(estim.decorrelate_noise, model=model, z=z, u=u)
    return by_name(estim.kalman_filter, model=model, z=z, u=u)


def state_matrix_filter(model, z, u, Du):
    return estim.state_matrix_filter(model, z, u=None if u is None else u[..., None])


CALLS = {call.__name__: call for call in (simulate, kalman_forecast, decorrelate_noise)}
CALLS |= {"state_matrix_filter": state_matrix_filter, "LiveFilter": live_filter}


def takes_a_model(thing):
    if not (inspect.isfunction(thing) or inspect.isclass(thing)) or is_dataclass(thing):
        return False
    parameters = inspect.signature(
        thing if inspect.isfunction(thing) else thing.__init__
    ).parameters
    return any("StateSpace" in str(parameter.annotation) for parameter in parameters.values())


NAMES = [name for name, thing in inspect.getmembers(estim, takes_a_model)]


def call(name, model, z, u, Du):
    if name in CALLS:
        return CALLS[name](model, z, u, Du)
    return by_name(getattr(estim, name), model=model, z=z, u=u)


def assert_same(found, expected, D):
    if isinstance(found, estim.StateSpace):
        assert_array_equal(found.D, D)
    if is_dataclass(found):
        for name in {field.name for field in fields(found) if field.name[0] != "_"} - {"D"}:
            assert_same(getattr(found, name), getattr(expected, name), D)
    elif isinstance(found, tuple):
        for pair in zip(found, expected, strict=True):
            assert_same(*pair, D)
    elif found is None or isinstance(found, str):
        assert found == expected
    else:
        assert_allclose(found, expected, rtol=1e-4, atol=1e-6)


def test_the_inspection_finds_functions_and_classes():
    assert {"kalman_filter", "LiveFilter", "kalman_forecast", "ignored_colour"} <= set(NAMES)


@pytest.mark.filterwarnings("ignore::estim.ConvergenceWarning")
@pytest.mark.parametrize("kind", ["with B", "without B", "changing", "many runs"])
@pytest.mark.parametrize("name", NAMES)
def test_feedthrough_is_honoured_carried_or_refused(name, kind):
    rng = np.random.default_rng(0)
    runs = (3,) * (kind == "many runs")
    B = None if kind == "without B" else rng.normal(size=(2, 2))
    D = 5 * rng.normal(size=(N, 1, 2) if kind == "changing" else (1, 2))
    u, z = rng.normal(size=(*runs, N, 2)), rng.normal(size=(*runs, N, 1))
    Du = (D @ u[..., None])[..., 0]
    plain = estim.StateSpace([[0.9, 0.5], [0, 0.8]], [[1, 0]], 0.2 * np.eye(2), 1.0, B)
    try:
        expected = call(name, plain, z, None if B is None else u, 0.0)
    except ValueError:
        assert runs, "only many runs may be refused without D"
        with pytest.raises(ValueError, match="shape"):
            call(name, replace(plain, D=D), z + Du, u, Du)
        return
    try:
        found = call(name, replace(plain, D=D), z + Du, u, Du)
    except ValueError as refusal:
        found = refusal
    if isinstance(found, ValueError):
        assert "feedthrough" in str(found)
        assert "is needed" not in str(found), "u was given"
    else:
        assert_same(found, expected, D)


@pytest.mark.parametrize("augment", [estim.augment_process_noise, estim.augment_measurement_noise])
def test_a_shaping_filter_takes_no_input(augment):
    with pytest.raises(ValueError, match="white noise alone, but has a feedthrough D"):
        augment(estim.StateSpace(1, 1, 1, 1), estim.StateSpace(0.5, 1, 1, 0, D=1))
