"""One step of an adaptive filter on a root of P, and what its innovation says about the noises."""

from typing import NamedTuple

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.factored import Update
from estim.adaptive.steps import NoiseMoments


class Taken(NamedTuple):
    """The new x, and all that led to it. The innovation is zero where nothing was seen."""

    x: Array
    update: Update
    innovation: Array
    seen: Mask
    noise: NoiseMoments
    Q_root: Array
    R_root: Array

    def sample(self, name: str, definite: bool) -> Array:
        """Return the sample of `matching_step` for the moment of this name."""
        K, Y, nu = self.update.K, self.update.Y, self.innovation
        now: Array = getattr(self.noise, name)
        if name in ("w_mean", "v_mean"):
            return now + (K @ nu if name == "w_mean" else nu)
        if not definite:
            G = K if name == "Q" else np.diag(self.seen.astype(np.float64))
            return now + G @ (np.outer(nu, nu) - Y @ Y.T) @ G.T
        # The square of the noise's estimate, and the covariance of that estimate's error.
        noise, white = self._rows(name), self.update.W @ Y
        gain = noise @ white.T
        estimate, error = gain @ (self.update.W @ nu), noise - gain @ white
        return np.outer(estimate, estimate) + error @ error.T

    def compensation(self, threshold: float) -> float:
        """Return the c of `q_compensation_step`."""
        W = self.update.W
        white = W @ self.innovation
        excess = white @ white / threshold - np.count_nonzero(W.any(axis=1))
        effect = np.sum((W @ self.update.Y[:, self._columns("Q")]) ** 2) if excess > 0 else 0.0
        return float(excess / effect) if effect > 0 else 0.0

    def _columns(self, name: str) -> slice:
        """Where the noise w or v stands in the white vector of which the innovation is made."""
        n, m = self.update.K.shape
        return slice(-n - m, -m) if name == "Q" else slice(-m, None)

    def _rows(self, name: str) -> Array:
        root = self.Q_root if name == "Q" else self.R_root
        rows = np.zeros((len(root), self.update.Y.shape[1]))
        rows[:, self._columns(name)] = root
        return rows
