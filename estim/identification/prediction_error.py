"""ARMAX, output-error and Box-Jenkins models, fitted by minimising their prediction errors."""

from numpy.typing import ArrayLike

from estim._checks import as_count
from estim.identification._record import as_record, blank_plant
from estim.identification._starts import (
    armax_start,
    box_jenkins_start,
    given_start,
    output_error_start,
)
from estim.identification.model import PlantFit
from estim.identification.search import conclude, search


def fit_armax(
    u: ArrayLike,
    y: ArrayLike,
    na: int,
    nb: int,
    nc: int,
    delay: int = 1,
    *,
    initial: ArrayLike | None = None,
    iterations: int = 100,
) -> PlantFit:
    """Fit A y_t = B u_{t-delay} + C e_t by the prediction-error method.

    The sum of the squared one-step prediction errors is minimised by damped Gauss-Newton steps.
    For Gaussian e that is maximum likelihood, given the first samples and no errors before them.
    The search finds a local minimum. There is no constant term, so remove the means first.

    Parameters
    ----------
    u, y : (N,) arrays
        Input and output, without gaps.
    na, nb, nc, delay : int
        The numbers of coefficients, and the delay, as in `Plant`.
    initial : (n,) array, optional
        Where to start, in the order of `theta`. By default a start is made by least squares.
    iterations : int
        The most steps to take.

    Returns
    -------
    PlantFit
        Its covariance is sigma2 (Psi' Psi)^-1, where Psi holds the gradients of the predictions.

    Raises
    ------
    ValueError
        If the samples are too few, the input excites too little, or the data leave some
        combination of the parameters undetermined.

    Warns
    -----
    ConvergenceWarning
        If the search stopped short; `converged` is then False.

    Examples
    --------
    >>> import numpy as np
    >>> from estim import Plant
    >>> u, e = np.random.default_rng(0).standard_normal((2, 2000))
    >>> y = Plant(a=[-0.8], b=[1], c=[0.5]).simulate(u, e)
    >>> fit_armax(u, y, na=1, nb=1, nc=1).theta.round(1)
    array([-0.8,  1. ,  0.5])
    """
    plant = blank_plant(na=na, nb=nb, nc=nc, delay=delay)
    u, y = as_record(u, y, plant)
    start = armax_start(plant, u, y) if initial is None else given_start(plant, initial)
    return conclude(search(start, u, y, as_count("iterations", iterations)), u, y)


def fit_output_error(
    u: ArrayLike,
    y: ArrayLike,
    nb: int,
    nf: int,
    delay: int = 1,
    *,
    initial: ArrayLike | None = None,
    iterations: int = 100,
) -> PlantFit:
    """Fit y_t = (B / F) u_{t-delay} + v_t by minimising the error of the simulated output.

    In open loop the estimate is consistent whatever the colour of v, and the standard errors
    allow for the colour of the residuals. The plant must be stable, and is simulated from rest: a
    record that begins far from rest should be long beside the plant's settling time.

    Parameters
    ----------
    u, y : (N,) arrays
        NaN marks a missing output.
    nb, nf, delay : int
    initial, iterations
        As in `fit_armax`, which also lists the errors and warnings.

    Returns
    -------
    PlantFit

    Examples
    --------
    >>> import numpy as np
    >>> from estim import Plant
    >>> u, e = np.random.default_rng(0).standard_normal((2, 2000))
    >>> y = Plant(b=[1], f=[-0.8]).simulate(u, e)
    >>> fit_output_error(u, y, nb=1, nf=1).theta.round(1)
    array([ 1. , -0.8])
    """
    plant = blank_plant(nb=nb, nf=nf, delay=delay)
    u, y = as_record(u, y, plant, gaps=True)
    start = output_error_start(plant, u, y) if initial is None else given_start(plant, initial)
    return conclude(search(start, u, y, as_count("iterations", iterations)), u, y, white=False)


def fit_box_jenkins(
    u: ArrayLike,
    y: ArrayLike,
    nb: int,
    nc: int,
    nd: int,
    nf: int,
    delay: int = 1,
    *,
    initial: ArrayLike | None = None,
    iterations: int = 100,
) -> PlantFit:
    """Fit y_t = (B / F) u_{t-delay} + (C / D) e_t, where plant and noise share no parameter.

    The plant must be stable, and is taken to start from rest, as in `fit_output_error`.

    Parameters
    ----------
    u, y : (N,) arrays
        Input and output, without gaps.
    nb, nc, nd, nf, delay : int
    initial, iterations
        As in `fit_armax`, which also lists the errors and warnings.

    Returns
    -------
    PlantFit

    Examples
    --------
    >>> import numpy as np
    >>> from estim import Plant
    >>> u, e = np.random.default_rng(0).standard_normal((2, 2000))
    >>> y = Plant(b=[1], d=[-0.5], f=[-0.8]).simulate(u, e)
    >>> fit_box_jenkins(u, y, nb=1, nc=0, nd=1, nf=1).theta.round(1)
    array([ 1. , -0.5, -0.8])
    """
    plant = blank_plant(nb=nb, nc=nc, nd=nd, nf=nf, delay=delay)
    u, y = as_record(u, y, plant)
    start = box_jenkins_start(plant, u, y) if initial is None else given_start(plant, initial)
    return conclude(search(start, u, y, as_count("iterations", iterations)), u, y)
