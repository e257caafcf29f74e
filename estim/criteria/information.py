"""Fisher's information, and the bound that it sets on unbiased estimates."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_covariance
from estim._numerics.roots import roots
from estim.criteria._model import Model, as_model


def fisher_information(
    H: ArrayLike, cov: ArrayLike = 1.0, *, cov_derivatives: ArrayLike | None = None
) -> Array:
    """The information about x in a Gaussian measurement z = h(x) + v.

    J = H' R^-1 H. If R depends on x too, J_ij gains tr(R^-1 dR/dx_i R^-1 dR/dx_j) / 2.

    Parameters
    ----------
    H : array_like, (N, n)
        The Jacobian of h.
    cov : array_like, (), (N,) or (N, N)
    cov_derivatives : array_like, (n, N, N), optional

    Examples
    --------
    >>> fisher_information([[1], [1], [1]], 4.0)
    array([[0.75]])
    """
    model = as_model(H, None, cov)
    A = model.whiten(model.H)  # L^-1 H, where R = L L'
    information = A.T @ A
    if cov_derivatives is not None:
        information += _information_in_noise(model, cov_derivatives)
    return information


def _information_in_noise(model: Model, cov_derivatives: ArrayLike) -> Array:
    N, n = model.H.shape
    dR = as_array("cov_derivatives", cov_derivatives, (n, N, N))
    if np.abs(dR - dR.mT).max() > 1e-9 * np.abs(dR).max():
        raise ValueError("cov_derivatives must hold symmetric matrices")
    D = np.array([model.whiten(model.whiten(one).T).ravel() for one in dR])
    return D @ D.T / 2


def sampled_fisher_information(
    log_likelihood: Callable[[Array], ArrayLike], x: ArrayLike, *, step: ArrayLike = 1e-5
) -> Array:
    """The information of any model, as the mean of score score' over simulated measurements.

    Parameters
    ----------
    log_likelihood : callable
        Maps a parameter (n,) to log p(z | parameter), (runs,), for a fixed sample drawn at `x`.
    x : array_like, (n,)
    step : array_like, () or (n,)
        The step of the central differences that give the score, in the units of x.

    Examples
    --------
    >>> z = np.random.default_rng(0).laplace(size=1000)
    >>> sampled_fisher_information(lambda x: -abs(z - x[0]), [0.0]).round(2)
    array([[1.]])
    """
    x = as_array("x", x, (None,))
    steps = as_array("step", step, (), x.shape) * np.ones(len(x))
    if (x + steps <= x).any():
        raise ValueError(f"step must be positive and large enough to change x, got {steps}")
    runs = len(as_array("log_likelihood(x)", log_likelihood(x.copy()), (None,)))
    if runs == 0:
        raise ValueError("log_likelihood(x) must hold at least one run, got none")
    score = np.empty((len(x), runs))
    for i, shift in enumerate(np.diag(steps)):
        above = as_array("log_likelihood(x + step)", log_likelihood(x + shift), (runs,))
        below = as_array("log_likelihood(x - step)", log_likelihood(x - shift), (runs,))
        score[i] = (above - below) / ((x + shift) - (x - shift))[i]
    return score @ score.T / runs


def cramer_rao_bound(information: ArrayLike, *, jacobian: ArrayLike | None = None) -> Array:
    """The least covariance of an unbiased estimate: J^-1 for x, and G J^-1 G' for g(x).

    Parameters
    ----------
    information : array_like, (n, n)
        J. It may be singular, if g does not change in the directions that it misses.
    jacobian : array_like, (k, n), optional
        G, the Jacobian of g. For an estimate of x with the bias b(x), it is I + db/dx.

    Examples
    --------
    >>> cramer_rao_bound(fisher_information([[1], [1], [1], [1]], 2.0)).round(9)
    array([[0.5]])
    """
    J = as_covariance("information", information, (None, None))
    G = np.eye(len(J)) if jacobian is None else as_array("jacobian", jacobian, (None, len(J)))
    L, M = roots(J)
    root = G @ M
    if L.shape[1] < len(J):
        allowed = 1e-7 * np.linalg.norm(root, axis=1)[:, None] * np.linalg.norm(L, axis=1)
        if (np.abs(G - root @ L.T) > allowed).any():
            raise ValueError(
                "information is singular in a direction that is to be estimated, so no unbiased "
                "estimate has a finite variance"
            )
    return root @ root.T
