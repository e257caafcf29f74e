"""What every fit needs: a record that can carry the model, lagged signals, and covariances."""

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_count
from estim._numerics.rank import decompose
from estim.identification.model import Plant, after_gaps, as_signals, monic
from estim.response.filters import transfer
from estim.response.signals import excitation_order

# A combination of regressors of unit length that is shorter than this determines nothing.
_DEPENDENT = 1e-9
# A start is kept this far inside the unit circle, where its filters settle in a usable time.
_LARGEST_ROOT = 0.999


def blank_plant(
    *, na: int = 0, nb: int, nc: int = 0, nd: int = 0, nf: int = 0, delay: int
) -> Plant:
    """Return a plant of these orders whose coefficients are all zero."""
    a, c, d, f = (np.zeros(as_count(*n)) for n in [("na", na), ("nc", nc), ("nd", nd), ("nf", nf)])
    return Plant(a=a, b=np.zeros(as_count("nb", nb, 1)), c=c, d=d, f=f, delay=delay)


def as_record(
    u: ArrayLike, y: ArrayLike, plant: Plant, *, gaps: bool = False, excitation: int = 0
) -> tuple[Array, Array]:
    """Return u and y, if they are long and rich enough for a model of the orders of `plant`."""
    u, y = as_signals(u, y, gaps=gaps)
    n = len(plant.theta)
    rows = np.count_nonzero(usable(plant, y)) if len(y) else 0
    if rows <= n:
        raise ValueError(
            f"y has too few samples for this order: {n} parameters need at least {n + 1} "
            f"equations after the first {plant.start} samples, got {rows}"
        )
    needed = max(len(plant.b) + len(plant.f), excitation)
    found = excitation_order(u, needed)
    if found < needed:
        raise ValueError(
            f"u excites too little: this model and method need excitation of order {needed}, "
            f"got {found}. Use a richer input or a lower order"
        )
    if np.nanmin(y) == np.nanmax(y):
        raise ValueError(f"y must vary, got the constant {np.nanmax(y):g}")
    return u, y


def usable(plant: Plant, y: Array) -> np.ndarray:
    """Mark the prediction errors, from `plant.start` on, that no missing output enters."""
    return ~(np.isnan(y) | after_gaps(y, len(plant.a) + len(plant.d)))[plant.start :]


def lagged(x: Array, first: int, count: int) -> Array:
    """Return the columns x_{t-first}, x_{t-first-1}, ..., with zeros before the record."""
    columns = np.zeros((len(x), count))
    for i, lag in enumerate(range(first, min(first + count, len(x)))):
        columns[lag:, i] = x[: len(x) - lag]
    return columns


def regressors(plant: Plant, u: Array, y: Array) -> Array:
    """Return the rows (-y_{t-1}, ..., u_{t-delay}, ...) for every t, from rest."""
    return np.hstack([-lagged(y, 1, len(plant.a)), lagged(u, plant.delay, len(plant.b))])


def regress(H: Array, z: Array) -> Array:
    """Plain least squares for inner loops: unit columns, and no answer in dependent directions."""
    length = np.linalg.norm(H, axis=0)
    length[length == 0] = 1.0
    return np.linalg.lstsq(H / length, z, rcond=_DEPENDENT)[0] / length


def left_inverse(Phi: Array, Z: Array | None = None) -> Array:
    """Return the gain (Z' Phi)^-1 Z', or that of least squares. Refuse dependent columns."""
    columns = decompose(Phi)
    s, gain = columns.s, columns.U.T
    if Z is not None and s[-1] > _DEPENDENT * s[0]:
        instruments = decompose(Z)
        cosines = instruments.U.T @ columns.U
        shared = np.linalg.svd(cosines, compute_uv=False)[-1]
        if min(instruments.s[-1] / instruments.s[0], shared) <= _DEPENDENT:
            raise ValueError(
                "u excites too little, or the order is too high: the instruments do not "
                f"determine all {Phi.shape[1]} parameters"
            )
        gain = np.asarray(np.linalg.solve(cosines, instruments.U.T), np.float64)
    if s[-1] <= _DEPENDENT * s[0]:
        raise ValueError(
            f"u and y determine only {np.count_nonzero(s > _DEPENDENT * s[0])} of the "
            f"{Phi.shape[1]} parameters: the input excites too little, or is a feedback of the "
            "output, or the order is higher than these data can support"
        )
    return np.ldexp(columns.Vt.T / s / columns.length[:, None], -columns.exponent[:, None]) @ gain


def coloured_covariance(gain: Array, residuals: Array) -> Array:
    """Return K R K', where R is the covariance of a long autoregression fitted to the residuals.

    The gain K has a column for each residual that is not NaN. With R = L L' and L a filter, L' K'
    is that filter run backwards in time, so that R is never formed.
    """
    present = ~np.isnan(residuals)
    v, (n, count) = np.nan_to_num(residuals), gain.shape
    if not v.any():
        return np.zeros((n, n))
    lags = np.arange(round(count ** (1 / 3)) + 1)
    r = np.array([v[lag:] @ v[: len(v) - lag] for lag in lags]) / (count - n)
    d = -np.linalg.solve(r[np.abs(lags[1:, None] - lags[1:])], r[1:])
    backwards = np.zeros((2 * len(v), n))
    backwards[np.flatnonzero(present[::-1])] = gain.T[::-1]
    root = transfer(1, monic(d), backwards)
    return (r[0] + d @ r[1:]) * root.T @ root


def is_stable(coefficients: Array) -> bool:
    """Tell whether 1 + c_1 q^-1 + ... has all its roots inside the unit circle (Schur's test)."""
    c = coefficients.tolist()
    while c:
        k = c.pop()
        if not abs(k) < 1:
            return False
        c = [(x - k * mirror) / (1 - k * k) for x, mirror in zip(c, c[::-1], strict=True)]
    return True


def stabilised(coefficients: Array) -> Array:
    """Reflect the roots that lie outside the unit circle, which keeps the shape of a spectrum."""
    if is_stable(coefficients):
        return coefficients
    roots = np.roots(monic(coefficients))
    size = np.abs(roots)
    outside = size > _LARGEST_ROOT
    roots[outside] *= np.minimum(1 / size[outside], _LARGEST_ROOT) / size[outside]
    return np.asarray(np.poly(roots).real[1:], np.float64)
