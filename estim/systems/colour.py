"""Coloured noise as the output of a shaping filter, which a larger state takes in.

A shaping filter is a `StateSpace` whose "measurement" is the noise: its H picks the noise from its
state, and its R is a white part on top.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_start_covariance
from estim._checks import Array, as_array, as_matrix
from estim._frozen import ReadOnly
from estim._numerics.factored import covariances_and_gains, warn_if_too_wide
from estim.kalman.model import StateSpace, as_model, count_steps, each_step
from estim.systems.gains import error_covariance
from estim.systems.gramians import solve_lyapunov
from estim.systems.riccati import constant_matrices
from estim.systems.sampling import as_lengths


@dataclass(frozen=True, eq=False)
class IgnoredColour(ReadOnly):
    """What it costs to treat coloured noise as white noise of the same variance.

    Attributes
    ----------
    white_model : StateSpace
        The model that such a filter believes.
    claimed, actual : (N, n, n)
        The P that it reports, and its true error covariance.
    best : (N, n, n)
        The error covariance of the filter that knows the colour.
    """

    white_model: StateSpace
    claimed: Array
    actual: Array
    best: Array


def gauss_markov(variance: ArrayLike, tau: ArrayLike, dt: ArrayLike) -> StateSpace:
    """Return the shaping filter of noise with autocovariance ``variance * exp(-|t| / tau)``.

    ::

        F = exp(-dt / tau),    Q = variance (1 - F^2)

    For a higher order, give `sampled_model` or `discretise` the continuous shaping filter.

    Parameters
    ----------
    variance, tau : float or (c,)
        The variance and correlation time of the noise, or of each of c independent noises.
    dt : float or (N,)

    Returns
    -------
    StateSpace
        Its state is the noise itself, and is stationary from ``P0 = diag(variance)``.

    Examples
    --------
    >>> shaping = gauss_markov(4.0, tau=1 / np.log(2), dt=1.0)
    >>> shaping.F.round(9), shaping.Q.round(9)
    (array([[0.5]]), array([[3.]]))
    """
    variance = np.atleast_1d(as_array("variance", variance, (), (None,)))
    tau = np.atleast_1d(as_array("tau", tau, (), (None,)))
    if variance.shape != tau.shape:
        raise ValueError(f"variance and tau must be as many, got {len(variance)} and {len(tau)}")
    if (variance < 0).any():
        raise ValueError(f"variance must not be negative, got {variance.min():g}")
    if (tau <= 0).any():
        raise ValueError(f"tau must be positive, got {tau.min():g}")
    identity, decay = np.eye(len(tau)), -as_lengths(dt)[..., None, None] / tau
    Q = -variance * np.expm1(2 * decay) * identity
    return StateSpace(np.exp(decay) * identity, identity, Q, 0 * identity)


def augment_process_noise(
    model: StateSpace, shaping: StateSpace, *, G: ArrayLike | None = None
) -> StateSpace:
    """Return the model of the state (x, s), for x[k] = F x[k-1] + B u + w + G c[k].

    The coloured noise c[k] is the output of the shaping filter, whose state is s.

    Parameters
    ----------
    model : StateSpace
        Its Q is the white part of the process noise, and may be zero.
    shaping : StateSpace
        Such as `gauss_markov` returns. Start s from its stationary covariance,
        ``solve_lyapunov(shaping.F, shaping.Q)``.
    G : (n, c) or (N, n, c), optional
        How the noise enters; the identity by default.

    Examples
    --------
    >>> shaping = StateSpace(F=0.5, H=1, Q=3, R=0)
    >>> larger = augment_process_noise(StateSpace(F=1, H=1, Q=0, R=1), shaping)
    >>> larger.F.tolist(), larger.Q.tolist()
    ([[1.0, 0.5], [0.0, 0.5]], [[3.0, 3.0], [3.0, 3.0]])
    """
    both = _side_by_side(model, shaping)
    n, G = model.n_states, _as_entry(G, model, shaping)
    each_step("G", G, both.n_steps or shaping.n_steps or len(G))
    x, s = np.split(np.eye(both.n_states), [n], axis=1)
    feed = x @ G @ shaping.H @ s.T
    mix = np.eye(both.n_states) + feed
    white = x @ G @ shaping.R @ G.mT @ x.T
    return replace(both, F=mix @ both.F, Q=mix @ both.Q @ mix.mT + white)


def augment_measurement_noise(model: StateSpace, shaping: StateSpace) -> StateSpace:
    """Return the model of the state (x, s), for z[k] = H x[k] + v + c[k].

    The coloured noise c[k] is the output of the shaping filter, whose state is s. Unlike
    `differencing_filter` this allows gaps, smoothing, and a diffuse x (``inf`` in P0).

    Parameters
    ----------
    model : StateSpace
        Its R is the white part of the measurement noise, and may be zero.
    shaping : StateSpace
        With m outputs.

    Examples
    --------
    >>> shaping = StateSpace(F=0.5, H=1, Q=3, R=0)
    >>> augment_measurement_noise(StateSpace(F=1, H=1, Q=1, R=0), shaping).H
    array([[1., 1.]])
    """
    both, m = _side_by_side(model, shaping), model.n_measurements
    if shaping.n_measurements != m:
        raise ValueError(f"shaping must have {m} outputs, as z has, got {shaping.n_measurements}")
    s = np.eye(both.n_states)[model.n_states :]
    return replace(both, H=both.H + shaping.H @ s, R=model.R + shaping.R)


def ignored_colour(
    model: StateSpace,
    P0: ArrayLike,
    *,
    steps: int | None = None,
    process: StateSpace | None = None,
    measurement: StateSpace | None = None,
    G: ArrayLike | None = None,
) -> IgnoredColour:
    """Compare what a filter that ignores the colour claims with its true error and the best.

    That filter is the filter of the larger state with no gain for the added part, so
    `error_covariance` gives its true error.

    Parameters
    ----------
    model : StateSpace
        With the white parts of the noises.
    P0 : (n, n) or float
    steps : int, optional
        Needed for a constant model.
    process, measurement : StateSpace, optional
        Constant, stable shaping filters of the coloured parts, taken to be stationary.
    G
        As for `augment_process_noise`.

    Returns
    -------
    IgnoredColour

    Examples
    --------
    >>> constant = StateSpace(F=1, H=1, Q=0, R=0)
    >>> cost = ignored_colour(constant, 100, steps=50, measurement=gauss_markov(1, 5, 1))
    >>> cost.claimed[-1].round(3), cost.actual[-1].round(3), cost.best[-1].round(3)
    (array([[0.02]]), array([[0.181]]), array([[0.17]]))
    """
    N, n = count_steps(model, steps), as_model(model).n_states
    P0 = as_start_covariance(P0, n)
    truth, white, start = replace(model, B=None, D=None), model, P0
    if process is not None:
        G = _as_entry(G, model, process)
        truth = augment_process_noise(truth, process, G=G)
        start, variance = _stationary(start, process)
        white = replace(white, Q=model.Q + G @ variance @ G.mT)
    elif G is not None:
        raise ValueError("G was given, but no shaping filter for the process noise")
    if measurement is not None:
        truth = augment_measurement_noise(truth, measurement)
        start, variance = _stationary(start, measurement)
        white = replace(white, R=model.R + variance)
    seen = np.ones((N, model.n_measurements), dtype=bool)
    claimed, K, lost = covariances_and_gains(white.F, white.H, white.Q, white.R, P0, seen)
    best, _, also = covariances_and_gains(truth.F, truth.H, truth.Q, truth.R, start, seen)
    warn_if_too_wide([a or b for a, b in zip(lost, also, strict=True)])
    actual = error_covariance(truth, np.eye(truth.n_states, n) @ K, start)
    return IgnoredColour(white, claimed, actual[:, :n, :n], best[:, :n, :n])


def _as_entry(G: ArrayLike | None, model: StateSpace, shaping: StateSpace) -> Array:
    n, c = model.n_states, as_model(shaping).n_measurements
    if G is None and c != n:
        raise ValueError(f"G of shape ({n}, {c}) is needed to lead {c} noises into {n} states")
    return np.eye(n) if G is None else as_matrix("G", G, n, c, stack=True)


def _block_diagonal(A: Array, B: Array) -> Array:
    a, b = np.split(np.eye(A.shape[-1] + B.shape[-1]), [A.shape[-1]])
    return a.T @ A @ a + b.T @ B @ b


def _side_by_side(model: StateSpace, shaping: StateSpace) -> StateSpace:
    """Return the model of (x, s) before s is connected to anything."""
    if as_model(shaping).n_inputs:
        matrix = "a feedthrough D" if shaping.B is None else "an input matrix B"
        raise ValueError(f"shaping must be driven by white noise alone, but has {matrix}")
    if len({as_model(model).n_steps, shaping.n_steps} - {None}) > 1:
        raise ValueError(
            f"shaping must have the model's {model.n_steps} steps, got {shaping.n_steps}"
        )
    x = np.eye(model.n_states + shaping.n_states, model.n_states)
    F, Q = _block_diagonal(model.F, shaping.F), _block_diagonal(model.Q, shaping.Q)
    B = None if model.B is None else x @ model.B
    return StateSpace(F, model.H @ x.T, Q, model.R, B, model.D)


def _stationary(P0: Array, shaping: StateSpace) -> tuple[Array, Array]:
    """Return P0 with the shaping filter's state added, and the covariance of its output."""
    F, H, Q, R = constant_matrices(shaping)
    P = solve_lyapunov(F, Q)
    return _block_diagonal(P0, P), H @ P @ H.T + R
