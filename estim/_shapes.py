"""The conversion of a step function's arguments, kept out of the equations that the book shows."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy import ndarray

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

    An argument without letters reaches the step as a float. Arrays of types and shapes that have
    passed before go straight through. With `keep_float32`, float32 stays float32.
    """

    def decorate(step: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        body = getattr(step, "__wrapped__", step)
        positional = body.__code__.co_varnames[: body.__code__.co_argcount]
        defaults = dict(zip(positional[::-1], (body.__defaults__ or ())[::-1], strict=False))
        defaults |= body.__kwdefaults__ or {}
        optional = {name for name, value in defaults.items() if value is None}
        passed: set[tuple[object, ...]] = set()

        def converted(name: str, value: Any) -> Any:
            if name not in letters or (value is None and name in optional):
                return value
            array = _converted(name, value, letters[name], keep_float32)
            if array.ndim == 0:
                return array.reshape([1] * len(letters[name])) if letters[name] else float(array)
            return array

        @wraps(step)
        def checked(*args: Any, **kwargs: Any) -> Result:
            if _kind_of_call(args, kwargs) in passed:
                return step(*args, **kwargs)
            first = [*map(converted, positional, args), *args[len(positional) :]]
            named = {name: converted(name, value) for name, value in kwargs.items()}
            if _kind_of_call(first, named) in passed:
                return step(*first, **named)
            given = dict(zip(positional, args, strict=False), **kwargs)
            wanted = {
                name: (given[name], axes)
                for name, axes in letters.items()
                if name in given and not (name in optional and given[name] is None)
            }
            arrays = zip(wanted, _conformed(wanted, keep_float32), strict=True)
            new = {name: array if array.ndim else float(array) for name, array in arrays}
            first = [*map(new.get, positional, args), *args[len(positional) :]]
            named = {name: new.get(name, value) for name, value in kwargs.items()}
            if len(passed) < 256:
                passed.add(_kind_of_call(first, named))
            return step(*first, **named)

        return checked

    return decorate


def _kind_of_call(args: Sequence[Any], kwargs: dict[str, Any]) -> tuple[object, ...]:
    """Return the shape and type of each array, the type of all else, and the keywords."""
    values = (*args, *kwargs.values()) if kwargs else args
    kinds = [
        (a.shape if a.dtype is _FLOAT64 else (a.shape, a.dtype)) if type(a) is ndarray else type(a)
        for a in values
    ]
    return (*kinds, *kwargs)


def _converted(name: str, value: Any, letters: str, keep_float32: bool) -> Array:
    if type(value) is ndarray and (
        value.dtype is _FLOAT64 or (keep_float32 and value.dtype == "f")
    ):
        return value
    if value is None and name in _MEASUREMENTS:
        return np.array(np.nan)
    array = as_floats(name, value, keep_float32=keep_float32)
    return array.ravel() if len(letters) == 1 and stands_for_vector(value) else array
