"""Fast path: once P has settled under a constant model, every later step repeats the last.

A small change is not enough, since a slow filter adds up many small changes. A change D in P_pred
becomes L D L' a step later, with L = F (I - K H), so all that is still to come is the sum of
L^j D L^j' over the steps that remain. That sum must be small too.
"""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from estim._checks import Array
from estim._numerics.linalg import padded, units
from estim.kalman._engine.subspaces import Index
from estim.kalman._engine.track import Track

Entry = TypeVar("Entry", bound=np.generic)

# The last step's change, and a bound on all later ones together, by the form's `distance`.
_CHANGE, _DRIFT = 1e-12, 1e-11
# An error that has shrunk to this share has left nothing in a covariance.
_FADED = 1e-12


def has_settled(track: Track, k: int, remaining: int) -> bool:
    """Say whether step k, which has the model of step k - 1, can stand for `remaining` more."""
    change = track.form.distance(track.P_pred[k], track.P_pred[k - 1])
    if not (change <= _CHANGE).all():
        return False
    if (track.P[k + 1] == track.P[k]).all():
        return True
    P = track.form.unpack(track.P_pred[k])
    L = _in_units(track.F[k] - track.F[k] @ track.K[k] @ track.H[k], P)
    total = padded(P) * P.any(axis=-1, keepdims=True)
    for _ in range(remaining.bit_length()):
        total, L = total + L @ total @ L.mT, L @ L
        if np.abs(L).max() < _FADED:
            break
    growth = np.abs(np.linalg.solve(padded(P), total)).sum(axis=-1).max(axis=-1)
    return bool((change * growth <= _DRIFT).all())


def memory(loop: Array, P: Array, longest: int) -> int:
    """Return a number of steps in which `loop` wipes out an error, or else `longest`."""
    L, steps = _in_units(loop, P), 1
    with np.errstate(all="ignore"):
        while steps < longest and not np.abs(L).max() < _FADED:
            L, steps = L @ L, 2 * steps
    return min(steps, longest)


def without(held: list[slice], count: int) -> tuple[Index | slice, Index | None]:
    """Return the places outside `held`, and for every place the last of those up to it."""
    if not held:
        return slice(None), None
    kept = np.ones(count, dtype=bool)
    for places in held:
        kept[places] = False
    return np.flatnonzero(kept), np.cumsum(kept, dtype=np.intp) - 1


def expanded(values: NDArray[Entry], rows: Index | None) -> NDArray[Entry]:
    """Undo the selection made by `without`."""
    return values if rows is None else values.take(rows, axis=0)


def _in_units(L: Array, P: Array) -> Array:
    """Return the map L for states that are measured in their standard deviations."""
    sizes = units(P)
    return L * sizes[..., None, :] / sizes[..., :, None]
