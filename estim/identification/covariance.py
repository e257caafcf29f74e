"""The gain of a linear estimate, and its covariance in coloured noise."""

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.rank import decompose
from estim.identification.model import monic
from estim.response.filters import transfer

_MOST_LAGS = 200
_RESTORATIONS = 2


def left_inverse(Phi: Array, Z: Array | None = None, *, tolerance: float = 1e-9) -> Array:
    """Return the gain (Z' Phi)^-1 Z', or that of least squares. Refuse dependent columns.

    They count as dependent if, at unit length, they have a combination shorter than `tolerance`.
    """
    columns = decompose(Phi)
    s, gain = columns.s, columns.U.T
    if Z is not None and s[-1] > tolerance * s[0]:
        instruments = decompose(Z)
        cosines = instruments.U.T @ columns.U
        shared = np.linalg.svd(cosines, compute_uv=False)[-1]
        if min(instruments.s[-1] / instruments.s[0], shared) <= tolerance:
            raise ValueError(
                "u excites too little, or the order is too high: the instruments do not "
                f"determine all {Phi.shape[1]} parameters"
            )
        gain = np.asarray(np.linalg.solve(cosines, instruments.U.T), np.float64)
    if s[-1] <= tolerance * s[0]:
        raise ValueError(
            f"u and y determine only {np.count_nonzero(s > tolerance * s[0])} of the "
            f"{Phi.shape[1]} parameters: the input excites too little, or is a feedback of the "
            "output, or the order is higher than these data can support"
        )
    return np.ldexp(columns.Vt.T / s / columns.length[:, None], -columns.exponent[:, None]) @ gain


def coloured_covariance(gain: Array, residuals: Array, *, fitted: bool = True) -> Array:
    """Return K R K', where R is the covariance of a long autoregression fitted to the residuals.

    The gain K has a column for each residual that is not NaN.

    A fit takes out of its residuals the very part of the noise that makes its errors. If they are
    `fitted`, the expected share of that part is put back, and the result is widened for the scatter
    of the autoregression itself, as Student's t would widen it.
    """
    present = ~np.isnan(residuals)
    v, (n, count) = np.nan_to_num(residuals), gain.shape
    if not v.any():
        return np.zeros((n, n))
    if not fitted:
        r = _lagged_products(v[:, None], round(count ** (1 / 3))) / (count - n)
        root = _root(gain.T, present, r)
        return root.T @ root
    basis, triangle = np.linalg.qr(gain.T)
    left = r = _autocovariances(v, count)
    root, taken = _root(basis, present, r), np.zeros((len(v), basis.shape[1]))
    for _ in range(_RESTORATIONS):
        taken[present] = basis @ np.asarray(np.linalg.qr(root, mode="r")).T
        r = left + _lagged_products(taken, len(r) - 1) / count
        root = _root(basis, present, r)
    root = root @ triangle
    return (1 + 4 * (len(r) - 1) / count) * root.T @ root


def innovation_variance(residuals: Array) -> float:
    """Return the part of the variance that the autoregression of these residuals leaves."""
    return _levinson(_autocovariances(residuals, len(residuals)))[1][-1] if residuals.any() else 0.0


def _autocovariances(v: Array, count: int) -> Array:
    """Take twice the lags that AIC would: a weak, slow drift matters little to prediction alone."""
    r = _lagged_products(v[:, None], min(int(2 * count**0.5), count // 4, _MOST_LAGS)) / count
    aic = count * np.log(_levinson(r)[1]) + 2 * np.arange(len(r))
    return r[: max(round(count ** (1 / 3)), 2 * int(aic.argmin())) + 1]


def _lagged_products(X: Array, lags: int) -> Array:
    return np.array([np.vdot(X[lag:], X[: len(X) - lag]) for lag in range(lags + 1)])


def _levinson(r: Array) -> tuple[Array, list[float]]:
    """Return the whitening filter of the highest order, and the variance left at each order."""
    d, variances = np.zeros(0), [float(r[0])]
    for m in range(1, len(r)):
        k = -(r[m] + d @ r[m - 1 : 0 : -1]) / variances[-1]
        d = np.append(d + k * d[::-1], k)
        variances.append(variances[-1] * (1 - k * k))
    return d, variances


def _root(columns: Array, present: Mask, r: Array) -> Array:
    """Return L' columns, for R = L L'. L is a filter, and L' is that filter run backwards."""
    d, variances = _levinson(r)
    backwards = np.zeros((2 * len(present), columns.shape[1]))
    backwards[np.flatnonzero(present[::-1])] = columns[::-1]
    return transfer(variances[-1] ** 0.5, monic(d), backwards)
