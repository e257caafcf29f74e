"""What a filter reports about some steps, and how the unknown is shown."""

from dataclasses import dataclass, replace

import numpy as np

from estim._checks import Array, Mask
from estim.kalman._engine.recursion import Recursion
from estim.kalman._engine.settled import expanded
from estim.kalman._engine.subspaces import Index


@dataclass(frozen=True, eq=False)
class Estimates:
    """The fields of a `KalmanResult`, as (steps, G, ...).

    The three masks mark the components of x, x_pred and the innovation that are not determined.
    With `rows`, the covariances and the gain of step k stand in row ``rows[k]``.
    """

    x: Array
    x_pred: Array
    innovation: Array
    step_loglik: Array
    P: Array
    P_pred: Array
    S: Array
    K: Array
    undetermined: Mask
    undetermined_pred: Mask
    unpredictable: Mask
    loglik: Array
    rows: Index | None = None

    @classmethod
    def of(cls, recursion: Recursion, masks: tuple[Mask, Mask, Mask]) -> "Estimates":
        """Return what an ordinary recursion found."""
        white = recursion.white_innovations()
        terms = np.einsum("kgic,kgic->kgc", white, white)[:, :, None]
        terms += recursion.expand(recursion.log_constant)[..., None, None]
        terms *= -0.5
        means = recursion.x[1:], recursion.x_pred, recursion.innovation, terms
        covariances = recursion.P[1:], recursion.P_pred, recursion.innovation_covariances()
        return cls(*means, *covariances, recursion.K, *masks, terms.sum(axis=0), recursion.rows)

    def shown(self, used: Mask) -> "Estimates":
        """Return the estimates with NaN and inf for what is not determined."""
        masks = now, ahead, unpredictable = (
            self.undetermined,
            self.undetermined_pred,
            self.unpredictable,
        )
        if not (ahead.any() or now.any() or unpredictable.any()):
            return self
        whole = self.unpacked()
        return Estimates(
            hide_mean(self.x, now),
            hide_mean(self.x_pred, ahead),
            hide_mean(self.innovation, unpredictable),
            hide_mean(self.step_loglik, np.asarray((unpredictable & used).any(-1, keepdims=True))),
            hide_covariance(whole.P, now),
            hide_covariance(whole.P_pred, ahead),
            hide_covariance(whole.S, unpredictable),
            hide_mean(whole.K, now),
            *masks,
            self.loglik,
        )

    def then(self, later: "Estimates") -> "Estimates":
        """Return these steps, which have no `rows`, followed by later ones."""
        names = vars(self).keys() - {"loglik", "rows"}
        both = {name: np.concatenate([vars(self)[name], vars(later)[name]]) for name in names}
        N = len(self.x)
        rows = None if later.rows is None else np.concatenate([np.arange(N), N + later.rows])
        return Estimates(**both, loglik=self.loglik + later.loglik, rows=rows)

    def until(self, stop: int) -> "Estimates":
        """Return a view of the first steps, of estimates that have no `rows`."""
        names = vars(self).keys() - {"loglik", "rows"}
        return replace(self, **{name: vars(self)[name][:stop] for name in names})

    def unpacked(self) -> "Estimates":
        """Return the estimates with a row for every step."""
        P, P_pred, S, K = (expanded(M, self.rows) for M in (self.P, self.P_pred, self.S, self.K))
        return replace(self, P=P, P_pred=P_pred, S=S, K=K, rows=None)


def hide_mean(x: Array, unknown: Mask, *, copy: bool = True) -> Array:
    """Return x with NaN in the rows that are unknown."""
    steps = _steps_with(unknown)
    if steps is not None:
        x = x.copy() if copy else x
        np.copyto(x[steps], np.nan, where=unknown[steps, ..., None])
    return x


def hide_covariance(P: Array, unknown: Mask, *, copy: bool = True) -> Array:
    """Return P with an infinite variance, and NaN covariances, for the unknown components."""
    steps = _steps_with(unknown)
    if steps is not None:
        P, unknown = P.copy() if copy else P, unknown[steps]
        shown = np.where(np.eye(P.shape[-1], dtype=bool), np.inf, np.nan)
        np.copyto(P[steps], shown, where=unknown[..., :, None] | unknown[..., None, :])
    return P


def clear(P: Array, certain: Mask) -> None:
    """Wipe the round-off from the rows and columns of components that have no variance."""
    P[(certain[..., :, None] | certain[..., None, :]) & ~np.isnan(P)] = 0.0


def _steps_with(unknown: Mask) -> slice | None:
    """Return the steps up to the last with anything unknown, which is mostly an early one."""
    places = unknown.ravel().nonzero()[0]
    return slice(places[-1] // unknown[0].size + 1) if places.size else None
