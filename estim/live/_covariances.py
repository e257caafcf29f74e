"""The half of a live filter that never sees the measured values."""

from functools import lru_cache
from math import isfinite
from operator import le

import numpy as np

from estim._checks import Array
from estim._numerics import sequential
from estim._numerics.roots import roots
from estim._numerics.sequential import FORMS, LOG_2PI, Correction, Uncertainty
from estim._numerics.small import MILD, Recent, identity, joseph, precisions


class Covariances:
    """Steps of the covariance in one form: quick where that is safe, and careful elsewhere."""

    def __init__(self, form: str, n: int) -> None:
        self.form, self._quick = FORMS[form], form == "joseph"
        self._rounding = self.form.rounding * identity(n)
        self._predictions: Recent[Uncertainty] = Recent()
        self._corrections: Recent[tuple[Correction, Array]] = Recent()

    def predict(self, before: Uncertainty, F: Array, Q: Array) -> Uncertainty:
        """Return the uncertainty of F x + w."""
        P = before.carried
        key = P.tobytes(), F.tobytes(), Q.tobytes()
        if (after := self._predictions.get(key)) is not None:
            return after
        if self._quick:
            least = F.dot(before.least + self._rounding * P).dot(F.T)
            P = F.dot(P).dot(F.T) + Q
        if self._quick and _is_trusted(P, least):
            after = Uncertainty(P, least, Q, constrained=before.constrained, fed=0.0)
        else:
            after = sequential.predict(self.form, before, F, Q, _root(key[2], len(Q)))
        return self._predictions.keep(key, after, P)

    def correct(self, before: Uncertainty, H: Array, R: Array) -> tuple[Correction, Array]:
        """Return the update by a measurement without gaps, and its S."""
        P = before.carried
        key = P.tobytes(), H.tobytes(), R.tobytes()
        if (found := self._corrections.get(key)) is not None:
            return found
        if self._quick and (weights := precisions(R)) is not None:
            least = before.least + self._rounding * P
            mild = np.vdot(H.T * weights, least.dot(H.T)) <= MILD * self.form.rounding
            if mild and (step := joseph(P, H, R)) is not None:
                P_new, K, A, noise, S, W, log_det = step
                least = A.dot(least).dot(A.T)
                if _is_trusted(P_new, least):
                    after = Uncertainty(P_new, least, noise, False, False, before.constrained)
                    found = Correction(after, K, W, log_det + len(R) * LOG_2PI), S
        if found is None:
            found = sequential.correct(self.form, before, H, R), self.form.project(P, H)[1] + R
        return self._corrections.keep(key, found, P)


def _is_trusted(P: Array, least: Array) -> bool:
    variances = P.diagonal().tolist()
    return all(map(le, least.diagonal().tolist(), variances)) and isfinite(sum(variances))


@lru_cache(maxsize=16)
def _root(Q: bytes, n: int) -> Array:
    return roots(np.frombuffer(Q).reshape(n, n))[0]
