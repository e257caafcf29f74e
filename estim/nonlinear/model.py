"""The nonlinear state-space model, and ways to build one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count, as_number, as_square
from estim.kalman.model import as_noise
from estim.nonlinear._function import Function, Map, as_function
from estim.nonlinear.angles import as_angles


@dataclass(frozen=True, eq=False, init=False)
class NonlinearModel:
    """A nonlinear model with additive, white, mutually uncorrelated noises.

    ::

        x[k] = f(x[k-1], u[k]) + w[k],    Cov w[k] = Q[k]
        z[k] = h(x[k], u[k]) + v[k],      Cov v[k] = R[k]

    Each function is given a stack of states, one in each row, and returns one row for each:
    write ``x[..., 0]`` for the first component and ``np.stack([...], axis=-1)`` for the result.
    Without inputs it is called as ``f(x)``. If a filter is given `u`, *every* function is called
    as ``f(x, u)``, with one row of u for each row of x. Whatever else changes from step to step,
    such as the time or the place of the sensor, is passed in u.

    Parameters
    ----------
    f : function, (k, n) -> (k, n)
        Transition. See `runge_kutta` for continuous dynamics.
    h : function, (k, n) -> (k, m), or (k,) if m is 1
        Measurement.
    Q, R : (n, n), (m, m), or N of each
        Noise covariances, as in `StateSpace`. Their sizes set n and m.
    f_jacobian, h_jacobian : function, (k, n) -> (k, n, n) and (k, m, n), optional
        Each may also return one matrix for all rows. By default they are central differences
        over a thousandth of each state's current standard deviation, so units do not matter.
    state_angles, measurement_angles : list of int
        The components that are angles in radians. They, and their differences, are wrapped.
    scale : (n,), optional
        Sizes to use in place of the standard deviations in numerical derivatives. Give them if
        the start is so vague that f or h bends within a thousandth of its spread.
    vectorised : bool
        False if the functions take one state (n,) at a time. This is much slower.

    Examples
    --------
    >>> radar = NonlinearModel(
    ...     f=lambda x: x,
    ...     h=lambda x: np.arctan2(x[..., 1], x[..., 0]),
    ...     Q=np.eye(2),
    ...     R=0.01,
    ...     measurement_angles=[0],
    ... )
    >>> radar.n_states, radar.n_measurements, radar.n_steps
    (2, 1, None)
    """

    f: Function
    h: Function
    Q: Array
    R: Array
    f_jacobian: Function | None
    h_jacobian: Function | None
    state_angles: tuple[int, ...]
    measurement_angles: tuple[int, ...]
    scale: Array | None
    vectorised: bool

    def __init__(
        self,
        f: Function,
        h: Function,
        Q: ArrayLike,
        R: ArrayLike,
        *,
        f_jacobian: Function | None = None,
        h_jacobian: Function | None = None,
        state_angles: Sequence[int] = (),
        measurement_angles: Sequence[int] = (),
        scale: ArrayLike | None = None,
        vectorised: bool = True,
    ) -> None:
        Q, R = _as_noise("Q", Q), _as_noise("R", R)
        if Q.ndim == R.ndim == 3 and len(Q) != len(R):
            raise ValueError(f"Q and R must cover the same steps, got {len(Q)} and {len(R)}")
        n, m = Q.shape[-1], R.shape[-1]
        if scale is not None:
            scale = as_array("scale", scale, (n,))
            if (scale <= 0).any():
                raise ValueError(f"scale must be positive, got {scale.min():g}")
        fields = {
            "f": as_function("f", f),
            "h": as_function("h", h),
            "Q": Q,
            "R": R,
            "f_jacobian": None if f_jacobian is None else as_function("f_jacobian", f_jacobian),
            "h_jacobian": None if h_jacobian is None else as_function("h_jacobian", h_jacobian),
            "state_angles": as_angles("state_angles", state_angles, n),
            "measurement_angles": as_angles("measurement_angles", measurement_angles, m),
            "scale": scale,
            "vectorised": bool(vectorised),
        }
        for name, value in fields.items():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
            object.__setattr__(self, name, value)

    @property
    def n_states(self) -> int:
        """The length n of the state."""
        return self.Q.shape[-1]

    @property
    def n_measurements(self) -> int:
        """The length m of one measurement."""
        return self.R.shape[-1]

    @property
    def n_steps(self) -> int | None:
        """The number N of steps that a changing Q or R covers; None if both are constant."""
        return next((len(M) for M in (self.Q, self.R) if M.ndim == 3), None)


def runge_kutta(rate: Function, dt: float, *, substeps: int = 1) -> Callable[..., Array]:
    """Turn the dynamics dx/dt = rate(x) into a transition f over the time `dt`.

    It takes `substeps` classical Runge-Kutta steps, so its error falls as their length to the
    fourth power. Further arguments of f (parameters, inputs) are passed on to `rate`, and held
    constant over the step.

    Examples
    --------
    >>> f = runge_kutta(lambda x: -x, 1.0, substeps=10)
    >>> f(np.ones(1)).round(5), np.exp([-1.0]).round(5)
    (array([0.36788]), array([0.36788]))
    """
    as_function("rate", rate)
    d = as_number("dt", dt) / as_count("substeps", substeps, 1)

    def f(x: Array, *held: Array) -> Array:
        for _ in range(substeps):
            a = np.asarray(rate(x, *held))
            b = np.asarray(rate(x + d / 2 * a, *held))
            c = np.asarray(rate(x + d / 2 * b, *held))
            e = np.asarray(rate(x + d * c, *held))
            x = x + d / 6 * (a + 2 * (b + c) + e)
        return x

    return f


def augment_parameters(
    f: Function,
    h: Function,
    Q: ArrayLike,
    R: ArrayLike,
    drift: ArrayLike,
    *,
    state_angles: Sequence[int] = (),
    measurement_angles: Sequence[int] = (),
    vectorised: bool = True,
) -> NonlinearModel:
    """Return the model whose state is x followed by unknown parameters theta.

    ::

        x[k] = f(x[k-1], theta[k-1]) + w[k],    z[k] = h(x[k], theta[k]) + v[k]
        theta[k] = theta[k-1] + noise of covariance `drift`

    Parameters
    ----------
    f, h : function
        Called as ``f(x, theta)``, or ``f(x, theta, u)`` with inputs.
    Q, R, state_angles, measurement_angles, vectorised
        As for `NonlinearModel`. Q covers x alone.
    drift : (q, q)
        Its size sets the number q of parameters. Zeros make them constant.

    Examples
    --------
    >>> from estim import extended_filter
    >>> decay = augment_parameters(lambda x, a: a * x, lambda x, a: x, Q=0, R=1e-6, drift=0)
    >>> extended_filter(decay, [4, 2, 1], x0=[8, 0.9], P0=np.diag([0, 1])).x[-1].round(3)
    array([1. , 0.5])
    """
    f, h, Q = as_function("f", f), as_function("h", h), _as_noise("Q", Q)
    drift = _as_noise("drift", as_square("drift", drift))
    n, q = Q.shape[-1], len(drift)
    noise = np.zeros((*Q.shape[:-2], n + q, n + q))
    noise[..., :n, :n], noise[..., n:, n:] = Q, drift

    def move(state: Array, *u: Array) -> Array:
        x, theta = state[..., :n], state[..., n:]
        return np.concatenate([f(x, theta, *u), theta], axis=-1)

    def measure(state: Array, *u: Array) -> ArrayLike:
        return h(state[..., :n], state[..., n:], *u)

    return NonlinearModel(
        move,
        measure,
        noise,
        R,
        state_angles=state_angles,
        measurement_angles=measurement_angles,
        vectorised=vectorised,
    )


def as_nonlinear(model: object) -> NonlinearModel:
    """Return `model` if it is one."""
    if not isinstance(model, NonlinearModel):
        raise ValueError(f"model must be a NonlinearModel, got {type(model).__name__}")
    return model


def maps(model: NonlinearModel, u: Array | None) -> tuple[Map, Map]:
    """Return f and h at one input, or at one for each run."""
    angles, rest = model.state_angles, (model.scale, model.vectorised, u)
    m, seen_angles = model.n_measurements, model.measurement_angles
    return (
        Map("f", model.f, model.n_states, angles, angles, model.f_jacobian, *rest),
        Map("h", model.h, m, seen_angles, angles, model.h_jacobian, *rest),
    )


def as_inputs(u: ArrayLike | None, steps: int, runs: int | None) -> list[Array | None]:
    """Return the input of each step as (1 or runs, p), or None for each."""
    if u is None:
        return [None] * steps
    u = as_array("u", u, (steps, None), (steps,), *[(runs, steps, None)] * (runs is not None))
    return list(u.swapaxes(0, 1) if u.ndim == 3 else u.reshape(steps, 1, -1))


def _as_noise(name: str, value: ArrayLike) -> Array:
    matrix = as_square(name, value, stack=True)
    return as_noise(name, matrix, matrix.shape[-1], stack=True)
