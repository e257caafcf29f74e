"""The forward pass that all the nonlinear filters share, for all runs at once."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_mean, as_start_covariance
from estim._checks import Array, Mask, as_array
from estim._numerics.linalg import diagonal, solve_lower, symmetric
from estim._numerics.roots import cholesky, lower_root
from estim.kalman.inputs import as_measurements
from estim.kalman.model import StateSpace, each_step
from estim.nonlinear._fits import Fit, Rule, times
from estim.nonlinear._function import Map
from estim.nonlinear.model import NonlinearModel, as_inputs, as_nonlinear, maps


class Links(NamedTuple):
    """What the smoother needs. Arrays are (N, runs, ...), and `x` begins with the start."""

    x: Array
    L: Array
    B: Array
    noise: Array
    correction: Array
    angles: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class NonlinearResult:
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
        The gain; zero in the column of a missing component.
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
    _links: Links = field(repr=False)


class Problem(NamedTuple):
    """The checked arguments of a filter: z is (N, runs, m), and `runs` is None for one run."""

    model: NonlinearModel
    z: Array
    x0: Array
    P0: Array
    u: list[Array | None]
    runs: int | None


def as_problem(
    model: NonlinearModel, z: ArrayLike, x0: ArrayLike, P0: ArrayLike, u: ArrayLike | None
) -> Problem:
    """Check a filter's arguments, and that f and h treat the rows of a stack apart."""
    n = as_nonlinear(model).n_states
    same_sizes = StateSpace(np.eye(n), np.zeros((model.n_measurements, n)), model.Q, model.R)
    z, many = as_measurements(same_sizes, z)
    count, steps, _ = z.shape
    runs = count if many else None
    x0 = np.broadcast_to(as_mean(as_array("x0", x0), n, runs), (count, n))
    P0, inputs = as_start_covariance(P0, n), as_inputs(u, steps, runs)
    check_functions(model, x0, P0, inputs[0])
    return Problem(model, z.swapaxes(0, 1), x0, np.broadcast_to(P0, (count, n, n)), inputs, runs)


def check_functions(model: NonlinearModel, x0: Array, P0: Array, u: Array | None) -> None:
    """Try f and h on a small stack near the first run's first step."""
    f, h = maps(model, None if u is None else u[:1])
    f.check_rows(x0[:1], P0)
    h.check_rows(f(x0[:1]), P0)


def forward(
    problem: Problem, rule_at: Callable[[int], Rule], iterations: int = 1
) -> NonlinearResult:
    """Filter, fitting functions of the state j steps after the start by ``rule_at(j)``."""
    model, z, x, P, u, runs = problem
    Q, R = each_step("Q", model.Q, len(z)), each_step("R", model.R, len(z))
    seen, rows = ~np.isnan(z), []
    complete = np.asarray(seen.all(axis=(1, 2)))
    z = np.where(seen, z, 0.0)
    for k in range(len(z)):
        f, h = maps(model, u[k])
        try:
            L = lower_root(P)
            y, B, Omega = rule_at(k)(f, x, P, L)
            noise = np.broadcast_to(Q[k] + Omega, P.shape)
            x_pred, P_pred = f.wrap(y), B @ B.mT + noise
            root = lower_root(P_pred)
            fit = rule_at(k + 1)(h, x_pred, P_pred, root)
            mask = None if complete[k] else seen[k]
            nu = h.wrap(z[k] - fit.y)
            S, K = _gain(fit, root, R[k], mask)
            for _ in range(iterations - 1):
                fit, nu = _refit(h, x_pred, P_pred, root, z[k], times(K, nu))
                S, K = _gain(fit, root, R[k], mask)
        except ValueError as error:
            raise ValueError(f"at step {k}, {error}") from error
        correction, left = times(K, nu), root - K @ fit.B
        x = f.wrap(x_pred + correction)
        P = symmetric(left @ left.mT + K @ (R[k] + fit.Omega) @ K.mT)
        rows.append((x, P, x_pred, P_pred, nu, S, K, L, B, noise, correction))
    x, P, x_pred, P_pred, nu, S, K, *links = (np.array(c) for c in zip(*rows, strict=True))
    terms = _log_densities(nu, S, seen)
    fields = (x, P, x_pred, symmetric(P_pred), np.where(seen, nu, np.nan), symmetric(S), K)
    x_out, P, x_pred, P_pred, nu, S, K = (by_run(a, runs is not None) for a in fields)
    loglik = terms.sum(axis=0)
    loglik.flags.writeable = False
    path = np.concatenate([problem.x0[None], x])
    return NonlinearResult(
        x=x_out,
        P=P,
        x_pred=x_pred,
        P_pred=P_pred,
        innovation=nu,
        S=S,
        K=K,
        loglik=float(loglik[0]) if runs is None else loglik,
        step_loglik=by_run(terms, runs is not None),
        _links=Links(path, links[0], links[1], links[2], links[3], model.state_angles),
    )


def by_run(a: Array, many: bool) -> Array:
    """Turn (N, runs, ...) into a read-only (runs, N, ...), or (N, ...) for one run."""
    a = a.swapaxes(0, 1) if many else a[:, 0]
    a.flags.writeable = False
    return a


_SINGULAR = (
    "the innovation covariance S is singular: a measurement without noise repeats what is "
    "already known, or the filter has diverged"
)


def _gain(fit: Fit, L: Array, R: Array, seen: Mask | None) -> tuple[Array, Array]:
    S = fit.B @ fit.B.mT + (R + fit.Omega)
    B, used = (fit.B, S) if seen is None else (fit.B * seen[..., None], _seen_part(S, seen))
    try:
        return S, np.asarray(np.linalg.solve(used, B @ L.mT)).mT
    except np.linalg.LinAlgError:
        raise ValueError(_SINGULAR) from None


def _refit(h: Map, x: Array, P: Array, L: Array, z: Array, move: Array) -> tuple[Fit, Array]:
    """Return the tangent at x + move, and the innovation that it gives at x."""
    y, H = h.linearise(x + move, P)
    back = times(H, move)
    return Fit(y - back, H @ L, 0.0), h.wrap(z - y) + back


def _seen_part(S: Array, seen: Mask) -> Array:
    return np.where(seen[..., :, None] & seen[..., None, :], S, np.eye(S.shape[-1]))


def _log_densities(nu: Array, S: Array, seen: Mask) -> Array:
    root = cholesky(_seen_part(S, seen))
    if np.isnan(root).any():
        raise ValueError(f"at step {np.argwhere(np.isnan(root))[0, 0]}, {_SINGULAR}")
    white = solve_lower(root, (nu * seen)[..., None])[..., 0]
    return -0.5 * (white**2 + 2 * np.log(diagonal(root)) + np.log(2 * np.pi) * seen).sum(axis=-1)
