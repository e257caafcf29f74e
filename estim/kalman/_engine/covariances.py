"""The half of the filter that needs no data: covariances and gains, for given gaps.

Arrays here are (steps, G, ...). G is 1 when all runs have the same gaps and so share one sequence
of covariances, and otherwise the number of runs.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from estim._checks import Array, Mask
from estim._numerics.linalg import diagonal, solve_lower, symmetric
from estim._numerics.roots import cholesky
from estim.kalman._engine.forms import FORMS
from estim.kalman._engine.schedule import complete
from estim.kalman._engine.settled import Entry, expanded, without
from estim.kalman._engine.track import Track
from estim.kalman._engine.unknown import Geometry, Index, Unknown, geometry_of, partition
from estim.kalman.model import StateSpace, each_step, unrolled


@dataclass(frozen=True, eq=False)
class Group:
    """Runs that have the same unknown directions, and the log of each direction's growth."""

    runs: Index
    unknown: Unknown
    growth: Array = field(default_factory=lambda: np.zeros(0))


class Fresh(NamedTuple):
    """The results of the steps that are not held; `P` begins with the start.

    The whitener W has W' W = S^-1, over the components that are seen and not spent.
    """

    steps: Index | slice
    P: Array
    P_pred: Array
    K: Array
    whitener: Array
    log_det: Array


