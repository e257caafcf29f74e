"""The directions of the state that no measurement has reached yet, step by step.

An exactly diffuse state is x = mean + U d + e, where e has a finite covariance and d has no
distribution at all. The span of U depends on F, H and the gaps, and on neither noise nor data.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from estim._checks import Array, Mask
from estim._numerics.linalg import reciprocal
from estim._numerics.roots import triangular_root
from estim.kalman._engine.scan import condensed
from estim.kalman._engine.subspaces import (
    LOOSE,
    TIGHT,
    Geometry,
    Subspace,
    partition,
)
from estim.kalman._engine.system import Start, System


@dataclass(frozen=True, eq=False)
class Stage:
    """The unobserved directions before a step, after its prediction, and after its measurement.

    `transition` is F between the first two, in the coordinates of their pivots, and `growth` the
    log of its determinant. The basis columns of `predicted` that are not `kept` are revealed.
    The components `unpredictable` of the measurement see an unobserved direction.
    """

    before: Subspace
    predicted: Subspace
    after: Subspace
    transition: Array
    growth: float
    kept: Mask
    unpredictable: Mask
    faint: bool = False
    dropped: bool = False

    @cached_property
    def revealed(self) -> Array:
        """The revealed directions, as columns; zeros make them as many as z has components."""
        columns = np.zeros((len(self.after.basis), len(self.unpredictable)))
        columns[:, : self.count] = self.predicted.basis[:, ~self.kept]
        return columns

    @property
    def reading(self) -> Array:
        """The rows that take an unobserved prediction to its share of each revealed direction."""
        return self.after.projector[self.predicted.pivots[~self.kept]]

    @property
    def count(self) -> int:
        """The number of revealed directions."""
        return len(self.predicted) - len(self.after)


class Stages:
    """Works out the stages of one model. Repeated questions cost nothing."""

    def __init__(self, F: Array, H: Array, tolerance: float) -> None:
        self.geometry = Geometry(F, H, tolerance)
        self.known: dict[tuple[Subspace, bytes], Stage] = {}

    def of(self, before: Subspace, F: Array, H: Array, used: Mask) -> Stage:
        """Return what one step does to the directions `before`."""
        key = before, F.tobytes() + H.tobytes() + used.tobytes()
        if key not in self.known:
            geometry = self.geometry
            geometry.faint = geometry.dropped = False
            predicted, growth = geometry.move(before, F)
            split = whole = geometry.split(predicted, H)
            if not used.all():
                split = geometry.split(predicted, H * used[:, None])
            transition = geometry.product(F[predicted.pivots], before.basis)
            found = (split.rest, transition, growth, split.kept, whole.seeing)
            self.known[key] = Stage(before, predicted, *found, geometry.faint, geometry.dropped)
        return self.known[key]


class Unobserved:
    """The stages of a record: `stages[labels[k, g]]`, where label 0 has nothing unobserved.

    `revealing` is the number of steps up to the last that reveals a direction.
    """

    def __init__(self, system: System, start: Start) -> None:
        N, G, m = system.used.shape
        none = Subspace.of_states(np.zeros(system.F.shape[-1], dtype=bool))
        idle = Stage(none, none, none, np.zeros((0, 0)), 0.0, np.zeros(0, bool), np.zeros(m, bool))
        self.stages, self.labels = [idle], np.zeros((N, G), dtype=np.intp)
        self.faint, self.revealing, self._F = False, 0, system.F
        if any(start.unobserved) and not self._follow(system, start, LOOSE):
            self.faint, self.stages, self.labels[:] = True, [idle], 0
            self._follow(system, start, TIGHT)

    def each(self, value: Callable[[Stage], Any], steps: slice = slice(None)) -> NDArray[Any]:
        """Return (steps, G, ...) of some property of the stages."""
        return np.array([value(stage) for stage in self.stages]).take(self.labels[steps], axis=0)

    def reduced(self, system: System, steps: slice, revealed: Array | None = None) -> System:
        """Return some steps of the system with the unobserved directions taken out of the state.

        Each pivot is left holding unit noise that nothing depends on, so that P stays invertible.
        `revealed` (steps, G, n, any) is added to the root of the process noise.
        """
        system = system[steps]
        if not self.labels[steps].any():
            return system
        keep = self.each(lambda stage: stage.after.projector, steps)
        before = self.each(lambda stage: stage.before.others, steps)[..., None, :]
        after = self.each(lambda stage: stage.after.others, steps)[..., None, :]
        noises = [keep @ system.noise_root(), np.eye(keep.shape[-1]) * ~after]
        Q_root = np.concatenate(noises if revealed is None else [*noises, revealed], axis=-1)
        F, H, Bu = keep @ system.F * before, system.H * after, keep @ system.Bu
        return replace(system, F=F, H=H, Q=Q_root @ Q_root.mT, Q_root=Q_root, Bu=Bu)

    def overlooked(self, steps: int) -> tuple[Mask, Mask]:
        """Mark where a model with faint sums may have measured a direction too faintly to notice.

        The first mask (steps, G) has the steps that did so to a direction which is revealed later.
        The second begins with the start, and says if any such direction may still be missing.
        """
        missing = np.zeros((steps + 1, self.labels.shape[1]), dtype=bool)
        if not self.faint:
            return missing[1:], missing
        dropped = self.each(lambda stage: stage.dropped, slice(steps))
        counts = self.each(lambda stage: stage.count, slice(steps))
        pending, so_far = counts.cumsum(axis=0) < counts.sum(axis=0), np.logical_or.accumulate
        missing[1:] = np.where(pending, so_far(dropped), so_far(dropped & ~pending & (counts == 0)))
        return dropped & pending, missing

    def log_volume(self) -> Array:
        """Return log sqrt det(J J') (G,), where J takes the first unknowns to those revealed."""
        labels = self.labels[: self.revealing].T
        volumes = np.zeros(len(labels))
        for runs in partition(labels):
            volumes[runs] = _log_volume(
                self.geometry, [self.stages[label] for label in labels[runs[0]]]
            )
        return volumes

    def coordinates(self, g: int) -> Array:
        """Return the matrix J itself of `log_volume`, for one run; a long gap can overflow it."""
        stages = [self.stages[label] for label in self.labels[: self.revealing, g]]
        x = unreached = stages[0].predicted.basis
        rows = []
        for k, stage in enumerate(stages):
            if k:
                x, unreached = self._F[k, 0] @ x, self._F[k, 0] @ (x - stage.before.projector @ x)
            rows.append(stage.reading @ unreached)
        return np.vstack(rows)

    def _follow(self, system: System, start: Start, tolerance: float) -> bool:
        """Fill in the labels; give up if the loose tolerance meets a sum that it cannot judge."""
        F, H = (condensed(M)[:, 0] for M in (system.F, system.H))
        constant = len(F) == len(H) == 1
        if constant:
            source = _constant_stages(F.tobytes(), H.tobytes(), F.shape[-1], tolerance)
        else:
            source = Stages(F, H, tolerance)
        self.geometry, labels = source.geometry, {self.stages[0]: 0}
        groups: dict[Subspace, list[int]] = defaultdict(list)
        for g, space in enumerate(start.unobserved):
            groups[space].append(g)
        for k, used in enumerate(system.used):
            present, groups, still = groups, defaultdict(list), constant
            for space in filter(None, present):
                runs = np.array(present[space])
                for part in partition(used[runs]):
                    stage = source.of(space, system.F[k, 0], system.H[k, 0], used[runs[part[0]]])
                    if stage.faint and tolerance == LOOSE:
                        return False
                    self.labels[k, runs[part]] = labels.setdefault(stage, len(labels))
                    groups[stage.after] += runs[part].tolist()
                    self.revealing = k + 1 if stage.count else self.revealing
                    still &= stage.after is space and not stage.unpredictable.any()
            if len(source.known) > 500:
                source.known.clear()
            if still:
                self.labels[k:] = self.labels[k]
            if still or not any(groups):
                break
        self.stages = list(labels)
        return True


@lru_cache(maxsize=4)
def _constant_stages(F: bytes, H: bytes, n: int, tolerance: float) -> Stages:
    """A constant model's stages are kept, since fitting Q and R asks for them in every pass."""
    return Stages(np.frombuffer(F).reshape(1, n, n), np.frombuffer(H).reshape(1, -1, n), tolerance)


def _log_volume(geometry: Geometry, stages: Sequence[Stage]) -> float:
    """Carry the rows of J back through the steps, and keep them reduced against overflow."""
    volume, rows = 0.0, np.zeros((0, len(stages[-1].after)))
    for k, stage in reversed(list(enumerate(stages))):
        size = len(stage.predicted)
        if len(rows) == len(stage.after) and (k == 0 or size == len(stage.before)):
            volume, rows = volume + (stage.growth if k else 0.0), np.eye(size)
            continue
        new = geometry.product(stage.reading, stage.predicted.basis)
        rows = np.vstack([new, rows @ np.eye(size)[stage.kept]])
        if k == 0:
            return volume + log_volume_of(rows)
        units = reciprocal(geometry.weight[stage.before.pivots])
        reduced, growth = geometry.span(geometry.product(rows, stage.transition).T, units)
        volume, rows = volume + growth, reduced.basis.T
    return volume


def log_volume_of(rows: Array) -> float:
    """Return the log of the volume that some rows span, whatever the sizes of their columns."""
    order = np.argsort(-np.abs(rows).max(axis=0, initial=0.0))
    return float(np.log(np.abs(np.diag(triangular_root(rows[:, order])))).sum())
