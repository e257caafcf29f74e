"""Fixed-interval, fixed-point and fixed-lag smoothers."""

from dataclasses import dataclass

import numpy as np

from estim._checks import Array, as_count
from estim.kalman._engine.backward import Backward
from estim.kalman._engine.covariances import Group
from estim.kalman._engine.forward import Start, forward
from estim.kalman._engine.unknown import Unknown, hide_mean
from estim.kalman.filtering import KalmanResult, record_of
from estim.kalman.model import StateSpace, unrolled


@dataclass(frozen=True, eq=False)
class StateEstimates:
    """A sequence of estimates. For many runs, each field has a first axis of runs.

    A component that the data do not fix shows as in `KalmanResult`.

    Attributes
    ----------
    x, P : (N, n), (N, n, n)
        The estimates and their error covariances.
    """

    x: Array
    P: Array


@dataclass(frozen=True, eq=False)
class SmoothResult(StateEstimates):
    """What `smooth` found. For many runs, each field has a first axis of runs.

    Attributes
    ----------
    x, P : (N, n), (N, n, n)
        Mean and covariance of each state, given all measurements.
    P_lag : (N, n, n)
        ``P_lag[k]`` is the covariance of state k (rows) with the state one step earlier
        (columns), given all measurements.
    x0, P0 : (n,), (n, n)
        Mean and covariance of the state one step before the first measurement, given them all.
    """

    P_lag: Array
    x0: Array
    P0: Array


def smooth(filtered: KalmanResult) -> SmoothResult:
    """Estimate every state from all measurements: the fixed-interval smoother.

    The answer is that of Rauch, Tung and Striebel's recursion (`smooth_step`)::

        C = P[k] F[k+1]' P_pred[k+1]^-1
        x_s[k] = x[k] + C (x_s[k+1] - x_pred[k+1])
        P_s[k] = P[k] + C (P_s[k+1] - P_pred[k+1]) C'

    It is exact through a diffuse start, and P_pred may be singular.

    Parameters
    ----------
    filtered : KalmanResult

    Returns
    -------
    SmoothResult

    Examples
    --------
    >>> from estim import kalman_filter
    >>> walk = StateSpace(F=1, H=1, Q=1, R=0)
    >>> smoothed = smooth(kalman_filter(walk, [np.nan, 2, np.nan, 6]))
    >>> smoothed.x[:, 0], smoothed.P[:, 0, 0]
    (array([2., 2., 4., 6.]), array([1. , 0. , 0.5, 0. ]))
    """
    record = record_of(filtered)
    whole = Backward(record).window(0, len(record.x_pred))
    x, P = record.means(whole.x, whole.unknown), record.covariances(whole.P, whole.unknown)
    undefined = whole.unknown[1:, ..., :, None] | whole.unknown[:-1, ..., None, :]
    return SmoothResult(
        x=x[..., 1:, :],
        P=P[..., 1:, :, :],
        P_lag=record.by_run(hide_mean(whole.lag, undefined)),
        x0=x[..., 0, :],
        P0=P[..., 0, :, :],
    )


def fixed_lag_smooth(filtered: KalmanResult, lag: int) -> StateEstimates:
    """Estimate each state k from the measurements up to k + lag, or to the last if that is sooner.

    A lag of 0 gives the filter, and one of N - 1 or more gives `smooth`.

    Parameters
    ----------
    filtered : KalmanResult
    lag : int

    Returns
    -------
    StateEstimates
        Row k is the estimate of state k.

    Examples
    --------
    >>> from estim import kalman_filter
    >>> filtered = kalman_filter(StateSpace(F=1, H=1, Q=0, R=1), [1, 3, 8, 12])
    >>> fixed_lag_smooth(filtered, 1).x[:, 0].round(6)
    array([2., 4., 6., 6.])
    """
    record = record_of(filtered)
    x, P, unknown = Backward(record).lagged(as_count("lag", lag))
    return StateEstimates(record.means(x, unknown), record.covariances(P, unknown))


def fixed_point_smooth(filtered: KalmanResult, step: int) -> StateEstimates:
    """Follow the estimate of one state as later measurements arrive.

    From `step` on, the filter carries a frozen copy of the state beside the moving one::

        F_both = [[F, 0], [0, I]],    H_both = [H, 0]

    Parameters
    ----------
    filtered : KalmanResult
    step : int
        The measurement, counted from 0, whose state is wanted.

    Returns
    -------
    StateEstimates
        N - step rows; row i uses the measurements up to ``step + i``.

    Examples
    --------
    >>> from estim import kalman_filter
    >>> filtered = kalman_filter(StateSpace(F=1, H=1, Q=0, R=1), [1, 3, 8, 12])
    >>> fixed_point_smooth(filtered, 1).x[:, 0].round(6)
    array([2., 4., 6.])
    """
    past, step = record_of(filtered), as_count("step", step)
    N, n = len(past.x_pred), past.model.n_states
    if step >= N:
        raise ValueError(f"step must be less than the number of measurements, {N}, got {step}")
    if step == N - 1:
        return StateEstimates(filtered.x[..., step:, :], filtered.P[..., step:, :, :])
    F, H, Q, R = (M[step + 1 :] for M in unrolled(past.model, N))
    moving = np.eye(2 * n, n)
    frozen = np.diag(np.repeat([0.0, 1.0], n))
    both = StateSpace(moving @ F @ moving.T + frozen, H @ moving.T, moving @ Q @ moving.T, R)
    one = past.start_at(step + 1)
    groups = [
        Group(group.runs, Unknown(np.tile(group.unknown.basis, (2, 1)), group.unknown.pivots))
        for group in one.groups
    ]
    start = Start(np.tile(one.x, 2), np.tile(one.P, (2, 2)), groups)
    form = "sqrt" if past.cov.form_name == "sqrt" else "joseph"
    drive = past.drive[:, step + 1 :] @ moving.T
    record = forward(both, past.z[:, step + 1 :], drive, start, past.many, form)
    unknown = record.cov.unknown[..., n:]
    return StateEstimates(
        record.means(record.x[..., n:, :], unknown),
        record.covariances(record.cov.P[..., n:, n:], unknown),
    )
