"""Measurements without noise, which may repeat what is already known exactly.

A repeated constraint has no variance, and round-off must not pass for one: a gain made of it
would be arbitrary. So such a component is checked against the data and then left out, and what
round-off adds to the variance of an exact combination is removed.
"""

import numpy as np

from estim._checks import EPS, Array, Mask
from estim._numerics.linalg import deviations, lengths, reciprocal, regress, spread, times
from estim.nonlinear._fits import Fit
from estim.nonlinear._function import Map
from estim.nonlinear._sqrt import RootCorrection, correct_root

# The share of a deviation that is round-off, in a root that is carried along or one taken from P.
CARRIED, FACTORED = 1e-11, 3e-7

_AGREE = 1e-10  # the share of its terms by which an exact measurement may miss its prediction
_SHARED = 1e-13  # the share of a noise that round-off leaves where two sensors' noises cancel


def has_constraints(R_root: Array) -> bool:
    """Tell whether some combination of measurements has no noise, at any step."""
    return bool(_dependent(R_root, 1e-8 * lengths(R_root), np.array(True))[0].any())


def without_round_off(f: Map, fit: Fit, x: Array, P: Array, share: float) -> Fit:
    """Return the fit of f with zero rows for the states that f makes exact."""
    floor = _floor(f.linearise(x, P)[1], fit.y, x, P, share)
    real = (lengths(_rows(fit)) > floor)[..., None]
    return Fit(fit.y, fit.B * real, None if fit.E is None else fit.E * real)


def correct_exactly(
    h: Map, fit: Fit, x: Array, L: Array, nu: Array, R_root: Array, seen: Mask, share: float
) -> RootCorrection:
    """Correct the prediction x by measurements of which some have no noise."""
    P = L @ L.mT
    H = h.linearise(x, P)[1]
    floor = _floor(H, fit.y, x, P, share) + _SHARED * lengths(R_root)
    allowed = 8 * floor + _AGREE * (np.abs(fit.y) + spread(H, np.abs(x)))
    noise = R_root * seen[..., None]
    exact, constraints = _dependent(noise, 1e-8 * lengths(noise), np.array(True))
    rows = np.concatenate([_rows(fit) * seen[..., None], noise], axis=-1)
    repeated, sums = _dependent(rows, floor, exact)
    miss = times(sums, nu * seen) * (repeated & seen)
    if (wrong := np.abs(miss) > spread(sums, allowed)).any():
        raise ValueError(
            f"the innovation covariance S is singular, and the data contradict it: component "
            f"{np.nonzero(wrong)[-1][0]} of z has no noise and is already known exactly, but is "
            f"off by {miss[wrong][0]:.3g}. If it holds only roughly, or h bends, give it a "
            f"variance in R"
        )
    new = correct_root(fit, L, nu, R_root, seen & ~repeated)

    # A state that is left with nothing but round-off is known exactly.
    before, last_bits = lengths(L), 16 * EPS * np.abs(x)
    noiseless = lengths(new.K @ R_root) <= 1e-14 * before + last_bits
    known = noiseless & (lengths(new.L) <= share * before + last_bits)
    L = new.L * ~known[..., None]
    move = np.where(known & (np.abs(x + new.move) <= _AGREE * np.abs(x)), -x, new.move)

    # So is a combination of states. The smallest change, in deviations, makes it hold again.
    G, miss = constraints @ H, times(constraints, (nu - times(H, move)) * seen)
    holds = exact & seen & (lengths(G @ L) <= spread(constraints, floor))
    holds &= np.abs(miss) <= spread(constraints, allowed)
    G, after = G * holds[..., None], lengths(L)
    cross = after[..., None] ** 2 * G.mT
    K = regress(cross, G @ cross, 100 * spread(constraints, spread(H, after)))
    return new._replace(move=move + times(K, miss), L=L - K @ (G @ L))


def _rows(fit: Fit) -> Array:
    return fit.B if fit.E is None else np.concatenate([fit.B, fit.E], axis=-1)


def _floor(G: Array, y: Array, x: Array, P: Array, share: float) -> Array:
    """Return the deviation of each component of y that may be nothing but round-off."""
    size, noise = spread(G, deviations(P)), EPS * (np.abs(y) + spread(G, np.abs(x)))
    return share * size + np.minimum(4e3 * noise, 1e-6 * size) + 8 * noise


def _dependent(rows: Array, floor: Array, may: Mask) -> tuple[Mask, Array]:
    """Find the rows that earlier ones explain to within `floor`, among those that `may` be so.

    Row i of the matrix that is returned combines the rows into what is left of row i.
    """
    m = rows.shape[-2]
    rows, may = rows.copy(), np.broadcast_to(may, rows.shape[:-1])
    sums = np.broadcast_to(np.eye(m), (*rows.shape[:-1], m)).copy()
    dependent = np.zeros(rows.shape[:-1], dtype=bool)
    for i in range(m):
        length = lengths(rows[..., i : i + 1, :])
        small = length <= spread(sums[..., i : i + 1, :], floor)
        dependent[..., i : i + 1] = small & may[..., i : i + 1]
        inverse = reciprocal(length * ~dependent[..., i : i + 1])
        shares = (times(rows[..., i + 1 :, :], rows[..., i, :] * inverse) * inverse)[..., None]
        rows[..., i + 1 :, :] -= shares * rows[..., i : i + 1, :]
        sums[..., i + 1 :, :] -= shares * sums[..., i : i + 1, :]
    return dependent, sums
