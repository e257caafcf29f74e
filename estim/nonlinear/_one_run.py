"""The extended filter's fast path: one run in covariance form, without stacks or a root of P.

With small matrices the time goes into NumPy's calls, so they are few, `dot` stands for the slower
`@`, and results are written in place. With M = [H, I] and W = diag(P_pred, R)::

    S = M W M',    J = [I, 0] - K M,    P = J W J'

is Joseph's update.
"""

from collections.abc import Callable
from math import isfinite, pi

import numpy as np

from estim._checks import Array
from estim.kalman.model import each_step
from estim.nonlinear._function import Map
from estim.nonlinear._joseph import seen_part
from estim.nonlinear._problem import Problem
from estim.nonlinear.angles import wrapped
from estim.nonlinear.model import maps

# Writes the value and the Jacobian at (x, P, u) into its last two arguments.
Linearise = Callable[[Array, Array, Array | None, Array, Array], None]


def extended_record(problem: Problem) -> list[Array]:
    """Return x, P, x_pred, P_pred, the innovation, S, K, the correction and F at each step.

    A fault raises an error that does not explain it; the general loop is there for that.
    """
    model, (N, m), n = problem.model, problem.z.shape, len(problem.x0)
    f, h = maps(model, problem.u[0])
    x, P = problem.x0, problem.P0
    linearise_f, linearise_h = _linearise(f), _linearise(h)
    shapes = (n,), (n, n), (n,), (n + m, n + m), (m,), (m, m), (n, m), (n,), (n, n)
    out = [np.zeros((N, *shape)) for shape in shapes]
    out[3][:, n:, n:] = model.R
    P_preds, M, y = out[3][:, :n, :n], np.eye(m, n + m, n), np.empty(m)
    H, gaps = M[:, :n], np.asarray(~problem.seen.all(axis=1)).tolist()
    state = np.eye(n, n + m)
    given = enumerate(gaps), problem.z, problem.u, each_step("Q", model.Q, N)
    for (k, gap), z, u, Q, P_pred, x_new, P_new, x_pred, W, nu, S, K, move, F in zip(
        *given, P_preds, *out, strict=True
    ):
        linearise_f(x, P, u, x_pred, F)
        _wrap(x_pred, f.angles)
        P_pred[...] = F.dot(P).dot(F.T) + Q
        linearise_h(x_pred, P_pred, u, y, H)
        _wrap(np.subtract(z, y, nu), h.angles)
        cross = W.dot(M.T)
        M.dot(cross, S)
        if gap:
            _gain(cross[:n] * problem.seen[k], seen_part(S, problem.seen[k]), K)
        else:
            _gain(cross[:n], S, K)
        J = state - K.dot(M)
        P = J.dot(W).dot(J.T, P_new)
        x = _wrap(np.add(x_pred, K.dot(nu, move), x_new), f.angles)
    return [*out[:3], P_preds, *out[4:]]


def _linearise(g: Map) -> Linearise:
    def numerical(x: Array, P: Array, u: Array | None, y: Array, G: Array) -> None:
        y[...], G[...] = (g if u is None else g.at_input(u)).linearise(x, P)

    if g.derivative is None:
        return numerical
    value, jacobian = g.g.unchecked, g.derivative.unchecked

    def given(x: Array, P: Array, u: Array | None, y: Array, G: Array) -> None:
        y[...] = value(x, u)
        G[...] = jacobian(x, u)

    return given


def _wrap(x: Array, angles: tuple[int, ...]) -> Array:
    """Wrap in place, and see that no function is given a state that is not finite."""
    values = x.tolist()
    if not isfinite(sum(values)):
        raise ValueError("a value is not finite")
    for i in angles:
        if abs(values[i]) > pi:
            x[...] = wrapped(x, angles)
    return x


def _gain(cross: Array, S: Array, K: Array) -> None:
    """Solve K S = cross. An inverse is quicker, and as good while S is far from singular."""
    if len(S) == 1:
        np.divide(cross, S.item(), K)
        return
    if len(S) == 2:
        (a, b), (c, d) = S.tolist()
        if a > 0 and (rest := d - c / a * b) > 1e-3 * d > 0:
            b, c = b / a, c / a
            cross.dot(np.array(((1 / a + b * c / rest, -b / rest), (-c / rest, 1 / rest))), K)
            return
    K[...] = np.linalg.solve(S.T, cross.T).T
