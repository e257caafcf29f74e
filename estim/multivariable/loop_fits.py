"""A plant under feedback, found from the test signal and without a model of the noise."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count
from estim.identification.covariance import coloured_covariance, left_inverse
from estim.identification.model import Plant
from estim.identification.prediction_error import fit_output_error
from estim.identification.search import prediction_gradient
from estim.multivariable._records import regress, require_excitation, require_samples
from estim.multivariable.difference import fit_vector_arx
from estim.multivariable.loop import Ratio, as_ratio, shifts
from estim.response.filters import transfer


@dataclass(frozen=True, eq=False)
class LoopFit:
    """A plant that was identified inside a loop.

    Attributes
    ----------
    plant : Plant
        With a numerator `b` and a denominator `f`.
    cov : (nb + nf, nb + nf) array
        The covariance of ``plant.theta`` for a long record, allowing for coloured noise.
    std_errors : (nb + nf,) array
        Square roots of its diagonal.
    converged : bool
        False if the search stopped short. A `ConvergenceWarning` has then said why.

    Examples
    --------
    >>> from estim import simulate_loop
    >>> r, v = np.random.default_rng(0).standard_normal((2, 2000))
    >>> _, y = simulate_loop(([0, 1], [1, -0.8]), (0.5, 1), r, v)
    >>> fit_loop_indirect(r, y, (0.5, 1), 1, 1).std_errors.round(2)
    array([0.02, 0.01])
    """

    plant: Plant
    cov: Array = field(repr=False)
    converged: bool

    @property
    def std_errors(self) -> Array:
        return np.sqrt(np.diag(self.cov))


def fit_loop_indirect(
    r: ArrayLike, y: ArrayLike, controller: Ratio, nb: int, nf: int, delay: int = 1
) -> LoopFit:
    """Fit the closed loop from r to y, and take the known controller out of it.

    For the plant B / F and u = r - (Kn / Kd) y, an output-error fit from Kd r to y gives B and
    the closed loop's denominator F Kd + B Kn. That is linear in F, and is solved by least squares.
    The plant may be unstable. Any error in the controller passes into the plant.

    Parameters
    ----------
    r, y : (N,) arrays
        The test signal and the output, from rest.
    controller : (numerator, denominator)
        As `transfer` takes them.
    nb, nf, delay : int
        As for `fit_output_error`. The delay is at least 1.

    Returns
    -------
    LoopFit

    Examples
    --------
    >>> from estim import simulate_loop
    >>> r = np.random.default_rng(0).standard_normal(100)
    >>> _, y = simulate_loop(([0, 2], [1, -1.2]), (0.4, 1), r, 0 * r)
    >>> fit_loop_indirect(r, y, (0.4, 1), nb=1, nf=1).plant.theta.round(6)
    array([ 2. , -1.2])
    """
    Kn, Kd = as_ratio("controller", controller)
    nb, nf, delay = as_count("nb", nb, 1), as_count("nf", nf), as_count("delay", delay, 1)
    length = max(nf + len(Kd), delay + nb - 1 + len(Kn))
    r, y = _as_signals(r, y, nb + length - 1, delay)
    closed = fit_output_error(transfer(Kd, 1, r), y, nb, length - 1, delay)

    # The closed loop's coefficients are an affine function of the plant's.
    by_b = shifts(Kn, range(delay, delay + nb), length)[1:]
    by_f = shifts(Kd, range(1, nf + 1), length)[1:]
    solve = regress(by_f, np.eye(length - 1))[0]
    f = solve @ (closed.f - shifts(Kd, range(1), length)[1:, 0] - by_b @ closed.b)
    slope = np.vstack([np.eye(nb, len(closed.theta)), np.hstack([-solve @ by_b, solve])])
    plant = Plant(b=closed.b, f=f, delay=delay)
    return LoopFit(plant, slope @ closed.cov @ slope.T, closed.converged)


def fit_loop_joint(
    r: ArrayLike, u: ArrayLike, y: ArrayLike, nb: int, nf: int, delay: int = 1, *, length: int = 30
) -> LoopFit:
    """Fit the plant from the part of its input that the test signal explains (two stages).

    First u is regressed on the last `length` values of r. The fitted input is nearly free of the
    noise, so an output-error fit from it to y is an open-loop problem. The controller need not be
    known. The plant must be stable.

    Parameters
    ----------
    r, u, y : (N,) arrays
        The test signal, the input and the output, from rest.
    nb, nf, delay : int
        As for `fit_output_error`.
    length : int
        It should outlast the responses of the loop and of the plant, and be far below N.
        A weak test signal leaves a bias that grows with it.

    Returns
    -------
    LoopFit

    Raises
    ------
    ValueError
        If the samples are too few, or r explains hardly more of u than chance would.

    Examples
    --------
    >>> from estim import simulate_loop
    >>> r, v = np.random.default_rng(0).standard_normal((2, 5000))
    >>> u, y = simulate_loop(([0, 1], [1, -0.8]), (0.5, 1), r, v)
    >>> fit_loop_joint(r, u, y, nb=1, nf=1).plant.theta.round(1)
    array([ 1. , -0.8])
    """
    length = as_count("length", length, 1)
    r, y = _as_signals(r, y, length, 0)
    u = as_array("u", u, r.shape)
    first = fit_vector_arx(r, u, 0, length, delay=0)
    clean = transfer(first.b.ravel(), 1, r)
    if clean @ clean <= 2 * length * first.S[0, 0]:
        raise ValueError("r excites too little: it explains hardly more of u than chance would")
    fit = fit_output_error(clean, y, nb, nf, delay)

    # The errors of the two stages partly cancel: what remains is the disturbance y - G u.
    gain = left_inverse(prediction_gradient(fit, clean, y, fit.residuals))
    cov = coloured_covariance(gain, (y - fit.simulate(u))[fit.start :])
    return LoopFit(Plant(b=fit.b, f=fit.f, delay=fit.delay), cov, fit.converged)


def _as_signals(r: ArrayLike, y: ArrayLike, unknowns: int, delay: int) -> tuple[Array, Array]:
    r = as_array("r", r, (None,))
    y = as_array("y", y, r.shape)
    require_samples(y, 2 * unknowns + delay + 1, f"a fit of {unknowns} coefficients")
    require_excitation(r, unknowns, "r")
    return r, y
