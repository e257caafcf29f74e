"""The test that a model's residuals owe nothing to the input."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count
from estim._frozen import ReadOnly
from estim._numerics.delays import lagged
from estim._numerics.rank import decompose
from estim.diagnostics.chi_square import tails
from estim.identification.covariance import coloured_covariance


@dataclass(frozen=True, eq=False)
class InputCorrelationTest(ReadOnly):
    """The outcome of `input_correlation_test`.

    Attributes
    ----------
    statistic : float
        Close to chi-square if the residuals are independent of the input.
    dof : int
        The number of lags, or the input's order of excitation if that is less.
    p_value : float
        The chance of a larger statistic under independence.
    correlation, std_errors : (lags,) arrays
        The correlation of the residual at t with u_{t-k}, from k = 0, and its scatter by chance.

    Examples
    --------
    >>> u, e = np.random.default_rng(0).standard_normal((2, 400))
    >>> test = input_correlation_test(u[:-2] + e[2:], u, lags=4)
    >>> abs(test.correlation) > 3 * test.std_errors
    array([False, False,  True, False])
    """

    statistic: float
    dof: int
    p_value: float
    correlation: Array
    std_errors: Array


def input_correlation_test(
    residuals: ArrayLike, u: ArrayLike, lags: int = 10
) -> InputCorrelationTest:
    """Test that residuals are uncorrelated with the present and past inputs.

    ::

        r = Z' eps,    statistic = r' (Z' R Z)^-1 r

    Z holds the lagged inputs and R is the covariance of the residuals, so neither need be white.
    On the data of the fit, which has made some of these correlations small, the test is lenient.
    On fresh data it is strict, since it sees the errors of the parameters too.

    Parameters
    ----------
    residuals : (M,) array
        They belong to the last M inputs, as `PlantFit.residuals` do. NaN is missing.
    u : (N,) array, N >= M
    lags : int
        How many inputs to try, from u_t back.

    Returns
    -------
    InputCorrelationTest

    Examples
    --------
    >>> u, e = np.random.default_rng(0).standard_normal((2, 400))
    >>> [input_correlation_test(eps, u).p_value > 0.05 for eps in (e, e + 0.5 * u)]
    [True, False]
    """
    eps, u = as_array("residuals", residuals, (None,), gaps=True), as_array("u", u, (None,))
    lags, present = as_count("lags", lags, 1), ~np.isnan(eps)
    if len(u) < len(eps):
        raise ValueError(f"u must be as long as the {len(eps)} residuals at least, got {len(u)}")
    if present.sum() <= 2 * lags:
        raise ValueError(f"residuals must number more than twice the lags, got {present.sum()}")
    for name, values in [("residuals", eps[present]), ("u", u)]:
        if values.min() == values.max():
            raise ValueError(f"{name} must vary, got the constant {values[0]:g}")
    eps -= eps[present].mean()
    Z = lagged(u - u.mean(), 0, lags)[len(u) - len(eps) :][present]
    columns = decompose(Z)
    basis = columns.U[:, : columns.rank].T
    r, cov = basis @ eps[present], coloured_covariance(basis, eps)
    statistic = float(r @ np.linalg.solve(cov, r))
    mix = basis @ Z / (u.std() * np.nanstd(eps) * len(Z))
    correlation, std_errors = r @ mix, np.sqrt(np.sum(mix * (cov @ mix), axis=0))
    correlation.flags.writeable = std_errors.flags.writeable = False
    p_value = tails(statistic, columns.rank)[1]
    return InputCorrelationTest(statistic, columns.rank, p_value, correlation, std_errors)
