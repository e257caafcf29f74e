"""The ways in which a user's function may expect its states, and how to call it in each."""

from collections.abc import Callable
from enum import Enum

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array

Function = Callable[..., ArrayLike]
Shape = tuple[int, ...]


class Layout(Enum):
    """The shapes in which one state and its input are passed; -1 stands for the length."""

    VECTOR = (-1,), (-1,)
    VECTOR_AND_NUMBER = (-1,), ()
    NUMBER = (), (-1,)
    NUMBERS = (), ()
    ROW = (1, -1), (1, -1)
    COLUMN = (-1, 1), (-1,)
    COLUMNS = (-1, 1), (-1, 1)


class WrongShape(ValueError):
    """A function has answered, but with too many numbers or too `few`."""

    def __init__(self, message: str, few: bool = False) -> None:
        super().__init__(message)
        self.few = few


def call_one(g: Function, layout: Layout, x: Array, u: Array | None, shape: Shape | None) -> Array:
    """Return g at one state, in `shape`, or as a vector of any length if that is None."""
    x_shape, u_shape = layout.value
    x = x.reshape(x_shape).copy()[()]
    return shaped(g(x) if u is None else g(x, u.reshape(u_shape).copy()[()]), shape)


def call_stack(g: Function, x: Array, u: Array | None, shape: Shape) -> Array:
    """Return g at each row of x by one call. A Jacobian may give one matrix for all."""
    y = np.array(g(x.copy()) if u is None else g(x.copy(), u.copy()), dtype=np.float64)
    wanted = (len(x), *shape)
    if y.shape == wanted:
        return y
    if len(shape) == 2 and y.shape == shape:
        return np.broadcast_to(y, wanted)
    if y.shape[:1] != wanted[:1] or _long_axes(y.shape[1:]) != _long_axes(shape):
        raise WrongShape(f"must return shape {wanted} for states of shape {x.shape}, got {y.shape}")
    return y.reshape(wanted)


def shaped(value: ArrayLike | None, shape: Shape | None) -> Array:
    """Return a copy of one value in `shape`, from which it may differ by axes of length 1."""
    if value is None:
        raise WrongShape("must return its result, but returned None", few=True)
    y = np.array(value, dtype=np.float64)
    if y.shape == shape:
        return y
    shape = (y.size,) if shape is None else shape
    if _long_axes(y.shape) != _long_axes(shape):
        few = y.size < np.prod(shape)
        raise WrongShape(f"must return shape {shape} for one state, got {y.shape}", bool(few))
    return y.reshape(shape)


def _long_axes(shape: Shape) -> list[int]:
    return [size for size in shape if size != 1]
