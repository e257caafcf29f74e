"""Process noise that is correlated with the noise of the measurement before it."""

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import shared_gaps
from estim._checks import Array, as_covariance, as_matrix
from estim._numerics.linalg import deviations, regress
from estim._numerics.roots import root
from estim.kalman.inputs import as_feedthrough, as_record
from estim.kalman.model import StateSpace, each_step, unrolled


def decorrelate_noise(
    model: StateSpace, z: ArrayLike, M: ArrayLike, *, u: ArrayLike | None = None
) -> tuple[StateSpace, Array]:
    """Rewrite a model with Cov(w[k+1], v[k]) = M[k] as one with uncorrelated noises.

    Adding J (z - H x - v), which is zero, to the step that follows a measurement gives, for
    J = M R^-1::

        x[k+1] = (F - J H) x[k] + (B u + J z[k]) + w*,    Cov w* = Q - J M'

    and w* is uncorrelated with v. The state is the same, so `kalman_filter` and the smoothers
    on the new model give the best estimates for the old one.

    Parameters
    ----------
    model, z, u
        As for `kalman_filter`. Many runs must have the same gaps.
    M : (n, m) or (N, n, m)
        Covariance of the process noise that leads out of measurement k with that measurement's
        noise. For the noise that leads into it, see `correlated_update`.

    Returns
    -------
    model, u
        To be used with this same z.

    Examples
    --------
    >>> model, u = decorrelate_noise(StateSpace(F=1, H=1, Q=1, R=1), [4, 6], M=0.5)
    >>> model.F[:, 0, 0], model.Q[:, 0, 0].round(6), u[:, 0]
    (array([1. , 0.5]), array([1.  , 0.75]), array([0., 2.]))
    """
    z, Bu, many = as_record(model, z, u)
    runs, N, m = z.shape
    seen = shared_gaps(z)
    F, H, Q, R = (matrix.copy() for matrix in unrolled(model, N))
    M = each_step("M", as_matrix("M", M, model.n_states, m, stack=True), N)[:-1]
    as_covariance("[[Q, M], [M', R]]", np.block([[Q[1:], M], [M.mT, R[:-1]]]))
    used = seen[:-1, None, :]
    J = regress(M * used, R[:-1] * (used & used.mT))
    F[1:] -= J @ H[:-1]
    L = root(Q[1:] - J @ M.mT, deviations(Q[1:]))
    Q[1:] = L @ L.mT
    drive = Bu + np.zeros((runs, 1, 1))
    drive[:, 1:] += (J @ np.where(seen, z, 0.0)[:, :-1, :, None])[..., 0]
    n, D = model.n_states, None
    if model.D is not None:
        Du = as_feedthrough(model, u, N, runs if many else None) + np.zeros((runs, 1, 1))
        drive, D = np.concatenate([drive, Du], axis=-1), np.eye(m, n + m, n)
    return StateSpace(F, H, Q, R, np.eye(n, drive.shape[-1]), D), drive if many else drive[0]
