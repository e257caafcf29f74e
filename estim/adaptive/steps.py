"""One step of each adaptive filter, as the book writes it, for data that arrive one at a time.

Like `kalman_update`, these take NumPy arrays and check only that the shapes agree.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from estim._checks import Array
from estim._shapes import check_shapes
from estim.adaptive._arguments import as_names
from estim.kalman import kalman_update


class NoiseMoments(NamedTuple):
    """The means and covariances of the process noise w and the measurement noise v.

    Attributes
    ----------
    w_mean, Q : (n,), (n, n)
    v_mean, R : (m,), (m, m)
    """

    w_mean: Array
    Q: Array
    v_mean: Array
    R: Array


def matching_step(
    x: Array,
    P: Array,
    z: Array,
    F: Array,
    H: Array,
    noise: NoiseMoments,
    *,
    Bu: Array | None = None,
    definite: bool = True,
) -> tuple[Array, Array, NoiseMoments]:
    """Take one Kalman step, and return what its innovation alone says about the noises.

    ::

        mismatch = innovation innovation' - S
        Q + G_w mismatch G_w',    R + G_v mismatch G_v'
        w_mean + K innovation,    v_mean + innovation

    If `noise` is right, each of these samples is unbiased. An adaptive filter averages them.

    Parameters
    ----------
    x, P : (n,), (n, n)
        The estimate one step ago.
    z : (m,)
        NaN marks a missing component.
    F, H : (n, n), (m, n)
    noise : NoiseMoments
        What the filter now believes.
    Bu : (n,), optional
        The effect ``B @ u`` of a known input.
    definite : bool
        If True, G_w = Q H' S^-1 and G_v = R S^-1, and the samples are always covariances. If
        False, G_w = K and G_v = I, the classical choice: it reacts faster, but can go negative.

    Returns
    -------
    x, P, sample

    Examples
    --------
    >>> zero, one = np.zeros(1), np.eye(1)
    >>> noise = NoiseMoments(zero, one, zero, 2 * one)
    >>> matching_step(zero, one, np.array([6.0]), one, one, noise)[2].R
    array([[10.]])
    >>> matching_step(zero, one, zero, one, one, noise, definite=False)[2].R
    array([[-2.]])
    """
    w_mean, Q, v_mean, R = noise
    Bu = _checked(x, P, z, F, H, Q, R, Bu, w_mean=(w_mean, "n"), v_mean=(v_mean, "m"))
    x, P = F @ x + Bu + w_mean, F @ P @ F.T + Q
    seen = ~np.isnan(z)
    pick, H = np.eye(len(z))[seen], H[seen]
    nu = (z - v_mean)[seen] - H @ x
    S = H @ P @ H.T + pick @ R @ pick.T

    gains = np.linalg.solve(S, np.hstack([H @ P, H @ Q, pick @ R])).T
    K, G_w, G_v = gains[: len(x)], gains[len(x) : 2 * len(x)], gains[2 * len(x) :]
    if not definite:
        G_w, G_v = K, pick.T
    mismatch = np.outer(nu, nu) - S
    sample = NoiseMoments(
        w_mean=w_mean + K @ nu,
        Q=Q + G_w @ mismatch @ G_w.T,
        v_mean=v_mean + pick.T @ nu,
        R=R + G_v @ mismatch @ G_v.T,
    )
    A, K_v = np.eye(len(x)) - K @ H, K @ pick
    return x + K @ nu, A @ P @ A.T + K_v @ R @ K_v.T, sample


def sage_husa_step(
    x: Array,
    P: Array,
    z: Array,
    F: Array,
    H: Array,
    noise: NoiseMoments,
    weight: float,
    *,
    learn: str | Collection[str] = "R",
    Bu: Array | None = None,
    definite: bool = True,
) -> tuple[Array, Array, NoiseMoments]:
    """Take one Kalman step, and move the noise moments towards that step's sample.

    ::

        moment = (1 - weight) moment + weight sample

    Parameters
    ----------
    x, P, z, F, H, noise, Bu, definite
        As for `matching_step`.
    weight : float
        From 0 to 1. At step k = 1, 2, ... take ``(1 - b) / (1 - b ** (k + 1))`` for a forgetting
        factor b, or ``1 / (k + 1)`` to forget nothing.
    learn : one or more of "w_mean", "Q", "v_mean", "R"

    Returns
    -------
    x, P, noise

    Examples
    --------
    >>> zero, one = np.zeros(1), np.eye(1)
    >>> noise = NoiseMoments(zero, one, zero, 2 * one)
    >>> sage_husa_step(zero, one, np.array([6.0]), one, one, noise, 0.25)[2].R
    array([[4.]])
    """
    if not 0 <= weight <= 1:
        raise ValueError(f"weight must lie in [0, 1], got {weight:g}")
    x, P, sample = matching_step(x, P, z, F, H, noise, Bu=Bu, definite=definite)
    moved = {
        name: (1 - weight) * getattr(noise, name) + weight * getattr(sample, name)
        for name in as_names(learn, NoiseMoments._fields)
    }
    return x, P, noise._replace(**moved)


def q_compensation_step(
    x: Array,
    P: Array,
    z: Array,
    F: Array,
    H: Array,
    Q: Array,
    R: Array,
    *,
    threshold: float = 4.0,
    Bu: Array | None = None,
) -> tuple[Array, Array, float]:
    """Take one Kalman step, with (1 + c) Q in place of Q if the innovation is too large.

    ::

        c = max(0, (innovation' S^-1 innovation / threshold - m) / trace(S^-1 H Q H'))

    Parameters
    ----------
    x, P, z, F, H, Bu
        As for `matching_step`.
    Q, R : (n, n), (m, m)
    threshold : float
        The normalised innovation squared, per component, that is put up with.

    Returns
    -------
    x, P, c

    Examples
    --------
    >>> zero, one = np.zeros(1), np.eye(1)
    >>> x, P, c = q_compensation_step(zero, one, np.array([8.0]), one, one, one, 2 * one)
    >>> x, c
    (array([7.]), 12.0)
    """
    if not threshold > 0:
        raise ValueError(f"threshold must be positive, got {threshold:g}")
    Bu = _checked(x, P, z, F, H, Q, R, Bu)
    x, P = F @ x + Bu, F @ P @ F.T + Q
    seen = ~np.isnan(z)
    nu = (z - H @ x)[seen]
    S, HQH = (M[seen][:, seen] for M in (H @ P @ H.T + R, H @ Q @ H.T))

    excess = nu @ np.linalg.solve(S, nu) / threshold - len(nu)
    effect = np.trace(np.linalg.solve(S, HQH)) if excess > 0 else 0.0
    c = float(excess / effect) if effect > 0 else 0.0
    return *kalman_update(x, P + c * Q, z, H, R), c


def _checked(
    x: Array,
    P: Array,
    z: Array,
    F: Array,
    H: Array,
    Q: Array,
    R: Array,
    Bu: Array | None,
    **others: tuple[Array, str],
) -> Array:
    """Check the shapes, and return the effect of the input."""
    Bu = np.zeros_like(x) if Bu is None else Bu
    state = {"x": (x, "n"), "P": (P, "nn"), "F": (F, "nn"), "Q": (Q, "nn"), "Bu": (Bu, "n")}
    check_shapes(**state, z=(z, "m"), H=(H, "mn"), R=(R, "mm"), **others)
    return Bu
