"""Fixed-interval, fixed-point and fixed-lag smoothers."""

from dataclasses import dataclass

from estim._checks import Array, Mask, as_count
from estim._frozen import ReadOnly
from estim._numerics.precision import announce
from estim.kalman._engine.backward import RootSmoother, smoothed
from estim.kalman._engine.estimates import hide_covariance, hide_mean
from estim.kalman._engine.fixed_point import with_frozen_copy
from estim.kalman._engine.record import by_run, means_by_run
from estim.kalman._engine.verdict import redone_if_spoilt, soundest
from estim.kalman.filtering import KalmanResult, record_of


@dataclass(frozen=True, eq=False)
class StateEstimates(ReadOnly):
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

    It is exact through a diffuse start, and P_pred may be singular. After ``form="sqrt"``, and
    wherever the subtraction would cost digits, it is found in square roots.

    Parameters
    ----------
    filtered : KalmanResult

    Returns
    -------
    SmoothResult

    Examples
    --------
    >>> from estim import StateSpace, kalman_filter
    >>> walk = StateSpace(F=1, H=1, Q=1, R=0)
    >>> smoothed = smooth(kalman_filter(walk, [None, 2, None, 6]))
    >>> smoothed.x[:, 0].round(6), smoothed.P[:, 0, 0].round(6)
    (array([2., 2., 4., 6.]), array([1. , 0. , 0.5, 0. ]))
    """
    record, runs = record_of(filtered)
    whole, complaint = smoothed(record)
    announce(complaint)
    shown, unknown = _shown(whole.x, whole.P, whole.undetermined, runs), whole.undetermined
    lag = hide_mean(hide_mean(whole.lag, unknown[1:], copy=False).mT, unknown[:-1], copy=False).mT
    return SmoothResult(
        x=shown.x[..., 1:, :],
        P=shown.P[..., 1:, :, :],
        P_lag=by_run(lag, runs),
        x0=shown.x[..., 0, :],
        P0=shown.P[..., 0, :, :],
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
    >>> from estim import StateSpace, kalman_filter
    >>> filtered = kalman_filter(StateSpace(F=1, H=1, Q=0, R=1), [1, 3, 8, 12])
    >>> fixed_lag_smooth(filtered, 1).x[:, 0].round(6)
    array([2., 4., 6., 6.])
    """
    (record, runs), lag = record_of(filtered), as_count("lag", lag)
    smoother = RootSmoother(record.in_roots)
    x, P, undetermined = smoother.lagged(lag)
    announce(smoother.complaint(P, undetermined))
    return _shown(x, P, undetermined, runs)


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
    >>> from estim import StateSpace, kalman_filter
    >>> filtered = kalman_filter(StateSpace(F=1, H=1, Q=0, R=1), [1, 3, 8, 12])
    >>> fixed_point_smooth(filtered, 1).x[:, 0].round(6)
    array([2., 4., 6.])
    """
    (past, runs), step = record_of(filtered), as_count("step", step)
    N, n = len(past), filtered.x.shape[-1]
    if step >= N:
        raise ValueError(f"step must be less than the number of measurements, {N}, got {step}")
    record, complaint = soundest(*with_frozen_copy(redone_if_spoilt(past), step))
    announce(complaint)
    both, later = record.estimates, slice(step - N, None)
    return StateEstimates(
        means_by_run(both.x[later, :, n:], runs), by_run(both.P[later, :, n:, n:], runs)
    )


def _shown(x: Array, P: Array, undetermined: Mask, runs: int | None) -> StateEstimates:
    return StateEstimates(
        means_by_run(hide_mean(x, undetermined, copy=False), runs),
        by_run(hide_covariance(P, undetermined, copy=False), runs),
    )
