"""The conversion of a step function's arguments, kept out of the equations that the book shows."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from estim._checks import Array, as_floats, stands_for_vector

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_FLOAT64 = np.dtype(np.float64)
_MEASUREMENTS = ("z", "innovation")  # for which None is a gap in every component


def check_shapes(**arguments: tuple[Any, str]) -> list[Array]:
    """Return each value as a float64 array with one axis for each of its letters, which agree.

    A number will do where every axis has length 1.
    """
    return _conformed(arguments, keep_float32=False)


def _conformed(arguments: dict[str, tuple[Any, str]], keep_float32: bool) -> list[Array]:
    arrays = {
        name: _converted(name, value, letters, keep_float32)
        for name, (value, letters) in arguments.items()
    }
    sizes = {"1": 1}
    for name in sorted(arrays, key=lambda name: arrays[name].ndim == 0):  # numbers have least say
        array, (value, letters) = arrays[name], arguments[name]
        if array.ndim == 0:
            shape = [sizes.setdefault(letter, 1) for letter in letters]
            if value is None or set(shape) == {1}:
                array = arrays[name] = np.full(shape, array)
        if array.ndim == len(letters):
            for letter, size in zip(letters, array.shape, strict=True):
                sizes.setdefault(letter, size)
        expected = tuple(sizes.get(letter, letter) for letter in letters)
        if array.shape != expected:
            wanted = str(expected).replace("'", "")
            raise ValueError(f"{name} must have shape {wanted}, got {array.shape}")
    return list(arrays.values())


def shapes(
    *, keep_float32: bool = False, **letters: str
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Apply `check_shapes` before each call, so that a step's body holds only its equations.

    An argument without letters reaches the step as a float. Float64 arrays in shapes that have
    passed before go straight through.
    """

    def decorate(step: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        positional = step.__code__.co_varnames[: step.__code__.co_argcount]
        defaults = dict(zip(positional[::-1], (step.__defaults__ or ())[::-1], strict=False))
        defaults |= step.__kwdefaults__ or {}
        optional = {name for name, value in defaults.items() if value is None}
        passed: set[tuple[object, ...]] = set()

        @wraps(step)
        def checked(*args: Any, **kwargs: Any) -> Result:
            values = (*args, *kwargs.values()) if kwargs else args
            kinds = [
                a.shape if type(a) is np.ndarray and a.dtype is _FLOAT64 else type(a)
                for a in values
            ]
            call = (*kinds, *kwargs)
            if call in passed:
                return step(*args, **kwargs)
            given = dict(zip(positional, args, strict=False), **kwargs)
            wanted = {
                name: (given[name], axes)
                for name, axes in letters.items()
                if name in given and not (name in optional and given[name] is None)
            }
            arrays = zip(wanted, _conformed(wanted, keep_float32), strict=True)
            new = {name: array if array.ndim else float(array) for name, array in arrays}
            if len(passed) < 256 and all(_is_ready(*pair) for pair in wanted.values()):
                passed.add(call)
            first = [new.get(name, a) for name, a in zip(positional, args, strict=False)]
            named = {name: new.get(name, a) for name, a in kwargs.items()}
            return step(*first, *args[len(first) :], **named)

        return checked

    return decorate


def _is_ready(value: object, letters: str) -> bool:
    """Tell a value that needs no conversion."""
    if not letters:
        return type(value) is float
    return type(value) is np.ndarray and value.dtype is _FLOAT64 and value.ndim > 0


def _converted(name: str, value: Any, letters: str, keep_float32: bool) -> Array:
    if type(value) is np.ndarray and (value.dtype == "d" or (keep_float32 and value.dtype == "f")):
        return value
    if value is None and name in _MEASUREMENTS:
        return np.array(np.nan)
    array = as_floats(name, value, keep_float32=keep_float32)
    return array.ravel() if len(letters) == 1 and stands_for_vector(value) else array
