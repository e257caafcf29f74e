"""Difference equations with matrix coefficients, fitted by least squares."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_count
from estim.multivariable._records import (
    as_record,
    lagged,
    regress,
    require_excitation,
    require_samples,
)
from estim.multivariable.realisation import Realisation, observer_form
from estim.response.noise import is_coloured, noise_covariance


@dataclass(frozen=True, eq=False)
class MatrixPolynomialFit:
    """A plant A(q)^-1 B(q) with p inputs and m outputs.

    Attributes
    ----------
    a, b : (na, m, m), (nb, m, p)
        The matrices A_1 ... and B_1 ...; ``b[k, i, j]`` leads from input j to output i.
    delay : int
        The lag of B_1.
    a_std, b_std : arrays of the same shapes
        Standard errors. They allow for coloured noise wherever the fit itself does: for a
        transfer matrix, and for a difference equation with ``na=0``.
    residuals : (rows, m)
        For the last `rows` samples.
    S : (m, m)
        The estimated covariance of the noise.
    converged : bool
        False if a search stopped short. A `ConvergenceWarning` has then been given.

    Examples
    --------
    >>> u, y = [1, 0, 0, 2, 0, 0], [0, 4, 2, 1, 8.5, 4.25]
    >>> fit_vector_arx(u, y, 1, 1).plant.markov_parameters(3).ravel().round(9)
    array([4., 2., 1.])
    """

    a: Array
    b: Array
    delay: int
    a_std: Array = field(repr=False)
    b_std: Array = field(repr=False)
    residuals: Array = field(repr=False)
    S: Array = field(repr=False)
    converged: bool = True

    @property
    def plant(self) -> Realisation:
        """The same plant in observer form, with m max(na, nb) states: seldom the fewest."""
        return observer_form(self.a, self.b, self.delay)


def fit_vector_arx(
    u: ArrayLike, y: ArrayLike, na: int, nb: int, delay: int = 1
) -> MatrixPolynomialFit:
    """Fit a difference equation with matrix coefficients by least squares.

    ::

        y[t] + A_1 y[t-1] + ... + A_na y[t-na] = B_1 u[t-delay] + ... + B_nb u[t-delay-nb+1] + e[t]

    With ``na=0`` the matrices `b` are the Markov parameters. All outputs share one regressor, so
    no weighting by the covariance of e could improve the fit. With ``na > 0`` it is biased unless
    e is white; noise on the sensors does not make it so. With ``na=0`` e may have any colour, and
    the standard errors allow for it.

    Parameters
    ----------
    u, y : (N, p), (N, m) arrays, or (N,) for one channel
        Deviations from an operating point, without gaps. The plant need not start at rest.
    na, nb, delay : int

    Returns
    -------
    MatrixPolynomialFit

    Raises
    ------
    ValueError
        If the samples are too few, or the data cannot tell the coefficients apart.

    Examples
    --------
    >>> u = np.random.default_rng(0).standard_normal((50, 2))
    >>> y = Realisation(F=0.5, B=[[1, 3]], H=1).simulate(u)
    >>> fit = fit_vector_arx(u, y, 1, 1)
    >>> fit.a.round(9), fit.b.round(9)
    (array([[[-0.5]]]), array([[[1., 3.]]]))
    """
    u, y = as_record(u, y)
    na, nb, delay = as_count("na", na), as_count("nb", nb, 1), as_count("delay", delay)
    m, p = y.shape[1], u.shape[1]
    start, n = max(na, delay + nb - 1), na * m + nb * p
    require_samples(y, start + n + 1, f"a fit with na={na} and nb={nb}")
    require_excitation(u[start - delay - nb + 1 : len(u) - delay], nb)

    times = range(start, len(y))
    outputs, inputs = lagged(y, range(1, na + 1), times), range(delay, delay + nb)
    rows = np.hstack([-outputs, lagged(u, inputs, times)])
    theta, G = regress(rows, y[start:])
    if G.shape[1] < n:
        raise ValueError(
            f"u and y determine only {G.shape[1]} of {n} coefficients for each output: u is fed "
            "back from y and excites too little, outputs move together, or the orders are too "
            "high for data without noise"
        )
    residuals = y[start:] - rows @ theta
    S = residuals.T @ residuals / (len(rows) - n)
    std = np.outer(np.linalg.norm(G, axis=1), np.sqrt(np.diag(S)))
    for i, v in enumerate(residuals.T):
        if na == 0 and is_coloured(v):
            std[:, i] = np.sqrt(noise_covariance(G @ (rows @ G).T, v).diagonal())

    def split(table: Array) -> tuple[Array, Array]:
        return table[: na * m].reshape(na, m, m).mT, table[na * m :].reshape(nb, p, m).mT

    return MatrixPolynomialFit(*split(theta), delay, *split(std), residuals, S)
