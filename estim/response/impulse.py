"""Impulse responses from records of input and output."""

import warnings
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count
from estim.batch import RankDeficiencyWarning, least_squares
from estim.response.noise import is_coloured, noise_covariance
from estim.response.signals import excitation_order
from estim.response.truncation import check_length


@dataclass(frozen=True, eq=False)
class ImpulseResponseFit:
    """What `fit_impulse_response` found.

    Attributes
    ----------
    g : (length,) array
        The impulse response from lag 0. Its running sum is the step response.
    cov, std_errors : (length, length), (length,) arrays
        For stationary noise. If the residuals are clearly not white, they allow for its colour.
    offset : float
        The output for no input; zero unless it was asked for.
    sigma2 : float
        The variance of the residuals.
    residuals : (N,) array
        NaN for the first length - 1 samples and at gaps.

    Examples
    --------
    >>> fit_impulse_response([1, -1, 1, -1], [3, -1, 1, -3], 1).std_errors.round(4)
    array([0.5774])
    """

    g: Array
    offset: float
    sigma2: float
    cov: Array = field(repr=False)
    residuals: Array = field(repr=False)

    @property
    def std_errors(self) -> Array:
        return np.sqrt(self.cov.diagonal())


def fit_impulse_response(
    u: ArrayLike, y: ArrayLike, length: int, *, offset: bool = False
) -> ImpulseResponseFit:
    """Fit y_t = g_0 u_t + ... + g_{length-1} u_{t-length+1} + v_t by least squares.

    Only equations whose inputs all lie in the record are used, so the system need not start from
    rest. The estimate is unbiased for noise of any colour that is independent of u.

    Parameters
    ----------
    u, y : (N,) arrays
        NaN in y marks a gap. u must be persistently exciting of order `length`.
    length : int
        Long enough for the response to die away.
    offset : bool
        Fit a constant as well.

    Returns
    -------
    ImpulseResponseFit

    Warns
    -----
    TruncationWarning
        If y clearly depends on inputs that are older than `length`.

    Examples
    --------
    >>> from estim import maximum_length_sequence, transfer
    >>> u = maximum_length_sequence(4)
    >>> fit = fit_impulse_response(u, 7 + transfer([3, 2, 1], 1, u), 3, offset=True)
    >>> fit.g.round(9), round(fit.offset, 9)
    (array([3., 2., 1.]), 7.0)
    """
    u, length = as_array("u", u, (None,)), as_count("length", length, 1)
    y, unknowns = as_array("y", y, u.shape, gaps=True), length + bool(offset)
    present = ~np.isnan(y[length - 1 :])
    if present.sum() <= unknowns:
        raise ValueError(
            f"y must give more than {unknowns} equations for length {length}, got {present.sum()}"
        )
    _check_excitation("u", np.diff(u) if offset else u, length)
    H = sliding_window_view(u, length)[:, ::-1]
    H = np.column_stack([H, np.ones(len(H))])[:, :unknowns]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RankDeficiencyWarning)
        fit = least_squares(H, y[length - 1 :])
    if fit.rank < unknowns:
        raise ValueError(f"u must excite all {unknowns} unknowns where y is seen, got {fit.rank}")
    H, residuals, cov = H[present], fit.residuals[present], fit.cov
    if is_coloured(residuals):
        gain = cov / fit.sigma2 @ H.T
        cov = noise_covariance(gain, residuals)
        check_length(u, length, y[length - 1 :], fit.residuals, lambda x: H @ (gain @ x))
    return ImpulseResponseFit(
        g=fit.x[:length],
        offset=float(fit.x[length:].sum()),
        sigma2=fit.sigma2,
        cov=cov[:length, :length],
        residuals=np.concatenate([np.full(length - 1, np.nan), fit.residuals]),
    )


def wiener_hopf(
    u: ArrayLike, y: ArrayLike, length: int, reference: ArrayLike | None = None
) -> Array:
    """Solve r_yr(k) = sum_j g_j r_ur(k - j) for the impulse response, with sample covariances.

    By default r is u itself, and k runs from 0 to length - 1. With a test signal as `reference`, k
    runs twice as far, to allow for a lag between it and u, and the solution is by least squares.
    Noise in y, noise on the measured u and feedback then bring no lasting bias, as long as the
    noises are uncorrelated with r. The ends of the record cause an error of order length / N.

    Parameters
    ----------
    u, y : (N,) arrays
        Their means are removed. N is at least 4 length.
    length : int
    reference : (N,) array, optional

    Returns
    -------
    (length,) array

    Warns
    -----
    TruncationWarning
        If y clearly depends on values of r that are older than `length`.

    Examples
    --------
    >>> from estim import transfer
    >>> u = np.random.default_rng(0).normal(size=5000)
    >>> wiener_hopf(u, transfer([3, 2, 1], 1, u), 3).round(1)
    array([3., 2., 1.])
    """
    u, y, r, lags = _correlation_arguments(u, y, length, reference)
    k, j = np.arange(lags), np.arange(length)
    r_yr = _covariances(y, r, k)
    r_ur = _covariances(u, r, np.arange(1 - length, lags))
    g = np.asarray(np.linalg.lstsq(r_ur[k[:, None] - j + length - 1], r_yr)[0], np.float64)
    _check_memory(g, u, y, r)
    return g


