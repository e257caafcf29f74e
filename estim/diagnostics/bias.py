"""Friedland's two-stage filter: find a constant bias in the innovations, and take it out."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_prior
from estim._checks import Array, Mask, as_covariance, as_floats, as_matrix
from estim._frozen import ReadOnly
from estim._numerics.linalg import deviations, diagonal, spread, symmetric
from estim._numerics.roots import cholesky
from estim._shapes import shapes
from estim.diagnostics.result import FilterRun
from estim.kalman.filtering import KalmanResult, kalman_filter
from estim.kalman.inputs import as_one_run
from estim.kalman.model import StateSpace, each_step, unrolled
from estim.kalman.steps import kalman_update

# A pivot of this share of its variance still has seven digits.
_CLEARANCE = 1e-9


@dataclass(frozen=True, eq=False)
class TwoStageRun(ReadOnly):
    """What `two_stage_filter` found.

    Attributes
    ----------
    compensated : FilterRun
        The estimates of the state with the bias taken out, and their innovations.
    blind : KalmanResult
        The first stage, which ignores the bias.
    bias, bias_cov : (N, p), (N, p, p)
        The estimate of b after each measurement, and its error covariance.

    Examples
    --------
    >>> known = StateSpace(F=1, H=1, Q=0, R=1)
    >>> two_stage_filter(known, [4.0], 0, 0, C=1, bias_cov=1).bias
    array([[2.]])
    """

    compensated: FilterRun
    blind: KalmanResult
    bias: Array
    bias_cov: Array


@shapes(b="p", P_b="pp", V="np", innovation="m", S="mm", K="nm", F="nn", H="mn", D="np", C="mp")
def bias_step(
    b: Array,
    P_b: Array,
    V: Array,
    innovation: Array,
    S: Array,
    K: Array,
    F: Array,
    H: Array,
    D: Array,
    C: Array,
) -> tuple[Array, Array, Array]:
    """Improve the estimate of a bias by one innovation of the filter that ignores it.

    That filter's x and P are then compensated as ``x + V b`` and ``P + V P_b V'``.

    Parameters
    ----------
    b, P_b : (p,), (p, p)
        The estimate of the bias so far.
    V : (n, p)
        What a unit of bias adds to the filter's estimate when it is allowed for; zero at first.
    innovation, S, K : (m,), (m, m), (n, m)
        From the filter's latest step. A missing component is NaN, and its column of K is zero.
    F, H, D, C : (n, n), (m, n), (n, p), (m, p)
        The model of that step, as in `two_stage_filter`.

    Returns
    -------
    b, P_b, V

    Examples
    --------
    >>> one, zero = np.eye(1), np.zeros((1, 1))
    >>> innovation, S, K = np.array([8.0]), 2 * one, one / 2
    >>> bias_step(np.zeros(1), 2 * one, zero, innovation, S, K, F=one, H=one, D=zero, C=one)
    (array([4.]), array([[1.]]), array([[-0.5]]))
    """
    U = F @ V + D
    H_b = H @ U + C
    b, P_b = kalman_update(b, P_b, innovation, H_b, S)
    return b, P_b, U - K @ H_b


def two_stage_filter(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike | None,
    P0: ArrayLike | None,
    u: ArrayLike | None = None,
    *,
    bias_cov: ArrayLike,
    D: ArrayLike | None = None,
    C: ArrayLike | None = None,
) -> TwoStageRun:
    """Estimate a constant bias b from the innovations of a filter that ignores it, and correct it.

    ::

        x[k] = F x[k-1] + B u + D b + w,    z[k] = H x[k] + C b + v

    The answer is that of one Kalman filter on x and b together. Where the second stage would lose
    digits, or meets an exact reading or a diffuse start, that filter is run in square-root form.

    Parameters
    ----------
    model, z, x0, P0, u
        As for `kalman_filter`, for one run. None for x0 and P0 is the diffuse start.
    bias_cov : (p, p) or float
        The covariance of b before any data; a number c means c I. Its mean is zero. ``inf``, alone
        or on the diagonal, says that nothing is known.
    D : (n, p) or (N, n, p), optional
        How the bias pushes the state. It is not the model's feedthrough, ``model.D``, which adds
        its share of u to z as in any filter.
    C : (m, p) or (N, m, p), optional
        How it shifts the measurements. At least one of D and C is needed.

    Examples
    --------
    A level that is thought to be still rises by 2 at each step:

    >>> still = StateSpace(F=1, H=1, Q=0, R=1)
    >>> run = two_stage_filter(still, [2, 4, 6, 8, 10], 0, 1e6, D=1, bias_cov=1e6)
    >>> run.blind.x[-1].round(3), run.compensated.x[-1].round(3), run.bias[-1].round(3)
    (array([6.]), array([10.]), array([2.]))
    """
    z = as_one_run(model, z)
    (N, m), n = z.shape, model.n_states
    D, C = _couplings(D, C, N, n, m)
    p = D.shape[-1]
    P_b, open_bias = _as_bias_prior(bias_cov, p)
    blind = kalman_filter(model, z, x0, P0, u, form="sqrt")
    mean, P0, open_state = as_prior(x0, P0, n, None)
    unknown = np.concatenate([open_state, open_bias])
    with np.errstate(all="ignore"):
        if not unknown.any() and (run := _second_stage(model, blind, P_b, D, C)):
            return run
    start = np.block([[P0, np.zeros((n, p))], [np.zeros((p, n)), P_b]])
    start[unknown, unknown] = np.inf
    both = kalman_filter(_with_bias(model, D, C), z, np.append(mean, np.zeros(p)), start, u, "sqrt")
    states = both.x[:, :n], both.P[:, :n, :n], both.x_pred[:, :n], both.P_pred[:, :n, :n]
    compensated = FilterRun(*states, both.innovation, both.S)
    return TwoStageRun(compensated, blind, both.x[:, n:], both.P[:, n:, n:])


def _as_bias_prior(bias_cov: ArrayLike, p: int) -> tuple[Array, Mask]:
    """Return the finite part of the covariance of b, and which components are unknown."""
    cov = as_floats("bias_cov", bias_cov)
    cov = np.diag(np.full(p, cov)) if cov.ndim == 0 else cov
    if cov.shape != (p, p):
        raise ValueError(f"bias_cov must have shape ({p}, {p}) or be a number, got {cov.shape}")
    unknown = np.diagonal(cov) == np.inf
    cov[unknown, unknown] = 0.0
    return as_covariance("bias_cov", cov), unknown


def _second_stage(
    model: StateSpace, blind: KalmanResult, P_b: Array, D: Array, C: Array
) -> TwoStageRun | None:
    """Repeat `bias_step`; return None if S or P_b is too near singular for it to keep digits."""
    N, n, p = D.shape
    F, H, _, R = unrolled(model, N)
    if not _resolved(blind.S, spread(H, deviations(blind.P_pred)) ** 2 + diagonal(R)):
        return None
    b, cov, V = np.zeros((N + 1, p)), np.empty((N + 1, p, p)), np.zeros((N + 1, n, p))
    cov[0] = P_b
    for k, heard in enumerate(zip(blind.innovation, blind.S, blind.K, strict=True)):
        try:
            b[k + 1], cov[k + 1], V[k + 1] = bias_step(
                b[k], cov[k], V[k], *heard, F[k], H[k], D[k], C[k]
            )
        except (np.linalg.LinAlgError, ValueError):
            return None
    cov = symmetric(cov)
    b.flags.writeable = cov.flags.writeable = False
    U = F @ V[:-1] + D
    M = H @ U + C
    compensated = FilterRun(
        x=blind.x + (V[1:] @ b[1:, :, None])[..., 0],
        P=blind.P + symmetric(V[1:] @ cov[1:] @ V[1:].mT),
        x_pred=blind.x_pred + (U @ b[:-1, :, None])[..., 0],
        P_pred=blind.P_pred + symmetric(U @ cov[:-1] @ U.mT),
        innovation=blind.innovation - (M @ b[:-1, :, None])[..., 0],
        S=blind.S + symmetric(M @ cov[:-1] @ M.mT),
    )
    if not (_resolved(cov, diagonal(cov)) and _resolved(blind.S, diagonal(compensated.S))):
        return None
    return TwoStageRun(compensated, blind, b[1:], cov[1:])


def _resolved(P: Array, variances: Array) -> bool:
    """Tell whether each pivot of each P stands well clear of the round-off in `variances`."""
    return bool((diagonal(cholesky(P)) ** 2 > _CLEARANCE * variances).all())


def _with_bias(model: StateSpace, D: Array, C: Array) -> StateSpace:
    """Return the model of (x, b)."""
    x, b = np.split(np.eye(sum(D.shape[1:])), [model.n_states], axis=1)
    F = x @ (model.F @ x.T + D @ b.T) + b @ b.T
    B = None if model.B is None else x @ model.B
    return StateSpace(F, model.H @ x.T + C @ b.T, x @ model.Q @ x.T, model.R, B, model.D)


def _couplings(
    D: ArrayLike | None, C: ArrayLike | None, N: int, n: int, m: int
) -> tuple[Array, Array]:
    """Return D and C for each step, with zeros for the one that is left out."""
    if D is None:
        if C is None:
            raise ValueError("D or C must be given, to say where the bias enters")
        D = np.zeros((n, as_matrix("C", C, m, None, stack=True).shape[-1]))
    D = as_matrix("D", D, n, None, stack=True)
    p = D.shape[-1]
    C = np.zeros((m, p)) if C is None else as_matrix("C", C, m, p, stack=True)
    return each_step("D", D, N), each_step("C", C, N)
