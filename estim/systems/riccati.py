"""The steady state of the filter: the algebraic Riccati equation."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import EPS, Array, Matrix, as_matrix
from estim._numerics.factored import Factored, Update, noise_root
from estim._numerics.linalg import (
    deviations,
    diagonal,
    padded,
    rescaled,
    spread,
    symmetric,
    visibility,
)
from estim._numerics.lyapunov import lyapunov_root
from estim._numerics.precision import TOLERANCE, warn
from estim._numerics.roots import root
from estim.kalman.model import StateSpace, as_model
from estim.recursive.updates import joseph_update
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
    serves a singular R and unstable states that no noise drives. Where P is singular to working
    precision, the square-root filter is run until it settles.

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
    L, blurred = _stabilising_solution(*scaled)
    update = _update(L := L / weight[:, None], H, R)
    if blurred or update.lost:
        warn(
            "round-off has taken the digits of the steady P, since the readings are too precise "
            "beside P_pred: give an exact sensor a variance of 0"
        )
    P_pred, P, S = (M @ M.T for M in (L, update.error.L, update.Y))
    return SteadyState(P_pred, P, S, update.K, _poles(F, H, update.K))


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


def _update(L: Array, H: Array, R: Array) -> Update:
    R_root = noise_root(R)
    # An exact reading that tells less than the round-off in L L' counts as predicted without error.
    round_off = None if diagonal(R_root).all() else np.diag(1e-9 * np.linalg.norm(L, axis=1))
    return Factored(L, round_off).update(H, R_root, np.ones(len(H), dtype=bool))


def _gain(F: Array, H: Array, L: Array, R: Array, margin: float = 1e-13) -> Array:
    """Return the gain for P_pred = L L', or raise LinAlgError if it gives no stable filter."""
    if not np.isfinite(L).all():
        raise np.linalg.LinAlgError("P overflows")
    update = _update(L, H, R)
    if len(update.relations):
        raise np.linalg.LinAlgError("S is singular, as a measurement is predicted without error")
    if abs(_poles(F, H, update.K)[0]) >= 1 - margin:
        raise np.linalg.LinAlgError("a closed-loop pole lies on the unit circle")
    return update.K


def _change(P: Array, before: Array) -> float:
    sizes = deviations(P) + deviations(before)
    return float((np.abs(P - before) / (np.outer(sizes, sizes) + 1e-300)).max())


def _stabilising_solution(F: Array, H: Array, Q: Array, R: Array) -> tuple[Array, bool]:
    """Return a root of P_pred, and whether it holds too few digits for the P after an update."""
    noisy = diagonal(noise_root(R)).all()
    with np.errstate(all="ignore"):
        try:
            L = _solved(F, H, Q, R)
        except (np.linalg.LinAlgError, ValueError) as error:
            if noisy and (settled := _settled(F, H, Q, R)) is not None:
                return settled, False
            raise ValueError(f"{_NO_STEADY_STATE}to working precision, {error}") from None
        update = _update(L, H, R)
        blur = EPS * spread(np.eye(len(F)) - update.K @ H, deviations(L @ L.T)) ** 2
        if not noisy or (blur <= TOLERANCE * (update.error.L**2).sum(axis=1)).all():
            return L, False
        settled = _settled(F, H, Q, R)
        return (L, True) if settled is None else (settled, False)


def _solved(F: Array, H: Array, Q: Array, R: Array) -> Array:
    """Return a root of P_pred, by doubling or else by Newton's method."""
    with suppress(np.linalg.LinAlgError):
        P = riccati_doubling(F, H, Q, R)
        K = _gain(F, H, L := root(P), R)
        if _change(F @ joseph_update(P, H, R, K) @ F.T + Q, P) < 1e-14:
            # Where P is nearly singular, a small residual does not prove it right.
            return L if np.linalg.eigvalsh(padded(P, 0.0))[0] > 1e-4 else _newton(F, H, Q, R, K)
    # Noise on every state and sensor gives a stable gain to begin with.
    unit = np.diag(diagonal(H @ H.T) + ~H.any(axis=1))
    P = riccati_doubling(F, H, np.eye(len(F)), unit)
    L = _newton(F, H, Q, R, _gain(F, H, root(P), unit))
    # Towards a pole on the circle the method only creeps, and round-off halts it just inside.
    _gain(F, H, L, R, margin=1e-7)
    return L


def _newton(F: Array, H: Array, Q: Array, R: Array, K: Array) -> Array:
    """Alternate between the covariance of a stable gain and the best gain for that covariance."""
    P, Q_root, R_root, changes = np.zeros_like(F), root(Q), root(R), [np.inf]
    for _ in range(200):
        L = lyapunov_root(F - F @ K @ H, np.hstack([F @ K @ R_root, Q_root]))
        before, P, K = P, L @ L.T, _gain(F, H, L, R)
        changes.append(np.abs(P - before).max() / (np.abs(P).max() or 1.0))
        if _change(P, before) < 1e-14 or changes[-2] <= changes[-1] <= 1e-7:
            return L
    if max(changes[-20:]) > TOLERANCE:
        raise np.linalg.LinAlgError("round-off keeps P from settling")
    return L


def _settled(F: Array, H: Array, Q: Array, R: Array) -> Array | None:
    """Run the square-root filter; return a root of P_pred once 500 steps do not change it."""
    error, Q_root, R_root = Factored(np.eye(len(F)), None), root(Q), noise_root(R)
    P, seen = np.eye(len(F)), np.ones(len(H), dtype=bool)
    for _ in range(8):
        for _ in range(500):
            error = error.update(H, R_root, seen).error.predict(F, Q_root)
        before, P = P, error.L @ error.L.T
        if _change(P, before) < 1e-7:
            return error.L
    return None
