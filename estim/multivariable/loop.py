"""A single feedback loop: its signals, and whether it lets the plant be identified."""

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count
from estim._numerics.rank import decompose
from estim.response.filters import as_denominator, as_polynomial, transfer

Ratio = tuple[ArrayLike, ArrayLike]


def simulate_loop(
    plant: Ratio, controller: Ratio, r: ArrayLike, v: ArrayLike
) -> tuple[Array, Array]:
    """Run the loop y = G u + v, u = r - K y from rest.

    Parameters
    ----------
    plant, controller : (numerator, denominator)
        G and K, each as the two polynomials that `transfer` takes.
    r, v : (N, ...) arrays of one shape
        The test signal and the disturbance. Further axes hold separate runs.

    Returns
    -------
    u, y : arrays of that shape

    Raises
    ------
    ValueError
        If the closed loop is not stable.

    Examples
    --------
    >>> simulate_loop(([0, 1], [1, -1]), (0.5, 1), [1, 1, 1], [0, 0, 0])
    (array([1.  , 0.5 , 0.25]), array([0. , 1. , 1.5]))
    """
    (B, A), (Kn, Kd) = as_ratio("plant", plant), as_ratio("controller", controller)
    r = as_array("r", r)
    v = as_array("v", v, r.shape)
    if r.ndim == 0:
        raise ValueError("r must have time on its first axis, got a single number")
    closed = plus(np.convolve(A, Kd), np.convolve(B, Kn))
    radius = np.abs(np.roots(closed)).max(initial=0.0) if closed[0] else np.inf
    if radius >= 1:
        raise ValueError(f"controller must make the loop stable, got a pole of size {radius:.3g}")
    r, v = transfer(1, closed, r), transfer(1, closed, v)
    u = transfer(np.convolve(A, Kd), 1, r) - transfer(np.convolve(A, Kn), 1, v)
    y = transfer(np.convolve(B, Kd), 1, r) + transfer(np.convolve(A, Kd), 1, v)
    return u, y


def is_loop_identifiable(controller: Ratio, na: int, nb: int, delay: int = 1) -> bool:
    """Tell whether an ARX plant of these orders is determined under u = -K y, with no test signal.

    It is unless some change of A and B, within their orders, leaves A Kd + B Kn as it was. For
    K = Kn / Kd in lowest terms, that asks for deg Kd >= nb or deg Kn > na - delay.

    Parameters
    ----------
    controller : (numerator, denominator)
    na, nb, delay : int
        As for `fit_arx`. The delay is at least 1.

    Examples
    --------
    >>> is_loop_identifiable((0.5, 1), 1, 1), is_loop_identifiable(([0.5, 0.1], 1), 1, 1)
    (False, True)
    """
    Kn, Kd = as_ratio("controller", controller)
    na, nb, delay = as_count("na", na), as_count("nb", nb, 1), as_count("delay", delay, 1)
    length = max(na + len(Kd), delay + nb - 1 + len(Kn))
    changes = [shifts(Kd, range(1, na + 1), length), shifts(Kn, range(delay, delay + nb), length)]
    return decompose(np.hstack(changes)).rank == na + nb


def as_ratio(name: str, value: Ratio) -> tuple[Array, Array]:
    """Return a numerator and a denominator that starts with 1, without trailing zeros."""
    if not isinstance(value, tuple) or len(value) != 2:
        raise ValueError(f"{name} must be a tuple (numerator, denominator), got {value!r}")
    top = as_polynomial(f"the numerator of {name}", value[0])
    bottom = as_denominator(f"the denominator of {name}", value[1])
    top = top[: np.flatnonzero(top).max(initial=0) + 1]
    return top / bottom[0], bottom[: np.flatnonzero(bottom)[-1] + 1] / bottom[0]


def plus(first: Array, second: Array) -> Array:
    """Add two polynomials, given in ascending powers."""
    return np.asarray(np.polyadd(first[::-1], second[::-1]), np.float64)[::-1]


def shifts(polynomial: Array, lags: range, length: int) -> Array:
    """Return one column for each lag: the coefficients of the polynomial, delayed by it."""
    columns = np.zeros((length, len(lags)))
    for column, lag in enumerate(lags):
        columns[lag : lag + len(polynomial), column] = polynomial
    return columns
