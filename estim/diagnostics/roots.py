"""Steps of the square-root filters, which carry L with P = L L'.

They use only sums, products and square roots, in the precision that they are given. NumPy's own
factorisations work in float64 inside, and so would flatter float32.
"""

import numpy as np

from estim._checks import Matrix
from estim._shapes import shapes


@shapes(keep_float32=True, x="n", L="nn", z="", h="n", var="")
def potter_update(x: Matrix, L: Matrix, z: float, h: Matrix, var: float) -> tuple[Matrix, Matrix]:
    """Take in one scalar measurement by Potter's update of a root of P.

    ::

        a = L' h,    s = a' a + var,    K = L a / s,    L = L - K a' / (1 + sqrt(var / s))

    Parameters
    ----------
    x, L : (n,), (n, n)
        The prediction, and any square root of its covariance; float32 stays float32.
    z : float
        NaN marks a missing measurement.
    h : (n,)
        Its row of H.
    var : float
        Its variance, which is positive.

    Returns
    -------
    x, L
        The new L is in general not triangular.

    Examples
    --------
    >>> potter_update(np.zeros(1), np.array([[4.0]]), 25.0, np.ones(1), 9.0)
    (array([16.]), array([[2.4]]))
    """
    if not var > 0:
        raise ValueError(f"var must be a positive variance, got {var}")
    if np.isnan(z):
        return x.copy(), L.copy()
    a = L.T @ h
    s = a @ a + var
    K = L @ a / s
    gamma = 1 / (1 + np.sqrt(var / s))
    return x + K * (z - h @ x), L - gamma * np.outer(K, a)


@shapes(keep_float32=True, x="n", L="nn", F="nn", Q_root="nq")
def square_root_predict(x: Matrix, L: Matrix, F: Matrix, Q_root: Matrix) -> tuple[Matrix, Matrix]:
    """Predict with a root of P: the new L is the triangle of [F L, Q_root], found by QR.

    Parameters
    ----------
    x, L, F : (n,), (n, n), (n, n)
        Float32 stays float32. Add the effect of a known input to the result.
    Q_root : (n, q)
        Any matrix with Q = Q_root Q_root'.

    Returns
    -------
    x_pred, L_pred

    Examples
    --------
    >>> square_root_predict(np.ones(1), 3 * np.eye(1), np.eye(1), 4 * np.eye(1))
    (array([1.]), array([[5.]]))
    """
    return F @ x, triangle(np.hstack([F @ L, Q_root]))


def qr_update(x: Matrix, L: Matrix, z: float, h: Matrix, var: float) -> tuple[Matrix, Matrix]:
    """Do the work of `potter_update` by making [[sqrt(var), h' L], [0, L]] triangular."""
    array = np.zeros((len(x) + 1, len(x) + 1), L.dtype)
    array[0, 0], array[0, 1:], array[1:, 1:] = np.sqrt(var), h @ L, L
    T = triangle(array)
    return x + T[1:, 0] / T[0, 0] * (z - h @ x), T[1:, 1:]


def triangle(A: Matrix) -> Matrix:
    """Return a lower triangular T with T T' = A A', by modified Gram-Schmidt on the rows."""
    rows, T = A.copy(), np.zeros((len(A), len(A)), A.dtype)
    for i, row in enumerate(rows):
        T[i, i] = length = np.sqrt(row @ row)
        if length != 0 and i + 1 < len(A):
            unit = row / length
            T[i + 1 :, i] = shares = rows[i + 1 :] @ unit
            rows[i + 1 :] -= shares[:, None] * unit
    return T
