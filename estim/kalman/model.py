"""The linear state-space model."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_count, as_covariance, as_matrix, as_square
from estim._frozen import ReadOnly


@dataclass(frozen=True, eq=False, init=False)
class StateSpace(ReadOnly):
    """A linear model with white, mutually uncorrelated noises.

    ::

        x[k] = F[k] x[k-1] + B[k] u[k] + w[k],    Cov w[k] = Q[k]
        z[k] = H[k] x[k] + D[k] u[k] + v[k],      Cov v[k] = R[k]

    ``F[k]``, ``B[k]``, ``u[k]`` and ``Q[k]`` lead *into* measurement ``k``. Each argument is one
    matrix, or N of them along the first axis. A plain number stands for a 1 x 1 matrix and for
    nothing larger.

    Parameters
    ----------
    F : (n, n) or (N, n, n)
        Transition.
    H : (m, n) or (N, m, n)
        Measurement matrix.
    Q : (n, n) or (N, n, n)
        Process noise covariance; may be singular. See `process_noise` for G Q G'.
    R : (m, m) or (N, m, m)
        Measurement noise covariance; may be singular.
    B : (n, p) or (N, n, p), optional
        Input matrix.
    D : (m, p) or (N, m, p), optional
        Feedthrough: what the input adds to the measurement directly. It takes the same ``u[k]``
        as B. A model written x[k+1] = A x[k] + B u[k] has the two a step apart: give it the
        inputs ``[u[k-1], u[k]]``, with ``[B, 0]`` for B and ``[0, D]`` for D.

    Examples
    --------
    >>> model = StateSpace(F=[[1, 1], [0, 1]], H=[[1, 0]], Q=[[0, 0], [0, 0.1]], R=4)
    >>> model.n_states, model.n_measurements, model.n_steps
    (2, 1, None)
    """

    F: Array
    H: Array
    Q: Array
    R: Array
    B: Array | None
    D: Array | None

    def __init__(
        self,
        F: ArrayLike,
        H: ArrayLike,
        Q: ArrayLike,
        R: ArrayLike,
        B: ArrayLike | None = None,
        D: ArrayLike | None = None,
    ) -> None:
        F = as_square("F", F, stack=True)
        n = F.shape[-1]
        H = as_matrix("H", H, None, n, stack=True)
        B = None if B is None else as_matrix("B", B, n, None, stack=True)
        p = None if B is None else B.shape[-1]
        fields = {
            "F": F,
            "H": H,
            "Q": as_noise("Q", Q, n, stack=True),
            "R": as_noise("R", R, H.shape[-2], stack=True),
            "B": B,
            "D": None if D is None else as_matrix("D", D, H.shape[-2], p, stack=True),
        }
        lengths = {name: len(M) for name, M in fields.items() if M is not None and M.ndim == 3}
        if len(set(lengths.values())) > 1:
            got = ", ".join(f"{length} for {name}" for name, length in lengths.items())
            raise ValueError(f"matrices that change must cover the same steps, got {got}")
        for name, M in fields.items():
            if M is not None:
                M.flags.writeable = False
            object.__setattr__(self, name, M)

    @property
    def n_states(self) -> int:
        """The length n of the state."""
        return self.F.shape[-1]

    @property
    def n_measurements(self) -> int:
        """The length m of one measurement."""
        return self.H.shape[-2]

    @property
    def n_inputs(self) -> int:
        """The length p of one input; 0 for a model with neither B nor D."""
        return next((M.shape[-1] for M in (self.B, self.D) if M is not None), 0)

    @property
    def n_steps(self) -> int | None:
        """The number N of steps that a changing model covers; None for a constant model."""
        matrices = (self.F, self.H, self.Q, self.R, self.B, self.D)
        return next((len(M) for M in matrices if M is not None and M.ndim == 3), None)


def process_noise(G: ArrayLike, Q: ArrayLike) -> Array:
    """Return G Q G', the covariance of a noise w that enters the state as G w.

    Parameters
    ----------
    G : (n, q) or (N, n, q)
    Q : (q, q) or (N, q, q)
        Covariance of w.

    Examples
    --------
    >>> process_noise([[0.5], [1.0]], 4.0)
    array([[1., 2.],
           [2., 4.]])
    """
    G = as_matrix("G", G, None, None, stack=True)
    Q = as_noise("Q", Q, G.shape[-1], stack=True)
    if G.ndim == Q.ndim == 3 and len(G) != len(Q):
        raise ValueError(f"G and Q must cover the same steps, got {len(G)} and {len(Q)}")
    return G @ Q @ G.mT


def as_noise(
    name: str, value: ArrayLike, size: int, *, stack: bool = False, definite: bool = False
) -> Array:
    """Return a covariance of the given size, or with `stack` perhaps N of them."""
    return as_covariance(name, as_matrix(name, value, size, size, stack=stack), definite=definite)


def each_step(name: str, M: Array, steps: int) -> Array:
    """Return one matrix for each step, as a view."""
    if M.ndim == 3 and len(M) != steps:
        raise ValueError(
            f"{name} must be one matrix or one for each of {steps} steps, got {len(M)}"
        )
    return np.broadcast_to(M, (steps, *M.shape[-2:]))


def as_model(model: object) -> StateSpace:
    """Return `model` if it is one."""
    if not isinstance(model, StateSpace):
        raise ValueError(f"model must be a StateSpace, got {type(model).__name__}")
    return model


def unrolled(model: StateSpace, steps: int) -> tuple[Array, Array, Array, Array]:
    """Return F, H, Q and R with one matrix for each step."""
    F, H, Q, R = (each_step(name, getattr(as_model(model), name), steps) for name in "FHQR")
    return F, H, Q, R


def count_steps(model: StateSpace, steps: int | None) -> int:
    """Return the number of steps, which a changing model knows and a constant one must be told."""
    if steps is None:
        steps = as_model(model).n_steps
    if steps is None:
        raise ValueError("steps must be given, since the model does not change with time")
    return as_count("steps", steps, 1)
