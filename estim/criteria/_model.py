"""Checks and factorisations that the criteria share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estim._checks import Array, as_array, as_covariance, as_number, as_variances
from estim._gaps import as_rows, blank_noise, blank_rows


@dataclass(frozen=True, eq=False)
class Model:
    """z = H x + v with the missing rows set to zero, and the root L of the noise's covariance.

    For independent noise `L` is the vector of standard deviations.
    """

    H: Array
    z: Array
    seen: NDArray[np.bool_]
    L: Array

    def whiten(self, V: Array) -> Array:
        """L^-1 V."""
        return V / self.L[:, None] if self.L.ndim == 1 else solve(self.L, V)

    def raw_gain(self, K: Array) -> Array:
        """Turn a gain on whitened measurements into one on z: K L^-1."""
        return (K / self.L if self.L.ndim == 1 else solve(self.L.T, K.T).T) * self.seen

    def passed_noise(self, K: Array) -> Array:
        """K R K', the covariance of the noise that a gain lets through."""
        root = K * self.L if self.L.ndim == 1 else K @ self.L
        return root @ root.T


def as_model(H: ArrayLike, z: ArrayLike | None, cov: ArrayLike = 1.0) -> Model:
    """Check H (N, n), z (N,) or (runs, N), and the noise: one variance, N of them or a matrix."""
    H = as_rows("H", H, (None, None))
    N = len(H)
    if H.size == 0:
        raise ValueError(f"H must have at least one row and one column, got shape {H.shape}")
    z = np.zeros(N) if z is None else as_array("z", z, (N,), (None, N), gaps=True)
    gaps = np.isnan(z).reshape(-1, N)
    seen = ~np.asarray(gaps.any(axis=0))
    if not gaps[:, ~seen].all():
        raise ValueError("z must have the same gaps in every run, since the runs share one gain")
    H, R = blank_rows("H", H, ~seen), as_rows("cov", cov, (), (N,), (N, N))
    R = blank_noise("cov", R, ~seen, matrices=R.ndim == 2)
    if R.ndim < 2:
        L = np.sqrt(as_variances("cov", R)) * np.ones(N)
    else:
        L = np.asarray(np.linalg.cholesky(as_covariance("cov", R, definite=True)))
    return Model(H, np.where(seen, z, 0.0), seen, L)


def as_data(H: ArrayLike, z: ArrayLike, cov: ArrayLike = 1.0) -> Model:
    """As `as_model`, where z cannot be left out."""
    if z is None:
        raise ValueError("z must be an array of real numbers, but it is None")
    return as_model(H, z, cov)


def as_matrix(name: str, value: ArrayLike, n: int, *, definite: bool = False) -> Array:
    """A symmetric non-negative (n, n) matrix, from itself, its diagonal, or c for c I."""
    P = as_array(name, value, (), (n,), (n, n))
    if P.ndim < 2 and (P < 0).any():
        raise ValueError(f"{name} must not be negative, got {P.min():g}")
    return as_covariance(name, P if P.ndim == 2 else P * np.eye(n), definite=definite)


def as_vector(name: str, value: ArrayLike | None, n: int) -> Array:
    """A vector of length n; zero for None."""
    return np.zeros(n) if value is None else as_array(name, value, (n,))


def as_positive(name: str, value: ArrayLike) -> float:
    """One number above zero."""
    number = as_number(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be positive, got {number:g}")
    return number


def as_non_negative(name: str, value: ArrayLike) -> Array:
    """Numbers no smaller than zero, in any shape."""
    array = as_array(name, value)
    if (array < 0).any():
        raise ValueError(f"{name} must not be negative, got {array.min():g}")
    return array


def solve(A: Array, B: Array) -> Array:
    """`numpy.linalg.solve`, known to be in float64."""
    return np.asarray(np.linalg.solve(A, B), np.float64)


def thin_svd(H: Array) -> tuple[Array, Array, Array]:
    """U, s and V with H = U diag(s) V', without the singular values that are round-off.

    The rank is judged on columns of equal size, and so does not depend on units.
    """
    size = np.abs(H).max(axis=0)
    rank = int(np.linalg.matrix_rank(H / np.where(size > 0, size, 1.0)))
    # The small singular values keep their digits only if the large columns come first.
    order = np.argsort(-size)
    U, s, Vt = np.linalg.svd(H[:, order], full_matrices=False)
    return U[:, :rank], s[:rank], Vt[:rank].T[np.argsort(order)]


def require_full_rank(s: Array, n: int) -> None:
    """Refuse an H of which `thin_svd` kept fewer than n singular values."""
    if len(s) < n:
        raise ValueError(f"H must have independent columns, but has rank {len(s)} of {n}")
