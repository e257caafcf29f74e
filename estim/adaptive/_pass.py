"""The pass over a record that the adaptive filters share."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_mean, as_start_covariance
from estim._checks import Array, as_covariance
from estim._frozen import ReadOnly
from estim._numerics.factored import Factored, noise_root, warn_if_too_wide
from estim._numerics.linalg import symmetric
from estim._numerics.roots import root
from estim.adaptive._taken import Taken
from estim.adaptive.steps import NoiseMoments
from estim.kalman import StateSpace
from estim.kalman.inputs import as_one_record
from estim.kalman.model import each_step, unrolled


@dataclass(frozen=True, eq=False)
class AdaptiveResult(ReadOnly):
    """What an adaptive filter found. The arrays are read-only.

    Attributes
    ----------
    x, P : (N, n), (N, n, n)
        The estimates, and their covariances if the learnt noises were the true ones.
    innovation, S : (N, m), (N, m, m)
        As in `KalmanResult`.
    w_mean, Q, v_mean, R : (N, n), (N, n, n), (N, m), (N, m, m)
        The noise moments that were used at each step.
    """

    x: Array
    P: Array
    innovation: Array
    S: Array
    w_mean: Array
    Q: Array
    v_mean: Array
    R: Array


class Pass:
    """A filter's checked arguments, with one of each matrix for each step, and its steps.

    They are the steps of `estim.adaptive.steps`, taken on a root of P.
    """

    def __init__(
        self, model: StateSpace, z: ArrayLike, x0: ArrayLike, P0: ArrayLike, u: ArrayLike | None
    ) -> None:
        self.z, self.Bu = as_one_record(model, z, u)
        self.F, self.H, self.Q, self.R = unrolled(model, len(self.z))
        self.x0 = as_mean(x0, model.n_states, None)[0]
        self.P0 = as_start_covariance(P0, model.n_states)
        self._Q_root = each_step("Q", root(model.Q), len(self.z))
        self._R_root = each_step("R", noise_root(model.R), len(self.z))
        self._seen = ~np.isnan(self.z)
        self._zeros = np.zeros(model.n_states), np.zeros(model.n_measurements)

    def noise(self, k: int, learnt: dict[str, Array]) -> NoiseMoments:
        """Return the model's noise at a step, with what has been learnt put in."""
        return NoiseMoments(self._zeros[0], self.Q[k], self._zeros[1], self.R[k])._replace(**learnt)

    def step(self, k: int, x: Array, error: Factored, learnt: dict[str, Array]) -> Taken:
        """Predict and update, with the noises that have been learnt."""
        noise, H, seen = self.noise(k, learnt), self.H[k], self._seen[k]
        Q_root = root(noise.Q) if "Q" in learnt else self._Q_root[k]
        R_root = noise_root(noise.R) if "R" in learnt else self._R_root[k]
        x = self.F[k] @ x + self.Bu[k] + noise.w_mean
        update = error.predict(self.F[k], Q_root).update(H, R_root, seen)
        innovation = np.where(seen, self.z[k] - noise.v_mean - H @ x, 0.0)
        if len(update.relations):
            update.check_consistent(innovation, np.abs(H) @ np.abs(x) + np.abs(noise.v_mean), k)
        return Taken(x + update.K @ innovation, update, innovation, seen, noise, Q_root, R_root)

    def run(self, step: Callable[[int, Array, Factored], Taken]) -> AdaptiveResult:
        """Take every step, and gather the results."""
        x, error, rows, lost = self.x0, Factored.start(self.P0, self._R_root), [], []
        with np.errstate(over="ignore", invalid="ignore"):
            for k in range(len(self.z)):
                taken = step(k, x, error)
                x, error, Y = taken.x, taken.update.error, taken.update.Y
                rows.append((x, error.L @ error.L.T, Y @ Y.T, *taken.noise))
                lost.append(taken.update.lost)
                if not math.isfinite(x.sum() + rows[-1][1].sum()):
                    break
        x, P, S, *noises = (np.array(column) for column in zip(*rows, strict=True))
        result = self.gather(x, P, S, NoiseMoments(*noises))
        warn_if_too_wide(lost)
        return result

    def gather(self, x: Array, P: Array, S: Array, noises: NoiseMoments) -> AdaptiveResult:
        """Make the result from the estimates and the noises of all steps."""
        w_mean, Q, v_mean, R = noises
        finite = np.isfinite(x).all(axis=1) & np.isfinite(P).all(axis=(1, 2))
        if not finite.all() or len(x) < len(self.z):
            raise ValueError(f"the filter overflowed at step {np.count_nonzero(finite)}")
        x_pred = (self.F @ np.vstack([self.x0, x[:-1]])[..., None])[..., 0] + self.Bu + w_mean
        innovation = self.z - v_mean - (self.H @ x_pred[..., None])[..., 0]
        fields = x, P, innovation, S, w_mean, symmetric(Q), v_mean, symmetric(R)
        for field in fields:
            field.flags.writeable = False
        return AdaptiveResult(*fields)


def check_definite(learnt: dict[str, Array], k: int) -> None:
    """Refuse to go on with an estimate that is not a covariance."""
    for name in sorted(learnt.keys() & {"Q", "R"}):
        try:
            as_covariance(name, learnt[name])
        except ValueError:
            raise ValueError(
                f"the estimate of {name} has a negative eigenvalue at step {k}; "
                "definite=True keeps it a covariance"
            ) from None
