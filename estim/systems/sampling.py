"""From continuous dynamics to a model with steps."""

from dataclasses import dataclass
from math import factorial

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count, as_matrix, as_number, as_square
from estim._numerics.linalg import symmetric
from estim.kalman.model import StateSpace, as_noise
from estim.systems.exponential import finite, halvings, series, squares


@dataclass(frozen=True, eq=False)
class Discretisation:
    """The matrices of one step, or of each of N steps along a first axis.

    Attributes
    ----------
    F, Q : (n, n)
    B : (n, p), or None for a system without inputs
    """

    F: Array
    Q: Array
    B: Array | None


def discretise(
    A: ArrayLike, Qc: ArrayLike, dt: ArrayLike, *, B: ArrayLike | None = None
) -> Discretisation:
    """Return the exact step of dx/dt = A x + B u + w, with u held over the step.

    ::

        F = exp(A dt),    Q = int exp(A s) Qc exp(A' s) ds,    B_step = int exp(A s) B ds

    Van Loan's block exponential gives all three. It holds exp(-A dt) too, which swamps the rest
    on a stiff or long step, so it is taken on a short one that is then doubled.

    Parameters
    ----------
    A : (n, n)
    Qc : (n, n)
        The spectral density of the white noise w.
    dt : float or (N,)
        The length of the step, or of each; zero is allowed.
    B : (n, p), optional

    Returns
    -------
    Discretisation

    Examples
    --------
    >>> step = discretise([[0, 1], [0, 0]], [[0, 0], [0, 3]], 2.0, B=[[0], [1]])
    >>> step.F.tolist(), step.Q.round(9).tolist(), step.B.tolist()
    ([[1.0, 2.0], [0.0, 1.0]], [[8.0, 6.0], [6.0, 6.0]], [[2.0], [2.0]])
    """
    A = as_square("A", A)
    n, dt = len(A), as_lengths(dt)
    Qc = as_noise("Qc", Qc, n)
    inputs = np.zeros((n, 0)) if B is None else as_matrix("B", B, n, None)
    lengths, which = np.unique(dt, return_inverse=True)
    s = halvings(A * lengths[-1])
    E, Q, G = van_loan(A, Qc, inputs, lengths[:, None, None] * 0.5**s)
    with np.errstate(over="ignore", invalid="ignore"):
        *shorter, whole = squares(E, s)
        for F in shorter:
            Q, G = F @ Q @ F.mT + Q, F @ G + G
    which = which.reshape(dt.shape)
    F, Q = finite("F", whole)[which], symmetric(finite("Q", Q))[which]
    return Discretisation(F, Q, None if B is None else G[which])


def van_loan(A: Array, Qc: Array, B: Array, dt: Array) -> tuple[Array, Array, Array]:
    """Return F - I, Q and B for a short step, from one block exponential."""
    n, p = B.shape
    M = np.zeros((2 * n + p, 2 * n + p))
    M[:n] = np.hstack([A, Qc, B])
    M[n : 2 * n, n : 2 * n] = -A.T
    top = series(M * dt)[..., :n, :]  # the first block row of exp(M dt) - I
    E, QF, B_step = np.split(top, [n, 2 * n], axis=-1)
    return E, QF @ (np.eye(n) + E).mT, B_step


def sampled_model(
    A: ArrayLike,
    H: ArrayLike,
    Qc: ArrayLike,
    R: ArrayLike,
    times: ArrayLike,
    *,
    B: ArrayLike | None = None,
    t0: float | None = None,
) -> StateSpace:
    """Return the model of dx/dt = A x + B u + w, measured as z = H x + v at the given times.

    Parameters
    ----------
    A, Qc, B
        As for `discretise`; ``u[k]`` is held over the step that ends at ``times[k]``.
    H, R
        As for `StateSpace`; R is the covariance of one sample.
    times : (N,)
        In order, at any spacing; a time may repeat.
    t0 : float, optional
        The time that x0 and P0 describe; by default that of the first measurement.

    Returns
    -------
    StateSpace

    Examples
    --------
    >>> sampled_model(A=0, H=1, Qc=2, R=1, times=[1, 1.5, 4], t0=0).Q[:, 0, 0]
    array([2., 1., 5.])
    """
    step = discretise(A, Qc, intervals(times, t0), B=B)
    return StateSpace(step.F, H, step.Q, R, step.B)


def kinematic_model(
    order: int, dt: ArrayLike, q: float, r: float, *, axes: int = 1, noise: str = "continuous"
) -> StateSpace:
    """Return the model of a moving point whose position is measured.

    Parameters
    ----------
    order : int
        The highest derivative in the state: 0 for a random walk, 1 for nearly constant
        velocity, 2 for nearly constant acceleration.
    dt : float or (N,)
        The step, or the step that leads into each measurement.
    q : float
        The strength of the noise, which is the next derivative.
    r : float
        The variance of a measured coordinate.
    axes : int
        The number of independent coordinates. The state runs axis by axis: x, vx, y, vy.
    noise : {"continuous", "held"}
        White noise of spectral density q, or a value of variance q held over each step.

    Returns
    -------
    StateSpace

    Examples
    --------
    >>> model = kinematic_model(1, 2.0, q=3, r=1)
    >>> model.F.tolist(), model.Q.tolist()
    ([[1.0, 2.0], [0.0, 1.0]], [[8.0, 6.0], [6.0, 6.0]])
    """
    n, each = as_count("order", order) + 1, np.eye(as_count("axes", axes, 1))
    q, r, dt = as_number("q", q), as_number("r", r), as_lengths(dt)[..., None, None]
    if min(q, r) < 0:
        raise ValueError(f"q and r must not be negative, got {q:g} and {r:g}")
    factorials = np.array([float(factorial(i)) for i in range(n + 1)])
    ahead = np.abs(np.arange(n) - np.arange(n)[:, None])
    F = np.triu(dt**ahead / factorials[ahead])
    depth = np.arange(n)[::-1, None]  # how many integrations lie between top derivative and state
    if noise == "continuous":
        power = depth + depth.T + 1
        Q = q * dt**power / (power * factorials[depth] * factorials[depth.T])
    elif noise == "held":
        G = dt ** (depth + 1) / factorials[depth + 1]
        Q = q * G @ G.mT
    else:
        raise ValueError(f'noise must be "continuous" or "held", got {noise!r}')
    return StateSpace(np.kron(each, F), np.kron(each, np.eye(1, n)), np.kron(each, Q), r * each)


def as_lengths(dt: ArrayLike) -> Array:
    """Return the length of one step, or of each of several."""
    dt = as_array("dt", dt, (), (None,))
    if dt.size == 0:
        raise ValueError("dt must hold at least one step, got none")
    if (dt < 0).any():
        raise ValueError(f"dt must not be negative, got {dt.min():g}")
    return dt


def intervals(times: ArrayLike, t0: float | None) -> Array:
    """Return the length of the step that leads to each time."""
    times = as_array("times", times, (None,))
    if times.size == 0:
        raise ValueError("times must hold at least one time, got none")
    dt = np.diff(times, prepend=times[0] if t0 is None else as_number("t0", t0))
    if (dt < 0).any():
        k = int(np.argmax(dt < 0))
        before = f"times[{k - 1}]" if k else "t0"
        raise ValueError(
            f"times must be in order, but times[{k}] = {times[k]:g} is before {before}"
        )
    return dt
