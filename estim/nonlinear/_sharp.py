"""One update by a measurement that is exact, or nearly so beside its prediction."""

from functools import lru_cache

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.linalg import deviations, regress
from estim._numerics.precision import warn
from estim._numerics.roots import root
from estim._numerics.small import MILD, precisions
from estim.nonlinear._constraints import FACTORED, correct_exactly, has_constraints
from estim.nonlinear._digits import is_safe
from estim.nonlinear._fits import Fit
from estim.nonlinear._function import Map
from estim.nonlinear._sqrt import RootCorrection, clean_root, correct_root
from estim.nonlinear.angles import wrapped
from estim.nonlinear.transforms import TransformedGaussian


def is_sharp(cov: Array, R: Array) -> bool:
    """Tell whether R is so small beside the covariance of h that their sum may be singular."""
    weights = precisions(R)
    return weights is None or bool(weights.dot(cov.diagonal()) > MILD)


def is_singular(R: Array) -> bool:
    """Tell whether R is one matrix that leaves some combination of measurements without noise."""
    return R.ndim == 2 and _is_singular(R.tobytes(), len(R))


def update_by_roots(
    h: Map, fit: Fit, x: Array, L: Array, nu: Array, R: Array, seen: Mask, share: float
) -> RootCorrection:
    """Correct in square-root form; `share` of a deviation in L may be round-off."""
    if is_singular(R):
        return correct_exactly(h, fit, x, L, nu, clean_root(R), seen, share)
    return correct_root(fit, L, nu, clean_root(R), seen)


def sharp_update(
    h: Map, x: Array, P: Array, z: Array, expected: TransformedGaussian, R: Array
) -> tuple[Array, Array]:
    """Return x and P after a sharp measurement, given the moments of h."""
    L, seen = clean_root(P), ~np.isnan(z)
    B = regress(expected.cross.T, P) @ L
    E = root(expected.cov - B @ B.T, 30 * deviations(expected.cov))
    nu = h.wrap(np.where(seen, z - expected.mean, 0.0))
    new = update_by_roots(h, Fit(expected.mean, B, E), x, L, nu, R, seen, FACTORED)
    if is_spoilt(P, new.L @ new.L.T, R):
        warn('round-off has taken the digits of P in this update: filter with form="sqrt"')
    return wrapped(x + new.move, h.state_angles), new.L @ new.L.T


def is_spoilt(P_pred: Array, P: Array, R: Array) -> bool:
    """Tell if a variance has fallen to the round-off of a prediction that was nearly singular."""
    before, after = P_pred.diagonal(), P.diagonal()
    least = (1e-26 if is_safe(P_pred) else 1e-13) * before
    return not is_singular(R) and bool((after < least).any())


@lru_cache(maxsize=16)
def _is_singular(entries: bytes, m: int) -> bool:
    R = np.frombuffer(entries).reshape(m, m)
    return precisions(R) is None and has_constraints(clean_root(R))
