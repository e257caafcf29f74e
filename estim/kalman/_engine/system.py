"""A filtering problem as the engine holds it: the steps, and the start."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_prior
from estim._checks import Array, Mask
from estim._numerics.roots import root
from estim.kalman._engine.scan import condensed
from estim.kalman._engine.subspaces import Subspace
from estim.kalman.inputs import as_feedthrough, as_record
from estim.kalman.model import StateSpace, unrolled


@dataclass(frozen=True, eq=False)
class System:
    """The matrices and the data of each step, (steps, 1 or G, ...); slice it to take some steps.

    `z` is zero at gaps, and `Du` has been taken from it. F P F' is multiplied by `inflation`.
    `Q_root` is a root of Q, for a caller who has one. `first` is the number of the first step.
    With `gated`, data that contradict an exact constraint are left for the caller to refuse.
    """

    model: StateSpace
    F: Array
    H: Array
    Q: Array
    R: Array
    used: Mask
    z: Array
    Bu: Array
    inflation: Array
    Q_root: Array | None = None
    Du: Array | None = None
    first: int = 0
    gated: bool = False

    @classmethod
    def of(cls, model: StateSpace, z: Array, Bu: Array, G: int, forgetting: float = 1) -> "System":
        """Return the system for measurements (runs, N, m) and B u (1 or runs, N, n)."""
        seen = ~np.isnan(z)
        F, H, Q, R = (M[:, None] for M in unrolled(model, z.shape[1]))
        z, Bu = as_columns(z if seen.all() else np.where(seen, z, 0.0), G), as_columns(Bu, G)
        inflation = np.broadcast_to(1 / forgetting, len(z))
        return cls(model, F, H, Q, R, seen[:G].swapaxes(0, 1), z, Bu, inflation)

    def __len__(self) -> int:
        return len(self.F)

    def __getitem__(self, steps: slice) -> "System":
        arrays: dict[str, Any] = {
            k: v[steps] for k, v in vars(self).items() if isinstance(v, np.ndarray)
        }
        return replace(self, **arrays, first=self.first + (steps.start or 0))

    def z_terms(self) -> Array:
        """Return the sizes to which the round-off of z is in proportion."""
        return np.abs(self.z) if self.Du is None else np.abs(self.z) + np.abs(self.Du)

    def noise_root(self) -> Array:
        """Return a root of each step's Q."""
        return mapped(root, self.Q) if self.Q_root is None else self.Q_root

    def sensors(self) -> tuple[Array, Array]:
        """Return H and R in which a component that is not used is unit noise and nothing else."""
        H, R, used = self.H, self.R, self.used
        if not used.all():
            H = H * used[..., None]
            R = np.where(used[..., :, None] & used[..., None, :], R, np.eye(used.shape[-1]))
        return np.broadcast_to(H, (*used.shape, H.shape[-1])), R

    def changes(self) -> Mask:
        """Return which steps are followed by one with other gaps or other matrices."""
        changes = np.zeros(len(self) - 1, dtype=bool)
        gaps = [] if self.used.all() else [self.used]
        for values in (*gaps, self.F, self.H, self.Q, self.R, self.inflation):
            if values.strides[0] and not changes.all():
                changes |= (values[1:] != values[:-1]).any(axis=tuple(range(1, values.ndim)))
        return changes


@dataclass(frozen=True, eq=False)
class Start:
    """Means (G, n, runs / G), covariances (G, n, n), and the unobserved directions of each of G.

    `L` is a root of P, for a caller who has one. Both are zero in the rows of the pivots.
    """

    x: Array
    P: Array
    unobserved: tuple[Subspace, ...]
    L: Array | None = None

    def root(self) -> Array:
        """Return a root of P."""
        if self.L is not None:
            return self.L
        return mapped(root, self.P) if self.P.any() else self.P


def as_problem(
    model: StateSpace,
    z: ArrayLike,
    x0: ArrayLike | None,
    P0: ArrayLike | None,
    u: ArrayLike | None,
    forgetting: float = 1.0,
) -> tuple[System, Start, int | None]:
    """Check a filter's arguments. Return the number of runs too, or None if z has no such axis."""
    z, Bu, many = as_record(model, z, u)
    runs, n = len(z), model.n_states
    x, P, diffuse = as_prior(x0, P0, n, runs if many else None)
    G = 1 if runs == 1 or (np.isnan(z) == np.isnan(z[0])).all() else runs
    x = np.broadcast_to(as_columns((x * ~diffuse)[:, None], G)[0], (G, n, runs // G))
    start = Start(x, np.broadcast_to(P, (G, n, n)), (Subspace.of_states(diffuse),) * G)
    system = System.of(model, z, Bu, G, forgetting)
    if model.D is not None:
        Du = as_feedthrough(model, u, len(system), runs if many else None)
        system = replace(system, Du=as_columns(Du, G))
    return system, start, runs if many else None


def mapped(function: Callable[[Array], Array], M: Array) -> Array:
    """Apply a function to a stack, and only once if the stack repeats one matrix."""
    values = function(condensed(M))
    return np.broadcast_to(values, (len(M), *values.shape[1:]))


def as_columns(values: Array, G: int) -> Array:
    """Turn (1 or runs, steps, size) into (steps, 1 or G, size, 1 or runs / G)."""
    if len(values) == 1:
        return values[0, :, None, :, None]
    grouped = values.swapaxes(0, 1).reshape(values.shape[1], G, -1, values.shape[-1])
    return np.ascontiguousarray(grouped.mT)
