"""The pass that all the nonlinear filters share: the choice of form, and the result."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from estim._checks import Array
from estim._frozen import ReadOnly
from estim._numerics.precision import warn_if_lost
from estim.nonlinear._backward import Links, RootLinks
from estim.nonlinear._constraints import has_constraints
from estim.nonlinear._digits import differ, kept_its_digits, warn_if_beyond_roots
from estim.nonlinear._forward import (
    EXTENDED,
    Method,
    Stopped,
    Track,
    extended_loop,
    joseph_loop,
    sqrt_loop,
)
from estim.nonlinear._problem import Problem
from estim.nonlinear._sqrt import clean_root


class WayBack(NamedTuple):
    """What the smoother needs. Time is the first axis, and x and P begin with the start."""

    x: Array
    P: Array
    links: Links | RootLinks
    angles: tuple[int, ...]
    constrained: bool


@dataclass(frozen=True, eq=False)
class NonlinearResult(ReadOnly):
    """What a nonlinear filter found. For many runs, every field has a first axis of runs.

    The arrays are read-only, and angles lie between -pi and pi. The covariances and the
    likelihood are the method's approximations; they are exact for a linear model.

    Attributes
    ----------
    x, P : (N, n), (N, n, n)
        Estimate of state k from the measurements up to and including k, and its covariance.
    x_pred, P_pred : (N, n), (N, n, n)
        The same from the measurements before k.
    innovation : (N, m)
        z minus its prediction; NaN where z is missing.
    S : (N, m, m)
        The covariance of the innovation, for missing components too.
    K : (N, n, m)
        The gain; zero in the column of a component that is missing, or that repeats an exact
        constraint. Neither kind counts in the likelihood.
    loglik : float
        The log-likelihood of all measurements.
    step_loglik : (N,)
        The log-density of each measurement given the earlier ones.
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
    _way_back: WayBack = field(repr=False)


def forward(problem: Problem, method: Method) -> NonlinearResult:
    """Filter a record."""
    constrained = has_constraints(clean_root(problem.model.R))
    try:
        track = _track(problem, method, constrained)
    except Stopped as error:
        raise ValueError(str(error)) from error.__cause__
    many = problem.runs is not None
    loglik = track.step_loglik.sum(axis=0)
    x, P = np.concatenate([problem.x0[None], track.x]), np.concatenate([problem.P0[None], track.P])
    return NonlinearResult(
        x=by_run(x[1:], many),
        P=by_run(P[1:], many),
        x_pred=by_run(track.x_pred, many),
        P_pred=by_run(track.P_pred, many),
        innovation=by_run(np.where(problem.seen, track.innovation, np.nan), many),
        S=by_run(track.S, many),
        K=by_run(track.K, many),
        loglik=by_run(loglik, False) if many else float(loglik),
        step_loglik=by_run(track.step_loglik, many),
        _way_back=WayBack(x, P, track.links, problem.model.state_angles, constrained),
    )


def by_run(a: Array, many: bool) -> Array:
    """Return a read-only view, in which many runs come before time."""
    a = a.swapaxes(0, 1) if many else a.view()
    a.flags.writeable = False
    return a


def _track(problem: Problem, method: Method, constrained: bool) -> Track:
    """Run the form that was asked for. Where that leaves a doubt, square roots settle it."""
    if constrained:
        return sqrt_loop(problem, method, constrained)
    plain, lost = None, np.zeros(len(problem.z), dtype=bool)
    if problem.form == "joseph":
        try:
            one_extended = method is EXTENDED and problem.runs is None
            with np.errstate(all="ignore"):
                plain = extended_loop(problem) if one_extended else joseph_loop(problem, method)
        except Stopped as error:
            lost[error.step] = True
        else:
            if kept_its_digits(plain, problem.P0, problem.seen):
                return plain
    track = sqrt_loop(problem, method, constrained)
    if plain is not None:
        lost = differ(plain, track, problem.model.state_angles)
    cure = 'pass form="sqrt". This result comes from a second pass in that form'
    warn_if_lost(lost, cure, "round-off has taken the digits of the default form")
    warn_if_beyond_roots(track.P_pred, track.P)
    return track
