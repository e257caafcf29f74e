"""Finding out whether a function is written for one state or for a stack of them.

Shapes cannot tell: given a stack, ``x[0] += x[1]`` adds rows and ``x / norm(x)`` takes one norm of
all, and both return the right shape. So a function is given stacks only if they yield what its
states yield one at a time. A limit or a branch may be idle at the start, so the trial includes
states far away, and watches for any operation that loses the axis of rows.
"""

from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from estim._checks import EPS, Array
from estim.nonlinear._layouts import Function, Layout, Shape, WrongShape, call_one, call_stack

# How far the trial's states lie from the start, in its own sizes. The far ones come in both signs.
_NEAR, _FAR = (0.0, 1e-9, 1e-3), (1.0, 1e2, 1e5)


class Convention(NamedTuple):
    """How to pass one state, whether many may be passed at once, and the shape of one value."""

    layout: Layout
    stacks: bool
    shape: Shape


def find_convention(
    g: Function, x: Array, u: Array | None, shape: Shape | None, vectorised: bool | None
) -> Convention:
    """Try g at and around one state. If no way of calling it works, raise the telling error."""
    with np.errstate(all="ignore"):
        try:
            found = call_one(g, Layout.VECTOR, x, u, shape).shape
        except Exception as error:
            if convention := _without_vectors(g, x, u, shape, vectorised, error):
                return convention
            raise
        if vectorised is False:
            return Convention(Layout.VECTOR, False, found)
        trial = _Trial(g, x, u, shape, far=False)
        keeps_rows, loops = (True, False) if vectorised else trial.watch()
        # A function that tests its values may be iterating, and never end at a state far away.
        if not vectorised and (keeps_rows or loops):
            trial = _Trial(g, x, u, shape, far=True)
        if trial.stacks_as(Layout.VECTOR):
            return Convention(Layout.VECTOR, keeps_rows, found)
        if trial.stacks_as(Layout.ROW, any_order=True):  # it loops over the rows itself
            return Convention(Layout.ROW, True, call_one(g, Layout.ROW, x, u, shape).shape)
        return Convention(Layout.VECTOR, False, found)


def _without_vectors(
    g: Function,
    x: Array,
    u: Array | None,
    shape: Shape | None,
    vectorised: bool | None,
    error: Exception,
) -> Convention | None:
    """Return the convention of a function that does not take a vector, if it has one."""
    trial = _Trial(g, x, u, shape, far=False, vary_u=False)
    values = {}
    for layout in Layout.ROW, Layout.COLUMN, Layout.COLUMNS:
        with suppress(Exception):
            values[layout] = call_one(g, layout, x, u, shape)
    if Layout.ROW in values and trial.stacks_as(Layout.ROW):
        return Convention(Layout.ROW, vectorised is not False, values[Layout.ROW].shape)
    if isinstance(error, WrongShape) and error.few:
        return None
    for layout in Layout.VECTOR_AND_NUMBER, Layout.NUMBER, Layout.NUMBERS:
        with suppress(Exception):
            return Convention(layout, False, call_one(g, layout, x, u, shape).shape)
    if Layout.ROW not in values and trial.gives_rows():
        call_one(g, Layout.ROW, x, u, shape)  # it is written for stacks: this raises its fault
    if not values:
        return None
    (layout, y), *others = values.items()
    if any(not np.array_equal(y, other, equal_nan=True) for _, other in others):
        raise WrongShape("gives different answers for a row and a column: write it for a vector")
    return Convention(layout, False, y.shape)


