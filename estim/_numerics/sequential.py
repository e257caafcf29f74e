"""Covariance steps that watch their own round-off, and take measurements one component at a time.

Beside P goes an estimate of its round-off: each step adds a rounding of every variance, and moves
what is there as it moves P. A variance no larger than its round-off is either exactly zero or
lost. The noise that the last step added tells which, since P is at least that.
"""

from math import log, pi, sqrt
from typing import NamedTuple

import numpy as np

from estim._checks import EPS, Array, Mask
from estim._numerics.linalg import deviations, reciprocal
from estim._numerics.precision import TOLERANCE
from estim._numerics.roots import root_of_sum, roots
from estim._numerics.small import mirrored

LOG_2PI = log(2 * pi)

_SHARE = TOLERANCE / 10  # of a variance, that the estimate of its round-off may reach
_MARGIN = 32  # by which true round-off may exceed that estimate
_CANCELLED = 1e-12  # a sum this small beside its terms is zero


class Uncertainty(NamedTuple):
    """What is known of the error of an estimate.

    `carried` is P or its root. `least` is the least P that can be trusted, for the round-off so
    far. `noise` is a part of P that is surely there, and `lost` tells that P is not trusted.
    `calm` tells that round-off is far too small to matter, in every direction. `constrained` tells
    that an exact measurement has been taken, after which a variance may rightly dwindle to zero.
    `fed` is how much of `noise` came through gains, as a share of their innovations' variances.
    """

    carried: Array
    least: Array
    noise: Array
    lost: bool = False
    calm: bool = False
    constrained: bool = False
    fed: float = 1.0


class Constraint(NamedTuple):
    """A component that has no variance: `row` times the innovation is zero, within `slack`."""

    component: int
    row: Array
    slack: float

    def miss(self, innovation: Array, sizes: Array) -> float:
        """Return by how much an innovation breaks the constraint; zero if only by round-off."""
        miss = float(self.row @ innovation)
        return miss if abs(miss) > self.slack + np.abs(self.row) @ sizes * _CANCELLED else 0.0


class Correction(NamedTuple):
    """All of an update that does not depend on the measured values.

    The log-density of an innovation is -(|W innovation|^2 + constant) / 2. A component that the
    prediction and the earlier components fix exactly adds nothing to it.
    """

    after: Uncertainty
    K: Array
    W: Array
    constant: float
    constraints: tuple[Constraint, ...] = ()


class Joseph:
    """Carries P itself."""

    rounding = EPS / _SHARE  # what one rounding of a unit variance adds to `least`
    share = _SHARE  # round-off, as a share of `least`

    def pack(self, P: Array) -> Array:
        """Turn a covariance into what this form carries."""
        return P

    def unpack(self, carried: Array) -> Array:
        """Turn what this form carries into a covariance."""
        return mirrored(carried)

    def variances(self, carried: Array) -> Array:
        """Return the diagonal of P."""
        return carried.diagonal()

    def project(self, carried: Array, H: Array) -> tuple[Array, Array]:
        """Return P H' and H P H', for a matrix H or one row."""
        PH = carried.dot(H.T)
        return PH, H.dot(PH)

    def moved(self, carried: Array, A: Array, G: Array) -> Array:
        """Return what is carried of A P A' + G G'."""
        return np.asarray(A.dot(carried).dot(A.T) + G.dot(G.T))

    def corrected(self, carried: Array, h: Array, k: Array, G: Array) -> tuple[Array, float]:
        """Return `moved` by A = I - k h', and the share of a variance that A's rounding may be."""
        return self.moved(carried, np.eye(len(h)) - k[:, None] * h, G), _SHARE

    def cleared(self, carried: Array, known: Mask) -> Array:
        """Set the variances of the `known` states to zero, with their covariances."""
        return np.where(known[:, None] | known, 0.0, carried)


