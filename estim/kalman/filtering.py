"""The Kalman filter over a whole record, and forecasts beyond its end."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_count
from estim._numerics.linalg import symmetric
from estim.kalman._engine.forward import Record, filter_arguments, forward
from estim.kalman._engine.unknown import hide_mean
from estim.kalman.inputs import as_drive
from estim.kalman.model import StateSpace, as_model, unrolled


@dataclass(frozen=True, eq=False)
class KalmanResult:
    """What `kalman_filter` found. For many runs, every field has a first axis of runs.

    The arrays are read-only. After a diffuse start, a component that the data do not fix yet has
    NaN for its mean, ``inf`` for its variance and NaN for its covariances and its row of the
    gain. Every finite number is exact.

    Attributes
    ----------
    x, P : (N, n), (N, n, n)
        Mean and covariance of state k, given the measurements up to and including k.
    x_pred, P_pred : (N, n), (N, n, n)
        The same, given the measurements before k: the one-step predictor.
    innovation : (N, m)
        z - H x_pred; NaN where z is missing or cannot be predicted yet.
    S : (N, m, m)
        H P_pred H' + R, for missing components too.
    K : (N, n, m)
        The gain; zero in the column of a missing component.
    loglik : float
        The log-likelihood of all measurements. After a diffuse start it is that of Durbin and
        Koopman, with unit diffuse variances at the first measurement, and so is defined up to a
        constant that depends on the units of the states but not on z, Q or R.
    step_loglik : (N,)
        The log-density of each measurement given the earlier ones, whatever the units of the
        states; NaN where a measurement went to fix an unknown direction.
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
class KalmanForecast:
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

        x_pred = F x + B u            P_pred = F P F' + Q
        S = H P_pred H' + R           K = P_pred H' S^-1
        x = x_pred + K (z - H x_pred) P = (I - K H) P_pred (I - K H)' + K R K'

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
        Inputs, for a model with B; ``u[k]`` leads into measurement k.
    form : {"joseph", "short", "information", "sqrt"}
        How P is updated: as above; by P - K H P; by adding H' R^-1 H to its inverse, which needs
        R and P_pred invertible; or through a square root, which keeps twice the digits.

    Returns
    -------
    KalmanResult

    Examples
    --------
    With nothing known at first and no process noise, the filter is the running mean:

    >>> result = kalman_filter(StateSpace(F=1, H=1, Q=0, R=6), [3, 5, np.nan, 10])
    >>> result.x[:, 0].round(6), result.P[:, 0, 0].round(6)
    (array([3., 4., 4., 6.]), array([6., 3., 3., 2.]))
    >>> result.x_pred[0], result.P_pred[0]
    (array([nan]), array([[inf]]))
    """
    record = filter_arguments(model, z, x0, P0, u, form)
    cov, fresh = record.cov, record.cov.fresh
    white = cov.expand(fresh.whitener) @ record.innovation
    squares = np.einsum("kgic,kgic->kgc", white, white)[:, :, None]
    constant = cov.expand(fresh.log_det + np.log(2 * np.pi) * cov.seen[fresh.steps].sum(axis=-1))
    terms = -0.5 * (constant[..., None, None] + squares)
    loglik = (terms.sum(axis=0) - cov.log_pivots[:, None, None]).ravel()
    loglik.flags.writeable = False
    spent = cov.expand(np.asarray((cov.blind & cov.seen)[fresh.steps].any(axis=-1, keepdims=True)))
    return KalmanResult(
        x=record.means(record.x[1:], cov.unknown[1:]),
        P=record.from_fresh(fresh.P[1:], cov.unknown[1:]),
        x_pred=record.means(record.x_pred, cov.unknown_pred),
        P_pred=record.from_fresh(fresh.P_pred, cov.unknown_pred),
        innovation=record.means(record.innovation, cov.blind | ~cov.seen),
        S=_measurement_covariances(record),
        K=record.by_run(cov.expand(hide_mean(fresh.K, cov.unknown[1:][fresh.steps, ..., None]))),
        loglik=loglik if record.many else float(loglik[0]),
        step_loglik=record.means(terms, spent)[..., 0],
        _record=record,
    )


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
    past, steps = record_of(filtered), as_count("steps", steps, 1)
    if model is None and past.model.n_steps is not None:
        raise ValueError("the filter's model changes with time, so pass model= for the steps ahead")
    model = past.model if model is None else as_model(model)
    if model.n_states != past.model.n_states:
        raise ValueError(f"model must have {past.model.n_states} states, got {model.n_states}")
    runs = len(past.z)
    nothing = np.full((runs, steps, model.n_measurements), np.nan)
    drive = as_drive(model, u, steps, runs if past.many else None)
    record = forward(model, nothing, drive, past.start_at(len(past.x_pred)), past.many)
    cov, H = record.cov, unrolled(model, steps)[1]
    return KalmanForecast(
        x=record.means(record.x_pred, cov.unknown_pred),
        P=record.from_fresh(cov.fresh.P_pred, cov.unknown_pred),
        z=record.means(H[:, None] @ record.x_pred, cov.blind),
        S=_measurement_covariances(record),
    )


def record_of(filtered: KalmanResult) -> Record:
    """Return the forward pass behind a filter's result."""
    if not isinstance(filtered, KalmanResult):
        got = type(filtered).__name__
        raise ValueError(f"filtered must be the result of kalman_filter, got {got}")
    return filtered._record


def _measurement_covariances(record: Record) -> Array:
    fresh = record.cov.fresh
    _, H, _, R = (M[fresh.steps, None] for M in unrolled(record.model, len(record.x_pred)))
    return record.from_fresh(symmetric(H @ fresh.P_pred @ H.mT + R), record.cov.blind)
