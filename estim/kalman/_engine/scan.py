"""Fast path: a linear recursion y[k + 1] = A[k] y[k] + b[k] in log N rounds of array operations.

Two steps make one step with the matrix A[k + 1] A[k], which halves the problem. Products of many
matrices can lose digits or overflow where the recursion itself does not, so the answer is put into
the plain step, and what is left over is solved for in the same way. That correction both restores
the last digits and measures the error; if it is not tiny, the steps are taken one by one.

Arrays are (steps, G, ...). A stack of one matrix stands for the same matrix at every step.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from estim._checks import Array

Action = Callable[[Array, Array], Array]
Stacks = TypeVar("Stacks", bound=tuple[Any, ...])
Step = Callable[[int | slice, Array], Array]

# Fewer steps than this, or more numbers in a step, are quicker one by one.
SHORTEST, _WIDEST = 48, 200
# Steps solved for at once: enough to hide the cost of a call, few enough to stay in the cache.
_PIECE = 5120
# Steps that one product takes, where they share their matrix; a power of two.
_BLOCK = 8
# The correction may be this share of the solution, both summed over a few neighbouring steps.
_TRUSTED, _CANCELLED, _NEIGHBOURS = 1e-9, 1e-12, 32


def times(A: Array, y: Array) -> Array:
    """Return A y, by a single product if all steps share the matrix."""
    if y.ndim == 4 and y.shape[1] == y.shape[3] == 1 and len(condensed(A)) == 1:
        return (y[:, 0, :, 0] @ A[0, 0].T)[:, None, :, None]
    return A @ y


def congruence(A: Array, M: Array) -> Array:
    """Return A M A'."""
    return A @ M @ A.mT


def condensed(A: Array) -> Array:
    """Return a stack of one if A only repeats a matrix by broadcasting."""
    return A if A.strides[0] else A[:1]


def part(A: Array, steps: slice) -> Array:
    """Return the matrices of some steps."""
    return A if len(A) == 1 else A[steps]


def recur(step: Step, matrices: Callable[[slice], Array], y: Array, act: Action = times) -> None:
    """Fill in y[k + 1] = step(k, y[k]), where `step` is act(matrices(k), y[k]) plus a constant.

    `step` returns a new array, and takes a slice of steps too. Its last call for each step is the
    one that counts.
    """
    N, (G, n, columns) = len(y) - 1, y.shape[1:]
    for first in range(0, N, _PIECE):
        last = min(first + _PIECE, N)
        steps = slice(first, last)
        if last - first >= SHORTEST and G * n * max(n, columns) <= _WIDEST:
            with np.errstate(all="ignore"):
                found = _at_once(step, steps, matrices(steps), y[first], act)
            if found is not None:
                y[first + 1 : last + 1] = step(steps, found[:-1])
                continue
        now = y[first]
        for k in range(first, last):
            y[k + 1] = now = step(k, now)


def gather(news: Array, A: Array, act: Action, last: Array | float = 0.0) -> Array:
    """Run y[k] = news[k] + act(A[k], y[k + 1]) backwards; the result ends with `last`."""
    y = np.empty((len(news) + 1, *news.shape[1:]))
    y[-1], news, A = last, news[::-1], A[::-1]
    recur(lambda k, later: news[k] + act(A[k], later), A.__getitem__, y[::-1], act)
    return y


def running(items: Stacks, join: Callable[[Stacks, Stacks], Stacks]) -> Stacks:
    """Return each item joined to all before it; `items` is a named tuple of stacks.

    This has no check, and is for joins that are orthogonal transformations or contractions.
    """

    def of(stacks: Stacks, places: slice) -> Stacks:
        return type(stacks)(*(M[places] for M in stacks))

    N = len(items[0])
    if N == 1:
        return items
    odd = running(join(of(items, np.s_[: N - 1 : 2]), of(items, np.s_[1::2])), join)
    found = type(items)(*(M.copy() for M in items))
    for whole, some in zip(found, odd, strict=True):
        whole[1::2] = some
    if N > 2:
        even = join(of(odd, np.s_[: (N - 1) // 2]), of(items, np.s_[2::2]))
        for whole, some in zip(found, even, strict=True):
            whole[2::2] = some
    return found


def _at_once(step: Step, steps: slice, A: Array, start: Array, act: Action) -> Array | None:
    """Return the start and the value after each step, or None if they cannot be trusted."""
    N = steps.stop - steps.start
    from_rest = _solver(A, N, act, single=len(A) == 1 and act is times and start[:, 0].size == 1)
    y = np.zeros((N + 1, *start.shape))
    y[0] = start
    y[1:] = from_rest(step(steps, y[:-1]))
    residual = step(steps, y[:-1])
    residual -= y[1:]
    correction = from_rest(residual)
    y[1:] += correction

    edges = np.arange(0, N - _NEIGHBOURS + 1, _NEIGHBOURS)
    size, error = (np.add.reduceat(np.abs(v, out=residual), edges) for v in (y[1:], correction))
    sound = error <= _TRUSTED * size + 1e-300
    if not sound.all():
        # A component that cancels to nothing is measured against the round-off of its terms. Only
        # sound ones count: a large A times a solution that has blown up would excuse anything.
        coupling = np.abs(A) if len(A) == 1 else np.add.reduceat(np.abs(A), edges) / _NEIGHBOURS
        sound |= error <= _CANCELLED * act(coupling, size * sound)
    return y if sound.all() and np.isfinite(size).all() else None


def _solver(A: Array, N: int, act: Action, *, single: bool) -> Callable[[Array], Array]:
    """Return the function that takes b to y after each of N steps, from a start of zero."""
    if single and N > _BLOCK:
        return _convolver(A, N)
    products = [A]
    for level in range(1, N.bit_length() - 1):
        below = products[-1]
        products.append(part(below, np.s_[1::2]) @ part(below, np.s_[: N >> level << 1 : 2]))
    return lambda b: _from_rest(products, b, act)


def _convolver(A: Array, N: int) -> Callable[[Array], Array]:
    """For one matrix and one run, all blocks of steps are one product with the powers of A."""
    n, count = A.shape[-1], -(-N // _BLOCK)
    powers = A[0].mT
    while len(powers) < _BLOCK:
        powers = np.concatenate([powers, powers[-1] @ powers])
    carry = powers.swapaxes(0, 1).reshape(n, -1)
    row = np.hstack([np.zeros((n, n * (_BLOCK - 1))), np.eye(n), carry])
    within = np.vstack([row[:, n * j : n * (j + _BLOCK)] for j in reversed(range(_BLOCK))])
    across = _solver(powers[-1].T[None, None], count, times, single=True)

    def from_rest(b: Array) -> Array:
        y = np.zeros((count, _BLOCK * n))
        y.ravel()[: b.size] = b.ravel()
        y = y @ within
        y[1:] += across(y[:, None, -n:, None])[:-1, 0, :, 0] @ carry
        return y.reshape(-1, 1, n, 1)[:N]

    return from_rest


def _from_rest(products: list[Array], b: Array, act: Action) -> Array:
    """Return y after each step from a start of zero; `products[j]` spans 2^j steps."""
    N = len(b)
    if N == 1:
        return b
    A, y = products[0], b.copy()
    y[1::2] += act(part(A, np.s_[1::2]), b[: N - 1 : 2])
    y[1::2] = _from_rest(products[1:], y[1::2], act)
    if N > 2:
        y[2::2] += act(part(A, np.s_[2::2]), y[1 : N - 1 : 2])
    return y
