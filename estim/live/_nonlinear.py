"""The live steps of a nonlinear model."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from estim._checks import Array, as_square
from estim._numerics.sequential import Uncertainty
from estim.live._given import Updated, noise, reading, refuse, scheduled
from estim.nonlinear import halves
from estim.nonlinear.model import NonlinearModel


class NonlinearSteps:
    """The extended filter's two steps, or with the settings `sigma` the unscented filter's."""

    def __init__(self, model: NonlinearModel, form: str, sigma: dict[str, Any] | None) -> None:
        self.model = model
        self._predict: Callable[..., tuple[Array, Array]] = partial(
            halves.unscented_predict if sigma else halves.extended_predict, **sigma or {}
        )
        self._update: Callable[..., halves.Update] = partial(
            halves.unscented_update if sigma else halves.extended_update, **sigma or {}
        )

    def predict(
        self, x: Array, before: Uncertainty, k: int, u: Array | None, own: dict[str, Any]
    ) -> tuple[Array, Uncertainty]:
        """Return f(x, u), and its uncertainty."""
        model = self.model
        refuse(own, "predict", model, "f", "f_jacobian", "Q")
        Q = noise("Q", own["Q"], len(x)) if "Q" in own else scheduled("Q", model.Q, k)
        if own.keys() - {"Q"}:
            changes = {"f_jacobian": None} | own | {"Q": Q, "R": model.R}
            model = replace(model, **changes)
        x, P = self._predict(model, x, before.carried, Q, u)
        return x, before._replace(carried=P)

    def update(
        self, x: Array, before: Uncertainty, k: int, z: Any, u: Array | None, own: dict[str, Any]
    ) -> Updated:
        """Correct a prediction by z."""
        model = self.model
        refuse(own, "update", model, "h", "h_jacobian", "R", "measurement_angles")
        m = len(as_square("R", own["R"])) if {"h", "R"} <= own.keys() else model.n_measurements
        R = noise("R", own["R"], m) if "R" in own else scheduled("R", model.R, k)
        if own.keys() - {"R"}:
            changes = {"h_jacobian": None, "measurement_angles": ()} if "h" in own else {}
            model = replace(model, **changes | own | {"R": R})
        x, P, innovation, S, loglik = self._update(model, x, before.carried, reading(z, m)[0], R, u)
        return x, before._replace(carried=P), innovation, S, loglik
