"""A user's function of the state, with its derivatives, on one state or stacks of any shape."""

from dataclasses import dataclass
from math import isfinite

import numpy as np

from estim._checks import Array
from estim.nonlinear import _differences, _turns
from estim.nonlinear._layouts import (
    Function,
    Layout,
    Shape,
    WrongShape,
    call_one,
    call_stack,
    shaped,
)
from estim.nonlinear._probe import find_convention
from estim.nonlinear.angles import wrapped

_FAULTS = (IndexError, TypeError, ValueError)
_VECTOR = Layout.VECTOR


def as_function(name: str, value: Function) -> Function:
    """Return `value` if it can be called."""
    if not callable(value):
        raise ValueError(f"{name} must be a function, got {type(value).__name__}")
    return value


@dataclass(eq=False, slots=True)
class Callee:
    """A function that is called in the way that it is written for, which its first call finds.

    It gets copies of its arguments, and its values are copied, so it may write into either.
    """

    name: str
    g: Function
    shape: Shape | None
    vectorised: bool | None = None
    layout: Layout | None = None
    stacks: bool = False

    def at(self, x: Array, u: Array | None) -> Array:
        """Return the value at each state of x (..., n); u broadcasts against them."""
        try:
            if self.layout is None:
                first = None if u is None else u.reshape(-1, u.shape[-1])[0]
                start = x.reshape(-1, x.shape[-1])[0]
                found = find_convention(self.g, start, first, self.shape, self.vectorised)
                self.stacks, self.shape, self.layout = found.stacks, found.shape, found.layout
            y = self._many(x, u) if x.ndim > 1 else np.array(self.unchecked(x, u), np.float64)
        except WrongShape as error:
            raise ValueError(f"{self.name} {error}") from None
        except _FAULTS as error:
            inputs = "" if u is None else " (when u is given, it is called with x and u)"
            raise ValueError(
                f"{self.name} failed on a state of shape {x.shape[-1:]}{inputs}: {error}"
            ) from error
        if not isfinite(np.vdot(y, y)) and not np.isfinite(y).all():
            states = x.reshape(-1, x.shape[-1])
            row = np.isfinite(y.reshape(len(states), -1)).all(axis=1).argmin()
            raise ValueError(f"{self.name} is not finite at the state {states[row]}")
        return y

    def unchecked(self, x: Array, u: Array | None) -> Array:
        """Return the value at one state in its shape; it may be g's own array, or not finite."""
        if self.layout is _VECTOR:
            y = self.g(x.copy()) if u is None else self.g(x.copy(), u.copy())
            return y if type(y) is np.ndarray and y.shape == self.shape else shaped(y, self.shape)
        if self.layout is None:
            return self.at(x, u)
        return call_one(self.g, self.layout, x, u, self.shape)

    def _many(self, x: Array, u: Array | None) -> Array:
        stack, shape, x = x.shape[:-1], self.shape or (), x.reshape(-1, x.shape[-1])
        if u is not None:
            each = np.empty((*stack, u.shape[-1]))
            each[...] = u
            u = each.reshape(len(x), -1)
        if self.stacks and len(x) > 1:
            try:
                return call_stack(self.g, x, u, shape).reshape(stack + shape)
            except _FAULTS:
                pass  # a branch that the trial missed, or the fault of one state
        y = np.empty((len(x), *shape))
        for i, state in enumerate(x):
            y[i] = self.unchecked(state, None if u is None else u[i])
        return y.reshape(stack + shape)


@dataclass(eq=False, slots=True)
class Map:
    """A function g of the state at one input `u`, or at one for each run."""

    g: Callee
    angles: tuple[int, ...] = ()
    state_angles: tuple[int, ...] = ()
    derivative: Callee | None = None
    scale: Array | None = None
    u: Array | None = None

    def __call__(self, x: Array) -> Array:
        return self.g.at(x, self.u)

    def at_input(self, u: Array) -> "Map":
        """Return the same function at another input."""
        return Map(self.g, self.angles, self.state_angles, self.derivative, self.scale, u)

    def wrap(self, y: Array) -> Array:
        """Return a value of g, or a difference of two, with its angles wrapped."""
        return wrapped(y, self.angles) if self.angles else y

    def linearise(self, x: Array, P: Array) -> tuple[Array, Array]:
        """Return g(x) and the Jacobian there; P sets the steps of a numerical one."""
        if self.derivative is None:
            return _differences.jacobian(self, x, P)
        return self.g.at(x, self.u), self.derivative.at(x, self.u)

    def expand(self, x: Array, P: Array) -> tuple[Array, Array, Array]:
        """Return g(x), the Jacobian, and the second derivatives (..., m, n, n) by differences."""
        return _differences.expansion(self, x, P)

    def changes(self, x: Array, moves: Array, *, paired: bool = False) -> tuple[Array, Array]:
        """Return g(x) and g(x + move) - g(x) for each move, with angles followed all the way.

        If `paired`, these are sigma points: the second half of the moves mirrors the first.
        """
        return (_turns.sigma_changes if paired else _turns.changes)(self, x, moves)
