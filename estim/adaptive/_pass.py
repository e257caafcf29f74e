"""The pass over a record that the adaptive filters share."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_mean, as_start_covariance
from estim._checks import Array, as_covariance
from estim._frozen import ReadOnly
from estim.adaptive.steps import NoiseMoments
from estim.kalman import StateSpace
from estim.kalman.inputs import as_drive, as_one_run
from estim.kalman.model import unrolled

# From the step's number, x and P to the new x and P, and the noise moments that were used.
Step = Callable[[int, Array, Array], tuple[Array, Array, NoiseMoments]]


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
    """A filter's checked arguments, with one of each matrix for each step."""

    def __init__(
        self, model: StateSpace, z: ArrayLike, x0: ArrayLike, P0: ArrayLike, u: ArrayLike | None
    ) -> None:
        self.z = as_one_run(model, z)
        self.F, self.H, self.Q, self.R = unrolled(model, len(self.z))
        self.Bu = as_drive(model, u, len(self.z), None)[0]
        self.x0 = as_mean(x0, model.n_states, None)[0]
        self.P0 = as_start_covariance(P0, model.n_states)
        self._zeros = np.zeros(model.n_states), np.zeros(model.n_measurements)

    def data(self, k: int) -> tuple[Array, Array, Array]:
        """Return z, F and H of a step."""
        return self.z[k], self.F[k], self.H[k]

    def noise(self, k: int, learnt: dict[str, Array]) -> NoiseMoments:
        """Return the model's noise at a step, with what has been learnt put in."""
        return NoiseMoments(self._zeros[0], self.Q[k], self._zeros[1], self.R[k])._replace(**learnt)

    def run(self, step: Step) -> AdaptiveResult:
        """Take every step, and gather the results."""
        states, noises = [(self.x0, self.P0)], []
        for k in range(len(self.z)):
            try:
                x, P, noise = step(k, *states[-1])
            except np.linalg.LinAlgError:
                raise ValueError(
                    f"S = H P H' + R is singular at step {k}: some combination of the "
                    "measurements is predicted without error"
                ) from None
            states.append((x, P))
            noises.append(noise)
        x, P = (np.array(column) for column in zip(*states, strict=True))
        return self.gather(x, P, NoiseMoments(*map(np.array, zip(*noises, strict=True))))

    def gather(self, x: Array, P: Array, noises: NoiseMoments) -> AdaptiveResult:
        """Make the result from the estimates, the start included, and the noises of all steps."""
        w_mean, Q, v_mean, R = noises
        finite = np.isfinite(x).all(axis=1) & np.isfinite(P).all(axis=(1, 2))
        if not finite.all():
            raise ValueError(f"the filter overflowed at step {np.argmin(finite) - 1}")
        F, H = self.F, self.H
        x_pred = (F @ x[:-1, :, None])[..., 0] + self.Bu + w_mean
        innovation = self.z - v_mean - (H @ x_pred[..., None])[..., 0]
        S = H @ (F @ P[:-1] @ F.mT + Q) @ H.mT + R
        P, S, Q, R = ((M + M.mT) / 2 for M in (P[1:], S, Q, R))
        fields = x[1:], P, innovation, S, w_mean, Q, v_mean, R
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
