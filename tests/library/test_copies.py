"""Models and results can be copied and pickled, and are as frozen afterwards as before."""

import copy
import pickle
from dataclasses import FrozenInstanceError, fields, is_dataclass
from functools import cache

import numpy as np
import pytest

import estim
from library.examples import CLASSES, assert_same, calls, parts

CLONES = [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))]
WALK = estim.NonlinearModel(np.sin, np.cos, 1, 1)


def objects_in(value):
    if type(value) in CLASSES.values():
        yield value
    if isinstance(value, tuple | list):
        for entry in value:
            yield from objects_in(entry)
    elif is_dataclass(value):
        yield from objects_in([getattr(value, field.name) for field in fields(value)])


@cache
def instances():
    """Return some of each class, but not the examples' nonlinear models, which hold lambdas."""
    found = {}
    for value in objects_in([WALK, [call.result for made in calls().values() for call in made]]):
        found.setdefault(type(value).__name__, []).append(value)
    return found | {"NonlinearModel": [WALK]}


def read_only(value):
    return {at for at, a in parts(value) if isinstance(a, np.ndarray) and not a.flags.writeable}


@pytest.mark.parametrize("name", CLASSES)
def test_a_copy_is_equal_and_as_frozen(name):
    for value in instances()[name][:4]:
        locked = read_only(value)
        for clone in CLONES:
            other = clone(value)
            assert_same(other, value, rtol=0)
            assert read_only(other) >= locked == read_only(value)
            if is_dataclass(other):
                with pytest.raises(FrozenInstanceError):
                    setattr(other, fields(other)[0].name, None)


@pytest.mark.parametrize("clone", CLONES)
@pytest.mark.parametrize("form", ["joseph", "short", "information", "sqrt"])
@pytest.mark.parametrize("runs", [(), (3,)])
@pytest.mark.parametrize("P0", [None, 2.0])
def test_a_copied_filter_still_smooths_and_forecasts(clone, form, runs, P0):
    z = np.random.default_rng(0).normal(size=(*runs, 300, 1))
    z[..., 5, :] = np.nan
    filtered = estim.kalman_filter(estim.kinematic_model(1, 1.0, 0.1, 1.0), z, P0=P0, form=form)
    other = clone(filtered)
    assert_same(estim.smooth(other), estim.smooth(filtered))
    assert_same(estim.kalman_forecast(other, 3), estim.kalman_forecast(filtered, 3))


@pytest.mark.parametrize("clone", CLONES)
def test_a_copied_nonlinear_filter_still_smooths(clone):
    filtered = estim.extended_filter(WALK, [0.5, 0.2, 0.9], 1, 1)
    assert_same(estim.nonlinear_smooth(clone(filtered)), estim.nonlinear_smooth(filtered))


@pytest.mark.parametrize("clone", CLONES)
def test_a_copied_error_keeps_its_message(clone):
    with pytest.raises(estim.TableError) as caught:
        estim.read_table(b"")
    other = clone(caught.value)
    assert (str(other), vars(other)) == (str(caught.value), vars(caught.value))
