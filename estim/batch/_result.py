"""The result of a least-squares fit."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array


@dataclass(frozen=True, eq=False)
class LeastSquaresFit:
    """An estimate of x in z = Hx + v, with its uncertainty and diagnostics.

    Arrays of length N hold NaN where the measurement is missing.

    Attributes
    ----------
    x : (n,) array
        The estimate.
    cov : (n, n) array
        Its error covariance: (H' R^-1 H)^-1 if `cov` was given, else sigma2 (H'H)^-1. At
        deficient rank the pseudo-inverse stands in, and only estimable functions are unbiased.
    std_errors : (n,) array
        Square roots of the diagonal of `cov`.
    residuals : (N,) array
        r = z - Hx, in the units of z.
    rss : float
        The least cost: r'r, or r' R^-1 r if `cov` was given.
    rank : int
        The number of independent combinations of x that were fitted to the data.
    dof : int
        Degrees of freedom: the measurements present, less `rank`.
    sigma2 : float
        rss / dof: the unbiased noise variance, or with `cov` the factor by which it seems to be
        off. It is NaN when dof is 0, and so is every uncertainty that rests on it.
    leverage : (N,) array
        How far each fitted value moves with its own measurement. The sum is `rank`.
    loo_residuals : (N,) array
        Each measurement less its prediction from a fit to all the others; NaN where the others
        cannot predict it.
    loo_rms : float
        Their unweighted root mean square; NaN if a measurement cannot be predicted.

    Examples
    --------
    >>> from estim import least_squares
    >>> fit = least_squares([[1], [1], [1], [1]], [1, 2, 4, 5], cov=4.0)
    >>> fit.predict([[2]]), fit.predict_std([[2]])
    (array([6.]), array([2.]))
    """

    x: Array
    residuals: Array = field(repr=False)
    rss: float
    rank: int
    dof: int
    sigma2: float
    leverage: Array = field(repr=False)
    loo_residuals: Array = field(repr=False)
    loo_rms: float
    # cov = _root @ _root.T. The root keeps the digits and the range that cov itself would lose.
    _root: Array = field(repr=False)
    _noise_std: float | None = field(repr=False)

    @property
    def cov(self) -> Array:
        return self._root @ self._root.T

    @property
    def std_errors(self) -> Array:
        return np.hypot.reduce(self._root, axis=-1, initial=0.0)

    def predict(self, H_new: ArrayLike) -> Array:
        """Return the fitted values H_new x, for rows (M, n) or one row (n,)."""
        return self._rows(H_new) @ self.x

    def predict_std(self, H_new: ArrayLike, *, new_measurement: bool = False) -> Array:
        """Return the standard error sqrt(h' P h) of the prediction for each row h of `H_new`.

        With `new_measurement`, the noise variance of a fresh reading is added under the root. If
        `cov` was given, that needs independent measurements that share one variance.
        """
        std = np.hypot.reduce(self._rows(H_new) @ self._root, axis=-1, initial=0.0)
        if not new_measurement:
            return std
        if self._noise_std is None:
            raise ValueError(
                "new_measurement needs the noise of a new reading, but cov gave unequal or "
                "correlated noise: add that reading's variance to the fit's own yourself"
            )
        return np.hypot(std, self._noise_std)

    def _rows(self, H_new: ArrayLike) -> Array:
        return as_array("H_new", H_new, (None, len(self.x)), (len(self.x),))


def transform(fit: LeastSquaresFit, T: Array, offset: Array | float = 0.0) -> LeastSquaresFit:
    """Return the same fit in terms of the unknowns T x + offset."""
    return replace(fit, x=T @ fit.x + offset, _root=T @ fit._root)
