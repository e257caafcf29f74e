"""The check of a step function's arguments, kept out of the equations that the book shows."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from estim._checks import Array

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def check_shapes(**arguments: tuple[Array, str]) -> None:
    """Check that each array has one axis for each of its letters, and that the letters agree."""
    sizes = {"1": 1}
    for name, (value, letters) in arguments.items():
        if not isinstance(value, np.ndarray):
            raise ValueError(f"{name} must be a NumPy array, got {type(value).__name__}")
        if value.ndim == len(letters):
            for letter, size in zip(letters, value.shape, strict=True):
                sizes.setdefault(letter, size)
        expected = tuple(sizes.get(letter, letter) for letter in letters)
        if value.shape != expected:
            wanted = str(expected).replace("'", "")
            raise ValueError(f"{name} must have shape {wanted}, got {value.shape}")


def shapes(**letters: str) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Apply `check_shapes` before each call, so that a step's body holds only its equations."""

    def decorate(step: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        positional = step.__code__.co_varnames[: step.__code__.co_argcount]
        optional = {name for name, value in (step.__kwdefaults__ or {}).items() if value is None}

        @wraps(step)
        def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
            given: dict[str, Any] = dict(zip(positional, args, strict=False), **kwargs)
            check_shapes(
                **{
                    name: (given[name], axes)
                    for name, axes in letters.items()
                    if name in given and not (name in optional and given[name] is None)
                }
            )
            return step(*args, **kwargs)

        return checked

    return decorate
