"""The diffuse start, by de Jong's augmented filter.

The filter runs as if the start were known, and carries beside its mean a the columns A by which
the mean depends on the unknowns d of the start::

    x = a + A d + e,    Cov e = P*

The whitened innovations are then the rows of a least-squares problem for d, and

    x = a + A d_fit,    P = P* + A Cov(d_fit) A'

Once P is not much larger than P*, the ordinary filter is as well conditioned as this one, and stays
so, since the Riccati recursion keeps the ratio from growing. There the two parts are collapsed.

A direction becomes an unknown at the step that first measures it. It is also given a finite
variance, which changes nothing, as a flat prior absorbs it; but exact measurements and unstable
models then need no rules of their own.
"""

from dataclasses import replace

import numpy as np

from estim._checks import Array
from estim._numerics.linalg import deviations, diagonal, reciprocal, solve_lower, visibility
from estim._numerics.roots import root_of_sum
from estim.kalman._engine.constraints import has_exact_sensors
from estim.kalman._engine.estimates import Estimates
from estim.kalman._engine.recursion import Recursion
from estim.kalman._engine.regression import Moments, Regression
from estim.kalman._engine.scan import condensed
from estim.kalman._engine.system import Start, System
from estim.kalman._engine.unobserved import Unobserved, log_volume_of

# The most by which P may exceed P*, in any direction, where the start is collapsed.
_COLLAPSE = 1e4
# A state's effect on the measurements is followed for up to 2^this steps.
_DOUBLINGS = 10
# A standard deviation this much smaller than another adds nothing to it.
_NEGLIGIBLE = 1e-12


class Augmented:
    """The augmented filter over the first `steps` steps, which include all that reveal anything."""

    def __init__(
        self, system: System, start: Start, unobserved: Unobserved, steps: int, felt: Array
    ) -> None:
        self.steps, self._unobserved, early = steps, unobserved, slice(steps)
        revealed = unobserved.each(lambda stage: stage.revealed, early)
        strength = (np.abs(revealed) * felt[:, None]).max(axis=-2, keepdims=True)
        strength[strength == 0] = 1.0
        revealed /= strength

        G, _, C = start.x.shape
        counts = np.zeros((steps + 1, G), dtype=np.intp)
        np.cumsum(unobserved.each(lambda stage: stage.count, early), axis=0, out=counts[1:])
        d, slots = counts.max(), counts[:-1, :, None] + np.arange(revealed.shape[-1])
        placed = (slots[..., None] == np.arange(d)) & (slots < counts[1:, :, None])[..., None]
        self._strength = np.where(placed.any(axis=(0, 2)), (strength @ placed).sum(axis=(0, 2)), 1)

        def widened(columns: Array) -> Array:
            return np.concatenate([columns, np.zeros((*columns.shape[:-1], d))], axis=-1)

        system = unobserved.reduced(system, early, revealed)
        Bu = np.broadcast_to(system.Bu, (*revealed.shape[:-1], C))
        system = replace(
            system, z=widened(system.z), Bu=np.concatenate([Bu, revealed @ placed], -1)
        )
        self.recursion = known = Recursion(system, replace(start, x=widened(start.x)), "sqrt")

        self.white = known.white_innovations()
        terms = np.abs(known.expand(known.whitener)) @ np.abs(system.H)
        terms = ((terms @ np.abs(known.x_pred[..., C:])) ** 2).sum(axis=-2)
        self._unsure, incomplete = unobserved.overlooked(steps)
        E, w, fading = -self.white[..., C:], self.white[..., :C], system.inflation**-0.5
        self.regression = Regression(E, w, terms, fading, counts, incomplete)

    def state(self, index: int) -> tuple[Moments, Array]:
        """Return the moments of the state after `index` steps, and the root of P*."""
        L = self.recursion.expand_states(self.recursion.carried)[index]
        return self.regression.apply(self.recursion.x[index], np.linalg.norm(L, axis=-1), index), L

    def is_well_conditioned(self) -> bool:
        """Say whether the ordinary filter can take over after the last step."""
        moments, L = self.state(self.steps)
        if self.regression.open[-1].any():
            return False
        floor = 1e-12 * deviations(self.recursion.P_pred[-1]) + 1e-150
        L = root_of_sum(L, floor[..., None] * np.eye(L.shape[-1]))
        with np.errstate(all="ignore"):
            return bool((solve_lower(L, moments.root) ** 2).sum(axis=(-2, -1)).max() <= _COLLAPSE)

    def estimates(self) -> Estimates:
        """Return the estimates of all steps, for an unknown start."""
        known, regression, early = self.recursion, self.regression, slice(self.steps)
        before, after, d = slice(None, -1), slice(1, None), self._strength.shape[-1]
        P, P_pred, S = map(
            known.expand, (known.P[1:], known.P_pred, known.innovation_covariances())
        )
        now = regression.apply(known.x[1:], deviations(P), after)
        ahead = regression.apply(known.x_pred, deviations(P_pred), before)
        surprise = regression.apply(known.innovation, deviations(S), before)
        white = regression.apply(self.white, np.ones(1), before)
        # Forgetting inflates what the start adds to a prediction, as it does the rest.
        inflation = known.system.inflation[:, None, None, None]

        S_root = root_of_sum(np.sqrt(inflation) * white.root, np.eye(S.shape[-1]))
        constant = known.expand(known.log_constant)
        log_det = constant + 2 * np.log(np.abs(diagonal(S_root))).sum(axis=-1)
        squares = (solve_lower(S_root, white.mean) ** 2).sum(axis=-2, keepdims=True)
        leverage = -self.white[..., -d:] @ regression.root[after]
        residuals = regression.apply(self.white, np.ones(1), -1).mean
        total = constant.sum(axis=0) + 2 * self._log_information()
        each, unsure = self._unobserved.each, self._unsure[..., None]
        return Estimates(
            x=now.mean,
            x_pred=ahead.mean,
            innovation=surprise.mean,
            step_loglik=-0.5 * (log_det[..., None, None] + squares),
            P=P + now.root @ now.root.mT,
            P_pred=P_pred + inflation * (ahead.root @ ahead.root.mT),
            S=S + inflation * (surprise.root @ surprise.root.mT),
            K=known.expand(known.K) + now.root @ leverage.mT @ known.expand(known.whitener),
            undetermined=now.undetermined | each(lambda s: s.after.states, early) | unsure,
            undetermined_pred=ahead.undetermined | each(lambda s: s.predicted.states, early),
            unpredictable=surprise.undetermined | each(lambda s: s.unpredictable, early) | unsure,
            loglik=-0.5 * (total[:, None] + (residuals**2).sum(axis=(0, 2)))[:, None],
        )

    def _log_information(self) -> Array:
        """Return log det T, for unknowns of unit variance at the first measurement."""
        T, scale = self.regression.T[-1], self.regression.scale[-1] * self._strength[:, None]
        with np.errstate(divide="ignore"):
            logs = np.log(np.abs(diagonal(T * scale))).sum(axis=-1) + self._unobserved.log_volume()
        for g in np.flatnonzero(self.regression.open[-1].any(axis=(1, 2))).tolist():
            # Round-off has passed for a measurement. Only the other directions count.
            J, (_, sizes, Vt) = self._unobserved.coordinates(g), np.linalg.svd(T[g])
            fixed = ~self.regression.open[-1, g].any(axis=0)
            rows = (Vt[fixed] * scale[g])[:, : len(J)] @ J
            logs[g] = np.log(sizes[fixed]).sum() + log_volume_of(rows)
        return logs


