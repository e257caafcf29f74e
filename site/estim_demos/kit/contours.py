"""Level curves of a surface on a grid."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def level_segments(
    x: ArrayLike, y: ArrayLike, heights: ArrayLike, levels: ArrayLike
) -> NDArray[np.float64]:
    """Return the rows x0, y0, x1, y1 of the strokes that make up the level curves.

    Each grid cell is cut into two triangles. A level crosses none or exactly two of a triangle's
    edges, so there is no ambiguous case.
    """
    grid = np.stack([*np.meshgrid(x, y), np.asarray(heights)], axis=-1).astype(float)
    a, b, c, d = (
        corner.reshape(-1, 3)
        for corner in (grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1])
    )
    start = np.concatenate([np.stack([a, b, c], axis=1), np.stack([a, c, d], axis=1)])
    start = start[np.isfinite(start).all(axis=(1, 2))]
    end = np.roll(start, 1, axis=1)
    strokes = [np.empty((0, 4))]
    for level in np.atleast_1d(levels):
        crossed = (start[..., 2] > level) != (end[..., 2] > level)
        p, q = start[crossed], end[crossed]
        share = (level - p[:, 2:]) / (q[:, 2:] - p[:, 2:])
        strokes.append((p + share * (q - p))[:, :2].reshape(-1, 4))
    return np.concatenate(strokes).T