class _Trial:
    """A few states around x, and the tests that are made with them."""

    def __init__(
        self,
        g: Function,
        x: Array,
        u: Array | None,
        shape: Shape | None,
        *,
        far: bool,
        vary_u: bool = True,
    ) -> None:
        self.g, self.shape = g, shape
        self.states = _around(x, far)
        self.inputs = None if u is None else _around(u, far) if vary_u else np.tile(u, (3, 1))
        if self.inputs is not None:
            self.inputs[len(_NEAR) :: 3] = u  # u may be an index, with which far states are of use
        # A prime number of rows, above all other sizes, cannot be mistaken for any of them.
        least = max(12, len(x), 0 if u is None else len(u), *(shape or ()))
        self.rows = next(k for k in count(least + 1) if all(k % d for d in range(2, k)))

    def stacks_as(self, layout: Layout, *, any_order: bool = False) -> bool:
        """Tell whether stacks give what each state gives alone, first near x and then far away."""
        alone: dict[int, Array] = {}
        for part in range(len(_NEAR)), range(len(_NEAR), len(self.states)):
            for i in part:
                with suppress(Exception):  # outside the function's domain
                    u = None if self.inputs is None else self.inputs[i]
                    alone[i] = call_one(self.g, layout, self.states[i], u, self.shape)
            if len(alone) < 2 or 0 not in alone:
                return False
            for turn in range(len(alone) if any_order else 1):
                order = np.resize(np.roll(list(alone)[::-1], turn), self.rows)
                if part and not self._gives(order, [alone[i] for i in order]):
                    return False
        return True

    def gives_rows(self) -> bool:
        """Tell whether a stack gets one answer, of whatever size, for each row."""
        try:
            return bool(np.shape(self.g(*self._arguments()))[:1] == (self.rows,))
        except Exception:
            return False

    def watch(self) -> tuple[bool, bool]:
        """Tell whether all that g makes of a stack keeps its rows, and if g loops over them."""
        rows, seen = self.rows, set()

        def note(value: Any) -> Any:
            if isinstance(value, np.ndarray | np.generic | bool) and np.size(value) % rows:
                seen.add("fewer rows")
            return value

        class Watched(np.ndarray[Any, Any]):
            def __array_finalize__(self, parent: Any) -> None:
                if isinstance(parent, Watched):
                    note(self.view(np.ndarray))

            def __getitem__(self, index: Any) -> Any:
                parts = index if isinstance(index, tuple) else (index,)
                if isinstance(index, int) and index == rows - 1:
                    seen.add("last row")
                if any(isinstance(part, np.ndarray) and part.size % rows == 0 for part in parts):
                    return self.view(np.ndarray)[index]  # rows that are picked by a mask
                return note(super().__getitem__(index))

            def __array_function__(self, function: Callable[..., Any], *rest: Any) -> Any:
                value = note(super().__array_function__(function, *rest))
                return value.view(Watched) if type(value) is np.ndarray else value

        with suppress(Exception):
            self.g(*(a.view(Watched) for a in self._arguments()))
        return "fewer rows" not in seen, "last row" in seen

    def _arguments(self) -> list[Array]:
        given = [self.states] if self.inputs is None else [self.states, self.inputs]
        return [np.tile(a[0], (self.rows, 1)) for a in given]

    def _gives(self, order: Any, alone: list[Array]) -> bool:
        x, u = self.states[order], None if self.inputs is None else self.inputs[order]
        try:
            wanted = np.array(alone)
            y = call_stack(self.g, x, u, wanted.shape[1:])
            same = (y == wanted) | (np.isnan(y) & np.isnan(wanted))
            if same.all():
                return True
            # Products of stacks are summed in another order, which is like a nudge to x.
            nudged = call_stack(self.g, x * (1 + 8 * EPS * _draws(x.shape)), u, wanted.shape[1:])
        except Exception:
            return False
        round_off = 100 * np.abs(nudged - y) + 1e-10 * np.abs(y)
        return bool((same | (np.abs(y - wanted) <= round_off)).all())


def _around(x: Array, far: bool) -> Array:
    """Return x and states near it; with `far`, also some far away and one next to the origin."""
    near = x + np.array(_NEAR)[:, None] * np.abs(_draws((len(_NEAR), len(x)))) * (abs(x) + (x == 0))
    if not far:
        return near
    moves = np.array(_FAR)[:, None] * _draws((len(_FAR), len(x))) * (np.abs(x) + 1)
    return np.vstack([near, 1e-30 * near[-1], x + moves, x - moves])


def _draws(shape: Shape) -> Array:
    """Return numbers of either sign and sizes between 1/2 and 3/2, without a pattern."""
    wave = np.sin(np.arange(1.0, np.prod(shape) + 1) ** 2).reshape(shape)
    return np.asarray(wave + np.sign(wave) / 2)
