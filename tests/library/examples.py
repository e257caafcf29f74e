"""The calls that the docstrings' examples make to the public functions, classes and methods."""

import doctest
import inspect
import io
import sys
import warnings
from contextlib import ExitStack, redirect_stdout, suppress
from copy import deepcopy
from dataclasses import fields, is_dataclass
from functools import cache, wraps
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from numpy.testing import assert_allclose

import estim

PUBLIC = {
    name: value
    for name, value in vars(estim).items()
    if callable(value) and not name.endswith(("_", "Warning", "Error"))
}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}
METHODS = {
    f"{name}.{attribute}": method
    for name, cls in CLASSES.items()
    for attribute, method in vars(cls).items()
    if inspect.isfunction(method) and not attribute.startswith("_")
}


class Call(NamedTuple):
    function: object
    arguments: dict
    result: object

    def repeat(self, **changes):
        """Call again, on a copy of the object if this is a method, and return both."""
        arguments = self.arguments | changes
        if "self" in arguments:
            arguments["self"] = deepcopy(arguments["self"])
        bound = inspect.BoundArguments(inspect.signature(self.function), arguments)
        return self.function(*bound.args, **bound.kwargs), arguments.get("self")


@cache
def calls():
    """Return the first few calls that the examples themselves make, by name."""
    found, busy = {}, []

    def recorded(name, function):
        @wraps(function, updated=())
        def record(*args, **kwargs):
            if busy:
                return function(*args, **kwargs)
            busy.append(name)
            try:
                arguments = deepcopy(inspect.signature(function).bind(*args, **kwargs).arguments)
                result = function(*args, **kwargs)
            finally:
                busy.clear()
            found.setdefault(name, []).append(Call(function, dict(arguments), result))
            return result

        return record

    with ExitStack() as stack, warnings.catch_warnings(action="ignore"):
        stack.enter_context(redirect_stdout(io.StringIO()))
        for name, method in METHODS.items():
            owner, attribute = name.split(".")
            stack.enter_context(patch.object(CLASSES[owner], attribute, recorded(name, method)))
        for name, value in (PUBLIC | METHODS).items():
            scope = vars(sys.modules[value.__module__]) | {name: recorded(name, value)}
            for example in doctest.DocTestParser().get_examples(inspect.getdoc(value) or ""):
                with suppress(Exception):  # the examples are tested as such elsewhere
                    exec(example.source, scope)
    return {name: made[:2] for name, made in found.items()}


def parts(value, path="result"):
    """Yield every array, number and word that `value` shows to its user, with its place."""
    if isinstance(value, tuple | list):
        for i, entry in enumerate(value):
            yield from parts(entry, f"{path}[{i}]")
    elif isinstance(value, dict):
        for name, entry in value.items():
            yield from parts(entry, f"{path}[{name!r}]")
    elif is_dataclass(value) or type(value) in CLASSES.values():
        names = [field.name for field in fields(value)] if is_dataclass(value) else []
        names += [name for name, a in vars(type(value)).items() if isinstance(a, property)]
        for name in names:
            if not name.startswith("_"):
                try:
                    yield from parts(getattr(value, name), f"{path}.{name}")
                except ValueError as refusal:
                    yield f"{path}.{name}", str(refusal)
    elif not callable(value):
        yield path, value


def assert_same(found, expected, rtol=1e-9, squeeze=False):
    """Demand the same types, shapes and values throughout, with `squeeze` but for axes of one."""
    for (path, a), (_, b) in zip(parts(found), parts(expected), strict=True):
        if squeeze:
            a, b = np.squeeze(a), np.squeeze(b)
        assert type(a) is type(b), path
        if np.asarray(b).dtype.kind in "fc":
            size = np.abs(np.asarray(b)[np.isfinite(b)]).max(initial=0)
            assert_allclose(a, b, rtol=rtol, atol=rtol * size + 1e-13, err_msg=path, strict=True)
        else:
            assert np.array_equal(a, b), path
