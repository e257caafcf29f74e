"""The sum of F^k Q F'^k over all k.

Each pass squares F and doubles the number of terms. Where the powers of F first grow a great deal,
as those of a companion matrix with close poles do, round-off in a square moves the poles. F is then
turned into a triangle, whose poles stay on its diagonal.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from estim._checks import Array
from estim._numerics.linalg import diagonal, spread, symmetric, visibility
from estim._numerics.roots import root, root_of_sum

Complex = NDArray[np.complexfloating[Any, Any]]

# How far a power of F may magnify the standard deviations before the triangle is needed.
_MOST_GROWTH = 100.0


def lyapunov_sum(F: Array, Q: Array) -> Array:
    """Sum F^k Q F'^k over all k."""
    P = _by_squaring(F, Q)
    if P is None:
        L = _by_triangle(F, root(Q))
        return L @ L.T
    return P


def lyapunov_root(F: Array, G: Array) -> Array:
    """Return a root of the sum of F^k G G' F'^k, which may hold more digits than the sum."""
    P = _by_squaring(F, G @ G.T)
    return _by_triangle(F, G) if P is None else root(P)


def _by_squaring(F: Array, P: Array) -> Array | None:
    """Return the sum, or None if the powers of F grow too much for it to be trusted."""
    peak = np.abs(F)
    with np.errstate(all="ignore"):
        for _ in range(_passes(np.linalg.eigvals(F))):
            P, F = P + F @ P @ F.T, F @ F
            peak = np.maximum(peak, np.abs(F))
        sizes = np.sqrt(diagonal(P))
        sound = np.isfinite(P).all() and (spread(peak, sizes) <= _MOST_GROWTH * sizes).all()
    return symmetric(P) if sound else None


def _by_triangle(F: Array, G: Array) -> Array:
    """Return a root of the sum, found in units in which the noise reaches all states alike."""
    reach = visibility(F.T[None], np.abs(G).T[None])
    unit, inverse = (np.ldexp(1.0 * (reach > 0), sign * np.frexp(reach)[1]) for sign in (1, -1))
    U, T = _schur(F * inverse[:, None] * unit)
    L = U.conj().T @ (inverse[:, None] * G)
    for _ in range(_passes(np.diagonal(T))):
        L, T = np.asarray(np.linalg.qr(np.hstack([L, T @ L]).T, mode="r")).T, T @ T
    L = unit[:, None] * (U @ L)
    return root_of_sum(L.real, L.imag)


def _passes(poles: NDArray[Any]) -> int:
    """Return how many squarings take F^k below 1e-300, with spare ones for repeated poles."""
    radius = np.abs(poles).max()
    if radius >= 1 - 1e-14:
        raise ValueError(
            f"F must be stable for the sum to settle, but has a pole of size {radius:g}"
        )
    return int(np.log2(len(poles) + 700 / (1 - radius))) + 2


def _schur(F: Array) -> tuple[Complex, Complex]:
    """Return a unitary U and the upper triangle U* F U, by splitting off one pole at a time."""
    U, T = np.eye(len(F), dtype=complex), F.astype(complex)
    for i in range(len(F) - 1):
        rest = T[i:, i:]
        # The null vector leaves only round-off below the pole; the vector from `eig` may not.
        pole = np.linalg.eigvals(rest)[0]
        turn = np.linalg.svd(rest - pole * np.eye(len(rest))).Vh[::-1].conj().T
        U[:, i:], T[:, i:] = U[:, i:] @ turn, T[:, i:] @ turn
        T[i:] = turn.conj().T @ T[i:]
    return U, np.triu(T)
