"""The measurements that are present, and their noise in a form that whitens them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estim._checks import Array, as_array, as_covariance, as_variances
from estim._gaps import as_rows, blank_noise, blank_rows
from estim._numerics.exact import Exponents


@dataclass(frozen=True, eq=False)
class Noise:
    """The covariance of the rows `seen`, as D L L' D with D = diag(2**exponent).

    Dividing by D is exact, so the solver still works on the caller's very numbers. For independent
    noise, `L` and its inverse `M` are columns that hold the diagonal. `variance` is the one that
    all measurements share, if they are independent and do share one.
    """

    seen: NDArray[np.bool_]
    exponent: Exponents
    L: Array
    M: Array
    known: bool
    variance: float | None

    @property
    def correlated(self) -> bool:
        return self.L.shape[1] > 1

    def rescale(self, rows: Array) -> Array:
        """Return the rows that are present, divided by D."""
        if not self.seen.all():
            rows = rows[self.seen]
        return np.ldexp(rows, -self.exponent[:, None]) if self.known else rows

    def apply(self, factor: Array, V: Array, *, transposed: bool = False) -> Array:
        """Multiply V by `factor`, which is this noise's L or M."""
        if not self.correlated:
            return factor * V if self.known else V
        return (factor.T if transposed else factor) @ V

    def spread(self, values: Array) -> Array:
        """Put one value for each row present back in its place, with NaN in the gaps."""
        if self.seen.all():
            return values
        full = np.full(len(self.seen), np.nan)
        full[self.seen] = values
        return full


def as_regression(H: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
    """Return H (N, n) and z (N,), with zeros in H where z is missing."""
    H = as_rows("H", H, (None, None))
    z = as_array("z", z, (len(H),), gaps=True)
    return blank_rows("H", H, np.isnan(z)), z


def as_noise(cov: ArrayLike | None, z: Array) -> Noise:
    """Check `cov` against the measurements `z`, and factor the part that belongs to no gap."""
    N, seen = len(z), ~np.isnan(z)
    count = int(np.count_nonzero(seen))
    if count == 0:
        got = "only NaN (missing)" if N else "none"
        raise ValueError(f"z must hold at least one measurement, got {got}")
    if cov is None:
        ones = np.ones((count, 1))
        return Noise(seen, np.zeros(count, np.intc), ones, ones, known=False, variance=None)

    R = as_rows("cov", cov, (), (N,), (N, N))
    R = blank_noise("cov", R, ~seen, matrices=R.ndim == 2)
    diagonal = np.diagonal(R) if R.ndim == 2 else np.broadcast_to(R, N)
    variances = as_variances("cov", diagonal)[seen]
    deviation, exponent = np.frexp(np.sqrt(variances))
    if R.ndim < 2 or np.count_nonzero(R) == N:
        shared = float(variances[0]) if (variances == variances[0]).all() else None
        L = deviation[:, None]
        return Noise(seen, exponent, L, 1 / L, known=True, variance=shared)

    R = as_covariance("cov", R, definite=True)[np.ix_(seen, seen)]
    L = np.linalg.cholesky(np.ldexp(R, -exponent[:, None] - exponent))
    # Leave-one-out needs every column of the inverse, so no solve would serve.
    return Noise(seen, exponent, L, np.linalg.inv(L), known=True, variance=None)
