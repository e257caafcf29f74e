"""Gramians, the Lyapunov equation, and the bounds they put on the filter's covariance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_count, as_matrix, as_square
from estim._frozen import ReadOnly
from estim._numerics.factored import accumulate
from estim._numerics.linalg import solve_lower, symmetric
from estim._numerics.lyapunov import lyapunov_sum as lyapunov_sum
from estim._numerics.roots import cholesky, root
from estim.kalman.filtering import kalman_filter
from estim.kalman.model import StateSpace, as_model, as_noise, each_step, process_noise, unrolled
from estim.systems.structure import unobservable_directions


@dataclass(frozen=True, eq=False)
class CovarianceBounds(ReadOnly):
    """Matrices with lower <= P <= upper, in the order of nested ellipses, whatever P0 was.

    Attributes
    ----------
    lower, upper : (n, n)
    """

    lower: Array
    upper: Array


def solve_lyapunov(F: ArrayLike, Q: ArrayLike) -> Array:
    """Solve P = F P F' + Q: the covariance at which a stable system driven by noise settles.

    P is the sum of F^k Q F'^k over k, and each pass doubles the number of terms. Where
    that cancels, as for a companion matrix with close poles, F is first made triangular.

    Parameters
    ----------
    F, Q : (n, n)

    Examples
    --------
    >>> solve_lyapunov(0.5, 3).round(12)
    array([[4.]])
    """
    F = as_square("F", F)
    return lyapunov_sum(F, as_noise("Q", Q, len(F)))


def observability_gramian(
    F: ArrayLike, H: ArrayLike, *, R: ArrayLike | None = None, steps: int | None = None
) -> Array:
    """Return what a run of measurements tells about the state at the first of them.

    This is the sum of Phi' H[k]' R[k]^-1 H[k] Phi with Phi = F[k] ... F[1]. ``F[0]`` leads into
    the first measurement and plays no part.

    Parameters
    ----------
    F, H : (n, n), (m, n), or N of either
    R : (m, m) or (N, m, m), optional
        With it this is the stochastic Gramian, or information matrix. The identity by default.
    steps : int, optional
        The number of measurements. By default N, or no end if all matrices are constant.

    Examples
    --------
    >>> observability_gramian([[1, 1], [0, 1]], [[1, 0]], steps=3)
    array([[3., 3.],
           [3., 5.]])
    """
    F = as_square("F", F, stack=True)
    H = as_matrix("H", H, None, F.shape[-1], stack=True)
    N = _horizon(steps, F=F, H=H)
    if R is not None:
        R = as_noise("R", R, H.shape[-2], stack=True, definite=True)
        N = _horizon(N, R=R)
        H = solve_lower(cholesky(R), H)
    if N is None:
        return lyapunov_sum(F.T, H.T @ H)
    F = each_step("F", F, N)
    return _finite_sum(np.roll(F, -1, axis=0)[::-1].mT, each_step("H", H, N)[::-1].mT)


def controllability_gramian(
    F: ArrayLike,
    B: ArrayLike | None = None,
    *,
    Q: ArrayLike | None = None,
    steps: int | None = None,
) -> Array:
    """Return the covariance that noise through B builds up in the state at the last step.

    This is the sum of Phi B[k] Q[k] B[k]' Phi' with Phi = F[N-1] ... F[k+1].

    Parameters
    ----------
    F : (n, n) or (N, n, n)
    B : (n, p) or (N, n, p), optional
        The identity by default.
    Q : (p, p) or (N, p, p), optional
        With it this is the stochastic Gramian. The identity by default.
    steps : int, optional
        By default N, or no end if all matrices are constant.

    Examples
    --------
    >>> controllability_gramian([[1, 1], [0, 1]], [[0], [1]], steps=3)
    array([[5., 3.],
           [3., 3.]])
    """
    F = as_square("F", F, stack=True)
    n = F.shape[-1]
    B = np.eye(n) if B is None else as_matrix("B", B, n, None, stack=True)
    Q = np.eye(B.shape[-1]) if Q is None else as_noise("Q", Q, B.shape[-1], stack=True)
    N = _horizon(steps, F=F, B=B, Q=Q)
    if N is None:
        return lyapunov_sum(F, process_noise(B, Q))
    return _finite_sum(each_step("F", F, N), each_step("B", B @ root(Q), N))


def covariance_bounds(
    model: StateSpace, window: int, *, step: int | None = None
) -> CovarianceBounds:
    """Return the best bounds on the filter's P that hold whatever went before a window.

    P grows with P0. So it lies between the P of a filter that knew the state exactly before the
    window, and that of a filter that knew nothing.

    Parameters
    ----------
    model : StateSpace
    window : int
        The number of measurements, without gaps, that end at `step`.
    step : int, optional
        For a changing model, the measurement whose P is bounded; the last by default.

    Returns
    -------
    CovarianceBounds
        A state that the window does not fix has an upper variance of ``inf``.

    Examples
    --------
    >>> bounds = covariance_bounds(StateSpace(F=1, H=1, Q=1, R=1), 2)
    >>> bounds.lower.round(4), bounds.upper.round(4)
    (array([[0.6]]), array([[0.6667]]))
    """
    part = StateSpace(*_window(model, window, step))
    z = np.zeros((window, part.n_measurements))
    return CovarianceBounds(*(kalman_filter(part, z, P0=P0, form="sqrt").P[-1] for P0 in (0, None)))


def gramian_bounds(model: StateSpace, window: int, *, step: int | None = None) -> CovarianceBounds:
    """Bound the filter's P by the stochastic Gramians of a window: C/(1 + b) <= P <= (1 + a) J^-1.

    C is the controllability Gramian, and J the information about the state at the window's end.
    The process noise adds to the stacked measurements a covariance of at most b R when the state
    before the window is given, and at most a R when the state at its end is given; a and b are
    the traces of those covariances over R. Least squares that ignores this noise then errs by at
    most (1 + a) J^-1, and the filter does no worse. Given the earlier state, the measurements
    shrink the noise's covariance by at most 1 + b, and the filter does no better.

    The often printed (J + C^-1)^-1 <= P <= J^-1 + C does not hold in general.

    Parameters
    ----------
    model, window, step
        As for `covariance_bounds`, which is tighter. F, R and J must be invertible.

    Returns
    -------
    CovarianceBounds

    Examples
    --------
    >>> bounds = gramian_bounds(StateSpace(F=1, H=1, Q=1, R=1), 2)
    >>> bounds.lower.round(4), bounds.upper.round(4)
    (array([[0.5]]), array([[1.]]))
    """
    F, H, Q, R = _window(model, window, step)
    n = model.n_states
    if any(unobservable_directions(np.zeros((n, n)), one).size for one in F[1:]):
        raise ValueError("F must be invertible within the window; covariance_bounds allows any F")
    H = solve_lower(cholesky(as_noise("R", R, R.shape[-1], stack=True, definite=True)), H)
    C = accumulate(F, root(Q), np.zeros((n, n)))
    b = np.trace(H @ C @ H.mT, axis1=1, axis2=2).sum()
    back, noise, rows, a = np.eye(n), np.zeros((n, n)), [H[-1]], 0.0
    for k in range(window - 1, 0, -1):
        inverse = np.linalg.inv(F[k])
        back, noise = inverse @ back, inverse @ (noise + Q[k]) @ inverse.T
        rows.append(H[k - 1] @ back)
        a += np.trace(H[k - 1] @ noise @ H[k - 1].T)
    if unobservable_directions(np.zeros((n, n)), np.vstack(rows)).size:
        raise ValueError(f"a window of {window} does not fix the whole state, so J is singular")
    L = solve_lower(np.linalg.qr(np.vstack(rows)).R.T, np.eye(n))
    return CovarianceBounds(C[-1] / (1 + b), (1 + a) * L.T @ L)


def _finite_sum(F: Array, G: Array) -> Array:
    """Sum Phi G[k] G[k]' Phi' with Phi = F[N-1] ... F[k+1], as squares, so that nothing cancels."""
    Phi, columns = np.eye(F.shape[-1]), G.copy()
    for k in range(len(G) - 1, 0, -1):
        Phi = Phi @ F[k]
        columns[k - 1] = Phi @ G[k - 1]
    return symmetric(np.tensordot(columns, columns, axes=([0, 2], [0, 2])))


def _horizon(steps: int | None, **matrices: Array) -> int | None:
    """Return the number of steps that `steps` and the stacks agree on, if any gives one."""
    N = None if steps is None else as_count("steps", steps, 1)
    for name, M in matrices.items():
        if M.ndim == 3:
            N = len(each_step(name, M, N or len(M)))
    return N


def _window(model: StateSpace, window: int, step: int | None) -> tuple[Array, Array, Array, Array]:
    window, N = as_count("window", window, 1), as_model(model).n_steps
    end = (N or window) if step is None else as_count("step", step) + 1
    if not window <= end <= (N or end):
        raise ValueError(
            f"a window of {window} that ends at step {end - 1} leaves the model's steps"
        )
    F, H, Q, R = (M[end - window : end] for M in unrolled(model, N or end))
    return F, H, Q, R
