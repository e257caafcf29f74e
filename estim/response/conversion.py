"""Transfer functions read from a step response or an impulse response."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count, as_number


@dataclass(frozen=True)
class LagModel:
    """A first-order lag with dead time, gain exp(-delay s) / (1 + time_constant s).

    Attributes
    ----------
    gain, time_constant, delay : float

    Examples
    --------
    >>> LagModel(gain=2, time_constant=1, delay=3).step_response([0, 3, 4]).round(3)
    array([0.   , 0.   , 1.264])
    """

    gain: float
    time_constant: float
    delay: float

    def step_response(self, t: ArrayLike) -> Array:
        """Return the output at the times t after a unit step."""
        elapsed = np.maximum(as_array("t", t) - self.delay, 0)
        return self.gain * (1 - np.exp(-elapsed / self.time_constant))


def two_point_model(y: ArrayLike, dt: float = 1.0) -> LagModel:
    """Fit a lag with dead time to a step response that does not overshoot, by two of its points.

    ::

        time_constant = 1.5 (t_2 - t_1),    delay = t_2 - time_constant

    At t_1 and t_2 the response has made 28.3% and 63.2% of its change. Each is measured as the
    time spent below that level, which noise disturbs less than it does the first crossing. The
    final value is the mean of the last tenth. A negative delay shows that the model does not suit.

    Parameters
    ----------
    y : (N,) array
        The change of the output per unit of step, from the moment of the step until at least four
        time constants after the delay.
    dt : float
        The time between samples.

    Returns
    -------
    LagModel

    Examples
    --------
    >>> y = LagModel(gain=2, time_constant=5, delay=3).step_response(0.1 * np.arange(900))
    >>> model = two_point_model(y, dt=0.1)
    >>> np.round([model.gain, model.time_constant, model.delay], 2)
    array([2., 5., 3.])
    """
    y, t = _step_arguments(y, dt)
    gain = y[-(len(y) // 10) :].mean()
    t_1, t_2 = np.interp(1 - np.exp([-1 / 3, -1]), np.sort(y / gain), t)
    time_constant = 1.5 * (t_2 - t_1)
    delay = t_2 - time_constant
    return _if_settled(LagModel(float(gain), float(time_constant), float(delay)), t[-1])


def transfer_from_impulse(g: ArrayLike, order: int) -> tuple[Array, Array]:
    """Find B/A of the given order whose impulse response is g, by Prony's method.

    ::

        g_k + a_1 g_{k-1} + ... + a_n g_{k-n} = b_k,    and b_k = 0 for k > n

    The equations for k > n give A by least squares, and the others give B. The answer is exact for
    an exact response. Noise in g biases it, and A need not be stable.

    Parameters
    ----------
    g : (L,) array
        From lag 0; L is at least 2 order + 1. Take off any dead time first.
    order : int
        The degree n of both polynomials.

    Returns
    -------
    b, a : (order + 1,) arrays
        As `transfer` takes them.

    Examples
    --------
    >>> transfer_from_impulse([0, 8, 4, 2, 1], 1)
    (array([0., 8.]), array([ 1. , -0.5]))
    """
    g, n = as_array("g", g, (None,)), as_count("order", order, 1)
    if len(g) < 2 * n + 1:
        raise ValueError(f"g must hold at least {2 * n + 1} values for this order, got {len(g)}")
    k = np.arange(n + 1, len(g))
    earlier = g[k[:, None] - np.arange(1, n + 1)]
    solution, _, rank, _ = np.linalg.lstsq(earlier, -g[k], rcond=1e-12)
    if rank < n:
        raise ValueError(f"order must not exceed {rank}, which fits g exactly, got {n}")
    a = np.append(1.0, solution)
    return np.convolve(a, g)[: n + 1], a


def _step_arguments(y: ArrayLike, dt: float) -> tuple[Array, Array]:
    y, dt = as_array("y", y, (None,)), as_number("dt", dt)
    if dt <= 0:
        raise ValueError(f"dt must be positive, got {dt:g}")
    if len(y) < 10:
        raise ValueError(f"y must hold at least 10 samples, got {len(y)}")
    last = y[-(len(y) // 10) :]
    if abs(last.mean()) <= 3 * last.std() / np.sqrt(len(last)):
        raise ValueError(f"y must end clearly away from zero, got {last.mean():g}")
    return y, dt * np.arange(len(y), dtype=np.float64)


def _if_settled(model: LagModel, end: float) -> LagModel:
    if model.time_constant <= 0:
        raise ValueError("y must rise from zero, but is past both levels from its first sample")
    needed = model.delay + 4 * model.time_constant
    if end < needed:
        raise ValueError(
            f"y must go on until it settles, at {needed:g} or later, but ends at {end:g}"
        )
    return model
