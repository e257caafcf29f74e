"""The rungs between least squares and the Kalman filter."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_forgetting
from estim._checks import Array, as_array
from estim._numerics.linalg import reciprocal, symmetric
from estim._numerics.precision import announce
from estim._numerics.roots import root, triangular_root
from estim.kalman._engine.estimates import hide_covariance
from estim.kalman._engine.mismatch import error_covariances
from estim.kalman._engine.record import by_run
from estim.kalman.careful import careful_filter
from estim.kalman.filtering import record_of
from estim.kalman.inputs import as_one_record
from estim.kalman.model import StateSpace, as_model, as_noise, each_step, unrolled
from estim.kalman.smoothing import StateEstimates


@dataclass(frozen=True, eq=False)
class InitialStateFit:
    """What `fit_initial_state` found.

    Attributes
    ----------
    x0, P0 : (n,), (n, n)
        The state one step before the first measurement, and its error covariance.
    x, P : (N, n), (N, n, n)
        That estimate and its covariance, carried forward to each measurement.
    """

    x0: Array
    P0: Array
    x: Array
    P: Array


@dataclass(frozen=True, eq=False)
class LeastSquaresFilterResult(StateEstimates):
    """What `least_squares_filter` found. For many runs, each field has a first axis of runs.

    Attributes
    ----------
    x : (N, n)
        The estimates; NaN in a component that the data do not fix yet.
    P : (N, n, n)
        The recursion's own matrix, the inverse of the weighted normal matrix.
    error_cov : (N, n, n)
        The true error covariance under the model's Q and R. It equals P for minimum-variance
        weights without forgetting, if Q is zero.
    """

    error_cov: Array


def fit_initial_state(
    model: StateSpace, z: ArrayLike, *, u: ArrayLike | None = None, weights: ArrayLike | None = None
) -> InitialStateFit:
    """Fit the start of a known system to all measurements at once, and carry it forward.

    Without process noise x[k] = Phi[k] x0 + c[k], where Phi[k] = F[k] ... F[0] and c is the
    response to the inputs. So z[k] - H c[k] = H Phi[k] x0 + v is a linear model for x0.

    Parameters
    ----------
    model : StateSpace
        Its Q is taken to be zero.
    z, u
        As for `kalman_filter`, for one run.
    weights : (m, m) or (N, m, m), optional
        As for `least_squares_filter`.

    Returns
    -------
    InitialStateFit

    Examples
    --------
    >>> fit = fit_initial_state(StateSpace(F=0.5, H=1, Q=0, R=1), [4, 2, 1])
    >>> fit.x0.round(6), fit.x[:, 0].round(6)
    (array([8.]), array([4., 2., 1.]))
    """
    z, Bu = as_one_record(model, z, u)
    N, n = len(z), model.n_states
    F, H, _, R = unrolled(model, N)
    Phi, c = np.empty((N, n, n)), np.empty((N, n))
    for k in range(N):
        Phi[k] = F[k] @ Phi[k - 1] if k else F[k]
        c[k] = F[k] @ c[k - 1] + Bu[k] if k else Bu[k]
    seen = ~np.isnan(z)
    assumed = each_step("weights", _assumed_noise(model, weights, definite=True), N)
    assumed = np.where(seen[:, None] & seen[..., None], assumed, np.eye(z.shape[1]))
    whiten = np.linalg.inv(np.linalg.cholesky(assumed)) * seen[:, None]
    gain = _left_inverse(whiten @ H @ Phi) @ whiten
    x0 = np.einsum("kij,kj->i", gain, np.where(seen, z, 0.0) - (H @ c[..., None])[..., 0])
    L = triangular_root(np.hstack(list(gain @ root(R))))
    return InitialStateFit(x0, L @ L.T, Phi @ x0 + c, (Phi @ L) @ (Phi @ L).mT)


def least_squares_filter(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike | None = None,
    P0: ArrayLike | None = None,
    u: ArrayLike | None = None,
    *,
    weights: ArrayLike | None = None,
    forgetting: float = 1.0,
) -> LeastSquaresFilterResult:
    """At each step, fit a noise-free path of the system to the measurements so far.

    The path minimises the sum over j <= k of ``forgetting**(k - j) r[j]' W[j] r[j]``, with
    r = z - H x. The recursion is the Kalman filter's with W^-1 for R, and with
    ``P_pred = F P F' / forgetting``; so `kalman_predict` and `kalman_update` are its steps.

    Parameters
    ----------
    model : StateSpace
        Its Q has no effect on the estimates, only on their true error.
    z, x0, P0, u
        As for `kalman_filter`. Without P0 the start is exact.
    weights : (m, m) or (N, m, m), optional
        The positive definite W. The default R^-1 gives the minimum-variance filter. Where a
        component is missing, its row and column are struck from W^-1.
    forgetting : float
        Below 1, this is the fading least-squares filter.

    Returns
    -------
    LeastSquaresFilterResult

    Examples
    --------
    >>> still = StateSpace(F=1, H=1, Q=0, R=1)
    >>> least_squares_filter(still, [0, 3, 9], forgetting=0.5).x[:, 0].round(6)
    array([0., 2., 6.])
    """
    design = replace(as_model(model), Q=0 * model.Q, R=_assumed_noise(model, weights))
    filtered, complaint = careful_filter(design, z, x0, P0, u, as_forgetting(forgetting))
    announce(complaint)
    record, runs = record_of(filtered)
    _, _, Q, R = unrolled(model, len(record))
    error = hide_covariance(error_covariances(record, Q, R), record.estimates.undetermined)
    return LeastSquaresFilterResult(filtered.x, filtered.P, by_run(error, runs))


def state_matrix_filter(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike | None = None,
    P0: ArrayLike | None = None,
    u: ArrayLike | None = None,
    *,
    forgetting: float = 1.0,
) -> StateEstimates:
    """Filter c channels that share one model, with one n x n covariance for all.

    The states of the channels are the columns of a matrix, X = F X + B U + W, z' = H X + v'.
    Stacked into one vector they would have the covariance kron(I, P), and the same estimates.
    `state_matrix_step` is one step.

    Parameters
    ----------
    model : StateSpace
        The model of one channel; H has one row.
    z : (N, c)
        A missing step must be missing in every channel.
    x0 : (n, c), optional
    P0 : (n, n) or float, optional
        Without it the start is exactly diffuse.
    u : (N, p, c), optional
    forgetting : float
        P is divided by this before each step.

    Returns
    -------
    StateEstimates
        x is (N, n, c) and P is (N, n, n).

    Examples
    --------
    >>> result = state_matrix_filter(StateSpace(F=1, H=1, Q=0, R=1), [[1, 10], [3, 30]])
    >>> result.x[-1], result.P[-1]
    (array([[ 2., 20.]]), array([[0.5]]))
    """
    if as_model(model).n_measurements != 1:
        raise ValueError(f"H must have one row, for one channel, got {model.n_measurements}")
    z = as_array("z", z, (None, None), gaps=True)
    N, c = z.shape
    if (np.isnan(z) != np.isnan(z[:, :1])).any():
        raise ValueError(
            "z must have the same gaps in every channel, or they cannot share P; "
            "kalman_filter takes such channels as separate runs"
        )
    if x0 is not None:
        x0 = as_array("x0", x0, (model.n_states, c)).T
    if u is not None and model.n_inputs:
        u = np.moveaxis(as_array("u", u, (N, model.n_inputs, c)), -1, 0)
    filtered, complaint = careful_filter(
        model, z.T[..., None], x0, P0, u, as_forgetting(forgetting)
    )
    announce(complaint)
    return StateEstimates(np.moveaxis(filtered.x, 0, -1), filtered.P[0])


def _assumed_noise(model: StateSpace, weights: ArrayLike | None, definite: bool = False) -> Array:
    """Return W^-1, the noise covariance for which the weights would be the best ones."""
    m = model.n_measurements
    if weights is None:
        return as_noise("R", model.R, m, stack=True, definite=definite)
    W = as_noise("weights", weights, m, stack=True, definite=True)
    each_step("weights", W, model.n_steps or len(W))
    return symmetric(np.linalg.inv(W))


def _left_inverse(blocks: Array) -> Array:
    """Return the (N, n, m) blocks of the pseudo-inverse of the matrix with (N, m, n) blocks."""
    N, m, n = blocks.shape
    A = blocks.reshape(N * m, n)
    scale = reciprocal(np.abs(A).max(axis=0))
    U, sizes, Vt = np.linalg.svd(A * scale, full_matrices=False)
    rank = int((sizes > 1e-14 * sizes[0]).sum())
    if rank < n:
        raise ValueError(
            f"z fixes only {rank} of the {n} directions of the initial state; "
            "least_squares_filter estimates what can be known"
        )
    return U.reshape(N, m, n).dot(Vt * scale / sizes[:, None]).mT