class Covariances:
    """The covariance recursion, run to its end on construction.

    `P`, `unknown` and `groups` have N + 1 entries, the first for the start. Covariances hold only
    their finite part; the masks `unknown`, `unknown_pred` and `blind` say where it is not all.
    The steps in each slice of `held` repeat the step before them, so whatever follows from the
    covariances need be worked out only from `fresh`, and can then be spread by `expand`.
    """

    def __init__(
        self, model: StateSpace, seen: Mask, P0: Array, groups: list[Group], form: str, fade: float
    ) -> None:
        N, G, m = seen.shape
        n = model.n_states
        self.seen, self.form_name, self._form = seen, form, FORMS[form]
        self.F, H, self.Q, _ = unrolled(model, N)
        self.H, R = _without_gaps(model, seen)
        self.unknown = np.zeros((N + 1, G, n), dtype=bool)
        self.unknown_pred = np.zeros((N, G, n), dtype=bool)
        self.blind = np.zeros((N, G, m), dtype=bool)
        self.groups: dict[int, list[Group]] = {}
        self.projectors: dict[int, Array] = {}
        self.log_pivots = np.zeros(G)
        self._model, self._full_H = model, H
        self._contrasts: list[tuple[int, Index, Array]] = []
        self._ordinary = np.ones((N, G), dtype=bool)
        if form == "information" and np.isnan(cholesky(R)).any():
            raise ValueError('form="information" needs an invertible R; use form="joseph"')
        self._note(0, groups)
        with np.errstate(all="ignore"):
            self._track = track = self._new_track(R, P0, fade)
            self.held = self._recur()
            steps, self._rows = without(self.held, N)
            states = steps if isinstance(steps, slice) else np.concatenate([[0], steps + 1])
            P = symmetric(self._form.unpack(track.P[states]))
            P_pred = symmetric(self._form.unpack(track.P_pred[steps]))
            S_root = self._form.triangle(track.S[steps])
            self._check(steps, P[1:], P_pred, S_root)
        contrasts = np.broadcast_to(np.eye(m), S_root.shape).copy()
        for k, runs, rows in self._contrasts:
            contrasts[k, runs] = rows
        log_det = 2 * np.log(np.abs(diagonal(S_root))).sum(axis=-1)
        whitener = solve_lower(S_root, contrasts)
        self.fresh = Fresh(steps, P, P_pred, track.K[steps], whitener, log_det)
        del self._track, self._contrasts

    @cached_property
    def P(self) -> Array:
        """The covariance at the start and after each step."""
        rows = None if self._rows is None else np.concatenate([[0], self._rows + 1])
        return expanded(self.fresh.P, rows)

    @cached_property
    def P_pred(self) -> Array:
        """The predicted covariance of each step."""
        return self.expand(self.fresh.P_pred)

    @cached_property
    def K(self) -> Array:
        """The gain of each step."""
        return self.expand(self.fresh.K)

    @cached_property
    def geometry(self) -> Geometry:
        """How the model moves and reveals unknown directions."""
        return geometry_of(self._model.F, self._model.H)

    def expand(self, values: NDArray[Entry], steps: slice = slice(None)) -> NDArray[Entry]:
        """Turn values for the fresh steps into values for all steps, or for some."""
        return values[steps] if self._rows is None else expanded(values, self._rows[steps])

    def _new_track(self, R: Array, P0: Array, fade: float) -> Track:
        form, model, (N, G, m, n) = self._form, self._model, self.H.shape
        # Dividing P by the forgetting factor is the same as stretching F.
        F = each_step("F", model.F if fade == 1 else model.F / np.sqrt(fade), N)[:, None]
        Q = each_step("Q", form.pack(model.Q), N)[:, None]
        R = np.broadcast_to(form.pack(R), (N, G, m, m))
        P, P_pred = np.empty((N + 1, G, n, n)), np.empty((N, G, n, n))
        P[0] = form.pack(P0)
        return Track(form, F, Q, self.H, R, P, P_pred, np.empty(R.shape), np.empty((N, G, n, m)))

    def _recur(self) -> list[slice]:
        track, k = self._track, 0
        while k < len(self.seen) and k in self.groups:
            track.P_pred[k] = P = self._form.predict(track.P[k], track.F[k], track.Q[k])
            try:
                track.P[k + 1] = self._diffuse_step(k, P, track.R[k])
            except np.linalg.LinAlgError:
                track.P[k + 1 :] = np.nan
                return []
            k += 1
        return complete(track, k, _changes(self._model, self.seen))

    def _note(self, k: int, groups: list[Group]) -> None:
        for group in groups:
            if group.unknown.pivots.size:
                self.groups.setdefault(k, []).append(group)
                self.unknown[k, group.runs] = group.unknown.states

    def _diffuse_step(self, k: int, P: Array, R: Array) -> Array:
        P, n, track = P.copy(), P.shape[-1], self._track
        self.projectors[k] = np.tile(np.eye(n), (len(P), 1, 1))
        for group in self.groups[k]:
            move = self.geometry.move(group.unknown, self.F[k])
            if not move.kept.size:
                continue
            # Unknown directions are given unit size at the first measurement.
            growth = group.growth[move.kept] + move.growth if k else 0 * move.growth
            self.unknown_pred[k, group.runs] = move.unknown.states
            self.blind[k, group.runs] = self.geometry.split(move.unknown, self._full_H[k]).blind
            for part in partition(self.seen[k, group.runs]):
                runs = group.runs[part]
                P[runs] = self._reveal(k, Group(runs, move.unknown, growth), P[runs], R[runs])
        runs = np.flatnonzero(self._ordinary[k])
        if runs.size:
            P[runs], track.S[k, runs], track.K[k, runs] = self._form.update(
                P[runs], self.H[k, runs], R[runs]
            )
        return P

    def _reveal(self, k: int, group: Group, P: Array, R: Array) -> Array:
        """Update runs that have unknown directions; the information form has no such step."""
        form = FORMS["joseph"] if self.form_name == "information" else self._form
        runs, H = group.runs, self.H[k, group.runs[0]]
        split = self.geometry.split(group.unknown, H)
        keep, track = split.rest.projector, self._track
        if split.spent.any():
            K, S = split.best_gain(form.unpack(P), H, form.unpack(R))
            S = S + np.diag(split.spent)
            track.S[k, runs] = cholesky(S) if self.form_name == "sqrt" else S
            track.K[k, runs] = K
            self._contrasts.append((k, runs, split.contrasts))
            self.log_pivots[runs] += split.log_pivots + group.growth[~split.kept].sum()
            noise = form.predict(R, keep @ K, np.zeros(P.shape[1:]))
            P = form.predict(P, keep - keep @ K @ H, noise)
        else:
            P, track.S[k, runs], track.K[k, runs] = form.update(P, H, R)
            P = form.predict(P, keep, np.zeros(P.shape[1:]))
        track.K[k, runs] = keep @ track.K[k, runs]
        self.projectors[k][runs], self._ordinary[k, runs] = keep, False
        self._note(k + 1, [Group(runs, split.rest, group.growth[split.kept])])
        return P

    def _check(self, steps: Index | slice, P: Array, P_pred: Array, S_root: Array) -> None:
        """Raise for the first step that went wrong; the arguments cover only `steps`."""
        overflow = ~np.asarray(np.isfinite(P_pred).all(axis=(1, 2, 3)))
        singular = np.zeros_like(overflow)
        if self.form_name == "information":
            flat = np.isnan(cholesky(P_pred)).any(axis=(2, 3))
            singular |= (flat & self._ordinary[steps]).any(axis=1)
        broken = np.isnan(S_root).any(axis=(1, 2, 3)) | ~np.isfinite(P).all(axis=(1, 2, 3))
        failed = overflow | singular | broken
        if not failed.any():
            return
        row = int(np.argmax(failed))
        k = np.arange(len(self.seen))[steps][row]
        if overflow[row] or P_pred[row].max() > 1e300:
            raise ValueError(
                f"the covariance overflowed at step {k}: a state grows and is not measured"
            )
        if singular[row] or self.form_name == "information":
            raise ValueError(
                f'form="information" needs covariances it can invert, but at step {k} one is '
                'singular; form="joseph" and form="sqrt" allow a singular Q or P0'
            )
        cure = "" if self.form_name == "sqrt" else ', or if round-off is the cause use form="sqrt"'
        raise ValueError(
            f"S = H P H' + R is not positive definite at step {k}: some combination of the "
            f"measurements is predicted without error. Give it a variance in R{cure}"
        )


def _changes(model: StateSpace, seen: Mask) -> Mask:
    """Return which steps are followed by one with other gaps or other matrices."""
    changes = np.zeros(len(seen) - 1, dtype=bool)
    stacks = [M for M in (model.F, model.H, model.Q, model.R) if M.ndim == 3]
    for values in stacks if seen.all() else [seen, *stacks]:
        if not changes.all():
            changes |= (values[1:] != values[:-1]).any(axis=(1, 2))
    return changes


def _without_gaps(model: StateSpace, seen: Mask) -> tuple[Array, Array]:
    """Return H and R in which a missing component is unit noise that measures nothing."""
    H, R = (M[:, None] if M.ndim == 3 else M for M in (model.H, model.R))
    if not seen.all():
        H = H * seen[..., None]
        R = np.where(seen[..., :, None] & seen[..., None, :], R, np.eye(seen.shape[-1]))
    return np.broadcast_to(H, (*seen.shape, model.n_states)), R
