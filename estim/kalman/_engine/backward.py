"""The backward pass of the smoothers: which of them serves, and how their parts are joined."""

from functools import cached_property

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.linalg import diagonal
from estim._numerics.roots import root_of_sum, triangular_root
from estim.kalman._engine.adjoint import adjoint_smoother
from estim.kalman._engine.hindsight import Hindsight, Smoothed
from estim.kalman._engine.links import Link, Rotations
from estim.kalman._engine.record import Record
from estim.kalman._engine.recursion import VAGUE_START
from estim.kalman._engine.roundoff import relative_error
from estim.kalman._engine.verdict import LOST, Faults, complaint, first_real, resolution


def smoothed(record: Record) -> tuple[Smoothed, str | None]:
    """Smooth every state from the start on; say what is wrong, if anything is."""
    found = _by_adjoint(record)
    if found is not None:
        return found, None
    roots = RootSmoother(record.in_roots)
    found = roots.window(0, len(record))
    return found, roots.complaint(found.P[1:], found.undetermined[1:])


def _by_adjoint(record: Record) -> Smoothed | None:
    if record.form == "sqrt" or record.ordinary is None or record.doubtful:
        return None
    adjoint = adjoint_smoother(record.ordinary)
    if adjoint is None:
        return None
    unobserved = record.each_state(lambda space: space.states, len(record))[record.collapse :]
    late = Smoothed(adjoint.x, adjoint.P, unobserved, adjoint.lag)
    if record.augmented is None:
        return late
    early = Hindsight(record)
    sources = adjoint.of_sources(early.sources())
    return None if sources is None else early.window(0, record.collapse, sources).then(late)


class RootSmoother:
    """Smooths stretches of a record that was filtered in square roots."""

    def __init__(self, record: Record) -> None:
        self._record, self._start = record, None
        self._unobserved = record.each_state(lambda space: space.states, len(record))
        self._early = record.augmented and Hindsight(record)
        if self._early:
            # The collapse is an orthogonal transformation too, and so a link.
            L = self._early.sources()
            n, size = L.shape[-2:]
            rows = np.concatenate([L, np.broadcast_to(np.eye(size), (len(L), size, size))], axis=-2)
            after = triangular_root(rows)
            self._start, self._collapse = after[:, :n, :n], (after[:, n:, :n], after[:, n:, n:])

    @cached_property
    def _late(self) -> Rotations:
        assert self._record.ordinary
        return Rotations(self._record.ordinary, self._start)

    def window(self, first: int, last: int) -> Smoothed:
        """Smooth the states `first` to `last`, given the data up to `last`."""
        collapse = self._record.collapse
        if self._early and last <= collapse:
            return self._early.window(first, last)
        begin, end = max(first - collapse, 0), last - collapse
        links = self._late.links.of(np.s_[begin:end])
        chain = links.to_the_end()
        x, P, roots = self._moments(chain, slice(begin, end + 1))
        L = self._late.L[begin : end + 1]
        lag = L[1:] @ roots[1:] @ (L[:-1] @ links.B @ roots[1:]).mT
        late = Smoothed(x, P, self._unobserved[collapse + begin : last + 1], lag)
        if not self._early or first >= collapse:
            return late
        B, N = self._collapse
        sources = B @ chain.b[0], root_of_sum(B @ roots[0], N)
        return self._early.window(first, collapse, sources).then(late)

    def lagged(self, lag: int) -> tuple[Array, Array, Mask]:
        """Smooth the state at each measurement with the `lag` measurements after it."""
        record = self._record
        N, collapse, revealing = len(record), record.collapse, record.unobserved.revealing
        lag, found = min(lag, N - 1), record.estimates
        x, P = np.empty(found.x.shape), np.empty(found.P.shape)
        unknown = np.empty_like(found.undetermined)
        left = np.ones(N, dtype=bool)

        def fill(first: int, means: Array, covariances: Array, undetermined: Mask) -> None:
            steps = slice(first - 1, first - 1 + len(means))
            x[steps], P[steps], unknown[steps], left[steps] = (
                means,
                covariances,
                undetermined,
                False,
            )

        if self._early and revealing + lag <= collapse:
            fill(revealing, *self._early.lagged(revealing, lag))
        if collapse + 1 + lag <= N:
            states = slice(1, N - collapse + 1 - lag)
            means, covariances, _ = self._moments(
                self._late.links.of(np.s_[1:]).across(lag), states
            )
            fill(collapse + 1, means, covariances, self._unobserved[collapse:][states])
        fill(N - lag, *self.window(N - lag, N)[:3])
        for k in (np.flatnonzero(left) + 1).tolist():
            one = self.window(k, k + lag)
            fill(k, one.x[:1], one.P[:1], one.undetermined[:1])
        return x, P, unknown

    def complaint(self, P: Array, undetermined: Mask) -> str | None:
        """Say what is wrong with the smoothed covariances of the measured states, if anything."""
        record = self._record
        if said := complaint(record):
            return said
        # The filter's round-off stays, while the variances shrink.
        terms = np.zeros(undetermined.shape)
        for part in record.recursions:
            own, followed = part.expand(diagonal(part.P_pred)), record.doubtful.get(part)
            terms[record.steps_of(part)] = followed.P if followed else own
        terms *= record.each_state(lambda space: space.others, len(record))[1:]
        error = relative_error(terms, diagonal(P) + resolution(record, smoothed=True), "sqrt")
        lost = (error > LOST) & ~undetermined
        step = first_real(record, Faults(lost, np.zeros_like(lost), np.zeros_like(lost[..., 0])))
        if step is None:
            return None
        return (
            f"round-off has taken the digits of the smoothed P at step {step}: it is far smaller "
            f"than the filter's. {VAGUE_START}"
        )

    def _moments(self, chain: Link, states: slice) -> tuple[Array, Array, Array]:
        """Return x, P and the root of e, for links that end where no later data are used."""
        L, roots = self._late.L[states], root_of_sum(chain.B, chain.N)
        whole = L @ roots
        return self._late.x[states] + L @ chain.b, whole @ whole.mT, roots
