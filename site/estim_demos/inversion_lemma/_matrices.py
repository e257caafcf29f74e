"""Random matrices that meet the lemma's conditions, and a way to show them."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from estim_demos.kit import Array, Plot, T

MOST = 24


def draw(n: int, k: int, rng: Generator) -> tuple[Array, Array, Array, Array]:
    """Return A, B, C, D. None is symmetric, and the entries stay put as n and k change."""
    a, b, c, d = rng.standard_normal((4, MOST, MOST))
    A = np.eye(n) + 0.25 * a[:n, :n] / np.sqrt(n)
    C = 2 * np.eye(k) + 0.4 * c[:k, :k] / np.sqrt(k)
    B = b[:n, :k] / np.sqrt(n)
    return A, B, C, B.T + 0.3 * d[:k, :n] / np.sqrt(n)


def picture(matrix: ArrayLike, title: T | str, scale: float) -> Plot:
    plot = Plot("", "", title=title, height=165, width="third", axes=False, equal=True)
    plot.heatmap(matrix, scale)
    return plot
