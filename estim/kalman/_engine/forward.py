"""The forward pass over many runs, and the record that smoothers and forecasts start from.

Means are held as (steps, G, n, runs / G): runs that share a gain are the columns of one matrix,
so that a step costs one product however many there are.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_prior
from estim._checks import Array, Mask
from estim.kalman._engine.covariances import Covariances, Group
from estim.kalman._engine.forms import FORMS
from estim.kalman._engine.scan import condensed, part, recur, times
from estim.kalman._engine.unknown import Unknown, hide_covariance, hide_mean
from estim.kalman.inputs import as_drive, as_measurements
from estim.kalman.model import StateSpace

# Held steps are worth treating apart, with one matrix for them all, if there are this many.
_LONG = 400


@dataclass(frozen=True, eq=False)
class Start:
    """Means (1 or runs, n), covariances (1 or runs, n, n) and unknown directions."""

    x: Array
    P: Array
    groups: list[Group]


@dataclass(frozen=True, eq=False)
class Record:
    """All that a forward pass found. `x` has N + 1 entries, the first for the start."""

    model: StateSpace
    z: Array
    drive: Array
    many: bool
    cov: Covariances
    x: Array
    x_pred: Array
    innovation: Array

    def start_at(self, index: int) -> Start:
        """Return the state after `index` measurements, to go on from."""
        x = self.x[index].mT.reshape(len(self.z), -1)
        return Start(x, self.cov.P[index], self.cov.groups.get(index, []))

    def by_run(self, values: Array) -> Array:
        """Turn (steps, G, ...) into a read-only (runs, steps, ...), or (steps, ...) for one run."""
        if self.many:
            return np.broadcast_to(values.swapaxes(0, 1), (len(self.z), *values[:, 0].shape))
        values = values[:, 0]
        values.flags.writeable = False
        return values

    def means(self, x: Array, unknown: Mask) -> Array:
        """Return means as the caller sees them."""
        x = hide_mean(x, unknown[..., None])
        return self.by_run(x.mT.reshape(len(x), len(self.z), -1))

    def covariances(self, P: Array, unknown: Mask) -> Array:
        """Return covariances as the caller sees them."""
        return self.by_run(hide_covariance(P, unknown))

    def from_fresh(self, P: Array, unknown: Mask) -> Array:
        """Return covariances as the caller sees them, given those of the fresh steps."""
        return self.by_run(self.cov.expand(hide_covariance(P, unknown[self.cov.fresh.steps])))


def filter_arguments(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike | None,
    P0: ArrayLike | None,
    u: ArrayLike | None,
    form: str = "joseph",
    fade: float = 1.0,
) -> Record:
    """Check a filter's arguments and run it."""
    if not isinstance(form, str) or form not in FORMS:
        raise ValueError(f"form must be one of {', '.join(FORMS)}, got {form!r}")
    z, many = as_measurements(model, z)
    runs = len(z) if many else None
    x, P, unknown = as_prior(x0, P0, model.n_states, runs)
    start = Start(x, P[None], [Group(np.arange(1), Unknown.of_states(unknown))])
    return forward(model, z, as_drive(model, u, z.shape[1], runs), start, many, form, fade)


def forward(
    model: StateSpace,
    z: Array,
    drive: Array,
    start: Start,
    many: bool,
    form: str = "joseph",
    fade: float = 1.0,
) -> Record:
    """Filter checked measurements (runs, N, m), with B u given as `drive`."""
    runs, N, _ = z.shape
    seen, groups = ~np.isnan(z), start.groups
    G = 1 if len(start.P) == 1 and (seen == seen[0]).all() else runs
    if len(start.P) < G:
        groups = [Group(np.arange(G), group.unknown) for group in groups]
    cov = Covariances(model, seen[:G].swapaxes(0, 1), start.P, groups, form, fade)

    def columns(values: Array) -> Array:
        if len(values) == 1:
            return values[0, :, None, :, None]
        grouped = values.swapaxes(0, 1).reshape(-1, G, runs // G, values.shape[-1])
        return np.ascontiguousarray(grouped.mT)

    measured, pushed = columns(np.where(seen, z, 0.0)), columns(drive)
    x = np.empty((N + 1, G, model.n_states, runs // G))
    x[0] = columns(start.x[:, None])[0]
    x_pred, innovation = np.empty_like(x[1:]), np.empty(measured.shape)
    record = Record(model, z, drive, many, cov, x, x_pred, innovation)
    for k, projector in cov.projectors.items():
        x_pred[k] = cov.F[k] @ x[k] + pushed[k]
        innovation[k] = measured[k] - cov.H[k] @ x_pred[k]
        x[k + 1] = projector @ x_pred[k] + cov.fresh.K[k] @ innovation[k]
    k = len(cov.projectors)
    for held in cov.held:
        if held.stop - held.start >= _LONG:
            _follow(record, measured, pushed, slice(k, held.start), held=False)
            _follow(record, measured, pushed, held, held=True)
            k = held.stop
    _follow(record, measured, pushed, slice(k, N), held=False)
    return record


def _follow(record: Record, measured: Array, pushed: Array, steps: slice, *, held: bool) -> None:
    """Fill in the means of some steps that have no unknown directions."""
    cov, count = record.cov, steps.stop - steps.start
    if not count:
        return
    F, H = cov.F[steps, None], cov.H[steps]
    K = cov.expand(cov.fresh.K, slice(steps.start, steps.start + 1) if held else steps)
    if held:
        F, H, K = (np.broadcast_to(M[0], (count, *M.shape[1:])) for M in (F, H, K))
    measured, pushed = measured[steps], pushed[steps]
    x_pred, innovation = record.x_pred[steps], record.innovation[steps]

    def step(k: int | slice, x: Array) -> Array:
        x_pred[k] = x = times(F[k], x) + pushed[k]
        innovation[k] = surprise = measured[k] - times(H[k], x)
        return x + times(K[k], surprise)

    def loop(k: slice) -> Array:
        move, look, gain = (part(condensed(M), k) for M in (F, H, K))
        return move - gain @ (look @ move)

    recur(step, loop, record.x[steps.start : steps.stop + 1])
