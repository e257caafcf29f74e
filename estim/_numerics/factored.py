"""The two halves of a square-root filter, for the whole-record filters that step in a loop.

An error is held as L e, where e is white with unit variance. To take in a measurement is then to
make the rows of L orthogonal to those of the innovation. No variance can turn negative, and
standard deviations may span the range that variances may span in P itself.
"""

import math
from typing import NamedTuple

import numpy as np

from estim._checks import EPS, Array, Mask
from estim._numerics.linalg import diagonal
from estim._numerics.precision import TOLERANCE, warn_if_lost
from estim._numerics.roots import cholesky, root, root_of_sum

# An exact reading is foreseen if its innovation is no larger than this many roundings.
_ROUNDINGS = 64
# Its value may then miss the prediction by this share, as data written with six digits do.
_AGREEMENT = 1e-5

NARROW_THE_START = (
    "the prediction is over 1e12 times as uncertain as the reading; give a P0 no wider than the "
    "state can be, and an exact sensor a variance of 0"
)


def noise_root(R: Array) -> Array:
    """Return a triangular root of R, with a zero pivot for a reading with no noise of its own."""
    return np.sqrt(np.maximum(R, 0.0)) if R.shape[-1] == 1 else cholesky(R, lost_pivot=np.inf)


class Update(NamedTuple):
    """What one measurement does. A missing component has zero columns in K, W and `relations`.

    Attributes
    ----------
    error : Factored
        The error after it.
    K : (n, m)
    Y, W : (m, any), (m, m)
        The innovation is Y e, where the noise of the measurement comes last in e; W'W = S^-1.
    relations : (any, m)
        The combinations of the innovation that have no variance, and so must vanish.
    sizes : (m,)
        How uncertain each prediction would be, were nothing to cancel.
    lost : bool
        Whether round-off in a prediction has ceased to be small beside the noise of its reading.
    """

    error: "Factored"
    K: Array
    Y: Array
    W: Array
    relations: Array
    sizes: Array
    lost: bool

    def check_consistent(self, innovation: Array, terms: Array, step: int) -> None:
        """Refuse an innovation (..., m) that cannot occur; `terms` is the size of its terms."""
        allowed = _AGREEMENT * (terms + self.sizes) @ np.abs(self.relations.T)
        if (np.abs(innovation @ self.relations.T) > allowed).any():
            raise ValueError(
                f"S is singular at step {step}, so some combination of the measurements is "
                "predicted without error, but z contradicts it: give it a variance in R"
            )


