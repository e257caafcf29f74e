"""All the data so far, as n equations U x = d with U upper triangular.

The equations have uncorrelated errors of unit variance, so U'U is the information and U x = d has
the least-squares solution of the whole record. A triangle is the n rows [U | d]. They are lists of
Python floats, which beat NumPy's cost per call up to some dozens of unknowns. No function here
changes a list once it is made, so states can share them.
"""

import math
from collections.abc import Sequence

Row = list[float]
Rows = Sequence[Row]

# The sine and cosine of a subnormal number have too few digits to make a rotation.
TINY = 1e-290


def absorb(triangle: Rows, row: Row) -> Rows:
    """Rotate one more equation [h | z] into [U | d], in O(n^2) operations."""
    rotated = []
    for i, top in enumerate(triangle):
        if abs(row[i]) > TINY:
            r = math.hypot(top[i], row[i])
            c, s = top[i] / r, row[i] / r
            top, row = top.copy(), row.copy()
            for j in range(i, len(top)):
                top[j], row[j] = c * top[j] + s * row[j], c * row[j] - s * top[j]
        rotated.append(top)
    return rotated


def discount(rows: Rows, factor: float) -> Rows:
    """Multiply each equation by `factor`, and so its weight by the square of that."""
    return rows if factor == 1 else [[factor * u for u in row] for row in rows]
