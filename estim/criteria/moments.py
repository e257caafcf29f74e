"""Estimates that need only means and covariances."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_covariance
from estim._numerics.linalg import nonnegative
from estim._numerics.roots import roots
from estim.criteria._model import as_matrix


@dataclass(frozen=True, eq=False)
class LinearEstimator:
    """The rule x = offset + gain z, with `gain` (n, m), and its error covariance `P` (n, n)."""

    gain: Array
    offset: Array
    P: Array

    def estimate(self, z: ArrayLike) -> Array:
        """Apply the rule to z, (m,) or (runs, m). The gain is for all m, so none may be missing."""
        m = self.gain.shape[1]
        return self.offset + as_array("z", z, (m,), (None, m)) @ self.gain.T


@dataclass(frozen=True, eq=False)
class ConditionalGaussian:
    """The `mean`, (n,) or (runs, n), and the `cov` (n, n) of the components not observed."""

    mean: Array
    cov: Array


def best_linear(
    mean_x: Array, mean_z: Array, Pxx: Array, Pxz: Array, Pzz: Array
) -> LinearEstimator:
    """The error is orthogonal to the data when K Pzz = Pxz."""
    _, M = roots(Pzz)  # M M' inverts Pzz
    C = Pxz @ M
    K = C @ M.T
    return LinearEstimator(K, mean_x - K @ mean_z, nonnegative(Pxx - C @ C.T))


def linear_minimum_variance(
    mean_x: ArrayLike, mean_z: ArrayLike, Pxx: ArrayLike, Pxz: ArrayLike, Pzz: ArrayLike
) -> LinearEstimator:
    """The best estimate that is linear in z, whatever the distribution.

    It is E x + K (z - E z) with K = Pxz Pzz^-1, and its error covariance is Pxx - K Pxz'.

    Parameters
    ----------
    mean_x, mean_z : array_like, (n,) and (m,)
    Pxx, Pxz, Pzz : array_like, (n, n), (n, m) and (m, m)
        The blocks of the joint covariance. Pzz may be singular.

    Examples
    --------
    >>> rule = linear_minimum_variance([0], [0], [[3]], [[3]], [[4]])
    >>> rule.estimate([2]), rule.P
    (array([1.5]), array([[0.75]]))
    """
    mean_x, mean_z = as_array("mean_x", mean_x, (None,)), as_array("mean_z", mean_z, (None,))
    n, m = len(mean_x), len(mean_z)
    Pxx, Pzz = as_matrix("Pxx", Pxx, n), as_matrix("Pzz", Pzz, m)
    Pxz = as_array("Pxz", Pxz, (n, m))
    joint = as_covariance("Pxz, joined with Pxx and Pzz,", np.block([[Pxx, Pxz], [Pxz.T, Pzz]]))
    return best_linear(mean_x, mean_z, joint[:n, :n], joint[:n, n:], joint[n:, n:])


def fit_linear_minimum_variance(x: ArrayLike, z: ArrayLike) -> LinearEstimator:
    """`linear_minimum_variance` with the moments of a sample: the regression of x on z.

    The moments divide by the number of pairs, so `P` is the mean-square error on this sample.

    Parameters
    ----------
    x : array_like, (runs, n), or (runs,) when n is 1
    z : array_like, (runs, m), or (runs,) when m is 1

    Examples
    --------
    >>> rule = fit_linear_minimum_variance([1, 3, 5], [0, 1, 2])
    >>> rule.gain.round(9), rule.offset.round(9)
    (array([[2.]]), array([1.]))
    """
    x = as_array("x", x, (None,), (None, None))
    runs = len(x)
    if runs < 2:
        raise ValueError(f"x must hold at least two samples, got {runs}")
    z = as_array("z", z, (runs,), (runs, None)).reshape(runs, -1)
    x = x.reshape(runs, -1)
    # Shifting by a sample first leaves a constant component exactly zero.
    dx, dz = (v - v[0] - (v - v[0]).mean(axis=0) for v in (x, z))
    Pxx, Pxz, Pzz = dx.T @ dx / runs, dx.T @ dz / runs, dz.T @ dz / runs
    return best_linear(x.mean(axis=0), z.mean(axis=0), Pxx, Pxz, Pzz)


def condition_gaussian(
    mean: ArrayLike, cov: ArrayLike, observed: ArrayLike, values: ArrayLike
) -> ConditionalGaussian:
    """The distribution of the rest x of a Gaussian vector, given its components z.

    It is Gaussian, with mean E x + Pxz Pzz^-1 (z - E z) and covariance Pxx - Pxz Pzz^-1 Pxz'.
    If Pzz is singular, the values must obey the relations that this implies.

    Parameters
    ----------
    mean, cov : array_like, (d,) and (d, d)
    observed : array_like of int, (m,)
        The indices of z. The other components keep their order.
    values : array_like, (m,) or (runs, m)
        NaN is missing, in every run alike.

    Examples
    --------
    >>> given = condition_gaussian([0, 0], [[1, 0.8], [0.8, 1]], [1], [2])
    >>> given.mean, given.cov
    (array([1.6]), array([[0.36]]))
    """
    mean = as_array("mean", mean, (None,))
    d = len(mean)
    cov = as_matrix("cov", cov, d)
    index = as_array("observed", observed, (None,))
    m = len(index)
    if np.asarray(observed).dtype == bool or len(set(index.tolist()) & set(range(d))) < m:
        raise ValueError(f"observed must hold distinct indices from 0 to {d - 1}, got {index}")
    values = as_array("values", values, (m,), (None, m), gaps=True)
    seen = ~np.asarray(np.isnan(np.atleast_2d(values)).any(axis=0))
    if not np.isnan(values[..., ~seen]).all():
        raise ValueError("values must have the same gaps in every run")
    x = np.delete(np.arange(d), index.astype(int))
    z, values = index.astype(int)[seen], values[..., seen]
    Pzz = cov[np.ix_(z, z)]
    _require_possible(values, mean[z], Pzz)
    rule = best_linear(mean[x], mean[z], cov[np.ix_(x, x)], cov[np.ix_(x, z)], Pzz)
    return ConditionalGaussian(mean[x] + (values - mean[z]) @ rule.gain.T, rule.P)


def _require_possible(values: Array, mean: Array, Pzz: Array) -> None:
    L, M = roots(Pzz)
    if L.shape[1] < len(Pzz):
        deviation = values - mean
        size = np.abs(values) + np.abs(mean) + np.abs(deviation @ M) @ np.abs(L.T)
        allowed = 1e-6 * np.sqrt(np.abs(np.diag(Pzz))) + 1e-9 * size
        if (np.abs(deviation - deviation @ M @ L.T) > allowed).any():
            raise ValueError("values contradict an exact relation that the singular cov implies")
