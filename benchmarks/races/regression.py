"""Least squares, at once and row by row, against statsmodels."""

import numpy as np
import statsmodels.api as sm

import estim
from estim._checks import Array
from timing import Race


def races() -> list[Race]:
    return [batch(100_000, 10), recursive(10_000, 5)]


def regression(rows: int, columns: int) -> tuple[Array, Array]:
    """Return a constant and regressors with means of their own, and a noisy response."""
    rng = np.random.default_rng(0)
    H = sm.add_constant(rng.normal(1.0, size=(rows, columns - 1)))
    return H, H.sum(axis=1) + rng.normal(size=rows)


def batch(rows: int, columns: int) -> Race:
    H, z = regression(rows, columns)

    def ours() -> Array:
        fit = estim.least_squares(H, z)
        return np.column_stack([fit.x, fit.std_errors])

    def theirs() -> Array:
        fit = sm.OLS(z, H).fit()
        return np.column_stack([fit.params, fit.bse])

    name = f"Least squares with standard errors, {rows:,} x {columns}"
    return Race(name, "statsmodels", ours, theirs, target=1)


def recursive(rows: int, columns: int) -> Race:
    """The estimate and its covariance after every row. The peer's `fit` would smooth as well."""
    H, z = regression(rows, columns)
    # Until the rank is full, each side has its own convention.
    settled = slice(2 * columns, None)

    def ours() -> Array:
        return estim.recursive_least_squares(H, z).x[settled]

    def theirs() -> Array:
        return sm.RecursiveLS(z, H).filter().recursive_coefficients.filtered.T[settled]

    name = f"Recursive least squares, {rows:,} x {columns}"
    return Race(name, "statsmodels", ours, theirs, target=1)
