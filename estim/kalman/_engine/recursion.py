"""The ordinary Kalman filter over some steps, from a start of finite covariance."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from estim._checks import Array
from estim._numerics.linalg import diagonal, solve_lower, symmetric
from estim._numerics.roots import cholesky
from estim.kalman._engine.forms import FORMS
from estim.kalman._engine.means import Means
from estim.kalman._engine.scan import condensed, times
from estim.kalman._engine.schedule import complete
from estim.kalman._engine.settled import Entry, expanded, without
from estim.kalman._engine.system import Start, System
from estim.kalman._engine.track import Track


class Breakdown(ValueError):
    """The recursion could not go on, where one in square roots may."""


class Recursion:
    """Covariances and gains, which need no data, and then the means.

    The steps in each slice of `steady` repeat the step before them. Covariances are stored only
    for the other steps, `distinct`, and `expand` spreads them to all. `x`, `P` and `carried`
    (P as the form carries it) begin with the start. The whitener W has W' W = S^-1, over the
    components that are used.
    """

    def __init__(self, system: System, start: Start, form: str) -> None:
        self.system, self.form_name, self.form = system, form, FORMS[form]
        with np.errstate(all="ignore"):
            track = self._new_track(start)
            self.steady = complete(track, system.changes(), system.first)
            self.distinct, self.rows = steps, _ = without(self.steady, len(system))
            states = steps if isinstance(steps, slice) else np.concatenate([[0], steps + 1])
            self.carried, self.carried_pred = track.P[states], track.P_pred[steps]
            self.P = self.form.unpack(self.carried)
            self.P_pred = symmetric(self.form.unpack(self.carried_pred))
            S_root = self.form.triangle(track.S[steps])
            self._check(S_root)
        used = system.used[steps][..., None, :]
        self.K = track.K[steps] * used
        self.whitener = solve_lower(S_root, np.eye(used.shape[-1]) * used)
        self.log_constant = 2 * np.log(np.abs(diagonal(S_root))).sum(axis=-1)
        self.log_constant += np.log(2 * np.pi) * used.sum(axis=(-2, -1))
        means = Means(system, start.x, partial(self.expand, self.K), self.steady)
        self.x, self.x_pred, self.innovation = means.x, means.x_pred, means.innovation

    def expand(self, values: NDArray[Entry], steps: slice = slice(None)) -> NDArray[Entry]:
        """Turn values for the distinct steps into values for all steps, or for some."""
        return values[steps] if self.rows is None else expanded(values, self.rows[steps])

    def expand_states(self, values: NDArray[Entry]) -> NDArray[Entry]:
        """Do as `expand`, for values that begin with the start."""
        return expanded(values, None if self.rows is None else np.r_[0, self.rows + 1])

    def white_innovations(self) -> Array:
        """Return W times the innovation, for every step."""
        white, k = np.empty_like(self.innovation), 0
        for steady in self.steady:
            W = self.expand(self.whitener, slice(k, steady.start + 1))
            white[k : steady.start] = W[:-1] @ self.innovation[k : steady.start]
            white[steady], k = times(W[-1:], self.innovation[steady]), steady.stop
        white[k:] = self.expand(self.whitener, slice(k, None)) @ self.innovation[k:]
        return white

    def innovation_covariances(self) -> Array:
        """Return S = H P_pred H' + R at the distinct steps, for all components."""
        H, R = self.system.H[self.distinct], self.system.R[self.distinct]
        return symmetric(self.form.image(self.carried_pred, H) + R)

    def _new_track(self, start: Start) -> Track:
        system, form = self.system, self.form
        (N, G, m), n = system.used.shape, system.F.shape[-1]
        H, R = system.sensors()
        if self.form_name == "information" and np.isnan(cholesky(condensed(R))).any():
            raise ValueError('form="information" needs an invertible R; use form="joseph"')
        # Inflating F P F' is the same as stretching F.
        stretch = np.sqrt(condensed(system.inflation))[:, None, None, None]
        F = (
            system.F
            if (stretch == 1).all()
            else np.broadcast_to(condensed(system.F) * stretch, system.F.shape)
        )
        rooted = self.form_name == "sqrt"
        Q = system.noise_root() if rooted else system.Q
        R = np.broadcast_to(form.pack(condensed(R)), (N, G, m, m))
        P, P_pred = np.empty((N + 1, G, n, n)), np.empty((N, G, n, n))
        P[0] = start.root() if rooted else start.P
        return Track(form, F, Q, H, R, P, P_pred, np.empty(R.shape), np.empty((N, G, n, m)))

    def _check(self, S_root: Array) -> None:
        """Raise for the first step that went wrong."""
        overflow = ~np.asarray(np.isfinite(self.P_pred).all(axis=(1, 2, 3)))
        failed = overflow | np.isnan(S_root).any(axis=(1, 2, 3))
        failed |= ~np.isfinite(self.P[1:]).all(axis=(1, 2, 3))
        if self.form_name == "information":
            failed |= np.isnan(cholesky(self.P_pred)).any(axis=(1, 2, 3))
        if not failed.any():
            return
        row = int(np.argmax(failed))
        k = self.system.first + np.arange(len(self.system))[self.distinct][row]
        if overflow[row] or self.P_pred[row].max() > 1e300:
            raise Breakdown(
                f"the covariance overflowed at step {k}: a state grows and is not measured"
            )
        if self.form_name == "information":
            raise Breakdown(
                f'form="information" needs covariances it can invert, but at step {k} one is '
                'singular, or too nearly so. form="joseph" allows a singular Q or P0, and '
                'form="sqrt" does so with twice the digits'
            )
        cure = "" if self.form_name == "sqrt" else 'Use form="sqrt". '
        raise Breakdown(
            f"S = H P H' + R is not positive definite at step {k}: some combination of the "
            f"measurements is predicted to within the round-off of P. {cure}{VAGUE_START}"
        )


VAGUE_START = (
    "If P0 is large only to say that a state is unknown, leave it out or put inf on its diagonal. "
    "If P has grown over a long gap, filter the rest of the record apart, without P0. "
    "If a sensor is meant to be exact, give it R = 0"
)
