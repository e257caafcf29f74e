"""The Gauss-Newton search on the parameters of lattices, in a trust region."""

import numpy as np

from estim._checks import Array
from estim._numerics.lattice import Lattice
from estim._numerics.roots import triangle
from estim.identification._projection import Filters, Point
from estim.identification.search import TOLERANCE

# The longest step. One unit of eta changes a time constant by a factor of about seven.
_REACH = 2.0
# A pole is on the unit circle if its mode decays by less than this over the whole record.
_UNDAMPED = 1e-3
# Nothing is gained by going closer to the circle than this.
_CLOSEST = 1e-8
# A search that round-off stops has converged if its step is below this share of a standard error.
_BLURRED = 0.03


class Descent:
    """A search in progress, which can be taken up again.

    Gauss-Newton leaves out the curvature of the errors, and crawls where that matters, as it does
    for a model that is too large. Secant updates learn the missing term, and it is used whenever it
    would have foretold the last step better (Dennis, Gay and Welsch).

    Given the standard deviation of the `noise`, the cost includes the determinant term of the exact
    likelihood, which keeps the roots of C off the unit circle.
    """

    def __init__(self, point: Point, noise: float = 0.0) -> None:
        self._noise = noise
        self.path, self.point = [(point.filters, point.weights)], point
        self.stationary = self.stalled = False
        self._radius, self._use_curvature = 1.0, False
        self._linearise()
        self._curvature = np.zeros_like(self._information)

    @property
    def cost(self) -> float:
        return self._cost(self.point)

    @property
    def undamped(self) -> str:
        """The name of a polynomial that has run into the unit circle, if one has."""
        filters, least = self.point.filters, _UNDAMPED / len(self.point.errors)
        if self.point.exact:
            return ""
        return "F" if filters.f.margin < least else "C" if filters.c.margin < least else ""

    @property
    def converged(self) -> bool:
        return self.stationary and not self.undamped

    @property
    def uncertainty(self) -> float:
        """The standard error of the least certain combination of the parameters."""
        least = np.linalg.svd(self._Psi, compute_uv=False).min(initial=np.inf)
        return float(np.sqrt(self.point.variance) / least) if least else np.inf

    def run(self, iterations: int) -> "Descent":
        """Go on until the search ends, or has taken this many steps in all."""
        while not (self.stationary or self.stalled) and len(self.path) <= iterations:
            self._step()
        return self

    def _cost(self, point: Point) -> float:
        if not self._noise:
            return point.cost
        return point.cost + self._noise**2 * float(np.sum(_determinant(point.filters.c)[0] ** 2))

    def _linearise(self) -> None:
        """Find the gradients with the linear unknowns projected out, as a triangle."""
        point, n = self.point, self.point.regressors.shape[1]
        Psi = point.gradient @ point.filters.sensitivity()
        columns = np.column_stack([point.regressors, Psi, point.errors])[point.problem.rows]
        if self._noise:
            terms, slopes = _determinant(point.filters.c)
            rows = slopes[:, None] * np.eye(len(terms), columns.shape[1], n)
            rows[:, -1] = -terms
            columns = np.vstack([columns, self._noise * rows])
        R = triangle(columns)
        self._Psi, self._target = R[n : n + Psi.shape[1], n:-1], R[n : n + Psi.shape[1], -1]
        self._information, self._slope = self._Psi.T @ self._Psi, self._Psi.T @ self._target
        self._promise = self._gain(self._proposal(1.0, curved=False), curved=False)
        negligible = TOLERANCE**2 * point.variance + point.problem.round_off**2
        self.stationary = self._promise <= negligible

    def _step(self) -> None:
        old = self.point
        while True:
            step = self._proposal(self._radius, self._use_curvature)
            length, promised = float(np.linalg.norm(step)), self._gain(step, self._use_curvature)
            filters = old.filters.moved(step)
            if promised <= 1e-15 * old.cost or length < 1e-14:
                return self._stall()
            if _is_usable(filters, len(old.errors)):
                new = Point(old.problem, filters)
                gained = self.cost - self._cost(new)
                misses = [abs(gained - self._gain(step, curved)) for curved in (False, True)]
                self._use_curvature = misses[1] < misses[0]
                if gained > promised / 100:
                    break
            self._radius = length / 4
        if gained < promised / 4:
            self._radius = length / 2
        elif gained > 3 * promised / 4:
            self._radius = min(max(self._radius, 2 * length), _REACH)
        slope, self.point = self._slope, new
        self.path.append((filters, new.weights))
        self._linearise()
        return self._learn(step, slope - self._slope)

    def _stall(self) -> None:
        """No step helps. That is convergence if round-off hides what little is left to gain."""
        point, blur = self.point, self.point.problem.round_off
        hidden = _BLURRED**2 * point.variance + blur * (2 * point.cost**0.5 + 1e4 * blur)
        self.stationary = self._promise <= hidden
        self.stalled = not self.stationary

    def _learn(self, step: Array, change: Array) -> None:
        """Correct the curvature, so that it accounts for this change of the slope."""
        missing, along = change - self._information @ step, float(change @ step)
        if along <= 0:
            return
        claimed = abs(step @ self._curvature @ step)
        if claimed > abs(step @ missing):
            self._curvature *= abs(step @ missing) / claimed
        rest, direction = missing - self._curvature @ step, change / along
        half = np.outer(rest - (rest @ step) / 2 * direction, direction)
        self._curvature += half + half.T

    def _gain(self, step: Array, curved: bool) -> float:
        """Return the fall of the cost that the quadratic model foretells."""
        change = self._Psi @ step
        gain = float(change @ (2 * self._target - change))
        return gain - float(step @ self._curvature @ step) if curved else gain

    def _proposal(self, radius: float, curved: bool) -> Array:
        """Return the step, damped until it is about as short as `radius`."""
        if curved:
            values, vectors = np.linalg.eigh(self._information + self._curvature)
            slope = self._slope @ vectors
        else:
            U, s, Vt = np.linalg.svd(self._Psi, full_matrices=False)
            values, vectors, slope = s**2, Vt.T, s * (self._target @ U)
        if not slope.any():
            return np.zeros(len(vectors))
        # From a damping that is too small, Newton's method on 1 / length never overshoots.
        values = values + max(0.0, (np.abs(slope) / radius - values).max())
        values, slope, vectors = values[values > 0], slope[values > 0], vectors[:, values > 0]
        while (length := np.linalg.norm(step := slope / values)) > 1.1 * radius:
            values = values + (length / radius - 1) * length**2 / (step @ (step / values))
        return np.asarray(vectors @ step, np.float64)


def _determinant(c: Lattice) -> tuple[Array, Array]:
    """Return terms whose squares sum to log det cov(C e), and their slopes in eta.

    For unit noise and a long record that is -sum j log(1 - k_j^2), with k = tanh(eta).
    """
    size, scale = np.maximum(np.abs(c.eta), 1e-8), np.sqrt(np.arange(1, len(c) + 1))
    root = np.sqrt(np.log1p(np.sinh(size) ** 2))
    return scale * np.sign(c.eta) * root, scale * np.tanh(size) / root


def _is_usable(filters: Filters, length: int) -> bool:
    return min(filters.c.margin, filters.f.margin) * length > _CLOSEST
