"""The forward pass over a record, kept for smoothers and forecasts to start from."""

from collections.abc import Callable
from functools import cached_property, reduce

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.roots import root_of_sum
from estim.kalman._engine.augmented import diffuse_start
from estim.kalman._engine.constraints import check_consistency, redundancy_of
from estim.kalman._engine.estimates import Estimates, clear
from estim.kalman._engine.recursion import Recursion
from estim.kalman._engine.roundoff import Terms, accumulated, is_well_conditioned
from estim.kalman._engine.subspaces import Subspace
from estim.kalman._engine.system import Start, System
from estim.kalman._engine.unobserved import Unobserved


class Record:
    """A filter's pass: `augmented` up to step `collapse`, and `ordinary` from there.

    Either may be None. `given` is the system as it came, and `system` lacks its redundant
    measurements; it is `constrained` if it could have any. An index counts the steps taken, so
    that 0 is the start.
    """

    def __init__(self, given: System, start: Start, form: str) -> None:
        self.given, self.start, self.form = given, start, form
        redundancy = redundancy_of(given, start)
        self.system = system = redundancy.left_out(given) if redundancy else given
        self.unobserved = Unobserved(system, start)
        self.augmented = self.ordinary = None
        self.collapse, phases = 0, []
        if self.unobserved.revealing:
            self.augmented = diffuse_start(system, start, self.unobserved)
            self.collapse = self.augmented.steps
            phases.append(self.augmented.estimates())
        if self.collapse < len(system):
            rest = self.unobserved.reduced(system, slice(self.collapse, None))
            self.ordinary = Recursion(rest, self._collapsed(), form)
            phases.append(Estimates.of(self.ordinary, self._masks(slice(self.collapse, None))))
        shown = [
            found.shown(system.used[self.steps_of(part)])
            for part, found in zip(self.recursions, phases, strict=True)
        ]
        self.estimates = reduce(Estimates.then, shown).unpacked()
        self.constrained = redundancy is not None
        if redundancy:
            clear(self.estimates.S, redundancy.certain_z)
        if redundancy and not given.gated:
            check_consistency(
                system, redundancy.identities, reduce(Estimates.then, phases).unpacked()
            )

    def __len__(self) -> int:
        return len(self.system)

    @cached_property
    def in_roots(self) -> "Record":
        """The same pass in square-root form."""
        if self.form == "sqrt" or self.ordinary is None:
            return self
        return Record(self.given, self.start, "sqrt")

    @property
    def recursions(self) -> list[Recursion]:
        """The augmented filter's recursion and the ordinary one, as far as there are any."""
        early = [] if self.augmented is None else [self.augmented.recursion]
        return early if self.ordinary is None else [*early, self.ordinary]

    @cached_property
    def doubtful(self) -> dict[Recursion, Terms]:
        """The recursions in which round-off may matter, with its terms."""
        return {
            part: accumulated(part) for part in self.recursions if not is_well_conditioned(part)
        }

    def steps_of(self, recursion: Recursion) -> slice:
        """Return the steps that one of the recursions covers."""
        return slice(self.collapse, None) if recursion is self.ordinary else slice(self.collapse)

    def unobserved_at(self, index: int) -> tuple[Subspace, ...]:
        """Return the directions that the first `index` measurements have not reached."""
        if index == 0:
            return self.start.unobserved
        return tuple(self.unobserved.stages[i].after for i in self.unobserved.labels[index - 1])

    def each_state(self, marks: Callable[[Subspace], Mask], last: int) -> Mask:
        """Return (last + 1, G, n) of some marks of the unobserved directions, from the start on."""
        later = self.unobserved.each(lambda stage: marks(stage.after), slice(last))
        return np.concatenate([[list(map(marks, self.start.unobserved))], later])

    def can_resume(self, index: int) -> bool:
        """Say whether `start_at(index)` holds all that later measurements need."""
        ordinary = self.ordinary is not None and index >= self.collapse
        # A P with round-off in it no longer tells which directions are known exactly.
        return index == 0 or (ordinary and not self.constrained)

    def start_at(self, index: int) -> Start:
        """Return the state after `index` steps, with what the data barely fix as unobserved."""
        if index == 0:
            return self.start
        spaces = list(self.unobserved_at(index))
        real = np.array([space.others for space in spaces])[..., None]
        if self.ordinary and index >= self.collapse:
            k, rows = index - self.collapse, self.ordinary.rows
            row = k if rows is None or k == 0 else rows[k - 1] + 1
            x, P = self.ordinary.x[k] * real, self.ordinary.P[row] * real * real.mT
            L = self.ordinary.carried[row] * real if self.form == "sqrt" else None
            return Start(x, P, tuple(spaces), L)
        assert self.augmented
        moments, L = self.augmented.state(index)
        x, L = moments.mean * real, root_of_sum(L, moments.root) * real
        loose = self.augmented.regression.open[index]
        loose = self.augmented.recursion.x[index, ..., x.shape[-1] :] @ loose
        loose *= real & moments.undetermined[..., None]
        for g in np.flatnonzero(loose.any(axis=(1, 2))):
            spaces[g] = self.unobserved.geometry.span(np.hstack([spaces[g].basis, loose[g]]))[0]
            x[g], L[g] = spaces[g].projector @ x[g], spaces[g].projector @ L[g]
        return Start(x, L @ L.mT, tuple(spaces), L)

    def _collapsed(self) -> Start:
        if self.augmented is None:
            return self.start
        moments, L = self.augmented.state(self.collapse)
        L = root_of_sum(L, moments.root)
        return Start(moments.mean, L @ L.mT, (), L)

    def _masks(self, steps: slice) -> tuple[Mask, Mask, Mask]:
        each = self.unobserved.each
        return (
            each(lambda stage: stage.after.states, steps),
            each(lambda stage: stage.predicted.states, steps),
            each(lambda stage: stage.unpredictable, steps),
        )


def by_run(values: Array, runs: int | None) -> Array:
    """Turn (steps, G, ...) into a read-only (runs, steps, ...), or (steps, ...) for one run."""
    if runs is not None:
        return np.broadcast_to(values.swapaxes(0, 1), (runs, *values[:, 0].shape))
    values = values[:, 0]
    values.flags.writeable = False
    return values


def means_by_run(x: Array, runs: int | None) -> Array:
    """Do as `by_run`, for means (steps, G, size, runs / G)."""
    return by_run(x.mT.reshape(len(x), runs or 1, x.shape[-2]), runs)
