"""The nonlinear state-space model, and ways to build one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count, as_number, as_square
from estim._frozen import ReadOnly
from estim.kalman.model import as_noise
from estim.nonlinear._function import Callee, Map, as_function
from estim.nonlinear._layouts import Function, shaped
from estim.nonlinear.angles import as_angles


@dataclass(frozen=True, eq=False, init=False)
class NonlinearModel(ReadOnly):
    """A nonlinear model with additive, white, mutually uncorrelated noises.

    ::

        x[k] = f(x[k-1], u[k]) + w[k],    Cov w[k] = Q[k]
        z[k] = h(x[k], u[k]) + v[k],      Cov v[k] = R[k]

    Write each function for one state, a vector (n,). It may index, branch, change its argument,
    and return a list or a number. Or write it for a stack of states, one in each row, with
    ``x[..., 0]`` for the first component and ``np.stack([...], axis=-1)`` for the result: sigma
    points, numerical derivatives and many runs then take one call a step. A function for one
    column (n, 1) works too, and so does one that takes a lone state or input as a number.

    Without inputs it is called as ``f(x)``. If a filter is given `u`, *every* function is called
    as ``f(x, u)``, with one u for each x. Whatever else changes from step to step, such as the
    time or the place of the sensor, is passed in u.

    Parameters
    ----------
    f : function, (n,) -> (n,), or (k, n) -> (k, n)
        Transition. See `runge_kutta` for continuous dynamics.
    h : function, (n,) -> (m,), or (k, n) -> (k, m)
        Measurement. If m is 1, that axis may be left out.
    Q, R : (n, n), (m, m), or N of each
        Noise covariances, as in `StateSpace`. Their sizes set n and m.
    f_jacobian, h_jacobian : function, (n,) -> (n, n) and (m, n), or the same for stacks, optional
        By default they are central differences over a thousandth of each state's current standard
        deviation, so units do not matter. The step is shortened if the function bends within it,
        and lengthened if round-off blurs it, as with a state in Unix time.
    state_angles, measurement_angles : list of int
        The components that are angles in radians. They, and their differences, are wrapped.
    scale : (n,), optional
        Sizes to use in place of the standard deviations in numerical derivatives. No step is
        longer. Give them if a function is less precise than its values look, as when it holds a
        solver with a tolerance or subtracts large constants.
    vectorised : bool, optional
        By default each function is tried once, on a dozen states near and far, and is given
        stacks only if they yield what the states yield one at a time. One that reduces a whole
        stack, as ``np.any`` does, is not. True confines the trial to nearby states and allows
        that, for functions that you know to be written for stacks. With False no function is
        given more than one state.

    Examples
    --------
    >>> radar = NonlinearModel(
    ...     f=lambda x: x,
    ...     h=lambda x: np.arctan2(x[1], x[0]),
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
    vectorised: bool | None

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
        vectorised: bool | None = None,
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
            "vectorised": None if vectorised is None else bool(vectorised),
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

    @cached_property
    def _without_input(self) -> tuple[Map, Map]:
        return _new_maps(self)

    @cached_property
    def _with_input(self) -> tuple[Map, Map]:
        return _new_maps(self)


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
    d = as_number("dt", dt) / as_count("substeps", substeps, 1)
    return partial(_integrate, as_function("rate", rate), d, substeps)


def runge_kutta_step(rate: Callable[[Array], Array], x: Array, dt: float) -> Array:
    """Take one classical Runge-Kutta step of dx/dt = rate(x).

    Examples
    --------
    >>> runge_kutta_step(np.negative, np.ones(1), 1.0)
    array([0.375])
    """
    a = rate(x)
    b = rate(x + dt / 2 * a)
    c = rate(x + dt / 2 * b)
    d = rate(x + dt * c)
    return x + dt / 6 * (a + 2 * (b + c) + d)


def augment_parameters(
    f: Function,
    h: Function,
    Q: ArrayLike,
    R: ArrayLike,
    drift: ArrayLike,
    *,
    state_angles: Sequence[int] = (),
    measurement_angles: Sequence[int] = (),
    vectorised: bool | None = None,
    scale: ArrayLike | None = None,
) -> NonlinearModel:
    """Return the model whose state is x followed by unknown parameters theta.

    ::

        x[k] = f(x[k-1], theta[k-1]) + w[k],    z[k] = h(x[k], theta[k]) + v[k]
        theta[k] = theta[k-1] + noise of covariance `drift`

    Parameters
    ----------
    f, h : function
        Called as ``f(x, theta)``, or ``f(x, theta, u)`` with inputs.
    Q, R, state_angles, measurement_angles, vectorised, scale
        As for `NonlinearModel`. Q covers x alone, and `scale` both x and theta.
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
    return NonlinearModel(
        partial(_move_with_parameters, f, n),
        partial(_measure_with_parameters, h, n),
        noise,
        R,
        state_angles=state_angles,
        measurement_angles=measurement_angles,
        scale=scale,
        vectorised=vectorised,
    )


def as_nonlinear(model: object) -> NonlinearModel:
    """Return `model` if it is one."""
    if not isinstance(model, NonlinearModel):
        raise ValueError(f"model must be a NonlinearModel, got {type(model).__name__}")
    return model


def maps(model: NonlinearModel, u: Array | None) -> tuple[Map, Map]:
    """Return f and h at one input, or at one for each run."""
    if u is None:
        return model._without_input
    f, h = model._with_input
    return f.at_input(u), h.at_input(u)


def as_inputs(u: ArrayLike | None, steps: int, runs: int | None) -> list[Array | None]:
    """Return the input of each step as (p,) or (runs, p), or None for each."""
    if u is None:
        return [None] * steps
    u = as_array("u", u, (steps, None), (steps,), *[(runs, steps, None)] * (runs is not None))
    return list(u.swapaxes(0, 1) if u.ndim == 3 else u.reshape(steps, -1))


def _new_maps(model: NonlinearModel) -> tuple[Map, Map]:
    def one(name: str, size: int, angles: tuple[int, ...]) -> Map:
        g = Callee(name, getattr(model, name), (size,), model.vectorised)
        if (derivative := getattr(model, f"{name}_jacobian")) is not None:
            shape = size, model.n_states
            derivative = Callee(f"the Jacobian of {name}", derivative, shape, model.vectorised)
        return Map(g, angles, model.state_angles, derivative, model.scale)

    f = one("f", model.n_states, model.state_angles)
    return f, one("h", model.n_measurements, model.measurement_angles)


def _integrate(rate: Function, dt: float, substeps: int, x: Array, *held: Array) -> Array:
    def slope(x: Array) -> Array:
        given = [a.copy() if isinstance(a, np.ndarray) else a for a in held]
        value = np.array(rate(x.copy(), *given))
        return value.reshape(x.shape) if value.shape == (*x.shape, 1) else value

    x = np.asanyarray(x)
    x = x if x.dtype.kind in "fc" else x.astype(np.float64)
    for _ in range(substeps):
        x = runge_kutta_step(slope, x, dt)
    return x


def _move_with_parameters(f: Function, n: int, state: Array, *u: Array) -> Array:
    x, theta = _parts(state, n)
    return np.concatenate([shaped(f(x, theta.copy(), *u), x.shape), theta], axis=-1)


def _measure_with_parameters(h: Function, n: int, state: Array, *u: Array) -> ArrayLike:
    return h(*_parts(state, n), *u)


def _parts(state: Array, n: int) -> tuple[Array, Array]:
    return state.T[:n].T.copy(), state.T[n:].T.copy()


def _as_noise(name: str, value: ArrayLike) -> Array:
    matrix = as_square(name, value, stack=True)
    return as_noise(name, matrix, matrix.shape[-1], stack=True)
