"""The steady state of the filter: the algebraic Riccati equation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, Matrix, as_matrix
from estim._numerics.linalg import deviations, diagonal, rescaled, symmetric, visibility
from estim._numerics.roots import cholesky
from estim.kalman.model import StateSpace, as_model
from estim.recursive.updates import joseph_update, prior_gain
from estim.systems.gramians import lyapunov_sum
from estim.systems.structure import ON_THE_CIRCLE, Poles, hidden_part, is_detectable

_NO_STEADY_STATE = "the filter has no stable steady state: "


@dataclass(frozen=True, eq=False)
class SteadyState:
    """The values at which the filter of a constant model settles.

    Attributes
    ----------
    P_pred, P : (n, n)
        The covariance before and after a measurement.
    S, K : (m, m), (n, m)
        The innovation covariance and the gain.
    poles : (n,) complex
        The eigenvalues of (I - K H) F, largest first; all lie inside the unit circle.
    """

    P_pred: Array
    P: Array
    S: Array
    K: Matrix
    poles: Poles


def steady_state(model: StateSpace) -> SteadyState:
    """Solve P = F (P - P H' (H P H' + R)^-1 H P) F' + Q for the P_pred with a stable filter.

    The solution comes by doubling, and is refined by Newton's method where needed, which also
    serves a singular R and unstable states that no noise drives.

    Parameters
    ----------
    model : StateSpace
        With constant F, H, Q and R.

    Returns
    -------
    SteadyState

    Raises
    ------
    ValueError
        If there is none: the model is not detectable, or a pole would lie on the unit circle.

    Examples
    --------
    >>> steady = steady_state(StateSpace(F=1, H=1, Q=1, R=2))
    >>> steady.P_pred.round(9), steady.K.round(9), steady.poles.round(9)
    (array([[2.]]), array([[0.5]]), array([0.5+0.j]))
    """
    F, H, Q, R = constant_matrices(model)
    if not is_detectable(F, H):
        raise ValueError(
            _NO_STEADY_STATE + "the model is not detectable, since a motion that does not die "
            "away is never measured (see unobservable_directions)"
        )
    undriven = np.abs(hidden_part(F.T, Q)[1])
    if (np.abs(undriven - 1) <= ON_THE_CIRCLE).any():
        raise ValueError(
            _NO_STEADY_STATE + "no process noise drives a motion on the unit circle, so its "
            "variance and gain tend to zero (see uncontrollable_directions)"
        )
    weight = visibility(F[None], H[None])
    weight = np.where(weight > 0, weight, 1.0)
    scaled = F * weight[:, None] / weight, H / weight, rescaled(Q, weight), R
    P = rescaled(_stabilising_solution(*scaled), 1 / weight)
    K = prior_gain(P, H, R)
    return SteadyState(
        P, symmetric(joseph_update(P, H, R, K)), symmetric(H @ P @ H.T + R), K, _poles(F, H, K)
    )


def closed_loop_poles(model: StateSpace, K: ArrayLike) -> Poles:
    """Return the eigenvalues of (I - K H) F, largest first, for any gain K of shape (n, m).

    The filter forgets its start, and its error stays bounded, if all lie inside the unit circle.

    Examples
    --------
    >>> closed_loop_poles(StateSpace(F=1, H=1, Q=1, R=1), 0.25)
    array([0.75+0.j])
    """
    F, H, _, _ = constant_matrices(model)
    return _poles(F, H, as_matrix("K", K, len(F), len(H)))


def constant_matrices(model: StateSpace) -> tuple[Array, Array, Array, Array]:
    """Return F, H, Q and R of a model in which they do not change."""
    for name in "FHQR":
        if getattr(as_model(model), name).ndim == 3:
            raise ValueError(f"the model must be constant, but has one {name} for each step")
    return model.F, model.H, model.Q, model.R


def doubled(F: Array, Q: Array, J: Array) -> tuple[Array, Array, Array]:
    """Return the F, Q and J with which P -> F (P^-1 + J)^-1 F' + Q does two steps at once."""
    A = np.eye(F.shape[-1]) + Q @ J
    AF, AQ = np.linalg.solve(A, F), np.linalg.solve(A, Q)
    return F @ AF, symmetric(Q + F @ AQ @ F.mT), symmetric(J + F.mT @ J @ AF)


def riccati_doubling(F: Array, H: Array, Q: Array, R: Array) -> Array:
    """Return P_pred after 1, 2, 4, 8, ... steps from P = 0, once it no longer changes."""
    P, J = Q, H.T @ np.linalg.solve(R, H)
    for _ in range(64):
        before = P
        F, P, J = doubled(F, P, J)
        if np.array_equal(P, before):
            break
    return P


def _poles(F: Array, H: Array, K: Matrix) -> Poles:
    poles = np.linalg.eigvals(F - K @ H @ F).astype(np.complex128)
    return poles[np.argsort(-np.abs(poles), kind="stable")]


def _gain(F: Array, H: Array, P: Array, R: Array, margin: float = 1e-13) -> Matrix:
    """Return the gain for P_pred, or raise LinAlgError if it gives no stable filter."""
    if np.isnan(cholesky(H @ P @ H.T + R)).any():
        raise np.linalg.LinAlgError("S is singular, as a measurement is predicted without error")
    K = prior_gain(P, H, R)
    if abs(_poles(F, H, K)[0]) >= 1 - margin:
        raise np.linalg.LinAlgError("a closed-loop pole lies on the unit circle")
    return K


def _change(P: Array, before: Array) -> float:
    sizes = deviations(P) + deviations(before)
    return float((np.abs(P - before) / (np.outer(sizes, sizes) + 1e-300)).max())


def _stabilising_solution(F: Array, H: Array, Q: Array, R: Array) -> Array:
    with np.errstate(all="ignore"):
        try:
            P = riccati_doubling(F, H, Q, R)
            K = _gain(F, H, P, R)
            if _change(F @ joseph_update(P, H, R, K) @ F.T + Q, P) < 1e-14:
                return P
        except np.linalg.LinAlgError:
            pass
        try:
            return _newton(F, H, Q, R)
        except np.linalg.LinAlgError as error:
            raise ValueError(_NO_STEADY_STATE + str(error)) from None


def _newton(F: Array, H: Array, Q: Array, R: Array) -> Array:
    """Alternate between the covariance of a stable gain and the best gain for that covariance."""
    # Noise on every state and sensor gives a stable gain to begin with.
    unit = np.diag(diagonal(H @ H.T) + ~H.any(axis=1))
    P = riccati_doubling(F, H, np.eye(len(F)), unit)
    K, last = _gain(F, H, P, unit), np.inf
    for _ in range(200):
        before, P = P, lyapunov_sum(F - F @ K @ H, F @ K @ R @ K.T @ F.T + Q)
        K = _gain(F, H, P, R)
        change = np.abs(P - before).max()
        if _change(P, before) < 1e-14 or last <= change <= 1e-7 * np.abs(P).max():
            break
        last = change
    # Towards a pole on the circle the method only creeps, and round-off halts it just inside.
    _gain(F, H, P, R, margin=1e-7)
    return P
