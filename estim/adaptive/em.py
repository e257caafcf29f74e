"""Whole covariance matrices by expectation-maximisation."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_count, as_number
from estim._frozen import ReadOnly
from estim._numerics.precision import announce
from estim._numerics.roots import root, roots
from estim.adaptive._arguments import as_names, check_constant
from estim.kalman import SmoothResult, StateSpace, smooth
from estim.kalman.careful import careful_filter
from estim.kalman.inputs import as_one_record, as_one_run


@dataclass(frozen=True, eq=False)
class NoiseCovariances(ReadOnly):
    """What `fit_noise_covariances` found.

    Attributes
    ----------
    model : StateSpace
        The model with the last Q and R.
    loglik : float
        Its log-likelihood.
    history : (iterations + 1,)
        The log-likelihood of the first guess and after each iteration. It never falls.
    converged : bool
        Whether the last iteration gained less than the tolerance.
    """

    model: StateSpace
    loglik: float
    history: Array
    converged: bool


def em_step(
    model: StateSpace,
    z: Array,
    smoothed: SmoothResult,
    Bu: Array,
) -> tuple[Array, Array]:
    """Return the mean squares of the two noises, given the whole record."""
    F, H = model.F, model.H
    x, P = smoothed.x[..., None], smoothed.P
    x_before = np.concatenate([smoothed.x0[None, :, None], x[:-1]])
    P_before = np.concatenate([smoothed.P0[None], P[:-1]])

    w = x - F @ x_before - Bu[..., None]
    cross = smoothed.P_lag @ F.mT
    ww = w @ w.mT + P - cross - cross.mT + F @ P_before @ F.mT

    v = z[..., None] - H @ x
    vv = v @ v.mT + H @ P @ H.mT
    return ww.mean(axis=0), fill_gaps(vv, ~np.isnan(z), model.R).mean(axis=0)


def fill_gaps(vv: Array, seen: np.ndarray, R: Array) -> Array:
    """Complete E[v v'] where components are missing, by regressing them on those that are seen."""
    partial = ~seen.all(axis=1)
    both = seen[partial, :, None] & seen[partial, None, :]
    R = np.broadcast_to(R, vv.shape)[partial]
    scale = _deviations(R)
    correlation = R / scale / scale.mT
    A = (correlation * seen[partial, None, :]) @ np.linalg.pinv(correlation * both, hermitian=True)
    A = scale * A / scale.mT
    filled = vv.copy()
    filled[partial] = R + A @ np.where(both, vv[partial] - R, 0.0) @ A.mT
    return filled


def fit_noise_covariances(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike | None = None,
    P0: ArrayLike | None = None,
    u: ArrayLike | None = None,
    *,
    learn: str | Collection[str] = ("Q", "R"),
    diagonal: bool = False,
    iterations: int = 200,
    tolerance: float = 1e-6,
) -> NoiseCovariances:
    """Raise the likelihood over all entries of Q and R, by expectation-maximisation (EM).

    Each iteration smooths the record, and then sets ::

        Q = mean of E[w w' | z],    R = mean of E[v v' | z]

    The likelihood never falls, but it may rise slowly, and to a local top. A direction in which
    the first guess has no noise never gets any. `fit_noise_levels` gives a good first guess.

    Parameters
    ----------
    model : StateSpace
        With the first guesses. F, H and B may change with time; what is learnt may not.
    z : (N, m), or (N,) if m is 1
        NaN marks a missing component.
    x0, P0, u
        As for `kalman_filter`. A diffuse start needs data that fix the whole state.
    learn : "Q", "R" or both
    diagonal : bool
        Keep what is learnt diagonal. The first guess must be so too.
    iterations : int
        The most that are made.
    tolerance : float
        Stop once an iteration adds less than this to the log-likelihood.

    Returns
    -------
    NoiseCovariances

    Examples
    --------
    >>> fit = fit_noise_covariances(StateSpace(F=1, H=1, Q=0, R=1), [1, 2, 3, 6], tolerance=1e-12)
    >>> fit.model.R.round(4), fit.converged
    (array([[4.6667]]), True)
    """
    z, names = as_one_run(model, z), as_names(learn, ("Q", "R"))
    iterations, tolerance = as_count("iterations", iterations), as_number("tolerance", tolerance)
    if tolerance < 0:
        raise ValueError(f"tolerance must not be negative, got {tolerance:g}")
    if np.isnan(z).all():
        raise ValueError("z must hold at least one measurement, but all are missing")
    check_constant(model, names)
    for name in sorted(names) if diagonal else ():
        if np.triu(getattr(model, name), 1).any():
            raise ValueError(f"diagonal=True needs a model whose {name} is diagonal, but it is not")
    net, Bu = as_one_record(model, z, u)

    filtered, complaint = careful_filter(model, z, x0, P0, u)
    history, converged = [float(filtered.loglik)], False
    while len(history) <= iterations and not converged:
        smoothed = smooth(filtered)
        if np.isnan(smoothed.x0).any() or np.isnan(smoothed.x).any():
            raise ValueError("P0 is needed, since z does not fix every state after a diffuse start")
        Q, R = em_step(model, net, smoothed, Bu)
        Q = _tidied(Q, model.Q, diagonal) if "Q" in names else model.Q
        R = _tidied(R, model.R, diagonal) if "R" in names else model.R
        model = replace(model, Q=Q, R=R)
        filtered, complaint = careful_filter(model, z, x0, P0, u)
        history.append(float(filtered.loglik))
        converged = abs(history[-1] - history[-2]) < tolerance
    announce(complaint)
    record = np.array(history)
    record.flags.writeable = False
    return NoiseCovariances(model, history[-1], record, converged)


def _tidied(new: Array, old: Array, diagonal: bool) -> Array:
    """Remove round-off that makes `new` indefinite, or gives it noise where `old` has none."""
    if diagonal:
        return np.diag(np.maximum(np.diag(new), 0) * (np.diag(old) > 0))
    L, inverse = roots(old)
    L = L @ root(inverse.T @ new @ inverse)
    return L @ L.T


def _deviations(cov: Array) -> Array:
    """Return the standard deviations as a column, with 1 in place of 0."""
    variances = np.diagonal(cov, axis1=-2, axis2=-1)[..., None]
    return np.sqrt(np.where(variances > 0, variances, 1.0))