class Factored(NamedTuple):
    """A root L of P and, where some reading is exact, a root of the round-off that L has gathered.

    Only the latter tells a constraint that the estimate already obeys from a very precise reading.
    """

    L: Array
    round_off: Array | None

    @classmethod
    def start(cls, P0: Array, R_root: Array) -> "Factored":
        """Begin a filter whose measurement noises have the roots `R_root`, from `noise_root`."""
        return cls(root(P0), None if diagonal(R_root).all() else np.zeros((len(P0), 0)))

    def predict(self, F: Array, Q_root: Array) -> "Factored":
        """Return the error F x + w; the noise w comes last in e. F need not be square."""
        L = np.concatenate([F @ self.L, Q_root], axis=1)
        if self.round_off is None:
            return Factored(L, None)
        fresh = EPS * (np.abs(F) @ _lengths(self.L) + _lengths(Q_root))
        return Factored(L, np.concatenate([F @ self.round_off, np.diag(fresh)], axis=1))

    def update(self, H: Array, R_root: Array, seen: Mask) -> Update:
        """Take in the components `seen` of H x + v, by modified Gram-Schmidt."""
        (m, n), width = H.shape, self.L.shape[1] + len(H)
        sizes = np.abs(H) @ _lengths(self.L)
        extra = 0 if self.round_off is None else self.round_off.shape[1] + m
        # A row for each innovation, then each state: its parts in e, in round-off, and in z.
        signal, round_off, mix = slice(width), slice(width, width + extra), slice(-m, None)
        rows = np.zeros((m + n, width + extra + m))
        rows[:m, : width - m], rows[:m, width - m : width] = H @ self.L, R_root
        rows[m:, : width - m], rows[:m, mix] = self.L, np.eye(m)
        if self.round_off is not None:
            fresh = np.diag(EPS * (sizes + _lengths(R_root)))
            rows[:m, round_off] = np.concatenate([H @ self.round_off, fresh], axis=1)
            rows[m:, width : width + extra - m] = self.round_off
        Y, W, lost = rows[:m, signal].copy(), np.zeros((m, m)), False
        foreseen, precise = [], []

        for i in np.flatnonzero(seen).tolist():
            row, part, own = rows[i], signal, R_root[i, i]
            length = math.sqrt(row[part] @ row[part])
            if own or length > _ROUNDINGS * math.sqrt(row[round_off] @ row[round_off]):
                W[i] = row[mix] / length
                lost |= bool(own and EPS * sizes[i] > TOLERANCE * length)
                if own and EPS * sizes[i] > TOLERANCE * own:
                    precise.append(i)
            else:
                # The reading holds no news, but serves to take round-off out of x and L.
                foreseen.append(i)
                part = round_off
            # After a precise reading little is left, and a second pass clears it of round-off.
            for _ in range(1 + (length > 1e3 * own)):
                products = np.einsum("ij,j->i", rows[i:, part], row[part])
                if products[0]:
                    rows[i + 1 :] -= products[1:, None] / products[0] * row

        after = Factored(root_of_sum(rows[m:, : width - m], rows[m:, width - m : width]), None)
        if precise:
            # What was read must be known as well as the reading; the rest has no such check.
            limit = (1 + TOLERANCE**2) * _lengths(R_root[precise])
            lost |= bool((_lengths(H[precise] @ after.L) > limit).any())
            shrunk = EPS * _lengths(self.L) > TOLERANCE * _lengths(after.L)
            lost |= bool((shrunk & ~H[precise].any(axis=0)).any())
        if self.round_off is not None:
            fresh = np.diag(EPS * _lengths(self.L))
            after = Factored(after.L, root_of_sum(rows[m:, round_off], fresh))
        return Update(after, -rows[m:, mix], Y, W, rows[foreseen, mix], sizes, lost)

    def leading(self, n: int) -> "Factored":
        """Return the error of the first n components, after an update has made L triangular."""
        return Factored(self.L[:n, :n], None if self.round_off is None else self.round_off[:n, :n])


def covariances_and_gains(
    F: Array, H: Array, Q: Array, R: Array, P0: Array, seen: Mask
) -> tuple[Array, Array, list[bool]]:
    """Return the Kalman filter's P and K for each step of `seen` (N, m), and which were lost."""
    N, R_root = len(seen), noise_root(R)
    error, updates = Factored.start(P0, R_root), []
    steps = (np.broadcast_to(M, (N, *M.shape[-2:])) for M in (F, H, root(Q), R_root))
    for F, H, Q_root, R_root, used in zip(*steps, seen, strict=True):
        updates.append(error.predict(F, Q_root).update(H, R_root, used))
        error = updates[-1].error
    L, K = np.array([u.error.L for u in updates]), np.array([u.K for u in updates])
    return L @ L.mT, K, [update.lost for update in updates]


def warn_if_too_wide(lost: list[bool]) -> None:
    """Warn of the first update of a record that was `lost`."""
    warn_if_lost(np.array(lost, dtype=bool), NARROW_THE_START)


def accumulate(F: Array, Q_root: Array, L: Array) -> Array:
    """Return P = F P F' + Q after each step, from P = L L'. Steps lie along the first axis."""
    roots = np.empty(F.shape)
    for k, noise in enumerate(Q_root):
        roots[k] = L = root_of_sum(F[k] @ L, noise)
    return roots @ roots.mT


def _lengths(L: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->i", L, L))
