"""Refusing measurements that are too far from their prediction to be believed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, Mask, as_count
from estim._numerics.sequential import nis_in_turn
from estim._numerics.small import is_mild
from estim._shapes import shapes
from estim.diagnostics.chi_square import as_level, chi_square_quantile
from estim.diagnostics.result import FilterRun
from estim.kalman.gate import run_gate
from estim.kalman.model import StateSpace, as_model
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
        As for `kalman_update`. A measurement that contradicts what is known exactly is refused.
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
    z, H, R = z[seen], H[seen], R[seen][:, seen]
    if is_mild(P, H, R):
        nu, S = z - H @ x, H @ P @ H.T + R
        nis, dof = float(nu @ np.linalg.solve(S, nu)), len(nu)
    else:  # a nearly exact measurement, whose S may be singular
        nis, dof = nis_in_turn(x, P, z, H, R)
    if nis > chi_square_quantile(as_level("level", level), max(dof, 1)):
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
        As for `kalman_filter`, for one run. After a diffuse start a component is tested once
        it can be predicted, so give a prior if the first measurements may be wild.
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
    level, m = as_level("level", level), as_model(model).n_measurements
    patience = None if patience is None else as_count("patience", patience, 1)
    gates = np.array([np.inf, *(chi_square_quantile(level, j + 1) for j in range(m))])
    return GatedRun(*run_gate(model, z, x0, P0, u, gates, patience))
