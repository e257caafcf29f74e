"""A plant as polynomials in the delay operator, and what a fit says about them."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import Array, as_array, as_count
from estim._frozen import ReadOnly
from estim._numerics.delays import monic
from estim._numerics.lattice import Lattice
from estim._numerics.stability import is_stable
from estim.identification._regression import regress
from estim.response.filters import transfer

LETTERS = "abcdf"


@dataclass(frozen=True, eq=False, init=False)
class Plant(ReadOnly):
    """A linear plant with one input, one output and white noise e behind its disturbance.

    ::

        A y_t = (B / F) u_{t-delay} + (C / D) e_t

        A = 1 + a_1 q^-1 + a_2 q^-2 + ...     and likewise C, D and F
        B = b_1 + b_2 q^-1 + ...

    There is no constant term: u and y are deviations from a working point.

    Parameters
    ----------
    a, b, c, d, f : (any,) arrays
        The coefficients, without the leading 1. Only `b` may not be empty.
    delay : int
        The samples that pass before the input first acts; 0 is allowed.

    Attributes
    ----------
    theta : (n,) array
        All the coefficients, in the order a, b, c, d, f.
    names : tuple of str
        Their names: "a1", "a2", "b1", ...
    numerator, denominator : arrays
        The transfer function from u to y, as `transfer` takes it: q^-delay B, and A F.
    poles : array
        The roots of A F. The plant is stable if all lie inside the unit circle.
    start : int
        The number of samples that must be seen before the first prediction.

    Examples
    --------
    >>> plant = Plant(a=[-0.5], b=[2])
    >>> plant.simulate([1, 1, 1, 1])
    array([0. , 2. , 3. , 3.5])
    >>> plant.predict([1, 1, 1, 1], [0, 4, 4, 2])
    array([nan,  2.,  4.,  4.])
    """

    a: Array
    b: Array
    c: Array
    d: Array
    f: Array
    delay: int

    def __init__(
        self,
        *,
        a: ArrayLike = (),
        b: ArrayLike,
        c: ArrayLike = (),
        d: ArrayLike = (),
        f: ArrayLike = (),
        delay: int = 1,
    ) -> None:
        for letter, value in zip(LETTERS, (a, b, c, d, f), strict=True):
            coefficients = as_array(letter, value, (None,))
            coefficients.flags.writeable = False
            object.__setattr__(self, letter, coefficients)
        if not len(self.b):
            raise ValueError("b must hold at least one coefficient, got none")
        object.__setattr__(self, "delay", as_count("delay", delay))

    @property
    def theta(self) -> Array:
        return np.concatenate([self.a, self.b, self.c, self.d, self.f])

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"{x}{i + 1}" for x in LETTERS for i in range(len(getattr(self, x))))

    @property
    def numerator(self) -> Array:
        return np.concatenate([np.zeros(self.delay), self.b])

    @property
    def denominator(self) -> Array:
        return np.convolve(monic(self.a), monic(self.f))

    @property
    def poles(self) -> np.ndarray:
        return np.roots(self.denominator)

    @property
    def start(self) -> int:
        return max(len(self.a), self.delay + len(self.b) - 1) + len(self.d)

    def simulate(
        self, u: ArrayLike, e: ArrayLike | None = None, *, match: ArrayLike | None = None
    ) -> Array:
        """Return the output for the input u (N, ...), with the noise e if it is given.

        The plant starts from rest, or else from the state that brings its output closest to the
        measured one, `match` (N,). NaN in `match` is left out, so a part of the record can fix
        the state. Outputs that inputs before the record reach directly are then NaN.

        To score a model on the end of a record, simulate the whole record and cut afterwards.
        """
        u = as_array("u", u) if match is None else as_array("u", u, (None,))
        y = transfer(self.numerator, self.denominator, u)
        if e is not None:
            below = np.convolve(monic(self.a), monic(self.d))
            y += transfer(monic(self.c), below, as_array("e", e, u.shape))
        if match is not None:
            first = len(self.numerator) - 1
            error = (as_array("match", match, u.shape, gaps=True) - y)[first:]
            y[first:] += _transient("match", error, self.denominator[1:])
            y[:first] = np.nan
        return y

    def predict(self, u: ArrayLike, y: ArrayLike, *, at_rest: bool | None = None) -> Array:
        """Return the prediction of each y_t (N,) from the inputs and the outputs before it.

        The first `start` entries are NaN, and so are those that need a missing output.

        With `at_rest`, the filters 1/F and 1/C start from zero. Without, they start from the
        values that predict this record best, to which all of y contributes. By default a `Plant`
        is at rest, and a `PlantFit` does as its fit did.
        """
        u, y = as_signals(u, y, gaps=not len(self.c))
        at_rest = as_choice(at_rest)
        prediction = np.full(len(y), np.nan)
        if len(y) > self.start:
            filled = np.nan_to_num(y)
            at_rest = getattr(self, "at_rest", True) if at_rest is None else at_rest
            errors = prediction_errors(self, u, filled) if at_rest else _free_errors(self, u, y)
            prediction[self.start :] = filled[self.start :] - errors
            prediction[after_gaps(y, len(self.a) + len(self.d))] = np.nan
        return prediction


@dataclass(frozen=True, eq=False, init=False)
class PlantFit(Plant):
    """A `Plant` fitted to a record, with its uncertainty.

    Attributes
    ----------
    cov : (n, n) array
        The covariance of `theta` for a long record, if the method's assumptions hold.
    std_errors : (n,) array
        Square roots of its diagonal, in the order of `names`.
    residuals : (N - start,) array
        The prediction errors, ``(y - predict(u, y))[start:]``; NaN where a gap is in the way.
    sigma2 : float
        Their sum of squares, over their number less that of the unknowns.
    at_rest : bool
        False if the initial conditions of 1/F and 1/C were estimated: nf + nc further unknowns,
        for which `cov` and `sigma2` allow. They belong to the record and not to the plant, so
        `predict` and ``simulate(u, match=y)`` find them afresh for any record.
    converged : bool
        False if a search stopped short. A `ConvergenceWarning` has then said why.
    path : (iterations + 1, n) array
        `theta` at the start of the search and after each iteration.

    Examples
    --------
    >>> from estim import fit_arx
    >>> fit = fit_arx([1, -1, 1, 1, -1, 1], [0, 2, -1, 1.5, 3, -0.5], na=1, nb=1)
    >>> fit.names, fit.theta.round(2), fit.std_errors.round(2)
    (('a1', 'b1'), array([-0.55,  2.09]), array([0.02, 0.04]))
    """

    cov: Array = field(repr=False)
    residuals: Array = field(repr=False)
    sigma2: float
    converged: bool
    path: Array = field(repr=False)
    at_rest: bool

    def __init__(
        self,
        plant: Plant,
        cov: Array,
        residuals: Array,
        converged: bool,
        path: Array,
        at_rest: bool = True,
    ) -> None:
        super().__init__(a=plant.a, b=plant.b, c=plant.c, d=plant.d, f=plant.f, delay=plant.delay)
        for name, array in dict(cov=cov, residuals=residuals, path=path).items():
            frozen = np.array(array)
            frozen.flags.writeable = False
            object.__setattr__(self, name, frozen)
        object.__setattr__(self, "sigma2", noise_variance(residuals, unknowns(plant, at_rest)))
        object.__setattr__(self, "at_rest", at_rest)
        object.__setattr__(self, "converged", converged)

    @property
    def std_errors(self) -> Array:
        return np.sqrt(np.diag(self.cov))


def prediction_errors(plant: Plant, u: Array, y: Array) -> Array:
    """Undo the model, eps = (D / C) (A y - (B / F) u), from the sample `plant.start` on."""
    w = transfer(plant.numerator, monic(plant.f), u)
    v = times(plant.a, y) - w
    return transfer(1, monic(plant.c), times(plant.d, v)[plant.start :])


def _free_errors(plant: Plant, u: Array, y: Array) -> Array:
    """Return the least prediction errors that any initial conditions give.

    From rest, a slow 1/C can swell the first errors by 1e8. Its lattice leaves digits enough for
    what remains once that transient is gone.
    """
    w = _divided(plant.f, transfer(plant.numerator, 1, u))
    v = times(plant.a, np.nan_to_num(y)) - w
    errors = _divided(plant.c, times(plant.d, v)[plant.start :])
    known = np.where(usable(plant, y), errors, np.nan)
    return errors - _transient("y", known, plant.c, plant.f)


def _divided(coefficients: Array, x: Array) -> Array:
    if is_stable(coefficients):
        return Lattice.of(coefficients).divide(x)
    return transfer(1, monic(coefficients), x)


def _transient(name: str, errors: Array, *polynomials: Array) -> Array:
    """Return the sum of free responses of these denominators that best fits the known errors."""
    known, count = np.isfinite(errors), sum(len(p) for p in polynomials)
    if np.count_nonzero(known) < count:
        raise ValueError(
            f"{name} has too few samples to fix {count} initial conditions: "
            f"{np.count_nonzero(known)} can be used"
        )
    if not count:
        return np.zeros(len(errors))
    modes = np.hstack([_modes(p, len(errors)) for p in polynomials])
    known &= np.isfinite(modes).all(axis=1)
    with np.errstate(over="ignore", invalid="ignore"):
        return modes @ regress(modes[known], errors[known])


def _modes(coefficients: Array, length: int) -> Array:
    if is_stable(coefficients):
        return Lattice.of(coefficients).modes(length)
    return transfer(1, monic(coefficients), np.eye(length, len(coefficients)))


def times(coefficients: Array, x: Array) -> Array:
    """Apply 1 + c_1 q^-1 + ... to the signal x (N,), from rest."""
    return np.convolve(monic(coefficients), x)[: len(x)]


def with_theta(plant: Plant, theta: Array) -> Plant:
    """Return a plant of the same orders and delay with other coefficients."""
    a, b, c, d, f = np.split(theta, np.cumsum([len(getattr(plant, x)) for x in LETTERS[:-1]]))
    return Plant(a=a, b=b, c=c, d=d, f=f, delay=plant.delay)


def unknowns(plant: Plant, at_rest: bool) -> int:
    """Count the coefficients, and the initial conditions if they are estimated too."""
    return len(plant.theta) + (0 if at_rest else len(plant.c) + len(plant.f))


def noise_variance(residuals: Array, fitted: int) -> float:
    """The mean square of the residuals that are there, corrected for the parameters fitted."""
    present = residuals[~np.isnan(residuals)]
    return float(present @ present) / (len(present) - fitted)


def as_signals(u: ArrayLike, y: ArrayLike, *, gaps: bool = False) -> tuple[Array, Array]:
    """Return an input and an output of one length. With `gaps`, outputs may be missing."""
    u = as_array("u", u, (None,))
    y = as_array("y", y, u.shape, gaps=True)
    if not gaps and np.isnan(y).any():
        raise ValueError(
            f"y must have no gaps for this method, got NaN at index {np.argmax(np.isnan(y))}; "
            "fit_arx and fit_output_error allow them"
        )
    return u, y


def as_choice(at_rest: bool | None) -> bool | None:
    """Return the argument `at_rest`, if it is a truth value or None."""
    if not isinstance(at_rest, bool | np.bool_ | None):
        raise ValueError(f"at_rest must be True, False or None, got {at_rest!r}")
    return None if at_rest is None else bool(at_rest)


def usable(plant: Plant, y: Array) -> np.ndarray:
    """Mark the prediction errors, from `plant.start` on, that no missing output enters."""
    return ~(np.isnan(y) | after_gaps(y, len(plant.a) + len(plant.d)))[plant.start :]


def after_gaps(y: Array, memory: int) -> np.ndarray:
    """Mark each sample that has a missing one among the `memory` before it."""
    return np.convolve(np.isnan(y), np.arange(memory + 1.0))[: len(y)] > 0
