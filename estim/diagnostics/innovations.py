"""Three tests of a filter that need no truth: its innovations' mean, size and whiteness."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array
from estim._frozen import ReadOnly
from estim.diagnostics.chi_square import tails
from estim.diagnostics.consistency import whitened_innovation
from estim.diagnostics.whiteness import WhitenessTest, whiteness_test


@dataclass(frozen=True, eq=False)
class InnovationTests(ReadOnly):
    """The outcome of `innovation_tests`. A small p-value speaks against the filter's model.

    Attributes
    ----------
    standardised : (N, m)
        L^-1 nu with S = L L': independent standard normals, if the model is right. NaN for a
        component that is missing, or has no variance beyond that of those before it.
    mean : (m,)
        Their average, which should be near 0; NaN for a component that never counts.
    mean_p_value : float
    size : float
        Their mean square, which should be near 1: the average `nis` per component.
    size_p_value : float
        Two-sided, so a filter that claims too little accuracy fails as well.
    whiteness : WhitenessTest

    Examples
    --------
    >>> innovation_tests([[2.0], [-2.0], [6.0], [2.0]], [[4.0]]).size
    3.0
    """

    standardised: Array
    mean: Array
    mean_p_value: float
    size: float
    size_p_value: float
    whiteness: WhitenessTest


def innovation_tests(
    innovation: ArrayLike, S: ArrayLike, lags: int | None = None
) -> InnovationTests:
    """Test that a filter's innovations have mean zero, have the covariance S, and are white.

    With e the standardised innovations, and Gaussian noises::

        N |mean(e)|^2  ~  chi-square(m),        sum |e[k]|^2  ~  chi-square(N m)

    Each test rejects a right model at its own rate. To keep the chance of any false alarm below
    alpha, compare each p-value with alpha / 3.

    Parameters
    ----------
    innovation : (N, m)
        Of one run. NaN components (gaps, a diffuse start) are left out.
    S : (N, m, m) or (m, m)
        It may be singular, as under an exact constraint: only directions with variance count.
        A deviation below 1e-11 of the largest at its step is taken for the round-off of a zero,
        unless the innovations have that size.
    lags : int, optional
        For `whiteness_test`, which counts them in each sensor's own readings.

    Examples
    --------
    >>> from estim import StateSpace, kalman_filter, simulate
    >>> z = simulate(StateSpace(F=1, H=1, Q=1, R=1), 200, seed=0).z
    >>> stiff = kalman_filter(StateSpace(F=1, H=1, Q=0.01, R=1), z)
    >>> tests = innovation_tests(stiff.innovation, stiff.S)
    >>> tests.size_p_value < 0.001, tests.whiteness.p_value < 0.001
    (True, True)
    """
    innovation = as_array("innovation", innovation, (None, None), gaps=True)
    e = whitened_innovation(innovation, S)
    if e.shape != innovation.shape:
        raise ValueError(f"S must belong to one run, got shape {np.shape(S)}")
    try:
        whiteness = whiteness_test(e, lags)
    except ValueError as error:
        raise ValueError(str(error).replace("e must", "innovation must", 1)) from None
    counts = (~np.isnan(e)).sum(axis=0)
    mean, squares = np.nansum(e, axis=0) / np.where(counts, counts, np.nan), float(np.nansum(e**2))
    e.flags.writeable = mean.flags.writeable = False
    return InnovationTests(
        standardised=e,
        mean=mean,
        mean_p_value=tails(float(np.nansum(counts * mean**2)), int(np.count_nonzero(counts)))[1],
        size=squares / int(counts.sum()),
        size_p_value=2 * min(tails(squares, int(counts.sum()))),
        whiteness=whiteness,
    )