def diffuse_start(system: System, start: Start, unobserved: Unobserved) -> Augmented:
    """Run the augmented filter until it is well conditioned, or to the end of the record."""
    steps, felt = unobserved.revealing, sensitivity(system)
    while True:
        if steps == len(system) and unobserved.faint and _is_tame(system):
            # With no collapse to come, a finite variance would only make round-off pile up in A.
            felt = felt / _NEGLIGIBLE
        augmented = Augmented(system, start, unobserved, steps, felt)
        if steps == len(system) or augmented.is_well_conditioned():
            return augmented
        steps = 4 * steps if 6 * steps < len(system) else len(system)


def _is_tame(system: System) -> bool:
    """Say whether a start without variance will do: no sensor is exact, and no state explodes."""
    radius = np.abs(np.linalg.eigvals(condensed(system.F).mean(axis=0))).max()
    return bool(radius <= 1 + 1 / len(system)) and not has_exact_sensors(system)


def sensitivity(system: System) -> Array:
    """Return by how many standard deviations one unit of each state ever moves a measurement.

    The finite variance of a revealed direction is the inverse square of this. It has the units of
    the states, and being small, it costs no digits. A rough figure serves.
    """
    F, Q = (condensed(M)[:, 0].mean(axis=0) for M in (system.F, system.Q))
    H, R = np.abs(condensed(system.H)[:, 0]).max(axis=0), diagonal(condensed(system.R)[:, 0])
    powers, noises = [F / max(1.0, np.abs(np.linalg.eigvals(F)).max())], [Q]
    for _ in range(_DOUBLINGS):
        noises.append(powers[-1] @ noises[-1] @ powers[-1].T + noises[-1])
        powers.append(powers[-1] @ powers[-1])
    noise = _least_positive(R) + np.abs(diagonal(np.array(noises))) @ (H**2).T
    noise = np.sqrt(np.maximum(noise, _least_positive(noise)))
    effects = np.maximum(H @ np.abs(powers), H)

    def felt_through(weights: Array) -> Array:
        felt = (weights[..., None] * effects).max(axis=(0, 1))
        if felt.all():
            return felt
        # A delay can hide a state from every power of two; following all paths finds it.
        soon = weights[min(len(F).bit_length(), _DOUBLINGS)][:, None]
        return np.maximum(felt, visibility(condensed(system.F)[:, 0], (soon * H)[None]))

    felt = felt_through(reciprocal(noise))
    if noise.all():
        return felt
    # An exact sensor that no noise reaches takes its scale from the states that have one.
    scale = (H * reciprocal(felt)).max(axis=1)
    exact = np.where(noise > 0, 0.0, 1 / np.where(scale > 0, scale, 1.0))
    return np.where(felt > 0, felt, felt_through(exact))


def _least_positive(values: Array) -> Array:
    """Return the least positive entry of each column, or zero if it has none."""
    least = np.where(values > 0, values, np.inf).min(axis=0)
    return np.where(least < np.inf, least, 0.0)
