"""The exact step of the Kalman-Bucy filter over an interval, as an update and a prediction."""

from collections.abc import Iterator

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.linalg import solve_lower
from estim._numerics.roots import cholesky, root, root_of_sum
from estim.systems.exponential import finite, halvings, series


def whitener(Rc: Array, on: Mask) -> Array:
    """Return W with W'W = Rc^-1 for the sensors that are `on`, and zero for the others."""
    both = on[:, :, None] & on[:, None]
    return solve_lower(cholesky(np.where(both, Rc, np.eye(len(Rc)))), np.eye(len(Rc)) * both)


def flow(A: Array, H: Array, Qc: Array, W: Array, dt: Array) -> tuple[Array, ...]:
    """Return F, G, push, C and reading for each interval, where W whitens its signal.

    For the held signal s = (z, B u), the filter's exact step over the interval is an update by the
    measurement ``reading s = C x + e``, with unit noise e, and then the prediction::

        x = F x + push s,    P = F P F' + G G'

    F and push describe the filter that starts from P = 0, and follow from the exponential of the
    Hamiltonian matrix on a short step. G G' and C'C are the integrals of F Qc F' and
    F' H' Rc^-1 H F, whose roots Gauss's quadrature gives without squaring. That step is doubled.
    """
    m, n = H.shape
    first, second, signal = slice(n), slice(n, 2 * n), slice(2 * n, None)
    M, WH = np.zeros((len(dt), 3 * n + m, 3 * n + m)), W @ H
    M[:, first, first], M[:, first, second], M[:, first, 2 * n : -n] = -A.T, WH.mT @ WH, -WH.mT @ W
    M[:, second, first], M[:, second, second], M[:, second, -n:] = Qc, A, np.eye(n)
    M *= dt[:, None, None]
    s = halvings(M)

    def part_of_step(share: float) -> tuple[Array, Array]:
        E = series(M * (share * 0.5**s))
        inverse = np.asarray(np.linalg.inv(np.eye(n) + E[:, first, first]), dtype=np.float64)
        Q = E[:, second, first] @ inverse
        return inverse.mT, E[:, second, signal] - Q @ E[:, first, signal]

    innovations, noises, identity, Qc_root = [], [], np.eye(n), root(Qc)
    for share, weight in _gauss_points(n + 6):
        F, push = part_of_step(share)
        size = np.sqrt(weight * 0.5**s * dt)[:, None, None]
        innovations.append(size * np.concatenate([WH @ F, W @ np.eye(m, m + n) - WH @ push], -1))
        noises.append(size * F @ Qc_root)
    (F, push), (C, reading) = part_of_step(1.0), _compressed(innovations, n)
    G = root_of_sum(noises[0], np.concatenate(noises[1:], axis=-1))
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(s):
            # The second half reads the state that the first half has left, with its error G.
            CG = finite("P", C @ G)
            later = np.concatenate([C @ F, reading - C @ push], axis=-1)
            S_root = root_of_sum(CG, identity)
            later = solve_lower(S_root, later)
            gain = G @ solve_lower(S_root, CG).mT
            left = solve_lower(root_of_sum(CG.mT, identity), G.mT).mT
            push, G = push + F @ (push + gain @ later[..., n:]), root_of_sum(G, F @ left)
            F = F @ (F - gain @ later[..., :n])
            C, reading = _compressed([np.concatenate([C, reading], axis=-1), later], n)
        finite("P", G @ G.mT)
        finite("the information", C.mT @ C)
    return finite("F", F), G, push, C, reading


def _gauss_points(count: int) -> Iterator[tuple[float, float]]:
    """The points and weights of Gauss's quadrature on [0, 1], by the method of Golub and Welsch."""
    k = np.arange(1.0, count)
    points, vectors = np.linalg.eigh(np.diag(k / np.sqrt(4 * k * k - 1), -1))
    return zip((points + 1) / 2, vectors[0] ** 2, strict=True)


def _compressed(equations: list[Array], n: int) -> tuple[Array, Array]:
    """Rotate equations [C | reading] into n that say the same about x."""
    T = np.asarray(np.linalg.qr(np.concatenate(equations, axis=-2), mode="r"))
    return T[:, :n, :n], T[:, :n, n:]
