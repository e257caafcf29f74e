"""Linear algebra for one step of a filter, where a call to NumPy costs more than its arithmetic."""

from functools import lru_cache
from math import log, sqrt
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from estim._checks import Array

# If no measurement is more than this many times as precise as its prediction, in variance, then S
# is well conditioned and can be inverted whole.
MILD = 1e5

Result = TypeVar("Result")


class Recent(dict[object, Result], Generic[Result]):
    """The latest results of a step of the covariance, by the bytes of its arguments.

    In the steady state of a constant or periodic model P repeats itself to the last bit, and the
    step then costs only its look-up.
    """

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """Leave the results out of a pickle."""
        return Recent, ()

    def keep(self, key: object, result: Result, P: Array) -> Result:
        """Store a result and return it; the larger P is, the fewer are kept."""
        if len(self) > 64 or len(self) * P.size > 2**15:
            self.clear()
        self[key] = result
        return result


@lru_cache(maxsize=16)
def identity(n: int) -> Array:
    """Return a read-only unit matrix."""
    unit = np.eye(n)
    unit.flags.writeable = False
    return unit


def mirrored(P: Array) -> Array:
    """Return the symmetric matrix with the lower triangle of P."""
    return P.take(_mirror(len(P)))


def whitener(S: Array) -> tuple[Array, float] | None:
    """Return the triangle W with W' W = S^-1, and log det S; or None unless S is definite."""
    try:
        if len(S) == 1:
            a = sqrt(S.item())
            return np.array(1 / a, ndmin=2), 2 * log(a)
        if len(S) == 2:  # Cholesky's factor is [[a, 0], [b, c]]
            (s11, _), (s21, s22) = S.tolist()
            b = s21 / (a := sqrt(s11))
            c = sqrt(s22 - b * b)
            return np.array([[1 / a, 0.0], [-b / a / c, 1 / c]]), 2 * log(a * c)
        if len(S) == 3:  # and its third row is [d, e, f]
            (s11, _, _), (s21, s22, _), (s31, s32, s33) = S.tolist()
            b, d = s21 / (a := sqrt(s11)), s31 / a
            e = (s32 - b * d) / (c := sqrt(s22 - b * b))
            f = sqrt(s33 - d * d - e * e)
            last = [(b / c * e - d) / a / f, -e / c / f, 1 / f]
            W = np.array([[1 / a, 0.0, 0.0], [-b / a / c, 1 / c, 0.0], last])
            return W, 2 * (log(a * c) + log(f))
        L = np.linalg.cholesky(S)
        return np.asarray(np.linalg.inv(L), np.float64), 2 * sum(map(log, L.diagonal().tolist()))
    except (ValueError, ZeroDivisionError):
        return None


def joseph(
    P: Array, H: Array, R: Array
) -> tuple[Array, Array, Array, Array, Array, Array, float] | None:
    """Return the new P, K, I - K H, K R K', S and its `whitener`, for a mild measurement."""
    PH = P.dot(H.T)
    S = H.dot(PH) + R
    if (factored := whitener(S)) is None:
        return None
    W, log_det = factored
    K = PH.dot(W.T).dot(W)
    A, noise = identity(len(P)) - K.dot(H), K.dot(R).dot(K.T)
    return A.dot(P).dot(A.T) + noise, K, A, noise, S, W, log_det


def precisions(R: Array) -> Array | None:
    """Return the diagonal of R^-1, or None if R is singular or nearly so."""
    return _precisions(R.tobytes(), len(R))


def is_mild(P: Array, H: Array, R: Array) -> bool:
    """Tell that no combination of the measurements is nearly exact beside its prediction."""
    weights = precisions(R)
    return weights is not None and not weights.dot((H * H).dot(P.diagonal())) > MILD


@lru_cache(maxsize=16)
def _precisions(entries: bytes, m: int) -> Array | None:
    R = np.frombuffer(entries).reshape(m, m)
    if (factored := whitener(R)) is None:
        return None
    weights = factored[0].T.dot(factored[0]).diagonal()
    return weights if weights.dot(R.diagonal()) < MILD else None


@lru_cache(maxsize=16)
def _mirror(n: int) -> NDArray[np.intp]:
    rows, columns = np.indices((n, n))
    return np.asarray(n * np.maximum(rows, columns) + np.minimum(rows, columns))
