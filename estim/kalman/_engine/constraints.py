"""Exact measurements, and the states that they fix.

Where R is singular, a component of z may say only what is known exactly already. Then S is
singular. Which components these are does not depend on the sizes of the variances, only on the
directions in which P has any: its range, a subspace that is followed here. Such a component is
left out, as a gap is, and afterwards checked against the estimate.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.linalg import deviations, diagonal, spread
from estim.kalman._engine.estimates import Estimates
from estim.kalman._engine.scan import condensed
from estim.kalman._engine.subspaces import LOOSE, Geometry, Subspace, partition
from estim.kalman._engine.system import Start, System

# A noise that the others explain but for this share of its variance has none of its own.
_EXPLAINED = 1e-13
# Rows of H that change are data, and are different rows if they differ by this share.
_DISTINCT = 1e-13
# Data keep to a constraint if they do so to this share of their size, which six digits achieve.
CONSISTENT, _DUST = 1e-5, 1e-12


class Exactness(NamedTuple):
    """What has no variance in one step: states before and after, and predicted measurements.

    Row i of `identities` is zero, or combines component i with earlier ones into no news at all.
    `support` is the range of P after the step.
    """

    certain_pred: Mask
    certain: Mask
    certain_z: Mask
    identities: Array
    support: Subspace


class Redundancy(NamedTuple):
    """The `identities` and `certain_z` of all steps."""

    identities: Array
    certain_z: Mask

    def left_out(self, system: System) -> System:
        """Return the system without the components that are no news."""
        return replace(system, used=system.used & ~self.identities.any(axis=-1))


def exceeds(M: Array, margin: Array) -> bool:
    """Say whether every M - diag(margin) of a stack is positive definite."""
    try:
        L = np.linalg.cholesky(M - margin[..., None] * np.eye(M.shape[-1]))
    except np.linalg.LinAlgError:
        return False
    return bool(np.isfinite(diagonal(np.asarray(L))).all())


def has_exact_sensors(system: System) -> bool:
    """Say whether some combination of the measurements has no noise."""
    R = condensed(system.R)
    return not exceeds(R, _EXPLAINED * diagonal(R))


def redundancy_of(system: System, start: Start) -> Redundancy | None:
    """Find the components that are no news; return None if the noise alone rules them out."""
    if not has_exact_sensors(system):
        return None
    H, Q, R = map(condensed, (system.H, system.Q, system.R))
    if exceeds(H @ Q @ H.mT + R, 1e-10 * (spread(H, deviations(Q)) ** 2 + diagonal(R))):
        return None
    identities = np.zeros((*system.used.shape, system.used.shape[-1]))
    certain = np.zeros(system.used.shape, dtype=bool)
    for runs in alike(system, start):
        steps = list(exactness(system, start, runs[0]))
        identities[:, runs] = [[step.identities] for step in steps]
        certain[:, runs] = [[step.certain_z] for step in steps]
    return Redundancy(identities, certain)


def check_consistency(system: System, identities: Array, found: Estimates) -> None:
    """Raise if a component that was left out contradicts the estimates."""
    misfit = np.abs(identities @ (system.z - system.H @ found.x))
    terms = np.abs(found.x_pred) + np.abs(found.K) @ np.abs(found.innovation)
    # The round-off in a gain is in proportion to the deviations, however small the gain itself.
    dust = _DUST * deviations(found.P_pred)[..., None]
    allowed = np.maximum.accumulate(np.abs(system.H) @ (CONSISTENT * terms + dust))
    wrong = np.argwhere(misfit > np.abs(identities) @ (CONSISTENT * system.z_terms() + allowed))
    if wrong.size:
        k, _, i, _ = at = tuple(wrong[0])
        raise ValueError(
            f"S = H P H' + R is not positive definite at step {system.first + k}, and z does not "
            f"keep to it. S is singular because the model predicts component {i} without error, "
            f"but z differs from that by {misfit[at]:.3g}. Give it a variance in R, "
            "if only one as small as the round-off of z"
        )


def alike(system: System, start: Start) -> Iterator[np.ndarray]:
    """Yield the groups of runs, out of G, that have the same gaps and the same start."""
    G = len(start.P)
    spaces = {space: i for i, space in enumerate(start.unobserved)}
    labels = [[spaces[space]] for space in start.unobserved]
    gaps = system.used.swapaxes(0, 1).reshape(G, -1)
    return partition(np.hstack([gaps, start.P.reshape(G, -1), labels]))


def exactness(system: System, start: Start, g: int) -> Iterator[Exactness]:
    """Follow the range of P through the steps of one of the G runs."""
    Fs, Hs = condensed(system.F)[:, 0], condensed(system.H)[:, 0]
    geometry = Geometry(Fs, Hs, LOOSE if len(Hs) == 1 else _DISTINCT)
    support = geometry.span(np.hstack([start.unobserved[g].basis, start.P[g]]))[0]
    known: dict[tuple[Subspace, bytes], Exactness] = {}
    recent = [support]
    for k, used in enumerate(system.used[:, g]):
        F, H, Q, R = matrices = [M[k, 0] for M in (system.F, system.H, system.Q, system.R)]
        key = support, b"".join(M.tobytes() for M in (*matrices, used))
        if key not in known:
            if len(known) > 500:
                known.clear()
            columns = np.hstack([Q, geometry.move(support, F)[0].basis])
            predicted = after = _recognised(geometry, geometry.span(columns)[0], recent)
            identities = _noiseless(R, used)
            for i in np.flatnonzero(identities.any(axis=1)):
                split = geometry.split(after, geometry.product(identities[[i]], H))
                after, identities[i] = split.rest, identities[i] * split.kept.all()
            after = _recognised(geometry, after, recent)
            certain_z = ~geometry.split(predicted, H).seeing & (np.diag(R) == 0)
            known[key] = Exactness(~predicted.states, ~after.states, certain_z, identities, after)
        yield known[key]
        support = known[key].support


def _recognised(geometry: Geometry, space: Subspace, recent: list[Subspace]) -> Subspace:
    """Return a recent subspace that is the same as this one, so that round-off cannot build up."""
    for other in recent:
        if len(other) == len(space) and not geometry.product(other.projector, space.basis).any():
            return other
    recent[:] = [space, *recent[:7]]
    return space


def _noiseless(R: Array, used: Mask) -> Array:
    """Return in row i the combination of components up to i that has no noise, or else zeros."""
    mixing, left = np.diag(used.astype(float)), R * np.outer(used, used)
    for i in np.flatnonzero(used):
        if left[i, i] > _EXPLAINED * R[i, i]:
            shares = left[:, i] / left[i, i]
            mixing, left = mixing - np.outer(shares, mixing[i]), left - np.outer(shares, left[i])
    return mixing
