"""The numbers quoted in the chapter on the matrix inversion lemma."""

import numpy as np

from estim_demos import load

downdate = load("fragile-downdate")
ellipse = load("squeezed-ellipse")


def saving(n: int, k: int) -> float:
    """Multiplications in a fresh inversion, over those in the lemma."""
    return n**3 / (3 * n * n * k + 2 * n * k * k + 2 * k**3)


break_even = np.roots([2, 2, 3, -1]).real.max()
