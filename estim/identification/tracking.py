"""The recursive methods of identification, run over a whole record."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_forgetting
from estim._checks import Array, as_array, as_count, as_covariance, as_variances
from estim._frozen import ReadOnly
from estim._numerics.stability import is_stable
from estim.identification import steps
from estim.identification._record import as_record, blank_plant, regressors
from estim.identification.model import Plant, with_theta
from estim.kalman.filtering import KalmanResult, kalman_filter
from estim.kalman.model import StateSpace
from estim.recursive.record import recursive_least_squares

_METHODS = ("least-squares", "instrumental", "generalised", "extended", "maximum-likelihood")
# The start weighs as much as this share of one typical equation.
_PRIOR_WEIGHT = 1e-2
# Equations for each parameter that a simpler method takes in first, to give a safe start.
_WARM_UP = 10


@dataclass(frozen=True, eq=False)
class PlantTrack(ReadOnly):
    """The course of a recursive estimate.

    Attributes
    ----------
    theta : (N, n) array
        The estimate after each sample; zero until the first regressor is complete.
    plant : Plant
        The last of them as a model. Its `names` label the columns of `theta`.

    Examples
    --------
    >>> track = recursive_identification([1, -1, 1, 1], [0, 2, -1, 1.5], na=1, nb=1)
    >>> track.theta.shape, track.plant.theta.round(6)
    ((4, 2), array([-0.5,  2. ]))
    """

    theta: Array
    plant: Plant


def recursive_identification(
    u: ArrayLike,
    y: ArrayLike,
    na: int,
    nb: int,
    delay: int = 1,
    *,
    method: str = "least-squares",
    noise_order: int = 0,
    forgetting: float = 1.0,
) -> PlantTrack:
    """Estimate A y_t = B u_{t-delay} + noise again after each sample.

    ::

        theta_t = theta_{t-1} + K_t (y_t - phi_t' theta_{t-1})

    "least-squares" is `recursive_least_squares`, with its exact start and its cure for wind-up.
    The others repeat a function of `estim.identification.steps`, from zero and a vague P that
    follows the units of the data. With forgetting they need an input that never rests.

    Parameters
    ----------
    u, y : (N,) arrays
    na, nb, delay : int
    method : {"least-squares", "instrumental", "generalised", "extended", "maximum-likelihood"}
        For its first 10 n equations, "instrumental" and "generalised" run as least squares,
        and "maximum-likelihood" as extended least squares.
    noise_order : int
        The order of D for "generalised", and of C for the last two. The first two have none.
    forgetting : float
        lambda, in (0, 1].

    Returns
    -------
    PlantTrack

    Examples
    --------
    >>> u, e = np.random.default_rng(0).standard_normal((2, 2000))
    >>> y = Plant(a=[-0.8], b=[1], c=[0.5]).simulate(u, e)
    >>> recursive_identification(u, y, 1, 1, method="extended", noise_order=1).theta[-1].round(1)
    array([-0.8,  1. ,  0.5])
    """
    if method not in _METHODS:
        raise ValueError(f"method must be one of {', '.join(_METHODS)}, got {method!r}")
    order = as_count("noise_order", noise_order, int(method in _METHODS[2:]))
    if order and method in _METHODS[:2]:
        raise ValueError(f"noise_order must be 0 for {method}, which fits no noise, got {order}")
    nc, nd = (0, order) if method == "generalised" else (order, 0)
    plant = blank_plant(na=na, nb=nb, nc=nc, nd=nd, delay=delay)
    u, y = as_record(u, y, plant, excitation=(na + nb) * (method == "instrumental"))
    forgetting, first = as_forgetting(forgetting), plant.start - nd
    Phi, outputs = regressors(plant, u, y)[first:], y[first:]
    power = np.repeat([np.mean(y**2), np.mean(u**2), np.mean(y**2)], [na, nb, order])
    P = np.diag(1 / (_PRIOR_WEIGHT * power))
    theta = np.zeros((len(y), len(P)))
    with np.errstate(all="ignore"):
        if method == "least-squares":
            theta[first:] = recursive_least_squares(Phi, outputs, forgetting=forgetting).x
        elif method == "instrumental":
            theta[first:] = list(_instrumental(Phi, outputs, P, forgetting, na))
        elif method == "generalised":
            theta[first:] = list(_generalised(Phi, outputs, P, forgetting))
        else:
            warm_up = len(y) if method == "extended" else _WARM_UP * len(P)
            theta[first:] = list(_armax(Phi, outputs, P, forgetting, warm_up))
    if not np.isfinite(theta).all():
        raise ValueError(
            f"u excites too little for forgetting = {forgetting:g}: the recursion overflowed at "
            f"index {np.argmin(np.isfinite(theta).all(axis=1))}"
        )
    theta.flags.writeable = False
    return PlantTrack(theta, with_theta(plant, theta[-1]))


def _instrumental(Phi: Array, y: Array, P: Array, forgetting: float, na: int) -> Iterator[Array]:
    theta = auxiliary = np.zeros(len(P))
    simulated = np.zeros(na)
    for t, phi in enumerate(Phi):
        zeta = np.concatenate([-simulated, phi[na:]]) if t >= _WARM_UP * len(P) else phi
        if t == _WARM_UP * len(P):
            P = _WARM_UP * P  # or the bias of those equations would linger
        theta, P = steps.instrumental_step(theta, P, phi, zeta, y[t], forgetting)
        simulated = steps.pushed(zeta @ auxiliary, simulated)
        # The auxiliary model follows slowly, so that the latest noise hardly enters it.
        moved = auxiliary + (theta - auxiliary) / min(t + 1, _WARM_UP * len(P))
        auxiliary = moved if is_stable(moved[:na]) else auxiliary
        yield theta


def _generalised(Phi: Array, y: Array, P: Array, forgetting: float) -> Iterator[Array]:
    n = Phi.shape[1]
    warm_up, P, vague = _WARM_UP * len(P), P[:n, :n], P[n:, n:]
    P_d = np.zeros_like(vague)  # D waits at 1, or it may take over the poles of the plant
    theta, d, rows = np.zeros(n), np.zeros(len(P_d)), np.zeros((len(P_d), n + 1))
    for t, phi in enumerate(Phi):
        theta, P, d, P_d, rows = steps.generalised_least_squares_step(
            theta, P, d, vague if t == warm_up else P_d, rows, phi, y[t], forgetting
        )
        yield np.concatenate([theta, d])


def _armax(Phi: Array, y: Array, P: Array, forgetting: float, warm_up: int) -> Iterator[Array]:
    n, nc = Phi.shape[1], len(P) - Phi.shape[1]
    theta, residuals, gradients = np.zeros(n + nc), np.zeros(nc), np.zeros((nc, n + nc))
    for t, phi in enumerate(Phi):
        if t < warm_up or not is_stable(theta[n:]):
            theta, P, residuals = steps.extended_least_squares_step(
                theta, P, residuals, phi, y[t], forgetting
            )
        else:
            theta, P, residuals, gradients = steps.maximum_likelihood_step(
                theta, P, residuals, gradients, phi, y[t], forgetting
            )
        yield theta


def track_arx(
    u: ArrayLike, y: ArrayLike, na: int, nb: int, delay: int = 1, *, Q: ArrayLike, R: float
) -> KalmanResult:
    """Follow drifting ARX parameters with a Kalman filter, from a diffuse start.

    ::

        theta_t = theta_{t-1} + w_t,    y_t = phi_t' theta_t + e_t

    Parameters
    ----------
    u, y : (N,) arrays
    na, nb, delay : int
    Q : number, (n,) or (n, n) array
        The covariance of w: one variance for all parameters, one for each, or the matrix.
    R : float
        The variance of e.

    Returns
    -------
    KalmanResult
        With a row for each sample; `.x` is NaN until the data fix it. `smooth` accepts it.

    Examples
    --------
    >>> track_arx([1, -1, 1, 1], [0, 2, -1, 1.5], na=1, nb=1, Q=0, R=1).x[-1].round(6)
    array([-0.5,  2. ])
    """
    plant = blank_plant(na=na, nb=nb, delay=delay)
    u, y = as_record(u, y, plant)
    n = na + nb
    Q = as_array("Q", Q, (), (n,), (n, n))
    Q = as_covariance("Q", Q if Q.ndim == 2 else Q * np.eye(n))
    H = regressors(plant, u, y)[:, None, :]
    y[: plant.start] = np.nan
    return kalman_filter(StateSpace(np.eye(n), H, Q, as_variances("R", R, ())), y)


def stochastic_approximation(Phi: ArrayLike, y: ArrayLike, gamma: ArrayLike) -> Array:
    """Estimate theta in y = Phi theta + e by the stochastic gradient, starting from zero.

    ::

        theta_t = theta_{t-1} + gamma_t phi_t (y_t - phi_t' theta_{t-1})

    Parameters
    ----------
    Phi : (N, n) or (runs, N, n) array
    y : (N,) or (runs, N) array
    gamma : number, (N,) or (runs, N) array
        The step sizes. Steps that are too long make the estimate overflow to ``inf`` or NaN.

    Returns
    -------
    array of the shape of `Phi`
        The estimate after each step.

    Examples
    --------
    Steps of 1/t give the running mean:

    >>> stochastic_approximation([[1], [1], [1]], [3, 5, 10], [1, 1 / 2, 1 / 3]).ravel()
    array([3., 4., 6.])
    """
    Phi = as_array("Phi", Phi, (None, None), (None, None, None))
    y = as_array("y", y, Phi.shape[:-1])
    gamma = np.broadcast_to(as_array("gamma", gamma, (), y.shape[-1:], y.shape), y.shape)
    if (gamma < 0).any():
        raise ValueError(f"gamma must not be negative, got {gamma.min():g}")
    history, theta = np.empty_like(Phi), np.zeros(Phi.shape[:-2] + Phi.shape[-1:])
    with np.errstate(over="ignore", invalid="ignore"):
        for t in range(y.shape[-1]):
            theta = steps.stochastic_gradient_step(theta, Phi[..., t, :], y[..., t], gamma[..., t])
            history[..., t, :] = theta
    return history
