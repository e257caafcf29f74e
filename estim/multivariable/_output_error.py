"""Fits of one output to several inputs, by the error of simulation or by instruments."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from estim._checks import EPS, Array
from estim._numerics.delays import lagged, monic
from estim._numerics.precision import warn
from estim._numerics.rank import decompose
from estim._numerics.stability import is_stable
from estim.identification.covariance import autoregression
from estim.identification.search import ROUND_OFF, ConvergenceWarning, is_negligible
from estim.multivariable._records import regress
from estim.multivariable.subspace import fit_subspace
from estim.response.bases import Roots, filter_bank, pole_ladder, settling_within
from estim.response.filters import divide, transfer
from estim.response.noise import is_coloured, noise_covariance

_HALVINGS = 20
_PREFILTERINGS = 4
_FURTHER_SEARCHES = 2
_WHITENER = 4


@dataclass(frozen=True, eq=False)
class Equation:
    """A y = B_1 u_1 + ... + B_p u_p + C impulse, where C stands for the state at the start.

    theta holds the numerators, lag by lag, then the unknowns that only A has, then C. The
    coefficients of A are ``base + slope @ theta[:k]``, so they may depend on the numerators.
    """

    u: Array
    y: Array
    nb: int
    nc: int
    base: Array
    slope: Array

    @classmethod
    def plain(cls, u: Array, y: Array, nb: int, na: int) -> Self:
        """Return the equation whose A has na coefficients of its own."""
        slope = np.hstack([np.zeros((na + 1, nb * u.shape[1])), np.eye(na + 1, na, -1)])
        return cls(u, y, nb, max(na, nb - 1), np.eye(1, na + 1)[0], slope)

    @property
    def k(self) -> int:
        return int(self.slope.shape[1])

    def denominator(self, theta: Array) -> Array:
        return self.base + self.slope @ theta[: self.k]

    def filtered(self, taps: Array) -> Self:
        """Pass all signals through a moving sum, which leaves A and B as they are."""
        u, y = (transfer(taps, 1, signal)[len(taps) - 1 :] for signal in (self.u, self.y))
        return replace(self, u=u, y=y)

    def numerator_rows(self, A: Array) -> Array:
        """Return the rows whose product with theta is the right side, divided by A."""
        N = len(self.y)
        signals = divide(A, np.hstack([self.u, np.eye(N, 1)]))
        inputs, start = lagged(signals[:, :-1], 0, self.nb), lagged(signals[:, -1], 0, self.nc)
        return np.hstack([inputs, np.zeros((N, self.k - inputs.shape[1])), start])

    def regression(self, A: Array, rows: Array, y: Array) -> tuple[Array, Array]:
        """Write the equation for this y, divided by A, as target = regressors @ theta.

        For the simulated output the regressors are its derivatives.
        """
        lags = lagged(divide(A, y[:, None]), 0, len(A))
        return rows - np.pad(lags @ self.slope, ((0, 0), (0, self.nc))), lags @ self.base


@dataclass(frozen=True, eq=False)
class Found:
    """An estimate, whose error is `gain` times the noise behind the residuals.

    The gain is None if the data leave some combination of the unknowns undetermined.
    """

    theta: Array
    residuals: Array
    gain: Array | None
    converged: bool


@dataclass(frozen=True, eq=False)
class _Simulation:
    theta: Array
    A: Array
    rows: Array
    errors: Array

    @property
    def cost(self) -> float:
        return float(self.errors @ self.errors)


def minimise(equation: Equation, iterations: int, poles: Roots | None = None) -> Found:
    """Minimise the simulation error from `poles`; start anew if that leaves more than noise."""
    found = []
    if poles is not None and (start := _with_poles(equation, poles)):
        found.append(_descend(equation, start, iterations))
        if not iterations or (found[0].converged and _leaves_noise(equation, found[0])):
            return found[0]
    starts = _starts(equation, _from_subspace(equation) + _low_passes(equation))
    found += [_descend(equation, start, iterations) for start in starts[:_FURTHER_SEARCHES]]
    if not found:
        raise ValueError("y must come from a stable system, but no stable model fits these orders")
    # A search that was cut off just beside another's minimum is no better than that one.
    margin = 1 + 0.1 / len(equation.y)
    return min(found, key=lambda f: f.residuals @ f.residuals * (1 if f.converged else margin))


def instrumented(equation: Equation, clean: Equation, iterations: int) -> Found:
    """Make the output error orthogonal to its derivatives in `clean`, which is free of the noise.

    These are refined instrumental variables. A rough estimate shows the colour of the noise, and
    all signals are whitened for the last. A poor whitener costs accuracy, but brings no bias.
    """
    start = _starts(clean, _low_passes(clean))[0].theta
    rough = _follow(equation, clean, start, _PREFILTERINGS)
    if is_coloured(rough.residuals):
        whitener = _whitener(rough.residuals)
        equation, clean = equation.filtered(whitener), clean.filtered(whitener)
    return _follow(equation, clean, rough.theta, iterations)


def _leaves_noise(equation: Equation, found: Found) -> bool:
    """Tell whether the residuals, once whitened, owe no more to past inputs than chance would."""
    v = found.residuals
    if v @ v <= ROUND_OFF**2 * (equation.y @ equation.y):
        return True
    white = replace(equation, y=v).filtered(_whitener(v))
    past = filter_bank(np.r_[np.zeros(10), pole_ladder(3, len(v) / 10, 3)], white.u)
    coefficients, G = regress(past, white.y[:, None])
    explained, k = np.sum((past @ coefficients) ** 2), G.shape[1]
    return bool(4 * k < len(v) and explained < (k + 3 * np.sqrt(2 * k)) * np.mean(white.y**2))


def _whitener(v: Array) -> Array:
    return monic(autoregression(v, len(v), min(_WHITENER, len(v) // 50))[0])


def _follow(equation: Equation, clean: Equation, model: Array, iterations: int) -> Found:
    """Solve for theta again and again, with instruments from a model that follows the solution.

    The prefilter is the model's A, with its poles kept inside the unit circle. The model moves by
    half steps, or less, if whole ones swing to and fro.
    """
    share, last = 1.0, np.zeros(len(equation.y))
    for _ in range(iterations):
        own = equation.denominator(model)
        A = _stable(own, len(equation.y) / 10)
        Phi, target = equation.regression(A, equation.numerator_rows(A), equation.y)
        rows, k = clean.numerator_rows(A), equation.k
        output = rows[:, :k] @ model[:k] + transfer(A - own, A, clean.y)
        gain = _instrument_gain(Phi, clean.regression(A, rows, output)[0])
        step = gain @ (target - Phi @ model)
        theta, change = model + step, Phi @ step
        residuals = target - Phi @ theta
        if converged := _is_negligible(Phi, step, theta, residuals, equation.y):
            break
        share *= 0.5 if change @ last < -0.5 * (last @ last) else 1.0
        model, last = model + share * step, change
    # Exact data hold round-off alone in an undetermined direction, which the prefilter magnifies.
    sizes = decompose(Phi).s
    return Found(theta, residuals, gain if sizes[-1] > 1e-11 * sizes[0] else None, converged)


def covariance(found: Found) -> Array:
    """Return the covariance of theta, for noise of the colour that the residuals show."""
    if found.gain is None:
        raise ValueError(
            "order must be lower for these data, which do not determine every coefficient. A "
            "polynomial of high order also fails if the plant is sampled very fast"
        )
    return noise_covariance(found.gain, found.residuals)


def warn_unfinished(what: str = "the fit did not converge") -> None:
    warn(
        f"{what}. The order may be too high for these data, the plant not stable, or the signals "
        "may have offsets; do not rely on the estimate or its standard errors",
        ConvergenceWarning,
    )


def _descend(equation: Equation, now: _Simulation, iterations: int) -> Found:
    """Take Gauss-Newton steps, each halved until it lowers the cost and keeps A stable."""
    while True:
        slopes = equation.regression(now.A, now.rows, equation.y - now.errors)[0]
        solution, G = regress(slopes, now.errors[:, None])
        step, full = solution[:, 0], G.shape[1] == len(G)
        converged = full and _is_negligible(slopes, step, now.theta, now.errors, equation.y)
        if converged or not iterations:
            break
        trials = (_simulate(equation, now.theta + step / 2**i) for i in range(_HALVINGS))
        better = next((trial for trial in trials if trial and trial.cost < now.cost), None)
        if better is None:
            break
        now, iterations = better, iterations - 1
    return Found(now.theta, now.errors, G @ (slopes @ G).T if full else None, converged)


def _is_negligible(slopes: Array, step: Array, theta: Array, errors: Array, y: Array) -> bool:
    """Tell whether a step is far below a standard error, or below the rounding of theta."""
    rounding = 8 * EPS * np.linalg.norm(slopes, axis=0) @ np.abs(theta)
    return is_negligible(slopes @ step, errors, y, rounding)


def _simulate(equation: Equation, theta: Array) -> _Simulation | None:
    """Simulate, with the best values for the unknowns that A does not hold, if A is stable."""
    A = equation.denominator(theta)
    if not is_stable(A[1:]):
        return None
    rows = equation.numerator_rows(A)
    linear = np.r_[~equation.slope.any(axis=0), np.ones(equation.nc, bool)]
    theta = np.where(linear, 0.0, theta)
    theta[linear] = regress(rows[:, linear], (equation.y - rows @ theta)[:, None])[0][:, 0]
    return _Simulation(theta, A, rows, equation.y - rows @ theta)


def _with_poles(equation: Equation, poles: Roots) -> _Simulation | None:
    return _nearest(
        equation, np.zeros(equation.k + equation.nc), _polynomial(poles, len(equation.y))
    )


def _nearest(equation: Equation, theta: Array, A: Array) -> _Simulation | None:
    """Move theta so that its denominator comes as near to A as it can, and simulate."""
    move = np.linalg.lstsq(equation.slope, A - equation.denominator(theta))[0]
    return _simulate(equation, theta + np.pad(move, (0, equation.nc)))


def _starts(equation: Equation, prefilters: list[Array]) -> list[_Simulation]:
    """Refit the equation, divided by its last A, from several first A. Return the best first.

    The first fit is by least squares, and the later ones take the simulation for instruments.
    """
    starts = []
    for A in prefilters:
        tried: list[_Simulation] = []
        rows, output = equation.numerator_rows(A), equation.y
        for _ in range(_PREFILTERINGS):
            Phi, target = equation.regression(A, rows, equation.y)
            theta = _instrument_gain(Phi, equation.regression(A, rows, output)[0]) @ target
            A = _stable(equation.denominator(theta), len(output))
            if now := _nearest(equation, theta, A):
                tried.append(now)
                moved = equation.y - now.errors - output
                A, rows, output = now.A, now.rows, output + moved
                if moved @ moved < now.cost / len(output):
                    break
            else:
                rows = equation.numerator_rows(A)
        starts += sorted(tried, key=lambda start: start.cost)[:1]
    return sorted(starts, key=lambda start: start.cost)


def _from_subspace(equation: Equation) -> list[Array]:
    """Return the denominator that the subspace method finds, where a resonance is possible."""
    n = len(equation.base) - 1
    if n < 2:
        return []
    try:
        fit = fit_subspace(equation.u, equation.y, n, delay=0, check=False)
    except ValueError:  # It asks more of a record than this fit does.
        return []
    return [_polynomial(fit.plant.poles, len(equation.y))]


def _low_passes(equation: Equation) -> list[Array]:
    """Return denominators with one repeated pole, on each time scale of the record."""
    n, N = len(equation.base) - 1, len(equation.y)
    poles = np.r_[0.0, pole_ladder(3, N / 20, 4)] if n else [0.0]
    return [A for pole in poles if is_stable((A := _polynomial(np.full(n, pole), N))[1:])]


def _instrument_gain(Phi: Array, Z: Array) -> Array:
    """Return (Z' Phi)^-1 Z', by way of an orthonormal basis of the instruments."""
    basis = Z @ regress(Z, Z[:, :0])[1]
    return regress(basis.T @ Phi, basis.T)[0]


def _stable(A: Array, longest: float) -> Array:
    """Return A, with no pole outside the unit circle or of a time constant above `longest`."""
    settles = is_stable((A * np.exp(np.arange(len(A)) / longest))[1:])
    return A if settles else _polynomial(np.roots(A), longest)


def _polynomial(poles: Roots, longest: float) -> Array:
    return np.atleast_1d(np.poly(settling_within(poles, longest))).real.astype(np.float64)
