"""The Kalman filter over a whole record, and forecasts beyond its end."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_count
from estim._frozen import ReadOnly
from estim._numerics.precision import announce
from estim.kalman._engine.estimates import hide_mean
from estim.kalman._engine.forms import as_form
from estim.kalman._engine.record import Record, by_run, means_by_run
from estim.kalman._engine.system import System, as_columns, as_problem
from estim.kalman._engine.verdict import complaint, redone_if_spoilt, soundest
from estim.kalman.inputs import as_drive, as_feedthrough
from estim.kalman.model import StateSpace, as_model


@dataclass(frozen=True, eq=False)
class KalmanResult(ReadOnly):
    """What `kalman_filter` found. For many runs, every field has a first axis of runs.

    The arrays are read-only. After a diffuse start, a component that the data do not fix yet has
    NaN for its mean, ``inf`` for its variance and NaN for its covariances and its row of the
    gain. So has one that they fix only to within round-off, as the first weeks of daily data do
    a yearly cycle.

    Attributes
    ----------
    x, P : (N, n), (N, n, n)
        Mean and covariance of state k, given the measurements up to and including k.
    x_pred, P_pred : (N, n), (N, n, n)
        The same, given the measurements before k: the one-step predictor.
    innovation : (N, m)
        z - H x_pred - D u; NaN where z is missing or cannot be predicted yet.
    S : (N, m, m)
        H P_pred H' + R, for missing components too.
    K : (N, n, m)
        The gain; zero in the column of a component that is missing or is no news.
    loglik : float
        The log-likelihood of all measurements. After a diffuse start it is that of Durbin and
        Koopman, with unit diffuse variances at the first measurement, and so is defined up to a
        constant that depends on the units of the states but not on z, Q or R. A component that
        earlier ones fix exactly adds nothing to it.
    step_loglik : (N,)
        The log-density of each measurement given the earlier ones, whatever the units of the
        states; NaN where a component cannot be predicted yet.
    """

    x: Array
    P: Array
    x_pred: Array
    P_pred: Array
    innovation: Array
    S: Array
    K: Array
    loglik: float | Array
    step_loglik: Array
    _record: Record = field(repr=False)


@dataclass(frozen=True, eq=False)
class KalmanForecast(ReadOnly):
    """Forecasts 1, 2, ... steps beyond the last measurement.

    Attributes
    ----------
    x, P : (steps, n), (steps, n, n)
        Mean and covariance of the state.
    z, S : (steps, m), (steps, m, m)
        Mean and covariance of the measurement.
    """

    x: Array
    P: Array
    z: Array
    S: Array


def kalman_filter(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike | None = None,
    P0: ArrayLike | None = None,
    u: ArrayLike | None = None,
    form: str = "joseph",
) -> KalmanResult:
    """Estimate each state from the measurements up to it.

    ::

        x_pred = F x + B u      P_pred = F P F' + Q
        e = z - H x_pred - D u  S = H P_pred H' + R      K = P_pred H' S^-1
        x = x_pred + K e        P = (I - K H) P_pred (I - K H)' + K R K'

    A diffuse start is solved as a least-squares problem in square roots, in every form, until it
    is well conditioned. S may be singular, as when an exact constraint is repeated; the data must
    then keep to the constraint.

    Parameters
    ----------
    model : StateSpace
    z : (N, m), or (N,) if m is 1, or (runs, N, m)
        NaN marks a missing component. Runs may have different gaps; runs with the same gaps
        share one sequence of covariances, which is much faster.
    x0 : (n,) or (runs, n), optional
        Mean of the state one step before the first measurement. Needs `P0`; zero by default.
    P0 : (n, n) or float, optional
        Its covariance; a number c means c I. Without it the start is exactly diffuse: the limit
        of c I as c grows. ``inf`` on the diagonal makes that state alone diffuse.
    u : (N, p), or (N,) if p is 1, or (runs, N, p), optional
        Inputs, for a model with B or D; ``u[k]`` leads into measurement k.
    form : {"joseph", "short", "information", "sqrt"}
        How P is updated: as above; by P - K H P; by adding H' R^-1 H to its inverse, which needs
        R and P_pred invertible; or through a square root, which keeps twice the digits.

    Returns
    -------
    KalmanResult

    Warns
    -----
    PrecisionWarning
        If round-off has taken the digits of the result; it names the step and a cure.

    Examples
    --------
    With nothing known at first and no process noise, the filter is the running mean:

    >>> result = kalman_filter(StateSpace(F=1, H=1, Q=0, R=6), [3, 5, np.nan, 10])
    >>> result.x[:, 0].round(6), result.P[:, 0, 0].round(6)
    (array([3., 4., 4., 6.]), array([6., 3., 3., 2.]))
    >>> result.x_pred[0], result.P_pred[0]
    (array([nan]), array([[inf]]))
    """
    system, start, runs = as_problem(model, z, x0, P0, u)
    record = Record(system, start, as_form(form))
    announce(complaint(record))
    return result_of(record, runs)


def kalman_forecast(
    filtered: KalmanResult,
    steps: int,
    *,
    model: StateSpace | None = None,
    u: ArrayLike | None = None,
) -> KalmanForecast:
    """Predict 1 to `steps` steps ahead, by repeating x = F x + B u and P = F P F' + Q.

    Parameters
    ----------
    filtered : KalmanResult
    steps : int
    model : StateSpace, optional
        The model for the steps ahead. Needed if the filter's own model changes with time.
    u : (steps, p), or (steps,) if p is 1, or (runs, steps, p), optional
        The inputs ahead.

    Returns
    -------
    KalmanForecast

    Examples
    --------
    >>> filtered = kalman_filter(StateSpace(F=0.5, H=1, Q=1, R=4), [8.0])
    >>> ahead = kalman_forecast(filtered, 3)
    >>> ahead.x[:, 0], ahead.P[:, 0, 0]
    (array([4., 2., 1.]), array([2.   , 1.5  , 1.375]))
    """
    (past, runs), steps = record_of(filtered), as_count("steps", steps, 1)
    own = past.system.model
    if model is None and own.n_steps is not None:
        raise ValueError("the filter's model changes with time, so pass model= for the steps ahead")
    model = own if model is None else as_model(model)
    if model.n_states != own.n_states:
        raise ValueError(f"model must have {own.n_states} states, got {model.n_states}")
    past = redone_if_spoilt(past)
    announce(complaint(past))
    start = past.start_at(len(past))
    gaps = np.full((runs or 1, steps, model.n_measurements), np.nan)
    system = System.of(model, gaps, as_drive(model, u, steps, runs), len(start.P))
    record, _ = soundest(system, start)
    ahead, Du = record.estimates, as_columns(as_feedthrough(model, u, steps, runs), len(start.P))
    return KalmanForecast(
        x=means_by_run(ahead.x_pred, runs),
        P=by_run(ahead.P_pred, runs),
        z=means_by_run(Du - ahead.innovation, runs),  # A gap stands as zero in the innovation.
        S=by_run(ahead.S, runs),
    )


def result_of(record: Record, runs: int | None) -> KalmanResult:
    """Return what a forward pass found, run by run."""
    found = record.estimates
    loglik = means_by_run(found.loglik[None], runs)[..., 0, 0]
    return KalmanResult(
        x=means_by_run(found.x, runs),
        P=by_run(found.P, runs),
        x_pred=means_by_run(found.x_pred, runs),
        P_pred=by_run(found.P_pred, runs),
        innovation=means_by_run(hide_mean(found.innovation, ~record.given.used), runs),
        S=by_run(found.S, runs),
        K=by_run(found.K, runs),
        loglik=float(loglik) if runs is None else loglik,
        step_loglik=means_by_run(found.step_loglik, runs)[..., 0],
        _record=record,
    )


def record_of(filtered: KalmanResult) -> tuple[Record, int | None]:
    """Return the forward pass behind a filter's result, and its number of runs if it has many."""
    if not isinstance(filtered, KalmanResult):
        got = type(filtered).__name__
        raise ValueError(f"filtered must be the result of kalman_filter, got {got}")
    return filtered._record, len(filtered.x) if filtered.x.ndim == 3 else None
