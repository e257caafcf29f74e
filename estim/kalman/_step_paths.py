"""Other ways through the plain steps: quick ones, and careful ones."""

from collections.abc import Callable
from functools import wraps
from math import isnan
from typing import Any, TypeVar, cast

import numpy as np

from estim._checks import Array, Mask, as_covariance
from estim._numerics import sequential
from estim._numerics.precision import warn
from estim._numerics.small import Recent, is_mild, joseph, whitener

Step = TypeVar("Step", bound=Callable[..., tuple[Array, Array]])

_UPDATES: Recent[tuple[Array, Array]] = Recent()


def fast_path(quick: Callable[..., tuple[Array, Array] | None]) -> Callable[[Step], Step]:
    """Try `quick` first; it gives the step's own answer, or None to leave the work to the step."""

    def decorate(step: Step) -> Step:
        @wraps(step)
        def either(*args: Any, **kwargs: Any) -> tuple[Array, Array]:
            return quick(*args, **kwargs) or step(*args, **kwargs)

        return cast(Step, either)

    return decorate


def quick_predict(
    x: Array, P: Array, F: Array, Q: Array, *, Bu: Array | None = None
) -> tuple[Array, Array]:
    """Predict by `dot`, which takes a third of the time of ``@`` on small matrices."""
    return F.dot(x) if Bu is None else F.dot(x) + Bu, F.dot(P).dot(F.T) + Q


def quick_update(x: Array, P: Array, z: Array, H: Array, R: Array) -> tuple[Array, Array] | None:
    """Update by a measurement without gaps whose S is well conditioned, if the state is small."""
    if isnan(sum(z.tolist())) or len(x) > 64:
        return None
    key = P.tobytes(), H.tobytes(), R.tobytes()
    if (found := _UPDATES.get(key)) is None:
        if not is_mild(P, H, R) or (step := joseph(P, H, R)) is None:
            return None
        found = _UPDATES.keep(key, step[:2], P)
    P, K = found
    return x + K.dot(z - H.dot(x)), P.copy()


def update_in_turn(
    x: Array, P: Array, z: Array, H: Array, R: Array, seen: Mask
) -> tuple[Array, Array]:
    """Update by the components that are `seen`, one at a time, and say if digits are lost."""
    form, innovation = sequential.FORMS["joseph"], z - H @ x
    correction = sequential.correct(form, sequential.fresh(form, P), H, as_covariance("R", R))
    if correction.constraints:
        sizes = sequential.innovation_terms(z, H, x)
        sequential.check_constraints(correction.constraints, innovation, sizes, seen)
    if correction.after.lost:
        warn(
            "round-off has taken the digits of P in this update, since the measurement is too "
            'precise beside the prediction: filter from the start by LiveFilter with form="sqrt"'
        )
    return x + correction.K @ innovation, form.unpack(correction.after.carried)


def is_degenerate(S: Array, P: Array, H: Array, R: Array) -> bool:
    """Tell whether some combination of the innovations is all but lost in the terms of S."""
    terms = (H * H) @ P.diagonal() + R.diagonal()
    return whitener(S - 1e-10 * np.diag(terms)) is None


def update_with_noise(
    x: Array, P: Array, z: Array, H: Array, R: Array, M: Array, seen: Mask
) -> tuple[Array, Array]:
    """Update by z = H x + v as an exact measurement of x and v, whose cross-covariance is M."""
    m, n = H.shape
    mean, cov = np.append(x, np.zeros(m)), np.block([[P, M], [M.T, R]])
    cov = as_covariance("[[P, M], [M', R]]", cov)
    mean, cov = update_in_turn(mean, cov, z, np.hstack([H, np.eye(m)]), np.zeros((m, m)), seen)
    return mean[:n], cov[:n, :n]
