"""The fixed-point smoother as a filter of twice the size."""

from dataclasses import replace

import numpy as np

from estim._checks import Array
from estim.kalman._engine.record import Record
from estim.kalman._engine.subspaces import Subspace
from estim.kalman._engine.system import Start, System


def with_frozen_copy(past: Record, step: int) -> tuple[System, Start]:
    """Return a problem whose state is the old one and a copy, which stops moving after `step`."""
    first = step if past.can_resume(step) else 0
    system, start = past.given[first:], past.start_at(first)
    n = system.F.shape[-1]
    moving, copy = np.eye(2 * n, n), np.eye(2 * n, n, -n)
    follows = (np.arange(first, len(past)) <= step)[:, None, None, None]
    into = moving + follows * copy
    Q_root = into @ system.noise_root()
    system = replace(
        system,
        F=into @ system.F @ moving.T + ~follows * (copy @ copy.T),
        H=system.H @ moving.T,
        Q=into @ system.Q @ into.mT,
        Q_root=Q_root,
        Bu=into @ system.Bu,
    )

    def padded(P: Array) -> Array:
        return moving @ P @ moving.T

    spaces = {space: Subspace(moving @ space.basis, space.pivots) for space in start.unobserved}
    unobserved = tuple(spaces[space] for space in start.unobserved)
    L = None if start.L is None else padded(start.L)
    return system, Start(moving @ start.x, padded(start.P), unobserved, L)
