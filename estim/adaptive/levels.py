"""The levels of the process and measurement noise, by maximum likelihood."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from estim._numerics.precision import announce
from estim.adaptive._profile import Profile, scaled
from estim.adaptive._search import Curve, refine
from estim.kalman import StateSpace
from estim.kalman.careful import careful_filter

# The ratio is scanned in strides of a factor 30, until the log-likelihood levels off or has
# fallen too far to come back.
_STRIDE, _MOST_STRIDES = math.log(30), 40
_LEVEL, _HOPELESS = 1e-3, 20.0


@dataclass(frozen=True, eq=False)
class NoiseLevels:
    """What `fit_noise_levels` found.

    Attributes
    ----------
    model : StateSpace
        The model with the fitted covariances.
    Q_scale, R_scale : float
        The factors by which Q and R were multiplied. One of them is exactly 0 if the data are
        best explained without that noise. A covariance that came as zero has the factor 1.
    loglik : float
        The log-likelihood of the fitted model, summed over the runs.
    converged : bool
        False if the likelihood has no top, or is the same for every ratio of the two levels. In
        the second case the ratio is left as it came.
    """

    model: StateSpace
    Q_scale: float
    R_scale: float
    loglik: float
    converged: bool


def fit_noise_levels(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike | None = None,
    P0: ArrayLike | None = None,
    u: ArrayLike | None = None,
) -> NoiseLevels:
    """Multiply Q by one number and R by another, so that the measurements are most likely.

    ::

        loglik = -1/2 sum (log det(2 pi S) + innovation' S^-1 innovation)

    Only the shapes of the model's Q and R matter, not their sizes, so no starting guess is
    needed. After a diffuse start the best common factor of the two is the mean square of the
    normalised innovations, and the search is over their ratio alone: about 25 passes of the
    filter. With a prior it takes several times as many.

    Parameters
    ----------
    model : StateSpace
        Constant or changing.
    z, x0, P0, u
        As for `kalman_filter`. `P0` is not scaled. Many runs share one pair of levels.

    Returns
    -------
    NoiseLevels

    Raises
    ------
    ValueError
        Also if z leaves no noise to measure: it is too short, or the model fits it exactly.

    Examples
    --------
    >>> from estim import simulate
    >>> z = simulate(StateSpace(F=1, H=1, Q=4, R=25), 500, x0=0, seed=1).z
    >>> fit = fit_noise_levels(StateSpace(F=1, H=1, Q=1, R=1), z)
    >>> round(fit.Q_scale), round(fit.R_scale), fit.converged
    (3, 26, True)

    A level that only jitters has no process noise, and R is then the sample variance:

    >>> fit = fit_noise_levels(StateSpace(F=1, H=1, Q=1, R=1), [1, -1, 1, -1, 1, -1])
    >>> fit.Q_scale, round(fit.R_scale, 6)
    (0.0, 1.2)
    """
    profile = Profile(model, z, x0, P0, u)
    has_Q, has_R = model.Q.any(), model.R.any()
    if has_Q and has_R:
        given = math.log(profile.Q_unit) - math.log(profile.R_unit)
        ray, found = _best_ray(lambda ray: profile.best(ray)[0], given)
    else:
        ray, found = 0.0, True
    loglik, size, top = profile.best(ray)
    Q_scale, R_scale = profile.scales(ray, size)
    Q_scale, R_scale = Q_scale if has_Q else 1.0, R_scale if has_R else 1.0
    fitted = scaled(model, Q_scale, R_scale)
    announce(careful_filter(fitted, z, x0, P0, u)[1])
    return NoiseLevels(fitted, Q_scale, R_scale, loglik, bool(found and top))


def _best_ray(height: Curve, given: float) -> tuple[float, bool]:
    """Return the log-ratio with the highest likelihood, and whether it is a clear top."""
    rays = [0.0]
    for stride in (-_STRIDE, _STRIDE):
        ray, edge = 0.0, stride * math.inf
        for _ in range(_MOST_STRIDES):
            before, ray = height(ray), ray + stride
            rays.append(ray)
            if height(ray) < max(map(height, rays)) - _HOPELESS:
                break
            if abs(height(ray) - before) < _LEVEL and (
                abs(height(ray) - height(edge)) < _LEVEL or height(edge) == -math.inf
            ):
                rays.append(edge)
                break
    rays.sort()
    heights = [height(ray) for ray in rays]
    round_off = 1e-9 + 1e-12 * abs(max(heights))
    if max(heights) - min(heights) <= round_off:
        return given, False
    for end in (0, -1):
        if heights[end] >= max(heights) - round_off:
            return rays[end], math.isinf(rays[end])
    best = max(rays, key=height)
    return refine(height, best - _STRIDE, best, best + _STRIDE, 1e-4), True
