"""The forward pass over many runs, and the record that smoothers and forecasts start from.

Means are held as (steps, G, n, runs / G): runs that share a gain are the columns of one matrix,
so that a step costs one product however many there are.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array
from estim.kalman._arguments import Mask, as_drive, as_measurements, as_prior
from estim.kalman._covariances import Covariances, Group
from estim.kalman._forms import FORMS
from estim.kalman._unknown import Unknown, hide_covariance, hide_mean
from estim.kalman.model import StateSpace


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
        values = np.moveaxis(values, 1, 0)
        values = np.broadcast_to(values, (len(self.z), *values.shape[1:]))
        return values if self.many else values[0]

    def means(self, x: Array, unknown: Mask) -> Array:
        """Return means as the caller sees them."""
        x = hide_mean(x, unknown[..., None])
        return self.by_run(x.mT.reshape(len(x), len(self.z), -1))

    def covariances(self, P: Array, unknown: Mask) -> Array:
        """Return covariances as the caller sees them."""
        return self.by_run(hide_covariance(P, unknown))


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
    now, F, H, K, projectors = x[0], cov.F, cov.H, cov.K, cov.projectors
    for k in range(N):
        x_pred[k] = now = F[k] @ now + pushed[k]
        innovation[k] = surprise = measured[k] - H[k] @ now
        if k in projectors:
            now = projectors[k] @ now
        x[k + 1] = now = now + K[k] @ surprise
    return Record(model, z, drive, many, cov, x, x_pred, innovation)
