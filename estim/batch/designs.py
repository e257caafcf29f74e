"""Design matrices: the H that turns a problem into the linear model z = Hx + v."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count, as_number


def basis_design(
    t: ArrayLike,
    functions: Iterable[Callable[[Array], ArrayLike]],
) -> Array:
    """Return H[k, j] = f_j(t_k), for the curve x_0 f_0(t) + x_1 f_1(t) + ...

    Parameters
    ----------
    t : (N,) array
    functions : n callables
        Each takes all the times, and returns N values or one constant.

    Returns
    -------
    (N, n) array

    Examples
    --------
    >>> basis_design([0, 4], [lambda t: 1, np.sqrt])
    array([[1., 0.],
           [1., 2.]])
    """
    t, functions = as_array("t", t, (None,)), _as_functions(functions)
    H = np.empty((len(t), len(functions)))
    for j, f in enumerate(functions):
        H[:, j] = as_array(f"functions[{j}](t)", f(t.copy()), t.shape, ())
    return H


def polynomial_design(t: ArrayLike, degree: int) -> Array:
    """Return the Vandermonde matrix, with the columns 1, t, ..., t^degree.

    Parameters
    ----------
    t : (N,) array
    degree : int

    Returns
    -------
    (N, degree + 1) array

    Examples
    --------
    >>> polynomial_design([2, 3], 2)
    array([[1., 2., 4.],
           [1., 3., 9.]])
    """
    t = as_array("t", t, (None,))
    return np.vander(t, as_count("degree", degree) + 1, increasing=True)


def harmonic_design(t: ArrayLike, period: float, harmonics: int) -> Array:
    """Return the columns cos(wt), sin(wt), cos(2wt), sin(2wt), ..., with w = 2 pi / period.

    There is no constant column; put `polynomial_design` beside it for a level or a trend.

    Parameters
    ----------
    t : (N,) array
    period : float
        In the units of `t`.
    harmonics : int
        How many multiples of w.

    Returns
    -------
    (N, 2 * harmonics) array

    Examples
    --------
    >>> harmonic_design([0, 3, 6], 12, 1)
    array([[ 1.,  0.],
           [ 0.,  1.],
           [-1.,  0.]])
    """
    t, period = as_array("t", t, (None,)), as_number("period", period)
    if period <= 0:
        raise ValueError(f"period must be positive, got {period:g}")
    k = np.arange(1, as_count("harmonics", harmonics) + 1)
    turns = np.outer(t % period, k) % period / period
    H = np.empty((len(t), 2 * len(k)))
    H[:, 0::2], H[:, 1::2] = np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)
    # A wave sampled only at its zeros must give zeros, not round-off to be fitted.
    H[:, np.abs(H).max(axis=0, initial=0.0) < 1e-9] = 0.0
    H[np.abs(H) < 1e-15] = 0.0
    return H


def initial_state_design(F: ArrayLike, H: ArrayLike, steps: int) -> Array:
    """Stack HF, HF^2, ..., HF^N, which map the state x_0 of x_k = F x_(k-1) to its measurements.

    As everywhere in this library, x_0 is the state one step before the first measurement.

    Parameters
    ----------
    F : (n, n) or (N, n, n) array
        The transition; F[k] leads into measurement k.
    H : (m, n) or (N, m, n) array
    steps : int
        N.

    Returns
    -------
    (N * m, n) array
        Its rows match ``z.ravel()`` for measurements z of shape (N, m).

    Examples
    --------
    >>> initial_state_design([[1, 1], [0, 1]], [[1, 0]], 2)
    array([[1., 1.],
           [1., 2.]])
    """
    N = as_count("steps", steps, 1)
    H = as_array("H", H, (None, None), (N, None, None))
    m, n = H.shape[-2:]
    F = as_array("F", F, (n, n), (N, n, n))
    F, H = np.broadcast_to(F, (N, n, n)), np.broadcast_to(H, (N, m, n))
    Phi, rows = np.eye(n), []
    for k in range(N):
        Phi = F[k] @ Phi
        rows.append(H[k] @ Phi)
    return np.vstack(rows)


def moving_sum_design(u: ArrayLike, length: int, *, at_rest: bool = False) -> Array:
    """Return the rows (u_k, u_(k-1), ...) for the weights in z_k = x_0 u_k + x_1 u_(k-1) + ...

    Parameters
    ----------
    u : (N,) array
        The input.
    length : int
        The number n of weights.
    at_rest : bool
        Whether the input is known to have been zero before the record began.

    Returns
    -------
    (N - n + 1, n) or (N, n) array
        The rows match ``z[n - 1:]``, or with `at_rest` all of z.

    Examples
    --------
    >>> moving_sum_design([1, 2, 3], 2)
    array([[2., 1.],
           [3., 2.]])
    """
    u, n = as_array("u", u, (None,)), as_count("length", length, 1)
    if at_rest:
        u = np.concatenate([np.zeros(n - 1), u])
    elif n > len(u):
        raise ValueError(f"length must not exceed the {len(u)} samples of u, got {n}")
    return np.column_stack([u[n - 1 - j : len(u) - j] for j in range(n)])


def _as_functions(functions: object) -> list[Callable[[Array], ArrayLike]]:
    if not isinstance(functions, Iterable):
        raise ValueError(f"functions must be a list of callables, got {functions!r}")
    listed = list(functions)
    for j, f in enumerate(listed):
        if not callable(f):
            raise ValueError(f"functions[{j}] must be callable, got {f!r}")
    return listed
