"""What the measurements can see and the inputs can reach, in a constant system."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estim._checks import Array, as_matrix, as_square
from estim._numerics.linalg import reciprocal, visibility

Poles = NDArray[np.complex128]

# A coupling this weak, in units that make all states equally visible, counts as none.
_UNCOUPLED = 1e-11
# A pole this near the unit circle counts as on it.
ON_THE_CIRCLE = 1e-10


def observability_matrix(F: ArrayLike, H: ArrayLike) -> Array:
    """Return the (n m, n) matrix of H, H F, ..., H F^(n-1), one below the other.

    Examples
    --------
    >>> observability_matrix([[1, 1], [0, 1]], [[1, 0]])
    array([[1., 0.],
           [1., 1.]])
    """
    F, H = _measured(F, H)
    blocks = [H]
    for _ in range(len(F) - 1):
        blocks.append(blocks[-1] @ F)
    return np.vstack(blocks)


def controllability_matrix(F: ArrayLike, B: ArrayLike) -> Array:
    """Return the (n, n p) matrix of B, F B, ..., F^(n-1) B, side by side.

    Examples
    --------
    >>> controllability_matrix([[1, 1], [0, 1]], [[0], [1]])
    array([[0., 1.],
           [1., 1.]])
    """
    return observability_matrix(*_dual(F, B)).T


def unobservable_directions(F: ArrayLike, H: ArrayLike) -> Array:
    """Return orthonormal columns that span the states x with H F^k x = 0 for all k.

    The system is observable if there are none. Their number does not depend on the units of
    the states, as the numerical rank of `observability_matrix` does.

    Examples
    --------
    A speedometer never tells the position:

    >>> abs(unobservable_directions([[1, 1], [0, 1]], [[0, 1]]))
    array([[1.],
           [0.]])
    """
    return np.linalg.qr(hidden_part(*_measured(F, H))[0])[0]


def uncontrollable_directions(F: ArrayLike, B: ArrayLike) -> Array:
    """Return orthonormal columns c for which no input through B ever changes c' x.

    With Q for B, these are the combinations of states that the process noise never reaches.

    Examples
    --------
    >>> abs(uncontrollable_directions([[1, 1], [0, 1]], [[1], [0]]))
    array([[0.],
           [1.]])
    """
    return unobservable_directions(*_dual(F, B))


def is_detectable(F: ArrayLike, H: ArrayLike) -> bool:
    """Tell whether every motion that the measurements cannot see dies away by itself.

    Examples
    --------
    >>> is_detectable([[1, 0], [0, 0.5]], [[1, 0]]), is_detectable([[1, 0], [0, 0.5]], [[0, 1]])
    (True, False)
    """
    return bool((np.abs(hidden_part(*_measured(F, H))[1]) < 1 - ON_THE_CIRCLE).all())


def is_stabilisable(F: ArrayLike, B: ArrayLike) -> bool:
    """Tell whether every motion that B cannot reach dies away by itself. Q may stand for B.

    Examples
    --------
    >>> is_stabilisable([[1, 1], [0, 1]], [[0, 0], [0, 1]])
    True
    """
    return is_detectable(*_dual(F, B))


def hidden_part(F: Array, H: Array) -> tuple[Array, Poles]:
    """Return a basis of the unobservable subspace, and the poles of F within it."""
    weight = visibility(F[None], H[None])
    felt = weight > 0
    A = F[felt][:, felt] * weight[felt, None] / weight[felt]
    rows = H[:, felt] / weight[felt]
    rows = rows * reciprocal(np.linalg.norm(rows, axis=1, keepdims=True))
    hidden, size = np.eye(len(A)), 1.0
    # Peel off what the rows see, then what those directions see one step later, and so on.
    while hidden.size and len(rows):
        _, strengths, Vt = np.linalg.svd(rows @ hidden)
        rank = int((strengths > _UNCOUPLED * size).sum())
        rows, hidden = Vt[:rank] @ hidden.T @ A, hidden @ Vt[rank:].T
        size = float(np.linalg.norm(A))
    states = np.eye(len(F))
    basis = np.hstack([states[:, ~felt], states[:, felt] / weight[felt] @ hidden])
    blocks = (F[~felt][:, ~felt], hidden.T @ A @ hidden)
    return basis, np.concatenate([np.linalg.eigvals(M) for M in blocks]).astype(np.complex128)


def _measured(F: ArrayLike, H: ArrayLike) -> tuple[Array, Array]:
    F = as_square("F", F)
    return F, as_matrix("H", H, None, len(F))


def _dual(F: ArrayLike, B: ArrayLike) -> tuple[Array, Array]:
    F = as_square("F", F)
    return F.T, as_matrix("B", B, len(F), None).T
