"""The loop over a record in each form. All methods share them, and all runs go at once."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from estim._checks import Array
from estim._numerics.linalg import diagonal, solve_lower, symmetric, times
from estim._numerics.roots import cholesky, lower_root
from estim.kalman.model import each_step
from estim.nonlinear._backward import Links, RootLinks
from estim.nonlinear._constraints import CARRIED, correct_exactly, without_round_off
from estim.nonlinear._fits import Fit, Rule, tangent
from estim.nonlinear._function import Map
from estim.nonlinear._joseph import correct, predicted, seen_part
from estim.nonlinear._one_run import extended_record
from estim.nonlinear._problem import Problem
from estim.nonlinear._sqrt import cholesky_like, clean_root, correct_root, predicted_root


class Method(NamedTuple):
    """Functions of the state j steps after the start are fitted by ``rule_at(j)``."""

    rule_at: Callable[[int], Rule]
    iterations: int = 1


EXTENDED = Method(lambda j: tangent)


class Track(NamedTuple):
    """What a loop found, with time on the first axis."""

    x: Array
    P: Array
    x_pred: Array
    P_pred: Array
    innovation: Array
    S: Array
    K: Array
    step_loglik: Array
    links: Links | RootLinks


class Stopped(ValueError):
    """A loop could not get past `step`."""

    def __init__(self, step: int, cause: Exception) -> None:
        super().__init__(step, cause)
        self.step = step

    def __str__(self) -> str:
        return f"at step {self.step}, {self.args[1]}"


def joseph_loop(problem: Problem, method: Method) -> Track:
    """Filter in covariance form."""
    x, P, rows = problem.x0, problem.P0, []
    try:
        for k, (f, h, Q, R, z, seen) in enumerate(problem.steps(problem.model.Q, problem.model.R)):
            moved = method.rule_at(k)(f, x, P, lower_root(P))
            x_pred, P_pred = f.wrap(moved.y), predicted(moved, Q)
            L = lower_root(P_pred)
            fit = method.rule_at(k + 1)(h, x_pred, P_pred, L)
            nu = h.wrap(z - fit.y)
            move, P, S, K = correct(fit, L, nu, R, seen)
            for _ in range(method.iterations - 1):
                fit, nu = _refit(h, x_pred, P_pred, L, z, move)
                move, P, S, K = correct(fit, L, nu, R, seen)
            x, P = f.wrap(x_pred + move), symmetric(P)
            rows.append((x, P, x_pred, P_pred, nu, S, K, move, moved.B, moved.plus_error(Q)))
    except ValueError as error:
        raise Stopped(len(rows), error) from error
    *found, noise = _columns(rows)
    noise = noise[:, None] if noise.ndim < found[1].ndim else noise
    return _covariance_track(problem, found, noise, jacobians=False)


def extended_loop(problem: Problem) -> Track:
    """Filter one run by the extended filter in covariance form, as `joseph_loop` would."""
    try:
        found = extended_record(problem)
    except (IndexError, TypeError, ValueError):
        return joseph_loop(problem, EXTENDED)  # which says what is wrong, and where
    noise = each_step("Q", problem.model.Q, len(problem.z))
    return _covariance_track(problem, found, noise, jacobians=True)


def sqrt_loop(problem: Problem, method: Method, constrained: bool) -> Track:
    """Filter in square-root form. P is made for the result and the steps of differences alone."""
    start = cholesky_like(clean_root(problem.P0))
    x, L, P, rows = problem.x0, start, problem.P0, []
    steps = problem.steps(clean_root(problem.model.Q), clean_root(problem.model.R))
    try:
        for k, (f, h, Q_root, R_root, z, _) in enumerate(steps):
            moved, seen = method.rule_at(k)(f, x, P, L), problem.seen[k]
            if constrained:
                moved = without_round_off(f, moved, x, P, CARRIED)
            x_pred, (L, ahead) = f.wrap(moved.y), predicted_root(moved, Q_root)
            P_pred = L @ L.mT
            if not np.isfinite(P_pred).all():
                raise ValueError("P has overflowed: the filter has diverged")
            fit = method.rule_at(k + 1)(h, x_pred, P_pred, L)
            nu = h.wrap(z - fit.y)
            for left in reversed(range(method.iterations)):
                if constrained:
                    new = correct_exactly(h, fit, x_pred, L, nu, R_root, seen, CARRIED)
                else:
                    new = correct_root(fit, L, nu, R_root, seen)
                if left:
                    fit, nu = _refit(h, x_pred, P_pred, L, z, new.move)
            x, L, P = f.wrap(x_pred + new.move), new.L, new.L @ new.L.mT
            found = x, P, x_pred, P_pred, nu, new.S, new.K, new.loglik
            rows.append((*found, L, ahead, new.offset, new.turn))
    except ValueError as error:
        raise Stopped(len(rows), error) from error
    x, P, x_pred, P_pred, nu, S, K, terms, L, *rotations = _columns(rows)
    links = RootLinks(np.concatenate([start[None], L]), *rotations)
    return Track(x, symmetric(P), x_pred, symmetric(P_pred), nu, symmetric(S), K, terms, links)


def _refit(h: Map, x: Array, P: Array, L: Array, z: Array, move: Array) -> tuple[Fit, Array]:
    """Return the tangent at x + move, and the innovation that it gives at x."""
    y, H = h.linearise(x + move, P)
    back = times(H, move)
    return Fit(y - back, H @ L), h.wrap(z - y) + back


def _columns(rows: Sequence[tuple[Array, ...]]) -> list[Array]:
    return [np.array(column) for column in zip(*rows, strict=True)]


def _covariance_track(problem: Problem, found: list[Array], noise: Array, jacobians: bool) -> Track:
    x, P, x_pred, P_pred, nu, S, K, move, B = found
    P, P_pred, S, seen = symmetric(P), symmetric(P_pred), symmetric(S), problem.seen
    S_root = cholesky(seen_part(S, seen))
    white = solve_lower(S_root, (nu * seen)[..., None])[..., 0]
    terms = -0.5 * (white**2 + 2 * np.log(diagonal(S_root)) + np.log(2 * np.pi) * seen).sum(axis=-1)
    links = Links(np.concatenate([problem.P0[None], P]), B, noise, move, jacobians)
    return Track(x, P, x_pred, P_pred, nu, S, K, terms, links)
