"""The likelihood of many ARIMA models at once, as a least-squares problem in square-root form.

Given the state s at the start of a block of samples, its noise e follows from

    C e = A w + A D g + s,

where w holds the differences of the filled record, and g is how far the missing values lie from
their filling. So e is linear in s and g, and one QR factorisation integrates both out. Nothing is
summed, so nothing grows with the differences. Where most samples are missing it is quicker to solve
for g, and condition on the few places where that is zero.

The values missing among those that start the differences ride along as further right-hand sides,
as in de Jong's augmented filter. They are solved for at the end, from the whole record.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from estim._checks import Array, Mask
from estim._numerics.linalg import diagonal, substitute
from estim._numerics.roots import triangle
from estim.timeseries._polynomials import delayed, inverse_series, overhang, padded, product
from estim.timeseries._start import initial_state

# For a model with few states: the most samples in a block and in a sparse one, and the most gaps
# in a block or values in a sparse one.
_LENGTH, _SPARSE_LENGTH, _FEW = 512, 192, 24


class Block(NamedTuple):
    w: Array  # (columns, length)
    gaps: np.ndarray
    seen: np.ndarray
    spectrum: np.ndarray | None  # Of w, padded to twice its length or more; None if it is sparse.


class State(NamedTuple):
    """For each model, the state is a row of `mean` plus white noise times `root`."""

    mean: Array  # (models, right-hand sides, order)
    root: Array  # (models, sources, order)


class Step(NamedTuple):
    """What a block adds to the determinant and to the rows of the final least-squares problem."""

    pivots: Array
    rows: Array
    state: State


class Record:
    """The differences W (columns, N - len(D) + 1) of a filled record, cut into blocks.

    `degrees` are those of A and C. The samples `seen` (N,) must fix the differences.
    """

    def __init__(self, W: Array, seen: Mask, D: Array, degrees: tuple[int, int]) -> None:
        self.D = np.ones(1) if seen.all() else D
        self.head, seen = seen[: len(D) - 1], seen[len(D) - 1 :]
        self.order = max(degrees[0] + len(self.D) - 1, degrees[1], 1)
        self.blocks: list[Block] = []
        while len(seen):
            self.blocks.append(self._first_block(W, seen))
            length = self.blocks[-1].w.shape[1]
            W, seen = W[:, length:], seen[length:]
        self.longest, self.columns = max(block.w.shape[1] for block in self.blocks), len(W)

    def _first_block(self, W: Array, seen: Mask) -> Block:
        def until(marked: Mask, most: int) -> int:
            return int(np.searchsorted(marked.cumsum(), most, "right"))

        length = until(~seen[: max(_LENGTH, 16 * self.order)], max(_FEW, self.order))
        longer = until(seen[:_SPARSE_LENGTH], _FEW)
        # A sparse block sums the noise, which costs too many digits after two differences.
        sparse = longer > length and len(self.D) <= 2
        w = W[:, : longer if sparse else length]
        seen = seen[: w.shape[1]]
        spectrum = None if sparse else np.fft.rfft(w, 2 ** (2 * length - 1).bit_length())
        return Block(w, np.flatnonzero(~seen), np.flatnonzero(seen), spectrum)

    def eliminate(self, A: Array, C: Array, partial: Array) -> tuple[Array, Array]:
        """Whiten the columns of W under each model, with all that is unknown integrated out.

        Return the triangular root of their products, and half the log-determinant that goes with
        them in the likelihood. `partial` holds the partial autocorrelations of 1 / A.
        """
        models, columns = _Models(self, A, C), self.columns
        root, free = initial_state(A, C, self.D, partial, self.head, self.order)
        state = State(np.hstack([free, np.zeros((len(A), columns, self.order))]), root)
        determinant, rows = np.zeros(len(A)), []
        for block in self.blocks:
            take = models.condition if block.spectrum is None else models.integrate
            pivots, new_rows, state = take(block, state)
            determinant += np.log(np.abs(pivots)).sum(axis=1)
            rows.append(new_rows)
        R = triangle(np.hstack(rows))
        determinant += np.log(np.abs(diagonal(R)[:, :-columns])).sum(axis=1)
        return R[:, -columns:, -columns:], determinant


class _Models:
    """The responses of several models within a block, and the two ways to pass one."""

    def __init__(self, record: Record, A: Array, C: Array) -> None:
        self.record, self.A, self.C, self.AD = record, A, C, product(A, record.D)
        self._spectra: dict[int, np.ndarray] = {}

    @cached_property
    def _noise(self) -> tuple[Array, Array, Array]:
        """How the noise depends on the state, on w (as an impulse response) and on each gap."""
        order, length = self.record.order, self.record.longest
        shifts = delayed(inverse_series(self.C, length), order + 1, length).copy()
        w, gap = (padded(P, order + 1)[:, None] @ shifts for P in (self.A, self.AD))
        return shifts[:, :order], w, delayed(gap[:, 0], length, length)

    @cached_property
    def _departure(self) -> tuple[Array, Array]:
        """How g depends on the state and on the noise."""
        order, length = self.record.order, _SPARSE_LENGTH
        shifts = delayed(inverse_series(self.AD, length), order + 1, length).copy()
        noise = padded(self.C, order + 1)[:, None] @ shifts
        return -shifts[:, :order], delayed(noise[:, 0], length, length)

    @cached_property
    def _next_state(self) -> list[Array]:
        """How the next state depends on the last values of w, g and e."""
        return [overhang(P, self.record.order) for P in (self.A, self.AD, -self.C)]

    def integrate(self, block: Block, state: State) -> Step:
        """Integrate out the state's sources and the gaps, by least squares in the noise."""
        (columns, length), order = block.w.shape, self.record.order
        from_state, from_w, from_gap = self._noise
        size = 2 ** (2 * length - 1).bit_length()
        if size not in self._spectra:
            self._spectra[size] = np.fft.rfft(from_w[..., : size // 2], size)
        sources = state.root.shape[1]
        unknowns = sources + len(block.gaps)
        M = np.zeros((len(self.A), unknowns + state.mean.shape[1], sources + length))
        M[:, :sources, :sources], e = np.eye(sources), M[..., sources:]
        e[:, :sources] = state.root @ from_state[..., :length]
        e[:, sources:unknowns] = from_gap[:, block.gaps, :length]
        e[:, unknowns:] = state.mean @ from_state[..., :length]
        e[:, -columns:] += np.fft.irfft(self._spectra[size] * block.spectrum)[..., :length]
        R = triangle(M.mT)
        if block is not self.record.blocks[-1]:
            past_w, past_gap, past_e = self._next_state
            late = block.gaps[block.gaps >= length - order] - length
            after = e[..., -order:] @ past_e
            after[:, unknowns - len(late) : unknowns] += past_gap[:, late]
            after[:, -columns:] += block.w[:, -order:] @ past_w
            root = substitute(R[:, :unknowns, :unknowns].mT, after[:, :unknowns])
            mean = after[:, unknowns:] - R[:, :unknowns, unknowns:].mT @ root
            state = State(mean, triangle(root) if unknowns > order else root)
        return Step(diagonal(R)[:, :unknowns], R[:, unknowns:, unknowns:].copy(), state)

    def condition(self, block: Block, state: State) -> Step:
        """Condition on the values seen, through a root of their covariance with the next state."""
        (columns, length), order, count = block.w.shape, self.record.order, len(block.seen)
        (from_state, from_noise), (past_w, past_gap, past_e) = self._departure, self._next_state
        late = block.gaps[block.gaps >= length - order]
        places = np.concatenate([block.seen, late])
        g = np.hstack([state.root @ from_state[..., places], from_noise[:, :length, places]])
        g_mean = state.mean @ from_state[..., places]
        summed = block.w if len(self.record.D) == 1 else block.w.cumsum(axis=1)
        g_mean[:, -columns:] -= summed[:, places]
        after, mean = (part[..., count:] @ past_gap[:, late - length] for part in (g, g_mean))
        after[:, -order:] += past_e
        mean[:, -columns:] += block.w[:, -order:] @ past_w
        R = triangle(np.concatenate([g[..., :count], after], axis=2))
        white = substitute(R[:, :count, :count].mT, -g_mean[..., :count].mT)
        state = State(mean + white.mT @ R[:, :count, count:], R[:, count:, count:])
        return Step(diagonal(R)[:, :count], white, state)
