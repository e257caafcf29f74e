"""The textbook recursions with 120 digits, and models that are hard on sixteen."""

import mpmath
import numpy as np
from scipy.linalg import block_diag

import estim

mp = mpmath.mp.clone()
mp.dps = 120


def wide(A):
    return np.vectorize(mp.mpf, otypes=[object])(np.asarray(A, float))


def inverse(A):
    return np.array((mp.matrix(A.tolist()) ** -1).tolist(), dtype=object)


def each(M, N):
    return np.broadcast_to(wide(M), (N, *np.shape(M)[-2:]))


def filtered(model, z, x0, P0, gains=None):
    """Return x and P of the Kalman filter, or of the filter with the given gains."""
    z = np.reshape(z, (len(z), -1))
    x, P, rows = wide(x0), wide(P0), []
    for k, (F, H, Q, R) in enumerate(
        zip(*(each(getattr(model, M), len(z)) for M in "FHQR"), strict=True)
    ):
        seen = ~np.isnan(z[k])
        x, P, H, R = F @ x, F @ P @ F.T + Q, H[seen], R[seen][:, seen]
        if seen.any():
            K = P @ H.T @ inverse(H @ P @ H.T + R) if gains is None else wide(gains[k][:, seen])
            A = np.eye(len(x)) - K @ H
            x, P = x + K @ (wide(z[k, seen]) - H @ x), A @ P @ A.T + K @ R @ K.T
        rows.append((x, P))
    return tuple(np.array(column, float) for column in zip(*rows, strict=True))


def miss(P, right):
    """The largest error of a covariance, on the scale of its standard deviations."""
    sizes = np.sqrt(np.diagonal(right, axis1=-2, axis2=-1))
    return np.abs((P - right) / sizes[..., None] / sizes[..., None, :]).max()


def assert_agree(x, P, right, tolerance=1e-5):
    """Compare estimates with the pair `right`, the means in standard deviations."""
    assert miss(P, right[1]) < tolerance
    assert (
        np.abs((x - right[0]) / np.sqrt(np.diagonal(right[1], axis1=-2, axis2=-1))).max()
        < tolerance
    )


def clock():
    """A clock that is read to 1 ns, in seconds."""
    return estim.kinematic_model(1, 1.0, 1e-22, 1e-18)


def mode_dynamics(frequencies=(1.0, 2.3), damping=1e-3):
    """A, H and Qc of lightly damped modes, of which one sensor reads the sum."""
    A = block_diag(*[[[0, 1], [-(w**2), -2 * damping * w]] for w in frequencies])
    return A, np.array([[1.0, 0.0] * len(frequencies)]), np.diag([0, 1e-6] * len(frequencies))


def modes(dt=1e-3, r=1e-8, **options):
    A, H, Qc = mode_dynamics(**options)
    step = estim.discretise(A, Qc, dt)
    return estim.StateSpace(step.F, H, step.Q, r)


def seasons(harmonics=2, q=1e-10, r=1e-4):
    """A level and yearly harmonics, read daily."""
    angles = 2 * np.pi * np.arange(1, harmonics + 1) / 365
    F = block_diag(1, *[[[np.cos(a), np.sin(a)], [-np.sin(a), np.cos(a)]] for a in angles])
    return estim.StateSpace(F, [[1] + [1, 0] * harmonics], q * np.eye(len(F)), r)


def readings(model, N, size=1.0, seed=0):
    """A record of the model, from a state of the given size."""
    rng = np.random.default_rng(seed)
    x, z = size * rng.normal(size=model.n_states), []
    for _ in range(N):
        x = model.F @ x
        z.append(model.H @ x + np.sqrt(model.R.diagonal()) * rng.normal(size=len(model.R)))
    return np.array(z)


def job(model, P0, size):
    n = model.n_states
    return model, readings(model, 15, size), np.zeros(n), P0 * np.eye(n)


# For each: the model, z, x0 and P0.
HARD = {
    "clock": job(clock(), 1.0, 1e-6),
    "modes": job(modes(), 1e6, 1.0),
    "seasons": job(seasons(), 1e9, 1.0),
}
