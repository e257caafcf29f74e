"""One step of each adaptive filter, as the book writes it, for data that arrive one at a time.

Like `kalman_update`, these check only that the shapes agree.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from estim._checks import Array
from estim._shapes import check_shapes, shapes
from estim.adaptive._arguments import as_names
from estim.kalman import kalman_predict, kalman_update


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


@shapes(x="n", P="nn", z="m", F="nn", H="mn", Bu="n")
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
    w_mean, Q, v_mean, R = _checked(noise, H)
    x, P = F @ x + (w_mean if Bu is None else Bu + w_mean), F @ P @ F.T + Q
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


@shapes(x="n", P="nn", z="m", F="nn", H="mn", Bu="n")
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
    noise = _checked(noise, H)
    x, P, sample = matching_step(x, P, z, F, H, noise, Bu=Bu, definite=definite)
    moved = {
        name: (1 - weight) * getattr(noise, name) + weight * getattr(sample, name)
        for name in as_names(learn, NoiseMoments._fields)
    }
    return x, P, noise._replace(**moved)


@shapes(x="n", P="nn", z="m", F="nn", H="mn", Q="nn", R="mm", Bu="n")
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
    x, P = kalman_predict(x, P, F, Q, Bu=Bu)
    seen = ~np.isnan(z)
    nu = (z - H @ x)[seen]
    S, HQH = (M[seen][:, seen] for M in (H @ P @ H.T + R, H @ Q @ H.T))

    excess = nu @ np.linalg.solve(S, nu) / threshold - len(nu)
    effect = np.trace(np.linalg.solve(S, HQH)) if excess > 0 else 0.0
    c = float(excess / effect) if effect > 0 else 0.0
    return *kalman_update(x, P + c * Q, z, H, R), c


def _checked(noise: NoiseMoments, H: Array) -> NoiseMoments:
    """Return the moments as arrays of the sizes that H asks for."""
    w_mean, Q, v_mean, R = noise
    moments = {"w_mean": (w_mean, "n"), "Q": (Q, "nn"), "v_mean": (v_mean, "m"), "R": (R, "mm")}
    return NoiseMoments(*check_shapes(H=(H, "mn"), **moments)[1:])
