"""A stable polynomial as a normalised lattice filter, which keeps its digits at any sampling rate.

Four poles near 0.999 give coefficients that sum to 1e-11, and delayed copies of a filtered signal
that agree to eight digits. The lattice of the same polynomial is a chain of rotations. Its states
are orthonormal for a white input, and it is stable for any real values of its parameters.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from estim._checks import EPS, Array
from estim._numerics.stability import reflections

_ZERO = Fraction(0)


@dataclass(frozen=True, eq=False)
class Lattice:
    """P = 1 + p_1 q^-1 + ..., given by `eta`: its reflection coefficients are tanh(eta).

    State m is the input filtered by beta_m / P, where the polynomial beta_m has degree m.
    """

    eta: Array

    @classmethod
    def of(cls, coefficients: Iterable[float | Fraction]) -> "Lattice":
        """Return the lattice of a stable polynomial, given without its leading 1."""
        k = list(reflections([Fraction(p) for p in coefficients]))[::-1]
        return cls(np.array([math.log((1 + x) / (1 - x)) / 2 for x in k]))

    @classmethod
    def with_poles(cls, poles: np.ndarray) -> "Lattice":
        """Return the lattice of these stable poles, of which complex ones come in pairs."""
        p = [Fraction(1)]
        for pole in poles[poles.imag >= 0]:
            x, y = Fraction(pole.real), Fraction(pole.imag)
            first, second = (-2 * x, x * x + y * y) if y else (-x, _ZERO)
            shifted = zip([*p, _ZERO, _ZERO], [_ZERO, *p, _ZERO], [_ZERO, _ZERO, *p], strict=True)
            p = [a + first * b + second * c for a, b, c in shifted][: len(p) + 1 + bool(y)]
        return cls.of(p[1:])

    def __len__(self) -> int:
        return len(self.eta)

    def padded(self, order: int) -> "Lattice":
        """Return the same polynomial with zero coefficients up to `order`."""
        return Lattice(np.concatenate([self.eta, np.zeros(order - len(self))]))

    @cached_property
    def system(self) -> Array:
        """The orthogonal matrix that takes the last n states and the input to n + 1 new ones."""
        return _rotations(self.eta)

    @cached_property
    def poles(self) -> np.ndarray:
        return np.linalg.eigvals(self.system[:-1, :-1])

    @property
    def margin(self) -> float:
        """The distance of the slowest pole from the unit circle."""
        return float(1 - np.abs(self.poles).max(initial=0.0))

    def states(self, x: Array, count: int) -> Array:
        """Return `count` states (N, ..., count) for x (N, ...), from rest; extra ones are delays.

        Each pass doubles the stretch of the past that the states have taken in.
        """
        n, width = len(self), math.prod(x.shape[1:])
        states = np.zeros((max(count, n + 1), x.size))
        inner, power, span = states[:n], self.system[:n, :n], width
        np.multiply(self.system[:n, n:], x.reshape(1, -1), out=inner)
        while span < x.size and np.abs(power).max(initial=0.0) > EPS**2:
            inner[:, span:] += np.dot(power, inner[:, :-span])
            power, span = power @ power, 2 * span
        if count > n:
            states[n] = self.system[n, n] * x.ravel()
            states[n, width:] += self.system[n, :n] @ inner[:, :-width]
        for m in range(n + 1, count):
            states[m, width:] = states[m - 1, :-width]
        return states[:count].T.reshape(*x.shape, count)

    def divide(self, x: Array) -> Array:
        """Return x / P, from rest."""
        return np.multiply(self.states(x, 1)[..., 0], np.cosh(self.eta).prod()) if len(self) else x

    def modes(self, length: int) -> Array:
        """Return a basis (length, n) of the free responses of 1 / P."""
        return self.states(np.eye(1, length)[0], len(self))

    def numerators(self, count: int) -> Array:
        """Return the coefficients of the first `count` polynomials beta_m, as columns."""
        eta = self.padded(max(count, len(self))).eta
        beta, p = np.zeros((count, count)), np.ones(1)
        for m in range(count):
            beta[: m + 1, m] = p[::-1] / np.cosh(eta[m:]).prod()
            p = np.append(p, 0.0) + math.tanh(eta[m]) * np.append(0.0, p[::-1])
        return beta

    def sensitivity(self) -> Array:
        """Return J, such that a change d of eta adds q^-1 beta' J d to P.

        As P = det(I - A q^-1), its relative change has the impulse response -trace(A^t dA).
        """
        n = len(self)
        if not n:
            return np.zeros((0, 0))
        A, b = self.system[:n, :n], self.system[:n, n]
        dA = _rotations(self.eta + 1e-30j * np.eye(n)).imag[:, :n, :n] * 1e30
        # The sums over t of (A^t b)_i A^t, again by doubling.
        sums = b[:, None, None] * np.eye(n)
        for _ in range(64):
            if np.abs(A).max() < 1e-8:
                break
            sums, A = sums + (A @ (A @ sums).reshape(n, -1)).reshape(n, n, n), A @ A
        return -sums.reshape(n, -1) @ dA.mT.reshape(n, -1).T

    def coefficients(self, plus: Array | None = None) -> Array:
        """Return p_1, p_2, ..., with `plus` added, rounded so that slow poles move least.

        Each rounding error is passed on to the later coefficients as a difference, which has
        almost no effect at low frequencies.
        """
        p = [Fraction(1)]
        for eta in self.eta:
            k = 1 - 2 / (Fraction(math.exp(2 * eta)) + 1)
            p = [a + k * b for a, b in zip([*p, _ZERO], [_ZERO, *p[::-1]], strict=True)]
        p = p[1:]
        if plus is not None:
            p += [_ZERO] * (len(plus) - len(p))
            p = [a + Fraction(b) for a, b in zip(p, plus, strict=True)]
        for i in range(len(p)):
            error, degree = Fraction(float(p[i])) - p[i], min(len(p) - 1 - i, 4)
            for j in range(degree + 1):
                p[i + j] += (-1) ** j * math.comb(degree, j) * error
        return np.array(p, dtype=np.float64)


def _rotations(eta: np.ndarray) -> np.ndarray:
    """Multiply out the stages, for each of a stack of parameters, which may be complex."""
    n = eta.shape[-1]
    k, c = np.tanh(eta), 1 / np.cosh(eta)
    system = np.zeros((*eta.shape[:-1], n + 1, n + 1), eta.dtype)
    forward = system[..., 0, :]
    forward[..., n] = 1
    for m in reversed(range(n)):
        system[..., m + 1, :] = k[..., m, None] * forward
        system[..., m + 1, m] = c[..., m]
        forward *= c[..., m, None]
        forward[..., m] = -k[..., m]
    return system
