"""The Bayes estimate of a linear model, and what becomes of it when the prior is wrong."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array
from estim._numerics.roots import roots
from estim.criteria._model import (
    Model,
    as_data,
    as_matrix,
    as_model,
    as_vector,
    require_full_rank,
    thin_svd,
)


@dataclass(frozen=True, eq=False)
class BayesEstimate:
    """The posterior of a linear model, and the prior that it came from.

    Attributes
    ----------
    x : ndarray, (n,) or (runs, n)
    P : ndarray, (n, n)
    gain : ndarray, (n, N)
        K, zero for a missing measurement.
    prior_weight : ndarray, (n, n)
        I - K H, so that x = prior_weight x0 + K z.
    x0, P0 : ndarray, (n,) and (n, n)
    """

    x: Array
    P: Array
    gain: Array
    prior_weight: Array
    x0: Array
    P0: Array

    def corrected(self, mean: ArrayLike) -> Array:
        """Take off the bias (I - K H)(x0 - mean), given a better `mean`, (n,) or shaped like x.

        The result is unbiased if `mean` is. With the weighted least-squares estimate from the same
        measurements as `mean`, the result is that estimate, and the prior has bought nothing.

        Examples
        --------
        >>> bayes_estimate([[1.0]], [4.0], cov=1, x0=[0], P0=1).corrected([4.0]).round(6)
        array([4.])
        """
        mean = as_array("mean", mean, self.x0.shape, self.x.shape)
        return self.x - (self.x0 - mean) @ self.prior_weight.T


@dataclass(frozen=True, eq=False)
class EstimatorError:
    """An estimator's `bias` (n,) and the covariance `cov` (n, n) of its error about that bias."""

    bias: Array
    cov: Array

    @property
    def mse(self) -> Array:
        """The mean-square error matrix, cov + bias bias'."""
        return self.cov + self.bias[..., :, None] * self.bias[..., None, :]

    @property
    def squared_bias(self) -> Array:
        """The squared length of the bias."""
        return (self.bias**2).sum(axis=-1)

    @property
    def variance(self) -> Array:
        """The total variance: the trace of `cov`."""
        return np.trace(self.cov, axis1=-2, axis2=-1)

    @property
    def risk(self) -> Array:
        """The mean squared length of the error: `squared_bias` + `variance`."""
        return self.squared_bias + self.variance


def posterior(model: Model, x0: Array, L: Array) -> BayesEstimate:
    """With x = x0 + L y, the prior on y is white: solve for y by least squares."""
    H, z = model.H, model.z
    A = model.whiten(H @ L)
    Q, T = np.linalg.qr(np.vstack([A, np.eye(L.shape[1])]))
    root = np.linalg.solve(T.T, L.T).T  # P = root root'
    K = model.raw_gain(root @ Q[: len(A)].T)
    x = x0 + (z - H @ x0) @ K.T
    return BayesEstimate(x, root @ root.T, K, np.eye(len(x0)) - K @ H, x0, L @ L.T)


def bayes_estimate(
    H: ArrayLike, z: ArrayLike, cov: ArrayLike, x0: ArrayLike, P0: ArrayLike
) -> BayesEstimate:
    """The posterior of x in z = H x + v, from the prior mean x0 and covariance P0.

    x = x0 + K (z - H x0) with K = P0 H' (H P0 H' + R)^-1, and P = (I - K H) P0. For Gaussian x and
    v this is the conditional mean and the MAP estimate; otherwise it is the best linear one.

    Parameters
    ----------
    H : array_like, (N, n)
    z : array_like, (N,) or (runs, N)
        NaN is missing, in every run alike; its row of `H` and `cov` may hold anything.
    cov : array_like, (), (N,) or (N, N)
    x0 : array_like, (n,)
    P0 : array_like, (), (n,) or (n, n)
        c for c I, a diagonal, or a matrix. It may be singular.

    Examples
    --------
    >>> found = bayes_estimate([[1]], [14], 1.0, [10], 3.0)
    >>> found.x.round(9), found.P.round(9)
    (array([13.]), array([[0.75]]))
    """
    model = as_data(H, z, cov)
    n = model.H.shape[1]
    return posterior(model, as_array("x0", x0, (n,)), roots(as_matrix("P0", P0, n))[0])


