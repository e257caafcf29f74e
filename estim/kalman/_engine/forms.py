"""The four ways to carry the covariance through a step, each on a stack of runs."""

import numpy as np

from estim._checks import Array, Matrix
from estim._numerics.linalg import (
    deviations,
    diagonal,
    padded,
    rescaled,
    solve,
    solve_lower,
    symmetric,
    units,
)
from estim._numerics.roots import cholesky, root, root_of_sum
from estim.recursive.updates import information_update, joseph_update, posterior_gain, short_update


class Joseph:
    """Carries P itself, and updates it in the way that is right for any gain."""

    def pack(self, P: Array) -> Array:
        """Turn a covariance into what this form carries."""
        return P

    def unpack(self, carried: Array) -> Array:
        """Turn what this form carries into a covariance."""
        return carried

    def image(self, carried: Array, H: Array) -> Array:
        """Return H P H'."""
        return H @ carried @ H.mT

    def triangle(self, carried: Array) -> Array:
        """Return a lower triangular root, with NaN where the covariance is singular."""
        return cholesky(carried)

    def distance(self, P: Array, other: Array) -> Array:
        """Return the relative difference of two predictions, with every direction on its own scale.

        Only a direction so thin that round-off would fill it is measured against its neighbours.
        """
        relative = solve(padded(P), rescaled(other - P, 1 / units(P)))
        return np.sqrt((relative**2).sum(axis=(-2, -1)))

    def predict(self, P: Array, F: Array, Q: Array) -> Array:
        """Return F P F' + Q."""
        return F @ P @ F.mT + Q

    def update(self, P: Array, H: Array, R: Array) -> tuple[Array, Array, Matrix]:
        """Return the new P, the innovation covariance S and the gain K."""
        HP = H @ P
        S = HP @ H.mT + R
        K = solve(S, HP).mT
        return symmetric(self._corrected(P, H, R, K)), S, K

    def _corrected(self, P: Array, H: Array, R: Array, K: Matrix) -> Matrix:
        return joseph_update(P, H, R, K)


class Short(Joseph):
    """P - K H P: the fewest operations, and the first to suffer from round-off."""

    def _corrected(self, P: Array, H: Array, R: Array, K: Matrix) -> Matrix:
        return short_update(P, H, K)


class Information(Joseph):
    """Adds H' R^-1 H to the inverse of P, in units that give P a unit diagonal."""

    def update(self, P: Array, H: Array, R: Array) -> tuple[Array, Array, Matrix]:
        sizes = deviations(P)
        scaled = information_update(rescaled(P, 1 / sizes), H * sizes[..., None, :], R)
        P_new = symmetric(rescaled(scaled, sizes))
        return P_new, H @ P @ H.mT + R, posterior_gain(P_new, H, R)


class SquareRoot(Joseph):
    """Carries roots of P, Q, R and S, and changes them by orthogonal transformations only."""

    def pack(self, P: Array) -> Array:
        return root(P)

    def unpack(self, carried: Array) -> Array:
        return carried @ carried.mT

    def image(self, carried: Array, H: Array) -> Array:
        return self.unpack(H @ carried)

    def triangle(self, carried: Array) -> Array:
        pivots = np.abs(np.diagonal(carried, axis1=-2, axis2=-1))
        sound = pivots > 1e-15 * np.abs(carried).sum(axis=-1)
        return np.where(sound[..., None], carried, np.nan)

    def distance(self, P: Array, other: Array) -> Array:
        """Compare the triangles themselves, up to the signs of their columns."""
        signs = np.where((diagonal(P) < 0) == (diagonal(other) < 0), 1.0, -1.0)
        square = self.unpack(P)
        change = (other * signs[..., None, :] - P) / units(square)[..., None]
        return 2 * np.sqrt(
            np.abs((change * solve(padded(square, 1e-6), change)).sum(axis=(-2, -1)))
        )

    def predict(self, P: Array, F: Array, Q: Array) -> Array:
        return root_of_sum(F @ P, Q)

    def update(self, P: Array, H: Array, R: Array) -> tuple[Array, Array, Matrix]:
        m, n = H.shape[-2:]
        noise = np.zeros((*R.shape[:-2], m + n, m))
        noise[..., :m, :] = R
        after = root_of_sum(np.concatenate([H @ P, P], axis=-2), noise)
        S, KS = after[..., :m, :m], after[..., m:, :m]
        # Reversing the order of the unknowns makes S' lower triangular.
        K = solve_lower(S.mT[..., ::-1, ::-1], KS.mT[..., ::-1, :])[..., ::-1, :].mT
        return after[..., m:, m:], S, K


FORMS = {"joseph": Joseph(), "short": Short(), "information": Information(), "sqrt": SquareRoot()}


def as_form(form: object) -> str:
    """Return `form` if it names one."""
    if not isinstance(form, str) or form not in FORMS:
        raise ValueError(f"form must be one of {', '.join(FORMS)}, got {form!r}")
    return form
