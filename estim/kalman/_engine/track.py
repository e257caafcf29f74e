"""The plain covariance recursion, on arrays that the fast paths fill in too."""

from dataclasses import dataclass

from estim._checks import Array
from estim.kalman._engine.forms import Joseph


@dataclass(frozen=True, eq=False)
class Track:
    """The model and the results, each (steps, 1 or G, ...); `P` begins with the start.

    Covariances are held as `form` carries them.
    """

    form: Joseph
    F: Array
    Q: Array
    H: Array
    R: Array
    P: Array
    P_pred: Array
    S: Array
    K: Array

    def step(self, at: int | slice, P: Array) -> Array:
        """Take one step, or a slice of steps side by side; return the new P without storing it."""
        self.P_pred[at] = P = self.form.predict(P, self.F[at], self.Q[at])
        P, self.S[at], self.K[at] = self.form.update(P, self.H[at], self.R[at])
        return P
