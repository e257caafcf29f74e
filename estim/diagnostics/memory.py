"""Filters that let go of old data: by degrees, or a block at a time."""

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_forgetting
from estim._checks import Array, as_count
from estim._numerics.precision import announce
from estim._shapes import shapes
from estim.diagnostics.result import FIELDS, FilterRun
from estim.kalman.careful import careful_filter
from estim.kalman.inputs import as_record
from estim.kalman.model import StateSpace
from estim.kalman.steps import kalman_predict


@shapes(x="n", P="nn")
def fading_predict(
    x: Array, P: Array, F: Array, Q: Array, forgetting: float, *, Bu: Array | None = None
) -> tuple[Array, Array]:
    """Predict with a fading memory: x = F x + B u, P = F P F' / forgetting + Q.

    The arguments are those of `kalman_predict`, and `kalman_update` follows it unchanged.

    Examples
    --------
    >>> fading_predict(np.ones(1), np.eye(1), np.eye(1), np.eye(1), forgetting=0.5)
    (array([1.]), array([[3.]]))
    """
    return kalman_predict(x, P / as_forgetting(forgetting), F, Q, Bu=Bu)


def fading_filter(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike | None = None,
    P0: ArrayLike | None = None,
    u: ArrayLike | None = None,
    *,
    forgetting: float,
) -> FilterRun:
    """Run the Kalman filter with ``P_pred = F P F' / forgetting + Q``.

    This is the best filter if each noise of j steps ago had ``forgetting**-j`` times its stated
    covariance. If the model is right as stated, P is an upper bound on the error covariance.
    With Q = 0 it is the fading `least_squares_filter`.

    Parameters
    ----------
    model, z, x0, P0, u
        As for `kalman_filter`, with gaps, many runs and the diffuse start.
    forgetting : float
        In (0, 1]. The memory is about 1 / (1 - forgetting) steps.

    Examples
    --------
    >>> fading_filter(StateSpace(F=1, H=1, Q=0, R=1), [0, 3, 9], forgetting=0.5).x[:, 0].round(6)
    array([0., 2., 6.])
    """
    filtered, complaint = careful_filter(model, z, x0, P0, u, as_forgetting(forgetting))
    announce(complaint)
    return FilterRun(*(getattr(filtered, name) for name in FIELDS))


@shapes(x="n", P="nn", x_old="n", P_old="nn")
def limited_memory_step(x: Array, P: Array, x_old: Array, P_old: Array) -> tuple[Array, Array]:
    """Remove the old data from an estimate, by Jazwinski's subtraction of information.

    ::

        P_new^-1 = P^-1 - P_old^-1,    P_new^-1 x_new = P^-1 x - P_old^-1 x_old

    It holds only without process noise, and the newer data must fix the whole state.

    Parameters
    ----------
    x, P : (n,), (n, n)
        The estimate of the present state from all the data.
    x_old, P_old : (n,), (n, n)
        The prediction of the present state from the old data alone.

    Returns
    -------
    x, P
        The estimate from the newer data alone.

    Examples
    --------
    The mean of four readings is 3, and that of the first two is 1:

    >>> limited_memory_step(np.array([3.0]), np.eye(1) / 4, np.array([1.0]), np.eye(1) / 2)
    (array([5.]), array([[0.5]]))
    """
    try:
        np.linalg.cholesky(P_old - P)
    except np.linalg.LinAlgError:
        raise ValueError("P_old must exceed P: the newer data do not fix the state") from None
    G = np.linalg.solve(P_old - P, P).T
    return x + G @ (x - x_old), P + G @ P


def limited_memory_filter(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike | None = None,
    P0: ArrayLike | None = None,
    u: ArrayLike | None = None,
    *,
    memory: int,
) -> FilterRun:
    """Estimate each state from the current block of `memory` measurements and the block before.

    These are the estimates of Jazwinski's filter, which applies `limited_memory_step` at the end
    of each block. They are found by starting a diffuse filter at each block, which subtracts
    nothing and is right with process noise too. The prior is dropped with the first block.

    Parameters
    ----------
    model, z, x0, P0, u
        As for `kalman_filter`. A component that the remembered data do not fix is NaN.
    memory : int
        The length of a block; from memory + 1 to 2 memory measurements are in use.

    Examples
    --------
    >>> still = StateSpace(F=1, H=1, Q=0, R=1)
    >>> limited_memory_filter(still, [0, 0, 6, 6, 6, 6], memory=2).x[:, 0].round(6)
    array([0., 0., 2., 3., 6., 6.])
    """
    memory = as_count("memory", memory, 1)
    z, drive, many = as_record(model, z, u)
    runs, N, _ = z.shape
    drive = np.broadcast_to(drive, (runs, N, model.n_states))
    head = np.s_[:, : 2 * memory] if many else np.s_[0, : 2 * memory]
    first, complaint = careful_filter(
        _part(model, np.arange(N)[: 2 * memory]), z[head], x0, P0, drive[head]
    )
    parts = {
        name: [getattr(first, name) if many else getattr(first, name)[None]] for name in FIELDS
    }

    starts = np.arange(memory, N - memory, memory)
    if len(starts):
        windows = starts[:, None] + np.arange(2 * memory)
        beyond = (0, 0), (0, memory), (0, 0)  # The last window may end in a gap after the record.
        z, drive = np.pad(z, beyond, constant_values=np.nan), np.pad(drive, beyond)
        # A constant model treats every window alike, so they can be filtered as runs.
        for steps in windows[:, None] if model.n_steps else windows[None]:
            readings, pushes = (
                a[:, steps].reshape(-1, 2 * memory, a.shape[-1]) for a in (z, drive)
            )
            part = _part(model, np.minimum(steps[0], N - 1))
            fresh, said = careful_filter(part, readings, u=pushes)
            complaint = complaint or (said and f"in one block of the memory, {said}")
            for name in FIELDS:
                late = getattr(fresh, name)[:, memory:]
                parts[name].append(late.reshape(runs, -1, *late.shape[2:]))
    announce(complaint)
    joined = (np.concatenate(parts[name], axis=1)[:, :N] for name in FIELDS)
    return FilterRun(*(values if many else values[0] for values in joined))


def _part(model: StateSpace, steps: np.ndarray) -> StateSpace:
    """Return the model over the given steps, taking B u as its input."""
    F, H, Q, R = (M[steps] if M.ndim == 3 else M for M in (model.F, model.H, model.Q, model.R))
    return StateSpace(F, H, Q, R, np.eye(model.n_states))
