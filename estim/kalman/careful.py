"""The Kalman filter for methods that offer no choice of form, and so must choose well."""

from numpy.typing import ArrayLike

from estim.kalman._engine.system import as_problem
from estim.kalman._engine.verdict import soundest
from estim.kalman.filtering import KalmanResult, result_of
from estim.kalman.model import StateSpace


def careful_filter(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike | None = None,
    P0: ArrayLike | None = None,
    u: ArrayLike | None = None,
    forgetting: float = 1.0,
) -> tuple[KalmanResult, str | None]:
    """Filter as `kalman_filter` does, in square roots where Joseph's form loses its digits.

    Also return what is wrong even so, or None, for the caller to `announce`.
    """
    system, start, runs = as_problem(model, z, x0, P0, u, forgetting)
    record, complaint = soundest(system, start)
    return result_of(record, runs), complaint
