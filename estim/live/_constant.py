"""The fast path of a live filter: a constant model, its own matrices, and a well-conditioned P."""

from math import hypot, isfinite
from operator import le
from typing import Any

import numpy as np

from estim._checks import Array
from estim._numerics.sequential import LOG_2PI, Uncertainty
from estim._numerics.small import Recent, identity, mirrored, precisions, whitener
from estim.kalman.model import StateSpace
from estim.live._given import Updated, reading
from estim.live._linear import LinearSteps, effect

_LOSS = (
    1e4  # the factor by which a variance may fall in a calm step, at the cost of as many roundings
)


def linear_steps(model: StateSpace, form: str) -> LinearSteps:
    """Return the quickest steps that serve this model and form."""
    if form == "joseph" and model.n_steps is None and (weights := precisions(model.R)) is not None:
        return ConstantSteps(model, weights)
    return LinearSteps(model, form)


class ConstantSteps(LinearSteps):
    """Steps that do not follow their round-off while the filter is calm.

    It is calm once P is well conditioned and its round-off negligible. It stays so as long as no
    prediction cancels most of a variance, and no measurement is very precise. The update is then
    P - G G' with G = P H' W', the short form, in which W whitens the innovation.
    """

    def __init__(self, model: StateSpace, precisions: Array) -> None:
        super().__init__(model, "joseph")
        self._terms = model.F**2 / _LOSS
        self._strengths = precisions @ model.H**2
        self._zero = np.zeros(model.F.shape)
        self._predictions: Recent[Uncertainty] = Recent()
        self._corrections: Recent[tuple[Uncertainty, Array, Array, Array, float]] = Recent()

    def predict(
        self, x: Array, before: Uncertainty, k: int, u: Array | None, own: dict[str, Any]
    ) -> tuple[Array, Uncertainty]:
        model, P = self.model, before.carried
        if own or not before.calm or (u is not None and not model.n_inputs):
            return super().predict(x, before, k, u, own)
        F, key = model.F, P.tobytes()
        if (after := self._predictions.get(key)) is None:
            P_pred = mirrored(F.dot(P).dot(F.T) + model.Q)
            terms, variances = self._terms.dot(P.diagonal()).tolist(), P_pred.diagonal().tolist()
            if not (all(map(le, terms, variances)) and isfinite(sum(variances))):
                return super().predict(x, before, k, u, own)
            after = Uncertainty(P_pred, self._zero, P_pred, False, True)
            self._predictions.keep(key, after, P)
        return F.dot(x) if model.B is None else F.dot(x) + effect("B", model.B, u), after

    def update(
        self, x: Array, before: Uncertainty, k: int, z: Any, u: Array | None, own: dict[str, Any]
    ) -> Updated:
        model, P = self.model, before.carried
        if own or not (before.calm or (k % 4 == 0 and _is_calm(before))):
            return super().update(x, before, k, z, u, own)
        H, key = model.H, P.tobytes()
        z, complete = reading(z, len(H))
        if not complete:
            return super().update(x, before, k, z, u, own)
        if (found := self._corrections.get(key)) is None:
            PH = P.dot(H.T)
            S = H.dot(PH) + model.R
            if self._strengths.dot(P.diagonal()) > _LOSS or not (factored := whitener(S)):
                return super().update(x, before, k, z, u, own)
            W, log_det = factored
            G = PH.dot(W.T)
            P_new = P - G.dot(G.T)
            after = Uncertainty(P_new, self._zero, P_new, False, True)
            found = self._corrections.keep(key, (after, G, S, W, log_det + len(H) * LOG_2PI), P)
        after, G, S, W, constant = found
        innovation = (z if model.D is None else z - effect("D", model.D, u)) - H.dot(x)
        white = W.dot(innovation)
        distance = hypot(*white.tolist())
        return x + G.dot(white), after, innovation, S, -0.5 * (distance * distance + constant)


def _is_calm(uncertainty: Uncertainty) -> bool:
    P = uncertainty.carried
    return whitener(P - 1e-8 * identity(len(P)) * P - 1e4 * uncertainty.least) is not None
