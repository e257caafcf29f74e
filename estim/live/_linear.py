"""The live steps of a linear model."""

from typing import Any

import numpy as np

from estim._checks import Array
from estim._numerics.sequential import Uncertainty, check_constraints, innovation_terms
from estim.kalman.model import StateSpace
from estim.live._covariances import Covariances
from estim.live._given import Updated, inputs, matrix, noise, reading, refuse, scheduled


class LinearSteps:
    """Kalman's two steps at step k, with the step's own matrices in place of the model's."""

    def __init__(self, model: StateSpace, form: str) -> None:
        self.model, self.n = model, model.n_states
        self.covariances = Covariances(form, self.n)

    def predict(
        self, x: Array, before: Uncertainty, k: int, u: Array | None, own: dict[str, Any]
    ) -> tuple[Array, Uncertainty]:
        """Return F x + B u, and its uncertainty."""
        model, n = self.model, self.n
        if own:
            refuse(own, "predict", model, "F", "Q", "B")
        F = matrix("F", own["F"], n, n) if "F" in own else scheduled("F", model.F, k)
        Q = noise("Q", own["Q"], n) if "Q" in own else scheduled("Q", model.Q, k)
        x = F.dot(x)
        if "B" in own:
            x += effect("B", matrix("B", own["B"], n, None), u)
        elif model.B is not None:
            x += effect("B", scheduled("B", model.B, k), u)
        elif u is not None and model.D is None:
            raise ValueError("u was given, but the model has no input matrix B or D")
        return x, self.covariances.predict(before, F, Q)

    def update(
        self, x: Array, before: Uncertainty, k: int, z: Any, u: Array | None, own: dict[str, Any]
    ) -> Updated:
        """Correct a prediction by z."""
        model = self.model
        if own:
            refuse(own, "update", model, "H", "R", "D")
        H = matrix("H", own["H"], None, self.n) if "H" in own else scheduled("H", model.H, k)
        m = len(H)
        R = noise("R", own["R"], m) if "R" in own else scheduled("R", model.R, k)
        if len(R) != m:
            raise ValueError(f"H has {m} rows, and the model's R has {len(R)}: pass R= too")
        z, complete = reading(z, m)
        Du = None
        if "D" in own:
            Du = effect("D", matrix("D", own["D"], m, None), u)
        elif model.D is not None and model.n_measurements == m:
            Du = effect("D", scheduled("D", model.D, k), u)
        innovation = (z if Du is None else z - Du) - H.dot(x)

        if complete:
            nu = innovation
            (after, K, W, constant, constraints), S = self.covariances.correct(before, H, R)
        else:
            seen = ~np.isnan(z)
            S, nu = self.covariances.form.project(before.carried, H)[1] + R, innovation[seen]
            if not len(nu):
                return x, before, innovation, S, 0.0
            correction, _ = self.covariances.correct(before, H[seen], R[seen][:, seen])
            after, K, W, constant, constraints = correction
        if constraints:
            sizes = innovation_terms(z if Du is None else np.abs(z) + np.abs(Du), H, x)
            seen = ~np.isnan(z)
            check_constraints(constraints, nu, sizes[seen], seen)
        white = W.dot(nu)
        return x + K.dot(nu), after, innovation, S, -0.5 * (float(white.dot(white)) + constant)


def effect(name: str, M: Array, u: Array | None) -> Array:
    """Return B u or D u."""
    if u is None:
        raise ValueError(f"the step has a matrix {name}, so u of shape ({M.shape[1]},) is needed")
    return M @ (u if len(u) == M.shape[1] else inputs(u, M.shape[1]))
