"""A user's function of the state, with its derivatives, on stacks of any shape."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array
from estim._numerics.linalg import deviations
from estim.nonlinear.angles import wrapped

Function = Callable[..., ArrayLike]

_ADVICE = (
    "It is given many states at once, one in each row: write x[..., 0] for the first component "
    "and np.stack([...], axis=-1) for the result, or pass vectorised=False"
)


def as_function(name: str, value: Function) -> Function:
    """Return `value` if it can be called."""
    if not callable(value):
        raise ValueError(f"{name} must be a function, got {type(value).__name__}")
    return value


@dataclass(frozen=True, eq=False)
class Map:
    """A function g of the state, at one input `u`, whose value has `size` components."""

    name: str
    g: Function
    size: int
    angles: tuple[int, ...] = ()
    state_angles: tuple[int, ...] = ()
    derivative: Function | None = None
    scale: Array | None = None
    vectorised: bool = True
    u: Array | None = None

    def __call__(self, x: Array) -> Array:
        return self._evaluate(self.name, self.g, x, (self.size,))

    def wrap(self, y: Array) -> Array:
        """Return a value of g, or a difference of two, with its angles wrapped."""
        return wrapped(y, self.angles)

    def linearise(self, x: Array, P: Array) -> tuple[Array, Array]:
        """Return g(x) and the Jacobian there; P sets the steps of a numerical one."""
        n = x.shape[-1]
        if self.derivative is not None:
            name = f"the Jacobian of {self.name}"
            return self(x), self._evaluate(name, self.derivative, x, (self.size, n))
        step = self._steps(x, P, 1e-3, 1e-8)
        moves = np.eye(n).reshape(n, *[1] * (x.ndim - 1), n) * step
        y = self(np.concatenate([x[None], x + moves, x - moves]))
        rise = self.wrap(y[1 : n + 1] - y[n + 1 :])
        return y[0], rise.transpose(*range(1, rise.ndim), 0) / (2 * step[..., None, :])

    def hessians(self, x: Array, P: Array) -> Array:
        """Return the second derivatives (..., size, n, n), by central differences."""
        n = x.shape[-1]
        step = self._steps(x, P, 5e-3, 1e-6)
        moves = np.eye(n).reshape(n, *[1] * (x.ndim - 1), n) * step
        both, across = moves[:, None] + moves, moves[:, None] - moves
        y = self(x + np.stack([both, -both, across, -across]))
        bend = np.moveaxis(self.wrap(y[0] - y[2]) + self.wrap(y[1] - y[3]), (0, 1), (-2, -1))
        return bend / (4 * step[..., None, :, None] * step[..., None, None, :])

    def check_rows(self, x: Array, P: Array) -> None:
        """Refuse a function whose answer for one state depends on the others in the stack.

        Such a function, as one that takes a norm without an axis, may return the right shape.
        """
        if not self.vectorised:
            return
        n = x.shape[-1]
        count = max(n, self.size) + 1
        step = self._steps(x, P, 1e-3, 1e-8)
        stack = x + np.arange(count).reshape(count, *[1] * x.ndim) * step
        together, alone = self(stack)[[0, -1]], np.stack([self(stack[0]), self(stack[-1])])
        size = np.abs(together).max(axis=0) + 1e-3 * np.abs(together).max()
        if (np.abs(self.wrap(together - alone)) > 1e-9 * size).any():
            raise ValueError(f"{self.name} mixes the states of a stack. {_ADVICE}")

    def _steps(self, x: Array, P: Array, share: float, least: float) -> Array:
        """Return a share of each state's scale, large enough to show in x, and exact in x."""
        scale = deviations(P) if self.scale is None else self.scale
        step = np.maximum(share * scale, least * np.abs(x))
        step[step == 0] = share**2
        for i in self.state_angles:
            step[..., i] = np.minimum(step[..., i], share)
        return (x + step) - x

    def _evaluate(self, name: str, g: Function, x: Array, shape: tuple[int, ...]) -> Array:
        stack = x.shape[:-1]
        arguments = [x.reshape(-1, x.shape[-1]).copy()]
        count = len(arguments[0])
        if self.u is not None:
            u = np.empty((*stack, self.u.shape[-1]))
            u[...] = self.u
            arguments.append(u.reshape(count, -1))
        y = call(name, g, arguments, self.vectorised)
        if len(shape) == 2 and y.shape == shape:
            y = np.broadcast_to(y, (count, *shape))
        if y.shape != (count, *shape) and not (self.size == 1 and y.shape == (count, *shape[1:])):
            if self.vectorised:
                raise ValueError(
                    f"{name} must return shape {(count, *shape)} for states of shape "
                    f"{arguments[0].shape}, got {y.shape}. {_ADVICE}"
                )
            raise ValueError(f"{name} must return shape {shape}, got {y.shape[1:]}")
        if not np.isfinite(y).all():
            row = np.isfinite(y.reshape(count, -1)).all(axis=1).argmin()
            raise ValueError(f"{name} is not finite at the state {x.reshape(count, -1)[row]}")
        return y.reshape(*stack, *shape)


def call(name: str, g: Function, arguments: list[Array], vectorised: bool) -> Array:
    """Return g for each row of the arguments."""
    try:
        y = g(*arguments) if vectorised else [g(*row) for row in zip(*arguments, strict=True)]
        return np.asarray(y, dtype=np.float64)
    except (IndexError, TypeError, ValueError) as error:
        shapes = " and ".join(str(a.shape if vectorised else a.shape[1:]) for a in arguments)
        advice = f". {_ADVICE}" if vectorised else ""
        inputs = "" if len(arguments) == 1 else " (when u is given, it is called with x and u)"
        raise ValueError(
            f"{name} failed on input of shape {shapes}{inputs}: {error}{advice}"
        ) from error
