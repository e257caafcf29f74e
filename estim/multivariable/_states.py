"""The states of a constant linear system, for a whole record at once."""

import numpy as np

from estim._checks import EPS, Array

_REFINEMENTS = 2
_BLOCK = 32


def propagate(F: Array, drive: Array) -> Array:
    """Solve x[t] = F x[t-1] + drive[t] from rest, as accurately as a step at a time would.

    Powers of F lose their digits if its poles cluster and it is far from normal, as a companion
    matrix is. So the answer is checked against the equation, and corrected. It may overflow.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        x = _by_blocks(F, drive)
        for _ in range(_REFINEMENTS):
            residual = drive - x
            residual[1:] += x[:-1] @ F.T
            size = np.abs(x).max(axis=0)
            if not np.isfinite(size).all():
                break
            if (np.abs(residual) <= 16 * EPS * (size + np.abs(F) @ size)).all():
                return x
            x += _by_blocks(F, residual)
        return _by_steps(F, drive)


def _by_blocks(F: Array, drive: Array) -> Array:
    """Run all blocks from rest side by side, find where each truly starts, and run them again."""
    N, n = drive.shape
    if N <= _BLOCK:
        return _by_steps(F, drive)
    x = np.pad(drive, ((0, -N % _BLOCK), (0, 0))).reshape(-1, _BLOCK, n).swapaxes(0, 1).copy()
    end = x[0]
    for pushed in x[1:]:
        end = end @ F.T + pushed
    x[0, 1:] += _by_blocks(np.linalg.matrix_power(F, _BLOCK), end)[:-1] @ F.T
    for t in range(1, _BLOCK):
        x[t] += x[t - 1] @ F.T
    return x.swapaxes(0, 1).reshape(-1, n)[:N]


def _by_steps(F: Array, drive: Array) -> Array:
    x = drive.copy()
    for t in range(1, len(x)):
        x[t] += F @ x[t - 1]
        if t % 128 == 0 and not np.isfinite(x[t]).any():
            x[t + 1 :] = np.nan
            break
    return x
