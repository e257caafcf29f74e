"""Coloured measurement noise without a larger state.

If v[k] = Psi v[k-1] + e[k] with white e, the difference z[k] - Psi z[k-1] has white noise. It
measures the state before the step as well as the one after it, and the gain allows for that.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_mean, as_start_covariance, as_vector
from estim._checks import Array, Matrix, as_array, as_matrix, as_square
from estim._numerics.factored import Factored, noise_root, warn_if_too_wide
from estim._numerics.lyapunov import lyapunov_sum
from estim._numerics.roots import root
from estim._shapes import shapes
from estim.kalman.inputs import as_one_run, as_record
from estim.kalman.model import StateSpace, as_noise, each_step, unrolled
from estim.kalman.smoothing import StateEstimates
from estim.systems.structure import ON_THE_CIRCLE

Function = Callable[[Array], ArrayLike]


@shapes(x_pred="n", innovation="m", H="mn", P="nn", F="nn", Q="nn", H_before="mn", R="mm", Psi="mm")
def differencing_step(
    x_pred: Array,
    P: Array,
    innovation: Array,
    F: Array,
    H: Array,
    H_before: Array,
    Q: Array,
    R: Array,
    Psi: Array,
) -> tuple[Array, Array]:
    """Update by a differenced measurement; F and H may be Jacobians.

    Parameters
    ----------
    x_pred : (n,)
        The prediction F x + B u from the last estimate x.
    P : (n, n)
        The covariance of that last estimate, not of the prediction.
    innovation : (m,)
        ``(z - H x_pred) - Psi (z_before - H_before x)``.
    F, Q : (n, n)
    H, H_before : (m, n)
        For this measurement and the one before it.
    R, Psi : (m, m)
        The covariance of e, and the transition of the noise.

    Returns
    -------
    x, P

    Examples
    --------
    >>> one = np.eye(1)
    >>> differencing_step(np.zeros(1), 4 * one, np.ones(1), one, one, one, 0 * one, one, one / 2)
    (array([1.]), array([[2.]]))
    """
    K, P = differencing_gain(P, F, H, H_before, Q, R, Psi)
    return x_pred + K @ innovation, P


def differencing_gain(
    P: Array, F: Array, H: Array, H_before: Array, Q: Array, R: Array, Psi: Array
) -> tuple[Matrix, Array]:
    """Return the gain for a differenced measurement, and the new covariance."""
    D = H @ F - Psi @ H_before  # how the difference sees the state before the step
    S = D @ P @ D.T + H @ Q @ H.T + R
    K = np.linalg.solve(S, D @ P @ F.T + H @ Q).T
    A, G = F - K @ D, np.eye(len(P)) - K @ H
    return K, A @ P @ A.T + G @ Q @ G.T + K @ R @ K.T


def differencing_filter(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike,
    P0: ArrayLike,
    u: ArrayLike | None = None,
    *,
    Psi: ArrayLike,
    first_cov: ArrayLike | None = None,
) -> StateEstimates:
    """Filter measurements whose noise follows v[k] = Psi[k] v[k-1] + e[k].

    The estimates equal those for the larger state of `augment_measurement_noise`. The steps are
    those of `differencing_step`, taken on a square root of P.

    Parameters
    ----------
    model : StateSpace
        Its R is the covariance of the white e, not of v.
    z, x0, P0, u
        As for `kalman_filter`, but without gaps and with a finite P0.
    Psi : (m, m) or (N, m, m)
    first_cov : (m, m), optional
        The covariance of v at the first measurement. By default it is the stationary one, which
        needs constant Psi and R.

    Returns
    -------
    StateEstimates

    Examples
    --------
    >>> constant = StateSpace(F=1, H=1, Q=0, R=3)
    >>> differencing_filter(constant, [2, 2], 0, 4, Psi=0.5).P[:, 0, 0].round(4)
    array([2.    , 1.7143])
    """
    z, Bu, many = as_record(model, z, u)
    (runs, N, _), n = z.shape, model.n_states
    F, H, _, _ = unrolled(model, N)
    gains = _Gains(model, z, P0, Psi, first_cov)
    now, x = as_mean(x0, n, runs if many else None), np.empty((runs, N, n))
    residual = np.zeros_like(z[:, 0])
    for k in range(N):
        now = now @ F[k].T + Bu[:, k]
        now = now + gains.correction(k, F[k], H[k], H[k - 1], z[:, k] - now @ H[k].T, residual)
        x[:, k], residual = now, z[:, k] - now @ H[k].T
    P = gains.covariances()
    if many:
        return StateEstimates(x, np.broadcast_to(P, (runs, N, n, n)))
    return StateEstimates(x[0], P)


def extended_differencing_filter(
    f: Function,
    h: Function,
    Q: ArrayLike,
    R: ArrayLike,
    z: ArrayLike,
    x0: ArrayLike,
    P0: ArrayLike,
    *,
    Psi: ArrayLike,
    f_jacobian: Function,
    h_jacobian: Function,
    first_cov: ArrayLike | None = None,
) -> StateEstimates:
    """Filter x[k] = f(x[k-1]) + w and z[k] = h(x[k]) + v, with v[k] = Psi v[k-1] + e.

    The difference is predicted as h(f(x)) - Psi h(x), and `differencing_step` is applied to the
    Jacobians of f and h at the last estimate and of h at the prediction.

    Parameters
    ----------
    f, h : callable
        From a state (n,) to the next state (n,) and to the measurement (m,).
    Q, R : (n, n), (m, m), or N of either
        The covariances of w and of the white e.
    z, x0, P0, Psi, first_cov
        As for `differencing_filter`, for one run.
    f_jacobian, h_jacobian : callable
        From a state to matrices (n, n) and (m, n).

    Returns
    -------
    StateEstimates

    Examples
    --------
    >>> result = extended_differencing_filter(
    ...     lambda x: x, lambda x: x**2, Q=0.1, R=0.01, z=[4.0] * 40, x0=1.5, P0=1, Psi=0.5,
    ...     f_jacobian=lambda x: np.eye(1), h_jacobian=lambda x: np.diag(2 * x),
    ... )
    >>> result.x[-1].round(4)
    array([2.])
    """
    Q, R = as_square("Q", Q, stack=True), as_square("R", R, stack=True)
    n, m = Q.shape[-1], R.shape[-1]
    shapes = StateSpace(np.eye(n), np.eye(m, n), Q, R)
    z = as_one_run(shapes, z)
    gains = _Gains(shapes, z, P0, Psi, first_cov)
    now, x = as_vector("x0", x0, n), np.empty((len(z), n))
    residual, H_before = np.zeros(m), np.zeros((m, n))

    def measure(state: Array) -> tuple[Array, Array]:
        value = as_vector("h(x)", h(state.copy()), m)
        return value, as_array("h_jacobian(x)", h_jacobian(state.copy()), (m, n))

    for k, measured in enumerate(z):
        F = as_array("f_jacobian(x)", f_jacobian(now.copy()), (n, n))
        now = as_vector("f(x)", f(now), n)
        expected, H = measure(now)
        now = now + gains.correction(k, F, H, H_before, measured - expected, residual)
        expected, H_before = measure(now)
        x[k], residual = now, measured - expected
    return StateEstimates(x, gains.covariances())


class _Gains:
    """The recursion of `differencing_gain` over a record, on a root of P.

    The difference is an ordinary measurement of the states after and before the step together.
    """

    def __init__(
        self, model: StateSpace, z: Array, P0: ArrayLike, Psi: ArrayLike, first: ArrayLike | None
    ) -> None:
        (N, m), n = z.shape[-2:], model.n_states
        self.z, (self.Psi, R) = z, _noise_steps(z, Psi, model.R, first)
        self.Q_root = each_step("Q", np.eye(2 * n, n) @ root(model.Q), N)
        self.R_root, self.seen, self.identity = noise_root(R), np.ones(m, dtype=bool), np.eye(n)
        self.error = Factored.start(as_start_covariance(P0, n), self.R_root)
        self.L, self.lost = np.empty((N, n, n)), [False] * N

    def correction(
        self, k: int, F: Array, H: Array, H_before: Array, miss: Array, residual: Array
    ) -> Array:
        """Take step k; `miss` is z less its prediction, and `residual` what the last step left."""
        n, Psi = len(F), self.Psi[k]
        both = self.error.predict(np.concatenate([F, self.identity]), self.Q_root[k])
        difference = np.concatenate([H, -Psi @ H_before], axis=1)
        update = both.update(difference, self.R_root[k], self.seen)
        innovation = miss - residual @ Psi.T
        if len(update.relations):
            terms = np.abs(self.z[..., k, :]) + np.abs(self.z[..., k - 1, :]) @ np.abs(Psi.T)
            update.check_consistent(innovation, terms, k)
        self.error = update.error.leading(n)
        self.L[k], self.lost[k] = self.error.L, update.lost
        return innovation @ update.K[:n].T

    def covariances(self) -> Array:
        """Return P for each step, with a warning if its digits are gone."""
        warn_if_too_wide(self.lost)
        return self.L @ self.L.mT


def _noise_steps(
    z: Array, Psi: ArrayLike, R: Array, first_cov: ArrayLike | None
) -> tuple[Array, Array]:
    """Return Psi and R for each step. The first measurement has nothing to be differenced with."""
    N, m = z.shape[-2:]
    if np.isnan(z).any():
        raise ValueError("z must have no gaps to be differenced; see augment_measurement_noise")
    Psi = as_matrix("Psi", Psi, m, m, stack=True)
    if first_cov is not None:
        first = as_noise("first_cov", first_cov, m)
    elif Psi.ndim == R.ndim == 2 and np.abs(np.linalg.eigvals(Psi)).max() < 1 - ON_THE_CIRCLE:
        first = lyapunov_sum(Psi, R)
    else:
        raise ValueError("first_cov must be given, since with this Psi and R v is not stationary")
    Psi, R = each_step("Psi", Psi, N).copy(), each_step("R", R, N).copy()
    Psi[0], R[0] = 0.0, first
    return Psi, R
