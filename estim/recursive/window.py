"""A sliding window that never subtracts.

Taking a row out of a triangle leaves its round-off behind, which ruins the answer after an outlier
or when the rank drops. Instead, time is cut into blocks of 1, 2, 4, ... steps, and each current
block keeps the triangle of the rows that stay in the window throughout it. That is the triangle of
the next larger block and a few rows more, so a step absorbs log2(width) rows on average.
"""

import math
from typing import NamedTuple

from estim.recursive.triangle import Rows, absorb, discount

# A prior fades no further than this, so that P stays finite when the window holds nothing.
_FAINTEST = 1e-50


class Window(NamedTuple):
    """The rows of the latest steps, oldest first, and the blocks' triangles, largest first."""

    width: int
    prior: Rows
    recent: tuple[Rows, ...] = ()
    blocks: tuple[Rows, ...] = ()


def slide(window: Window, now: int, rows: Rows, forgetting: float) -> tuple[Window, Rows]:
    """Store the `rows` of step `now`; also return the triangle of the rest of its window."""
    width, prior, recent, _ = window
    root = math.sqrt(forgetting)
    largest = 1 << (width.bit_length() - 1)
    size = min(now & -now or largest, largest)
    blocks = list(window.blocks[: -size.bit_length()])
    while size:
        if size == largest:
            triangle = discount(prior, max(root ** (now + 1), _FAINTEST))
            steps = range(now + size - width, now)
        elif now & size:
            triangle = discount(blocks[-1], root**size)
            steps = range(now - size, now)
        else:
            triangle = blocks[-1]
            steps = range(now + size - width, now + 2 * size - width)
        for step in range(max(steps.start, 0), steps.stop):
            for row in discount(recent[step - now], root ** (now - step)):
                triangle = absorb(triangle, row)
        blocks.append(triangle)
        size //= 2
    return Window(width, prior, (*recent, rows)[-width:], tuple(blocks)), blocks[-1]
