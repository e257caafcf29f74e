"""Filters that learn their noises as they run.

They carry a square root of P, so a vague start costs few digits, and an exact reading (a singular
R) is obeyed as long as the data agree with it.
"""

from collections import deque
from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_forgetting
from estim._checks import Array, as_count, as_number
from estim._numerics.factored import Factored
from estim.adaptive._arguments import as_names, check_constant
from estim.adaptive._pass import AdaptiveResult, Pass, check_definite
from estim.adaptive._scalar import scalar_run
from estim.adaptive._taken import Taken
from estim.adaptive.steps import NoiseMoments
from estim.kalman import StateSpace


def covariance_matching_filter(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike,
    P0: ArrayLike,
    u: ArrayLike | None = None,
    *,
    window: int = 30,
    learn: str | Collection[str] = "R",
    definite: bool = True,
) -> AdaptiveResult:
    """Filter with the Q or R that the latest innovations suggest.

    Each step uses the mean of the last `window` samples of `matching_step`. For R, that is ::

        R = mean of (z - H x)(z - H x)' + H P H'

    The model's own value counts as the first sample. Learning both Q and R makes the innovations
    as large as predicted, but does not find the true pair.

    Parameters
    ----------
    model : StateSpace
        With the first guess of what is learnt. All else may change with time.
    z : (N, m), or (N,) if m is 1
        NaN marks a missing component.
    x0, P0, u
        As for `kalman_filter`, but the start cannot be diffuse.
    window : int
    learn : "Q", "R" or both
    definite : bool
        See `matching_step`. If False, an estimate that turns negative raises ``ValueError``.

    Returns
    -------
    AdaptiveResult

    Examples
    --------
    A known state is read with errors of 3, by a sensor that was thought to be better:

    >>> known = StateSpace(F=1, H=1, Q=0, R=1)
    >>> covariance_matching_filter(known, [3, -3, 3, -3], 0, 0, window=2).R[:, 0, 0]
    array([1., 5., 9., 9.])
    """
    record, names = Pass(model, z, x0, P0, u), as_names(learn, ("Q", "R"))
    check_constant(model, names)
    window, guess = as_count("window", window, 1), record.noise(0, {})
    samples = {name: deque([getattr(guess, name)], window) for name in names}
    numbers = {name: deque([samples[name][0].flat[0].item()], window) for name in names}

    def average(k: int, name: str, old: float, sample: float) -> float:
        numbers[name].append(sample)
        return float(sum(numbers[name]) / len(numbers[name]))

    def step(k: int, x: Array, error: Factored) -> Taken:
        learnt = {name: np.mean(samples[name], axis=0) for name in names}
        if not definite:
            check_definite(learnt, k)
        taken = record.step(k, x, error, learnt)
        for name in names:
            samples[name].append(taken.sample(name, definite))
        return taken

    return (definite and scalar_run(record, names, average)) or record.run(step)


def sage_husa_filter(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike,
    P0: ArrayLike,
    u: ArrayLike | None = None,
    *,
    forgetting: float = 0.97,
    learn: str | Collection[str] = "R",
    definite: bool = True,
) -> AdaptiveResult:
    """Filter while estimating the means and covariances of the noises, after Sage and Husa.

    ::

        moment = (1 - d) moment + d sample,    d = (1 - b) / (1 - b^(k+1))

    at step k = 1, 2, ..., with the samples of `matching_step` and the forgetting factor b. The
    means start at zero. Learn at most one mean and one covariance: one innovation cannot tell
    the two noises apart.

    Parameters
    ----------
    model, z, x0, P0, u, definite
        As for `covariance_matching_filter`.
    forgetting : float
        In (0, 1]. The memory is about 1 / (1 - b) steps; 1 weighs all samples alike.
    learn : one or more of "w_mean", "Q", "v_mean", "R"

    Returns
    -------
    AdaptiveResult

    Examples
    --------
    >>> known = StateSpace(F=1, H=1, Q=0, R=1)
    >>> sage_husa_filter(known, [6, 6, 6], 0, 0, forgetting=1, learn="v_mean").v_mean[:, 0]
    array([0., 3., 4.])
    """
    record, names = Pass(model, z, x0, P0, u), as_names(learn, NoiseMoments._fields)
    check_constant(model, names)
    weights = 1 / np.cumsum(as_forgetting(forgetting) ** np.arange(len(record.z) + 1.0))[1:]
    learnt: dict[str, Array] = {}

    def average(k: int, name: str, old: float, sample: float) -> float:
        weight = float(weights[k])
        return (1 - weight) * old + weight * sample

    def step(k: int, x: Array, error: Factored) -> Taken:
        if not definite:
            check_definite(learnt, k)
        taken, d = record.step(k, x, error, learnt), weights[k]
        for name in names:
            learnt[name] = (1 - d) * getattr(taken.noise, name) + d * taken.sample(name, definite)
        return taken

    return (definite and scalar_run(record, names, average)) or record.run(step)


def q_compensation_filter(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike,
    P0: ArrayLike,
    u: ArrayLike | None = None,
    *,
    threshold: float = 4.0,
) -> AdaptiveResult:
    """Filter, and enlarge Q for one step whenever the innovation is too large to believe.

    For one measurement the factor is just enough to make ``innovation^2 / S = threshold``; see
    `q_compensation_step`. The filter follows a manoeuvre quickly, and a wild reading too.

    Parameters
    ----------
    model : StateSpace
        Q gives the shape of the extra noise, which must show in the same step's measurement.
    z, x0, P0, u
        As for `covariance_matching_filter`.
    threshold : float
        The normalised innovation squared, per component, that is put up with.

    Returns
    -------
    AdaptiveResult

    Examples
    --------
    >>> q_compensation_filter(StateSpace(F=1, H=1, Q=1, R=2), [0, 0, 8], 0, 1).Q[:, 0, 0]
    array([ 1.,  1., 13.])
    """
    record, threshold = Pass(model, z, x0, P0, u), as_number("threshold", threshold)
    if threshold <= 0:
        raise ValueError(f"threshold must be positive, got {threshold:g}")
    if not (model.H @ model.Q @ model.H.mT).any():
        raise ValueError("model must have a Q that shows in the measurement, but H Q H' is zero")

    def step(k: int, x: Array, error: Factored) -> Taken:
        taken = record.step(k, x, error, {})
        c = taken.compensation(threshold)
        return record.step(k, x, error, {"Q": (1 + c) * record.Q[k]}) if c else taken

    return record.run(step)
