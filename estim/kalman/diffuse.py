"""The plain update of a filter that started without knowledge."""

import numpy as np

from estim._checks import Array
from estim._shapes import shapes
from estim.kalman.steps import kalman_update


@shapes(x="n", P="nn", U="np", z="", h="n", var="")
def diffuse_update(
    x: Array, P: Array, U: Array, z: float, h: Array, var: float
) -> tuple[Array, Array, Array]:
    """Correct a prediction of covariance P + c U U' by one number z, as c tends to infinity.

    ::

        a = U' h,    K = U a / (a' a),    A = I - K h',    P = A P A' + var K K'

    and U loses a column. If a is zero, it is `kalman_update`. Start from P = 0 and U = I, and
    predict U as F U. This is for states of like scale; `kalman_filter` without P0 takes any units.

    Parameters
    ----------
    x, P : (n,), (n, n)
        The prediction, and the finite part of its covariance.
    U : (n, p)
        Its columns span the directions that are still unknown.
    z : float
        NaN marks a missing measurement.
    h : (n,)
    var : float
        The variance of the measurement's noise.

    Returns
    -------
    x, P, U
        Once nothing is left of U, x and P are the estimate and its covariance.

    Examples
    --------
    >>> x, P, U = diffuse_update(np.zeros(1), np.zeros((1, 1)), np.eye(1), 7.0, np.ones(1), 4.0)
    >>> x, P, U.shape
    (array([7.]), array([[4.]]), (1, 0))
    """
    if not var > 0:
        raise ValueError(f"var must be a positive variance, got {var}")
    a = U.T @ h
    if np.isnan(z) or a @ a <= 1e-24 * (h @ h) * (U**2).sum():
        R = np.array([[var]])
        return *kalman_update(x, P, np.array([z]), h[None], R), U.copy()
    K = U @ a / (a @ a)
    A = np.eye(len(x)) - np.outer(K, h)
    P = A @ P @ A.T + var * np.outer(K, K)
    rest = np.linalg.svd(a[None]).Vh[1:].T  # orthogonal to a
    return x + K * (z - h @ x), P, U @ rest