def sequence_response(u: ArrayLike, y: ArrayLike) -> Array:
    """Return the impulse response from a test with a maximum-length sequence, with no solve.

    ::

        R[k] = mean of y_t u_{t-k},    g[k] = M (R[k] + sum R) / (a^2 (M + 1))

    For white output noise over p periods, each value has the variance 2 sigma^2 / (p a^2 (M + 1)).

    Parameters
    ----------
    u : (M,) array
        One period, with the levels +a and -a.
    y : (p M,) array
        Whole periods of the output, less its value at rest, once the start has died away.

    Returns
    -------
    (M,) array
        A response that lasts longer than M samples is wrapped round and added.

    Examples
    --------
    >>> from estim import maximum_length_sequence, transfer
    >>> u = maximum_length_sequence(2)
    >>> sequence_response(u, transfer([3, 2, 1], 1, np.tile(u, 2))[3:])
    array([3., 2., 1.])
    """
    u, y = _sequence_arguments(u, y)
    M, a = len(u), abs(u[0])
    period = y.reshape(-1, M).mean(axis=0)
    R = _circular_correlation(period, u)
    return M * (R + R.sum()) / (a**2 * (M + 1))


def _check_excitation(name: str, u: Array, length: int) -> None:
    order = excitation_order(u, length)
    if order < length:
        raise ValueError(
            f"{name} must be persistently exciting of order {length}, got order {order}"
        )


def _correlation_arguments(
    u: ArrayLike, y: ArrayLike, length: int, reference: ArrayLike | None
) -> tuple[Array, Array, Array, int]:
    u, length = as_array("u", u, (None,)), as_count("length", length, 1)
    y = as_array("y", y, u.shape)
    if len(u) < 4 * length:
        raise ValueError(f"u must hold at least {4 * length} samples for this length, got {len(u)}")
    _check_excitation("u", np.diff(u), length)
    if reference is None:
        return u, y, u, length
    r = as_array("reference", reference, u.shape)
    _check_excitation("reference", np.diff(r), length)
    return u, y, r, 2 * length


def _check_memory(g: Array, u: Array, y: Array, r: Array) -> None:
    """Warn if old values of r explain what g leaves of y. No matrix of N rows by lags is formed."""
    length, r = len(g), r - r.mean()
    residuals = y[length - 1 :] - np.convolve(u, g, "valid")
    residuals -= residuals.mean()
    if not is_coloured(residuals):
        return

    def project(columns: Array) -> Array:
        k = np.arange(length)
        R = len(r) * _covariances(r, r, k)[np.abs(k[:, None] - k)]
        cross = np.column_stack([np.correlate(r, x, "valid")[::-1] for x in columns.T])
        return np.column_stack([np.convolve(r, w, "valid") for w in np.linalg.solve(R, cross).T])

    check_length(r, length, y[length - 1 :], residuals, project)


def _covariances(x: Array, r: Array, lags: np.ndarray) -> Array:
    """Return the sample covariance of x_t with r_{t-k} for each k in `lags`."""
    x, r, N = x - x.mean(), r - r.mean(), len(x)
    return np.array([x[k:] @ r[: N - k] if k >= 0 else x[:k] @ r[-k:] for k in lags]) / N


def _circular_correlation(y: Array, u: Array) -> Array:
    return np.fft.irfft(np.fft.rfft(y) * np.fft.rfft(u).conj(), len(u)) / len(u)


def _sequence_arguments(u: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    u, y = as_array("u", u, (None,)), as_array("y", y, (None,))
    M = len(u)
    if M < 3 or u[0] == 0 or not _has_two_valued_correlation(u / u[0]):
        raise ValueError(
            "u must be one period of a maximum-length sequence with levels +a and -a, "
            "but its autocorrelation is not that of one"
        )
    if not len(y) or len(y) % M:
        raise ValueError(f"y must hold whole periods of {M} samples, got {len(y)} samples")
    return u, y


def _has_two_valued_correlation(u: Array) -> bool:
    expected = np.append(1.0, np.full(len(u) - 1, -1 / len(u)))
    return bool(np.abs(_circular_correlation(u, u) - expected).max() < 1e-9)