class SquareRoot(Joseph):
    """Carries L with P = L L', which keeps twice the digits."""

    rounding = Joseph.rounding**2
    share = _SHARE**2 * _MARGIN

    def pack(self, P: Array) -> Array:
        L = roots(P)[0]
        return np.hstack([L, np.zeros((len(P), len(P) - L.shape[1]))])

    def unpack(self, carried: Array) -> Array:
        return carried @ carried.T

    def variances(self, carried: Array) -> Array:
        return np.asarray((carried * carried).sum(axis=1))

    def project(self, carried: Array, H: Array) -> tuple[Array, Array]:
        HL = H.dot(carried)
        return carried.dot(HL.T), HL.dot(HL.T)

    def moved(self, carried: Array, A: Array, G: Array) -> Array:
        return root_of_sum(A.dot(carried), G)

    def corrected(self, carried: Array, h: Array, k: Array, G: Array) -> tuple[Array, float]:
        """A large A would magnify round-off, and that the next gain; so it is not formed."""
        if np.abs(k) @ np.abs(h) <= 2:
            return super().corrected(carried, h, k, G)
        return root_of_sum(carried - k[:, None] * h.dot(carried), G), self.share

    def cleared(self, carried: Array, known: Mask) -> Array:
        return np.where(known[:, None], 0.0, carried)


FORMS = {"joseph": Joseph(), "sqrt": SquareRoot()}


def fresh(form: Joseph, P: Array) -> Uncertainty:
    """Start from a P that is taken as exact."""
    return Uncertainty(form.pack(P), np.zeros(P.shape), np.zeros(P.shape))


def predict(form: Joseph, before: Uncertainty, F: Array, Q: Array, Q_root: Array) -> Uncertainty:
    """Return the uncertainty of F x + w."""
    least = F @ _rounded(form, before.least, before.carried) @ F.T
    noise = F @ before.noise @ F.T
    terms = np.abs(F) @ deviations(before.noise)
    inherited = _is_real(form, noise.diagonal(), terms, before.fed * least.diagonal())
    carried, uncertain = form.moved(before.carried, F, Q_root), (Q.diagonal() > 0) | inherited
    after = Uncertainty(carried, least, Q, constrained=before.constrained, fed=0.0)
    return _judged(form, after, uncertain)


def correct(form: Joseph, before: Uncertainty, H: Array, R: Array) -> Correction:
    """Update by Joseph's formula for each component in turn, once they are made uncorrelated."""
    m, n = H.shape
    T, rows, variances = _uncorrelated(H, R)
    carried, least, noise = before[:3]
    terms, K, unit = deviations(noise), np.zeros((n, m)), np.eye(n)
    W, constant, constraints, lost = np.zeros((m, m)), 0.0, [], False
    fed = before.fed
    for j, (h, var) in enumerate(zip(rows, variances.tolist(), strict=True)):
        sizes = np.diag(_sizes(form, carried))
        least = _rounded(form, least, carried)
        Ph, hPh = form.project(carried, h)
        least_s = max(float(h @ least @ h), -float(hPh) / form.share)
        row = T[j] - h @ K  # what is left of this component's innovation
        if var == 0 and hPh <= _MARGIN * form.share * least_s:
            noises = np.array([h @ noise @ h, row @ R @ row])
            sources = np.array([np.abs(h) @ terms, np.abs(row) @ deviations(R)])
            lost |= bool(_is_real(form, noises, sources, np.array(fed * least_s)).any())
            constraints.append(Constraint(j, row, 8 * sqrt(_MARGIN * form.share * least_s)))
            continue
        s = abs(float(hPh)) + var
        lost |= s < least_s
        k, fed = Ph / s, max(fed, min((abs(float(h @ noise @ h)) + var) / s, 1.0))
        A, G = unit - k[:, None] * h, k[:, None] * sqrt(var)
        carried, share = form.corrected(carried, h, k, G)
        noise = A @ noise @ A.T + G @ G.T
        least = A @ least @ A.T + EPS**2 / (share if var else form.share) * sizes  # A is rounded
        terms = np.maximum(terms, deviations(noise))
        K += k[:, None] * row
        W[j] = row / sqrt(s)
        constant += log(s) + LOG_2PI

    exact = variances == 0
    uncertain = form.variances(before.carried) > 0
    if constrained := before.constrained or bool(exact.any()):
        measured = (K @ R @ K.T).diagonal(), np.abs(K) @ deviations(R)
        uncertain = _is_real(form, noise.diagonal(), terms, fed * least.diagonal())
        uncertain |= _is_real(form, *measured, fed * least.diagonal())
    after = Uncertainty(carried, least, noise, lost, False, constrained, fed)
    after = _judged(form, after, uncertain)
    if exact.any():  # Remove the round-off that would otherwise pile up across the constraints.
        G = _nearest(rows[exact], np.sqrt(_sizes(form, after.carried)))
        carried = form.moved(after.carried, unit - G @ rows[exact], np.zeros((n, 1)))
        after, K = after._replace(carried=carried), K + G @ (T[exact] - rows[exact] @ K)
    return Correction(after, K, W, constant, tuple(constraints))


