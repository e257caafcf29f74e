"""The ARX model, whose fit is one least-squares problem, and the bias of that fit."""

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import EPS, Array, as_array, as_floats, as_number
from estim._numerics.delays import monic
from estim.batch.linear import least_squares
from estim.identification._record import as_record, blank_plant, regressors
from estim.identification._regression import DEPENDENT
from estim.identification.covariance import left_inverse
from estim.identification.model import Plant, PlantFit, as_signals, usable, with_theta

_LONGEST_RESPONSE = 1_000_000


def arx_regression(
    u: ArrayLike, y: ArrayLike, na: int, nb: int, delay: int = 1
) -> tuple[Array, Array]:
    """Write the ARX model as a linear one, y_t = phi_t' theta + e_t.

    ::

        phi_t' = (-y_{t-1}, ..., -y_{t-na}, u_{t-delay}, ..., u_{t-delay-nb+1})

    Only rows that lie wholly within the record are kept, so the plant need not start at rest.

    Parameters
    ----------
    u, y : (N,) arrays
    na, nb, delay : int

    Returns
    -------
    Phi, outputs : (N - start, na + nb) and (N - start,) arrays
        With start = max(na, delay + nb - 1). They are `H` and `z` for any estimator of z = Hx + v.

    Examples
    --------
    >>> arx_regression([1, 2, 3], [4, 5, 6], na=1, nb=1)
    (array([[-4.,  1.],
           [-5.,  2.]]), array([5., 6.]))
    """
    plant = blank_plant(na=na, nb=nb, delay=delay)
    u, y = as_signals(u, y)
    return regressors(plant, u, y)[plant.start :], y[plant.start :]


def fit_arx(u: ArrayLike, y: ArrayLike, na: int, nb: int, delay: int = 1) -> PlantFit:
    """Fit an ARX model by least squares.

    ::

        y_t + a_1 y_{t-1} + ... + a_na y_{t-na} = b_1 u_{t-delay} + ... + e_t

    The estimate is consistent, and its standard errors are right, if e is white. Noise added to
    the output, as by a sensor, is not of that kind: see `arx_limit`. There is no constant term, so
    remove the means or the working point first.

    Parameters
    ----------
    u, y : (N,) arrays
        Input and output. NaN marks a missing output; the equations that need it are left out.
    na, nb : int
        The numbers of coefficients in `.a` and `.b`.
    delay : int

    Returns
    -------
    PlantFit

    Raises
    ------
    ValueError
        If the samples are too few, the input excites too little, or the regressors are dependent.

    Examples
    --------
    >>> fit = fit_arx([1, -1, 1, 1, -1], [0, 2, -1, 1.5, 2.75], na=1, nb=1)
    >>> fit.a, fit.b
    (array([-0.5]), array([2.]))
    """
    plant = blank_plant(na=na, nb=nb, delay=delay)
    u, y = as_record(u, y, plant, gaps=True)
    rows = usable(plant, y)
    Phi = regressors(plant, u, np.nan_to_num(y))[plant.start :]
    left_inverse(Phi[rows], tolerance=DEPENDENT)  # refuses dependent regressors
    fit = least_squares(Phi, np.where(rows, y[plant.start :], np.nan))
    return PlantFit(with_theta(plant, fit.x), fit.cov, fit.residuals, True, fit.x[None])


def arx_limit(plant: Plant, na: int, nb: int, noise_ratio: float) -> Plant:
    """Return the model on which `fit_arx` settles as the record of a known plant grows.

    ::

        theta = E[phi phi']^-1 E[phi y]

    The input is white and independent of the noise. Each moment is then a sum of products of
    impulse responses, so the limit is a least-squares fit to those responses.

    Parameters
    ----------
    plant : Plant
        The true plant. It must be stable; the model takes its delay.
    na, nb : int
        The orders of the model.
    noise_ratio : float
        The variance of e over the variance of u.

    Returns
    -------
    Plant

    Examples
    --------
    Sensor noise as strong as the output itself halves the pole:

    >>> arx_limit(Plant(b=[0.6], f=[-0.8]), na=1, nb=1, noise_ratio=1).a
    array([-0.4])
    """
    if not isinstance(plant, Plant):
        raise ValueError(f"plant must be a Plant, got {type(plant).__name__}")
    model = blank_plant(na=na, nb=nb, delay=plant.delay)
    noise_ratio = as_number("noise_ratio", noise_ratio)
    if noise_ratio < 0:
        raise ValueError(f"noise_ratio must not be negative, got {noise_ratio:g}")
    radius = np.abs(np.concatenate([[0.5], plant.poles, np.roots(monic(plant.d))])).max()
    if radius >= EPS ** (1 / _LONGEST_RESPONSE):
        raise ValueError(f"plant must be clearly stable, got a pole of size {radius:g}")
    length = int(np.log(EPS) / np.log(radius)) + len(plant.theta) + model.start
    pulse, rest = np.eye(1, length)[0], np.zeros(length)
    g, h = plant.simulate(pulse), plant.simulate(rest, np.sqrt(noise_ratio) * pulse)
    Phi = np.vstack([regressors(model, pulse, g), regressors(model, rest, h)])
    return with_theta(model, least_squares(Phi, np.concatenate([g, h])).x)


def fit_percent(y: ArrayLike, simulated: ArrayLike) -> float:
    """Score a model's output against the measured one: 100 (1 - |y - simulated| / |y - mean y|).

    100 is a perfect match, and 0 is no better than the mean. Samples where either is NaN are left
    out. A simulation that has overflowed scores ``-inf``.

    Parameters
    ----------
    y, simulated : (N,) arrays

    Returns
    -------
    float

    Examples
    --------
    >>> fit_percent([1, -1, 1, -1], [0.75, -0.75, 0.75, -0.75])
    75.0
    """
    y = as_array("y", y, (None,), gaps=True)
    raw = as_floats("simulated", simulated)
    if raw.size == y.size and np.isinf(raw).any():
        return -np.inf
    simulated = as_array("simulated", simulated, y.shape, gaps=True)
    both = ~(np.isnan(y) | np.isnan(simulated))
    y, simulated = y[both], simulated[both]
    if not len(y) or y.min() == y.max():
        raise ValueError(f"y must vary where both are known, got {len(y)} samples that do not")
    with np.errstate(over="ignore"):
        return float(100 * (1 - np.hypot.reduce(y - simulated) / np.hypot.reduce(y - y.mean())))
