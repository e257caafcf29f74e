"""The true error of a filter whose gains were made for other noises than it meets."""

import numpy as np

from estim._checks import Array
from estim._numerics.roots import root, triangular_root
from estim.kalman._engine.record import Record
from estim.kalman._engine.system import mapped


def error_covariances(record: Record, Q: Array, R: Array) -> Array:
    """Return the error covariance (steps, G, n, n) under the noises Q and R of each step.

    During a diffuse start the error is e - A T^-1 s, where e is that of the augmented filter and
    s that of the right side of its regression. So e and s are carried together.
    """
    N, G, n = record.estimates.undetermined.shape
    w = record.unobserved.each(lambda stage: stage.after.projector) @ mapped(root, Q)[:, None]
    v, L, found = mapped(root, R), record.start.root(), np.empty((N, G, n, n))
    m = v.shape[-1]

    def step(L: Array, k: int, F: Array, H: Array, K: Array) -> tuple[Array, Array]:
        """Return the new e and the innovation, as roots with columns for w and v added."""
        ahead = np.concatenate([F @ L, w[k], np.zeros((G, n, m))], axis=-1)
        innovation = H @ ahead
        innovation[..., -m:] = v[k]
        return ahead - K @ innovation, innovation

    if record.augmented:
        known, inverse = record.augmented.recursion, record.augmented.regression.root
        d, system = inverse.shape[-1], known.system
        L, T = np.concatenate([L, np.zeros((G, d, n))], axis=-2), np.zeros((G, d, d))
        for k, (K, W) in enumerate(zip(*map(known.expand, (known.K, known.whitener)), strict=True)):
            e, innovation = step(L[:, :n], k, system.F[k], system.H[k], K)
            fading, rows = system.inflation[k] ** -0.5, -record.augmented.white[k, ..., -d:]
            turn, T = np.linalg.qr(np.concatenate([fading * T, rows], axis=-2))
            s = np.concatenate([fading * L[:, n:], np.zeros((G, d, n + m))], axis=-1)
            s = turn.mT @ np.concatenate([s, W @ innovation], axis=-2)
            error = e - known.x[k + 1, ..., -d:] @ inverse[k + 1] @ ((T @ inverse[k + 1]).mT @ s)
            L = triangular_root(np.concatenate([e, s], axis=-2))
            found[k] = error @ error.mT
        L = error
    if record.ordinary:
        system = record.ordinary.system
        for j, K in enumerate(record.ordinary.expand(record.ordinary.K)):
            k = record.collapse + j
            L = triangular_root(step(L, k, system.F[j], system.H[j], K)[0])
            found[k] = L @ L.mT
    return found
