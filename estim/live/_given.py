"""The arguments of one live step, checked at little cost when they are plain and sound."""

from contextlib import suppress
from functools import lru_cache
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from estim._arguments import as_vector
from estim._checks import EPS, Array, as_covariance, as_floats, as_matrix
from estim._numerics.sequential import Uncertainty
from estim._numerics.small import identity

# What an update gives: x and its uncertainty, the innovation, S, and the log-density of z.
Updated = tuple[Array, Uncertainty, Array, Array, float]


def refuse(own: dict[str, Any], call: str, model: object, *known: str) -> None:
    """Refuse the keywords that are not `known` to this call for this kind of model."""
    for name in own:
        if name not in known:
            raise ValueError(
                f"for a {type(model).__name__}, {call} takes {', '.join(known)}; got {name}"
            )


def reading(z: ArrayLike | None, m: int) -> tuple[Array, bool]:
    """Return z as (m,), and whether it is free of gaps."""
    if z is not None:
        plain = z if type(z) is np.ndarray and z.dtype == float else as_floats("z", z)
        plain = plain if plain.ndim else plain[None]
        if plain.shape == (m,) and isfinite(sum(plain.tolist())):
            return plain, True
    z = as_vector("z", z, m, gaps=True)
    return z, not np.isnan(z).any()


def inputs(u: ArrayLike, p: int | None = None) -> Array:
    """Return a copy of u as (p,)."""
    plain = as_floats("u", u)
    p = plain.size if p is None else p
    if plain.ndim <= 1 and plain.size == p and isfinite(plain.sum()):
        return plain.reshape(p)
    return as_vector("u", u, p)


def matrix(name: str, value: ArrayLike, rows: int | None, columns: int | None) -> Array:
    """Return a copy of the step's own matrix; None stands for any length."""
    M = as_floats(name, value)
    fits = M.ndim == 2 and M.size and rows in (None, len(M)) and columns in (None, M.shape[1])
    return M if fits and isfinite(np.vdot(M, M)) else as_matrix(name, M, rows, columns)


def noise(name: str, value: ArrayLike, size: int) -> Array:
    """Return the step's own covariance, which is checked only when it is first met."""
    M = as_floats(name, value)
    if M.shape != (size, size):
        M = as_matrix(name, M, size, size)
    return _covariance(name, M.tobytes(), size)


def scheduled(name: str, M: Array, k: int) -> Array:
    """Return the model's matrix for step k."""
    if M.ndim == 2:
        return M
    if not 0 <= k < len(M):
        cure = "call predict first" if k < 0 else f"step {k} is beyond them"
        raise ValueError(
            f"the model's {name} changes over {len(M)} steps: {cure}, or pass this step's {name}="
        )
    return np.asarray(M[k])


@lru_cache(maxsize=16)
def _covariance(name: str, entries: bytes, size: int) -> Array:
    M = np.frombuffer(entries).reshape(size, size)
    if M.T.tobytes() == entries and isfinite(np.vdot(M, M)):
        with suppress(np.linalg.LinAlgError):
            np.linalg.cholesky(M + 4 * size * EPS * identity(size) * M)  # a singular one passes too
            return M
    return as_covariance(name, M)
