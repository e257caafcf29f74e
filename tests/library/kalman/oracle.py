"""The filter, the smoother and the likelihood in 350 digits, one scalar measurement at a time.

A diffuse state has a variance of 1e120, so that whatever is unknown stands out as a huge variance.
"""

from decimal import Decimal, localcontext
from types import SimpleNamespace

import numpy as np

from library.kalman.joint_gaussian import exact, stack

HUGE, UNKNOWN, ZERO = Decimal("1e120"), 1e60, Decimal("1e-180")


def oracle(model, z, x0=None, P0=None, diffuse=None, meant=None):
    """`diffuse` holds the diffuse standard deviations at the first measurement, in units of 1e60.

    By default they are all 1, if there is no P0. `meant` maps rounded entries of F to exact ones.
    """
    z = np.reshape(z, (len(z), -1))
    N, n = len(z), model.n_states
    diffuse = np.full(n, P0 is None) if diffuse is None else diffuse
    F, H, Q, R = (stack(exact(M), N) for M in (model.F, model.H, model.Q, model.R))
    if meant:
        F = stack(np.vectorize(lambda v: meant.get(v, Decimal(v)), otypes=[object])(model.F), N)
    x, P = exact(np.zeros(n) if x0 is None else x0), exact(np.zeros((n, n)) if P0 is None else P0)
    found = {name: [] for name in ("x", "P", "x_pred", "P_pred", "S", "updates")}
    step_loglik, spent = np.zeros(N), np.zeros(N, dtype=int)
    with localcontext(prec=350):
        for k in range(N):
            x, P = _times(F[k], x), _times(F[k], _times(F[k], P).T) + Q[k]
            if k == 0:
                P = P + HUGE * np.diag(exact(diffuse) ** 2)
            ahead = {"x_pred": x, "P_pred": P, "S": H[k] @ P @ H[k].T + R[k]}
            updates = []
            for h, value, noise in _independent(H[k], z[k], R[k]):
                Ph, surprise = P @ h, value - h @ x
                if (variance := h @ Ph + noise) > ZERO:
                    gain = Ph / variance
                    x, P = x + gain * surprise, P - np.outer(gain, Ph)
                    updates.append((h, gain, surprise, variance))
                    square = float(surprise**2 / variance)
                    step_loglik[k] -= (np.log(2 * np.pi * float(variance)) + square) / 2
                    spent[k] += variance > UNKNOWN
            for name, value in (ahead | {"x": x, "P": P, "updates": updates}).items():
                found[name].append(value)

        r, M, smoothed = exact(np.zeros(n)), exact(np.zeros((n, n))), []
        for k in reversed(range(N)):
            x, P = found["x"][k], found["P"][k]
            smoothed.append((x + P @ r, P - P @ M @ P))
            for h, gain, surprise, variance in reversed(found["updates"][k]):
                r, Mg = r + h * (surprise / variance - gain @ r), M @ gain
                M = M - np.outer(h, Mg) - np.outer(Mg - h * (gain @ Mg + 1 / variance), h)
            r, M = _times(F[k].T, r), _times(F[k].T, _times(F[k].T, M).T)
    del found["updates"]
    found["x_smooth"], found["P_smooth"] = zip(*smoothed[::-1], strict=True)
    return SimpleNamespace(
        **{name: np.array(values).astype(float) for name, values in found.items()},
        step_loglik=np.where(spent, np.nan, step_loglik),
        loglik=step_loglik.sum() + spent.sum() * np.log(float(HUGE)) / 2,
    )


def _times(F, M):
    """F M, without the work for the zeros of F."""
    return np.array([row[row != 0] @ M[row != 0] if row.any() else 0 * M[0] for row in F])


def _independent(H, z, R):
    """Yield the components that are present, each less what the earlier ones' noise explains."""
    seen = ~np.isnan(z)
    H, z, R = H[seen], exact(z[seen]) if seen.any() else z[seen], R[seen][:, seen]
    for i in range(len(z)):
        yield H[i], z[i], R[i, i]
        if R[i, i] > ZERO:
            share = R[:, i] / R[i, i]
            H, z, R = H - np.outer(share, H[i]), z - share * z[i], R - np.outer(share, R[i])
