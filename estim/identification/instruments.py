"""Instrumental variables: consistent, with no model of the noise."""

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count
from estim._numerics.stability import stabilised
from estim.identification._record import as_record, blank_plant, lagged, regressors
from estim.identification.covariance import coloured_covariance, left_inverse
from estim.identification.model import Plant, PlantFit, with_theta

_PASSES = 3


def instrumental_variables(Z: ArrayLike, Phi: ArrayLike, y: ArrayLike) -> Array:
    """Return the theta whose residuals are orthogonal to the instruments: Z' (y - Phi theta) = 0.

    This is the bare formula, for many records at once. `fit_arx_instrumental` also makes the
    instruments, judges them and gives standard errors.

    Parameters
    ----------
    Z, Phi : (N, n) or (runs, N, n) arrays
    y : (N,) or (runs, N) array

    Returns
    -------
    (n,) or (runs, n) array

    Examples
    --------
    >>> instrumental_variables([[1], [-1]], [[3], [1]], [7, 3])
    array([2.])
    """
    Phi = as_array("Phi", Phi, (None, None), (None, None, None))
    Z, y = as_array("Z", Z, Phi.shape), as_array("y", y, Phi.shape[:-1])
    try:
        return np.asarray(np.linalg.solve(Z.mT @ Phi, Z.mT @ y[..., None])[..., 0], np.float64)
    except np.linalg.LinAlgError:
        raise ValueError("Z must be correlated with Phi, but Z' Phi is singular") from None


def fit_arx_instrumental(u: ArrayLike, y: ArrayLike, na: int, nb: int, delay: int = 1) -> PlantFit:
    """Fit A y_t = B u_{t-delay} + v_t, for noise v of any colour, by instrumental variables.

    The instruments are the regressors with the output replaced by that of an auxiliary model: at
    first the least-squares fit, and then twice the latest estimate. The loop must be open, the
    plant stable, and the input exciting of order na + nb.

    Parameters
    ----------
    u, y : (N,) arrays
    na, nb, delay : int
        As in `fit_arx`.

    Returns
    -------
    PlantFit
        Its residuals are v. They need not be white, and the standard errors allow for that.

    Examples
    --------
    Sensor noise pulls least squares away from the pole at 0.8:

    >>> from estim import fit_arx
    >>> u, e = np.random.default_rng(0).standard_normal((2, 5000))
    >>> y = Plant(b=[0.6], f=[-0.8]).simulate(u, e)
    >>> fit_arx(u, y, 1, 1).a.round(1), fit_arx_instrumental(u, y, 1, 1).a.round(1)
    (array([-0.4]), array([-0.8]))
    """
    plant = blank_plant(na=na, nb=nb, delay=delay)
    u, y = as_record(u, y, plant, excitation=na + nb)
    Phi, outputs = regressors(plant, u, y)[plant.start :], y[plant.start :]
    path = [left_inverse(Phi) @ outputs]
    for _ in range(_PASSES):
        auxiliary = Plant(a=stabilised(path[-1][:na]), b=path[-1][na:], delay=delay)
        gain = left_inverse(Phi, regressors(plant, u, auxiliary.simulate(u))[plant.start :])
        path.append(gain @ outputs)
    return _result(plant, np.array(path), gain, outputs - Phi @ path[-1])


def fit_arx_correlation(
    u: ArrayLike, y: ArrayLike, na: int, nb: int, delay: int = 1, *, lags: int = 20
) -> PlantFit:
    """Fit A y_t = B u_{t-delay} + v_t to correlation functions, in which the noise averages out.

    ::

        r_yu(k) + a_1 r_yu(k - 1) + ... = b_1 r_uu(k - delay) + ...

    These equations, for `lags` values of k from `delay` on, are solved by least squares. With
    na + nb lags this is the instrumental-variable estimate with delayed inputs as instruments.
    The assumptions are those of `fit_arx_instrumental`.

    Parameters
    ----------
    u, y : (N,) arrays
    na, nb, delay : int
    lags : int
        At least na + nb. Take about the length of the impulse response, and far fewer than N:
        further lags hold only noise, and bring back some of the bias of least squares.

    Returns
    -------
    PlantFit

    Examples
    --------
    >>> u, e = np.random.default_rng(0).standard_normal((2, 5000))
    >>> fit_arx_correlation(u, Plant(b=[0.6], f=[-0.8]).simulate(u, e), 1, 1).theta.round(1)
    array([-0.8,  0.6])
    """
    plant = blank_plant(na=na, nb=nb, delay=delay)
    u, y = as_record(u, y, plant, excitation=na + nb)
    Phi, outputs = regressors(plant, u, y)[plant.start :], y[plant.start :]
    if as_count("lags", lags, na + nb) >= len(outputs):
        raise ValueError(f"lags must be fewer than the {len(outputs)} equations, got {lags}")
    Z = lagged(u, delay, lags)[plant.start :]
    # The normal equations of Z' Phi theta = Z' y are those of the instruments Z Z' Phi.
    gain = left_inverse(Phi, Z @ (Z.T @ Phi))
    theta = gain @ outputs
    return _result(plant, theta[None], gain, outputs - Phi @ theta)


def _result(plant: Plant, path: Array, gain: Array, residuals: Array) -> PlantFit:
    cov = coloured_covariance(gain, residuals)
    return PlantFit(with_theta(plant, path[-1]), cov, residuals, True, path)
