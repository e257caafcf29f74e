"""A matrix of transfer functions, fitted one output at a time by its simulation error."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_count
from estim._numerics.stability import is_stable, stabilised
from estim.identification.search import ConvergenceWarning, is_negligible
from estim.multivariable._records import as_record, lagged, regress
from estim.multivariable.difference import MatrixPolynomialFit
from estim.multivariable.subspace import fit_subspace
from estim.response.filters import transfer

_HALVINGS = 20


def fit_transfer_matrix(
    u: ArrayLike, y: ArrayLike, order: int, delay: int = 1, *, iterations: int = 100
) -> MatrixPolynomialFit:
    """Fit each output by transfer functions that share one denominator.

    ::

        y_i = (B_i1 u_1 + ... + B_ip u_p) / A_i + v_i

    Each row minimises its sum of squared v by Gauss-Newton steps, starting from the poles that
    `fit_subspace` finds for it. The plant must be stable, but need not start at rest. The fit is
    consistent for noise of any colour that is independent of u; the standard errors need it white.

    Parameters
    ----------
    u, y : (N, p), (N, m) arrays, or (N,) for one channel
        Deviations from an operating point, without gaps.
    order : int
        The number of coefficients in every A_i and B_ij.
    delay, iterations : int

    Returns
    -------
    MatrixPolynomialFit
        The matrices in `a` are diagonal, and the residuals are the errors of simulation.

    Raises
    ------
    ValueError
        If the samples are too few, the input excites too little, or the order is not supported.

    Warns
    -----
    ConvergenceWarning
        If a search stopped short; `converged` is then False.

    Examples
    --------
    >>> u = np.random.default_rng(0).standard_normal((80, 2))
    >>> fit = fit_transfer_matrix(u, transfer([0, 1], [1, -0.5], u @ [1, 3]), 1)
    >>> fit.a.round(9), fit.b.round(9)
    (array([[[-0.5]]]), array([[[1., 3.]]]))
    """
    u, y = as_record(u, y)
    n, delay = as_count("order", order, 1), as_count("delay", delay)
    iterations = as_count("iterations", iterations)
    starts = [fit_subspace(u, output, n, 2 * n, delay).plant.poles for output in y.T]

    (N, m), p = y[delay:].shape, u.shape[1]
    # An impulse as one more input, with a numerator of its own, stands for the initial state.
    inputs = np.column_stack([u[:N], np.arange(N) == 0])
    a, b = np.zeros((2, n, m, m)), np.zeros((2, n, m, p))
    residuals, unfinished = np.zeros((N, m)), []
    for i, poles in enumerate(starts):
        start = stabilised(np.asarray(np.poly(poles).real[1:], np.float64))
        theta, residuals[:, i], G, converged = _fit_row(inputs, y[delay:, i], start, iterations)
        unfinished += [] if converged else [i]
        sigma = np.linalg.norm(residuals[:, i]) / np.sqrt(N - len(theta))
        both = np.array([theta, sigma * np.linalg.norm(G, axis=1)])
        a[:, :, i, i], b[:, :, i] = both[:, :n], both[:, n:].reshape(2, n, p + 1)[..., :p]
    if unfinished:
        message = (
            f"the fit did not converge for the outputs {unfinished}. The order may be too high "
            "for these data; do not rely on the estimate or its standard errors"
        )
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    S = residuals.T @ residuals / (N - n * (p + 2))
    return MatrixPolynomialFit(a[0], b[0], delay, a[1], b[1], residuals, S, not unfinished)


def _fit_row(u: Array, y: Array, a: Array, iterations: int) -> tuple[Array, Array, Array, bool]:
    """Return the coefficients, the residuals, a root of (J'J)^-1, and whether they settled."""
    rows, b, error = _numerators(a, u, y)
    while True:
        slopes = np.hstack([-_filtered_lags(a, (y - error)[:, None], 1), rows])
        step, G = regress(slopes, error[:, None])
        if G.shape[1] < len(G):
            raise ValueError(f"order must be lower for these data, got {len(a)}")
        converged = is_negligible(slopes @ step[:, 0], error, y)
        if converged or not iterations:
            break
        trials = (a + step[: len(a), 0] / 2**halving for halving in range(_HALVINGS))
        fits = ((trial, *_numerators(trial, u, y)) for trial in trials if is_stable(trial))
        better = next((fit for fit in fits if fit[-1] @ fit[-1] < error @ error), None)
        if better is None:
            break
        (a, rows, b, error), iterations = better, iterations - 1
    return np.concatenate([a, b]), error, G, converged


def _numerators(a: Array, u: Array, y: Array) -> tuple[Array, Array, Array]:
    """For one denominator, return the regressors, the best numerators and the residuals."""
    rows = _filtered_lags(a, u, 0)
    b = regress(rows, y[:, None])[0][:, 0]
    return rows, b, y - rows @ b


def _filtered_lags(a: Array, signal: Array, first: int) -> Array:
    """Return signal / A at len(a) lags from `first` on, from rest."""
    n = len(a)
    padded = np.vstack([np.zeros((n, signal.shape[1])), transfer(1, np.r_[1, a], signal)])
    return lagged(padded, range(first, first + n), range(n, len(padded)))
