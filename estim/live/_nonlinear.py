"""The live steps of a nonlinear model."""

from collections.abc import Callable
from dataclasses import replace
from math import isfinite
from typing import Any

from estim._checks import Array, as_square
from estim._numerics.sequential import Uncertainty
from estim._numerics.small import Recent
from estim.live._given import Updated, noise, reading, refuse, scheduled
from estim.nonlinear import halves
from estim.nonlinear.model import NonlinearModel


class NonlinearSteps:
    """The extended filter's two steps, or with the settings `sigma` the unscented filter's."""

    def __init__(self, model: NonlinearModel, form: str, sigma: dict[str, Any]) -> None:
        self.model, self._sigma = model, sigma
        if sigma:
            halves.check_sigma_points(model.n_states, **sigma)
        self._variants: Recent[NonlinearModel] = Recent()
        self._predict: Callable[..., tuple[Array, Array]] = halves.extended_predict
        self._update: Callable[..., halves.Update] = halves.extended_update
        if form == "sqrt":
            self._predict, self._update = halves.root_predict, halves.root_update
        elif sigma:
            self._predict, self._update = halves.unscented_predict, halves.unscented_update

    def predict(
        self, x: Array, before: Uncertainty, k: int, u: Array | None, own: dict[str, Any]
    ) -> tuple[Array, Uncertainty]:
        """Return f(x, u), and its uncertainty."""
        model = self.model
        refuse(own, "predict", model, "f", "f_jacobian", "Q")
        Q = noise("Q", own["Q"], len(x)) if "Q" in own else scheduled("Q", model.Q, k)
        if own.keys() - {"Q"}:
            model = self._variant({"f_jacobian": None} | own, "Q", Q)
        x, carried = self._predict(model, x, before.carried, Q, u, **self._sigma)
        if not isfinite(sum(carried.diagonal().tolist())):
            raise ValueError("P has overflowed: the filter has diverged")
        return x.copy(), Uncertainty(carried, before.least, before.noise, before.lost)

    def update(
        self, x: Array, before: Uncertainty, k: int, z: Any, u: Array | None, own: dict[str, Any]
    ) -> Updated:
        """Correct a prediction by z."""
        model = self.model
        refuse(own, "update", model, "h", "h_jacobian", "R", "measurement_angles")
        m = len(as_square("R", own["R"])) if "h" in own and "R" in own else model.n_measurements
        R = noise("R", own["R"], m) if "R" in own else scheduled("R", model.R, k)
        if own.keys() - {"R"}:
            dropped = {"h_jacobian": None, "measurement_angles": ()} if "h" in own else {}
            model = self._variant(dropped | own, "R", R)
        z = reading(z, m)[0]
        new = self._update(model, x, before.carried, z, R, u, **self._sigma)
        after = Uncertainty(new.P, before.least, before.noise, new.lost)
        return new.x, after, new.innovation, new.S, new.loglik

    def _variant(self, changes: dict[str, Any], name: str, cov: Array) -> NonlinearModel:
        """Return the model with a step's own functions, made and checked once for each set."""
        changes = changes | {name: cov}
        parts = [part for key, part in changes.items() if key != name]
        # A variant keeps its functions alive, so that no other can take their ids.
        key = (*changes, len(cov), *(id(part) if callable(part) else str(part) for part in parts))
        if (model := self._variants.get(key)) is None:
            model = self._variants.keep(key, replace(self.model, **changes), cov)
        return model
