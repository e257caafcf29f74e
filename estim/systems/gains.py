"""Filters whose gain is given rather than best, and their true error."""

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_mean, as_start_covariance
from estim._checks import Array, Matrix, as_matrix
from estim._numerics.factored import accumulate
from estim._numerics.roots import root
from estim.kalman.inputs import as_record
from estim.kalman.model import StateSpace, as_model, count_steps, each_step, unrolled
from estim.kalman.smoothing import StateEstimates
from estim.systems.riccati import steady_state


def error_covariance(
    model: StateSpace, K: ArrayLike, P0: ArrayLike, *, steps: int | None = None
) -> Array:
    """Return the true error covariance of a filter that uses the gains K on this model.

    ::

        P = (I - K H) (F P F' + Q) (I - K H)' + K R K'

    Parameters
    ----------
    model : StateSpace
        The truth. The filter shares its F and H, but may believe in other noises.
    K : (n, m) or (N, n, m)
        Any gains, such as ``kalman_filter(wrong_model, ...).K``.
    P0 : (n, n) or float
        The true covariance of the error at the start.
    steps : int, optional
        Needed if both K and the model are constant.

    Returns
    -------
    (N, n, n)

    Examples
    --------
    >>> error_covariance(StateSpace(F=1, H=1, Q=0, R=4), 0.5, P0=0, steps=3)[:, 0, 0]
    array([1.    , 1.25  , 1.3125])
    """
    n = as_model(model).n_states
    K = as_matrix("K", K, n, model.n_measurements, stack=True)
    N = count_steps(model, len(K) if steps is None and K.ndim == 3 else steps)
    return _propagate(model, each_step("K", K, N)[:, None], as_start_covariance(P0, n))[0]


def constant_gain_filter(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike,
    P0: ArrayLike,
    u: ArrayLike | None = None,
    *,
    K: ArrayLike | None = None,
) -> StateEstimates:
    """Filter with one gain throughout: x = x_pred + K (z - H x_pred).

    Parameters
    ----------
    model, z, x0, u
        As for `kalman_filter`. A missing component corrects nothing.
    P0 : (n, n) or float
        The covariance of the error of x0. It has no effect on the estimates.
    K : (n, m), optional
        The steady-state Kalman gain by default.

    Returns
    -------
    StateEstimates
        P is the true error covariance for this gain, never below the Kalman filter's.

    Examples
    --------
    >>> constant_gain_filter(StateSpace(F=1, H=1, Q=1, R=2), [8, 8, 8], 0, 1).x[:, 0].round(9)
    array([4., 6., 7.])
    """
    z, Bu, many = as_record(model, z, u)
    (runs, N, m), n = z.shape, model.n_states
    K = steady_state(model).K if K is None else as_matrix("K", K, n, m)
    F, H, _, _ = unrolled(model, N)
    seen = ~np.isnan(z)
    now, x = as_mean(x0, n, runs if many else None), np.empty((runs, N, n))
    for k in range(N):
        now = now @ F[k].T + Bu[:, k]
        x[:, k] = now = now + np.where(seen[:, k], z[:, k] - now @ H[k].T, 0.0) @ K.T
    patterns = seen[:1] if (seen == seen[0]).all() else seen
    P = _propagate(model, K * patterns.swapaxes(0, 1)[:, :, None], as_start_covariance(P0, n))
    P = np.broadcast_to(P, (runs, N, n, n))
    return StateEstimates(x, P) if many else StateEstimates(x[0], P[0])


def _propagate(model: StateSpace, K: Matrix, P0: Array) -> Array:
    """Follow a root of P under gains (N, runs, n, m); return P as (runs, N, n, n)."""
    F, H, Q_root, R_root = (
        each_step(name, M, len(K))[:, None]
        for name, M in zip("FHQR", (model.F, model.H, root(model.Q), root(model.R)), strict=True)
    )
    A = np.eye(len(P0)) - K @ H
    noise = np.concatenate([A @ Q_root, K @ R_root], axis=-1)
    return accumulate(A @ F, noise, root(P0)).swapaxes(0, 1)
