"""Refusing measurements that are too far from their prediction to be believed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_prior
from estim._checks import Array, Mask, as_count
from estim._numerics.linalg import symmetric
from estim._shapes import shapes
from estim.diagnostics.chi_square import as_level, chi_square_quantile
from estim.diagnostics.result import FIELDS, FilterRun
from estim.kalman.filtering import kalman_filter
from estim.kalman.inputs import as_drive, as_one_run
from estim.kalman.model import StateSpace, unrolled
from estim.kalman.steps import kalman_update


@dataclass(frozen=True, eq=False)
class GatedRun(FilterRun):
    """A `FilterRun`, in which refused measurements keep their innovations, with two more fields.

    Attributes
    ----------
    rejected : (N,) of bool
        Where the measurement was refused.
    reopened : (N,) of bool
        Where patience ran out. `P_pred` and `S` are those from before P was enlarged.

    Examples
    --------
    >>> gated_filter(StateSpace(F=1, H=1, Q=0, R=1), [0, 50, 50, 50], patience=1).reopened
    array([False, False,  True, False])
    """

    rejected: Mask
    reopened: Mask


@shapes(x="n", P="nn", z="m", H="mn", R="mm")
def gated_update(
    x: Array, P: Array, z: Array, H: Array, R: Array, level: float = 0.999
) -> tuple[Array, Array, bool]:
    """Update as `kalman_update` does, unless nu' S^-1 nu exceeds its chi-square quantile.

    Parameters
    ----------
    x, P, z, H, R
        As for `kalman_update`.
    level : float
        The share of sound measurements that a right filter accepts.

    Returns
    -------
    x, P, rejected

    Examples
    --------
    >>> gated_update(np.zeros(1), np.eye(1), np.array([40.0]), np.eye(1), np.eye(1))
    (array([0.]), array([[1.]]), True)
    """
    seen = ~np.isnan(z)
    gate = chi_square_quantile(as_level("level", level), max(int(seen.sum()), 1))
    nu = (z - H @ x)[seen]
    S = (H @ P @ H.T + R)[seen][:, seen]
    if nu @ np.linalg.solve(S, nu) > gate:
        return x.copy(), P.copy(), True
    return *kalman_update(x, P, z, H, R), False


def gated_filter(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike | None = None,
    P0: ArrayLike | None = None,
    u: ArrayLike | None = None,
    *,
    level: float = 0.999,
    patience: int | None = None,
) -> GatedRun:
    """Run the Kalman filter, treating each measurement that fails `gated_update` as a gap.

    A filter that is itself wrong refuses the very data that would correct it. `patience` is the
    way back: after that many refusals in a row, the next doubtful measurement is accepted, with
    P first multiplied by ``nu' S^-1 nu / tr(S^-1 H P H')`` so that the prediction takes the blame.

    Parameters
    ----------
    model, z, x0, P0, u
        As for `kalman_filter`, for one run. After a diffuse start nothing is refused until the
        state is fixed, so give a prior if the first measurements may be wild.
    level : float
        The share of sound measurements that a right filter accepts.
    patience : int, optional
        Longer than any burst of outliers that you expect. By default there is no limit.

    Examples
    --------
    >>> run = gated_filter(StateSpace(F=1, H=1, Q=0, R=1), [1, 3, 900, 2])
    >>> run.rejected, run.x[:, 0].round(6)
    (array([False, False,  True, False]), array([1., 2., 2., 2.]))
    """
    z, level = as_one_run(model, z), as_level("level", level)
    (N, m), n = z.shape, model.n_states
    limit = N if patience is None else as_count("patience", patience, 1)
    F, H, Q, R = unrolled(model, N)
    drive = as_drive(model, u, N, None)[0]
    (x,), P, unknown = as_prior(x0, P0, n, None)
    out = [np.empty((N, *shape)) for shape in [(n,), (n, n), (n,), (n, n), (m,), (m, m)]]
    rejected, reopened = np.zeros((2, N), dtype=bool)
    first = in_a_row = 0
    if unknown.any():
        plain = kalman_filter(model, z, x0, P0, u)
        out = [np.array(getattr(plain, name)) for name in FIELDS]
        first = min(int(np.isnan(plain.x).any(axis=1).sum()) + 1, N)
        x, P = plain.x[first - 1], plain.P[first - 1]

    for k in range(first, N):
        x_pred, P_pred = F[k] @ x + drive[k], symmetric(F[k] @ P @ F[k].T + Q[k])
        nu, S = z[k] - H[k] @ x_pred, symmetric(H[k] @ P_pred @ H[k].T + R[k])
        try:
            x, P, rejected[k] = gated_update(x_pred, P_pred, z[k], H[k], R[k], level)
        except np.linalg.LinAlgError:
            raise ValueError(f"S is singular at step {k}: R must be larger") from None
        if rejected[k] and in_a_row >= limit:
            x, P = kalman_update(x_pred, _blame(nu, S, R[k]) * P_pred, z[k], H[k], R[k])
            rejected[k], reopened[k] = False, True
        if not np.isnan(z[k]).all():
            in_a_row = in_a_row + 1 if rejected[k] else 0
        for history, value in zip(out, (x, symmetric(P), x_pred, P_pred, nu, S), strict=True):
            history[k] = value
    return GatedRun(**dict(zip(FIELDS, out, strict=True)), rejected=rejected, reopened=reopened)


def _blame(nu: Array, S: Array, R: Array) -> float:
    """Return the factor on P at which the prediction's error alone would explain `nu`."""
    seen = ~np.isnan(nu)
    nu, S, R = nu[seen], S[seen][:, seen], R[seen][:, seen]
    share = float(np.trace(np.linalg.solve(S, S - R)))
    return max(float(nu @ np.linalg.solve(S, nu)) / share, 1.0) if share > 0 else 1.0