def bayes_error(
    H: ArrayLike,
    cov: ArrayLike,
    x0: ArrayLike,
    P0: ArrayLike,
    *,
    true_mean: ArrayLike,
    true_cov: ArrayLike,
) -> EstimatorError:
    """The real error of `bayes_estimate` when x is not distributed as the prior says.

    With A = I - K H, the bias is A (x0 - true_mean) and the covariance A true_cov A' + K R K'.
    The error after the correction by the true mean has the same covariance and no bias.

    Parameters
    ----------
    H, cov, x0, P0
        As in `bayes_estimate`.
    true_mean : array_like, (n,)
    true_cov : array_like, (), (n,) or (n, n)
        Zero for an x that is fixed.

    Examples
    --------
    >>> error = bayes_error([[1]], 1.0, [10], 3.0, true_mean=[14], true_cov=3.0)
    >>> error.bias.round(9), error.mse.round(9)
    (array([-1.]), array([[1.75]]))
    """
    model = as_model(H, None, cov)
    n = model.H.shape[1]
    x0, m = as_array("x0", x0, (n,)), as_array("true_mean", true_mean, (n,))
    found = posterior(model, x0, roots(as_matrix("P0", P0, n))[0])
    A, spread = found.prior_weight, as_matrix("true_cov", true_cov, n)
    KRK = model.passed_noise(found.gain)
    return EstimatorError(bias=A @ (x0 - m), cov=A @ spread @ A.T + KRK)


def empirical_bayes(
    H: ArrayLike, z: ArrayLike, cov: ArrayLike, *, x0: ArrayLike | None = None
) -> BayesEstimate:
    """Estimate the prior from many like experiments, each with its own x, and then use it.

    The least-squares estimates scatter about x0 with the covariance P0 + C, C = (H' R^-1 H)^-1.
    The Gaussian likelihood is greatest when x0 is their mean and P0 their scatter less C, with
    every direction in which that is negative set to zero. `.P` takes this prior as known, and so
    is too small when the experiments are few.

    Parameters
    ----------
    H : array_like, (N, n)
        With independent columns.
    z : array_like, (runs, N)
    cov : array_like, (), (N,) or (N, N)
    x0 : array_like, (n,), optional
        The prior mean, if it is known and only P0 is to be estimated.

    Examples
    --------
    >>> found = empirical_bayes([[1]], [[8], [12]], 1.0)
    >>> found.x0.round(9), found.P0.round(9), found.x.ravel().round(9)
    (array([10.]), array([[3.]]), array([ 8.5, 11.5]))
    """
    model = as_data(H, z, cov)
    n, least = model.H.shape[1], 2 if x0 is None else 1
    if model.z.ndim < 2 or len(model.z) < least:
        raise ValueError(f"z must have shape (runs, N) with runs >= {least}, got {model.z.shape}")
    U, s, V = thin_svd(model.whiten(model.H))
    require_full_rank(s, n)
    # The least-squares estimates, in the coordinates in which C is the identity.
    y, back = model.whiten(model.z.T).T @ U, V / s
    mean = back @ y.mean(axis=0) if x0 is None else as_vector("x0", x0, n)
    deviation = y - (y.mean(axis=0) if x0 is None else s * (mean @ V))
    return posterior(model, mean, back @ prior_root(deviation))


def prior_root(deviation: Array) -> Array:
    """L with P0 = L L', from the rows y - x0 in the coordinates in which C is the identity."""
    scatter = deviation.T @ deviation / len(deviation)
    variances, axes = np.linalg.eigh(scatter)
    excess: Array = np.maximum(variances - 1, 0)  # take off C = I, but stop at zero
    return np.asarray(axes * np.sqrt(excess))