def check_constraints(
    constraints: tuple[Constraint, ...], innovation: Array, sizes: Array, seen: Mask
) -> None:
    """Refuse an innovation that cannot be; `sizes` are the terms of which it is the difference."""
    for constraint in constraints:
        if miss := constraint.miss(innovation, sizes):
            component = constraint.component
            raise ValueError(
                f"z[{np.flatnonzero(seen)[component]}] contradicts what is known exactly, by "
                f"{miss:.3g}: S is singular, since neither R nor P gives it any variance. Mend "
                "the reading, or give it a variance in R"
            )


def nis_in_turn(x: Array, P: Array, z: Array, H: Array, R: Array) -> tuple[float, int]:
    """Return nu' S^-1 nu and the rank of S, without forming S; inf if z breaks a constraint."""
    form, innovation, sizes = FORMS["joseph"], z - H @ x, innovation_terms(z, H, x)
    correction = correct(form, fresh(form, P), H, R)
    broken = any(constraint.miss(innovation, sizes) for constraint in correction.constraints)
    white = correction.W @ innovation
    return np.inf if broken else float(white @ white), len(z) - len(correction.constraints)


def innovation_terms(z: Array, H: Array, x: Array) -> Array:
    """Return sizes for `check_constraints`, with room for the round-off that x has gathered."""
    return np.asarray(
        100 * (np.abs(z) + np.abs(H) @ np.abs(x)) + np.abs(H).sum(1) * np.abs(x).max()
    )


def _sizes(form: Joseph, carried: Array) -> Array:
    return np.abs(form.variances(carried))


def _rounded(form: Joseph, least: Array, carried: Array) -> Array:
    """Add one rounding of each variance, and of `least` itself."""
    return least + np.diag(form.rounding * _sizes(form, carried) + EPS * np.abs(least.diagonal()))


def _is_real(form: Joseph, noise: Array, terms: Array, least: Array) -> Mask:
    """Tell which variances of noise are not themselves made of round-off, or of a gain that is."""
    return noise > _CANCELLED * np.maximum(terms**2, 100 * EPS * np.abs(least) / form.rounding)


def _judged(form: Joseph, after: Uncertainty, uncertain: Mask) -> Uncertainty:
    """Clear the variances that are zero but for round-off, and tell whether another is lost."""
    variances, least = form.variances(after.carried), after.least.diagonal()
    if not np.isfinite(variances).all():
        raise ValueError("P is not finite: it has overflowed, or was given so")
    known = ~uncertain & (variances <= _MARGIN * form.share * np.abs(least))
    watched = uncertain if after.constrained else ~known
    lost = after.lost or bool((watched & (variances < np.abs(least))).any())
    if not known.any():
        return after._replace(lost=lost)
    noise = FORMS["joseph"].cleared(after.noise, known)
    return after._replace(carried=form.cleared(after.carried, known), noise=noise, lost=lost)


def _uncorrelated(H: Array, R: Array) -> tuple[Array, Array, Array]:
    """Return a unit lower triangle T for which T R T' is diagonal, T H, and that diagonal."""
    m = len(R)
    T, sizes, variances = np.eye(m), deviations(R), R.diagonal().copy()
    if np.count_nonzero(R) == np.count_nonzero(variances):
        return T, H, variances
    for j in range(m):
        column = T[j:] @ R @ T[j]
        variances[j] = column[0] if column[0] > 8 * m * EPS * (np.abs(T[j]) @ sizes) ** 2 else 0.0
        if variances[j]:
            T[j + 1 :] -= column[1:, None] / column[0] * T[j]
    rows = T @ H
    cancelled = np.abs(rows) <= _CANCELLED * (np.abs(T) @ np.abs(H))
    return T, np.where(cancelled & (variances == 0)[:, None], 0.0, rows), variances


def _nearest(H: Array, sizes: Array) -> Array:
    """Return the gain that meets H x = z by the least change of x, in units of `sizes`."""
    scaled = H * sizes
    weights = reciprocal(np.abs(scaled).max(axis=1))
    return np.asarray(sizes[:, None] * np.linalg.pinv(weights[:, None] * scaled, 1e-6) * weights)
