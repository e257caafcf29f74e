"""Evaluate terms on one draw."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np
from numpy import linalg

from . import numerics
from .draws import Draw
from .errors import FormulaError
from .numerics import Array
from .table import Symbol, Table, bound
from .terms import Term

MAX_WORK = 400_000
MAX_SIDE = 150
MAX_TERMS = 1000
MAX_CALLS = 60
JITTER = 1e-12


def _inverse(A: Array) -> Any:
    B = linalg.inv(A)
    if not abs(A).max() * abs(B).max() < 1e11:
        raise ZeroDivisionError
    return B


def _matrix_power(A: Array, exponent: float) -> Any:
    k = numerics.whole(exponent)
    return linalg.matrix_power(A if k >= 0 else _inverse(A), abs(k))


def _condition(A: Array) -> float:
    s = linalg.svdvals(A)
    if s[-1] <= 1e-11 * s[0]:
        raise ZeroDivisionError
    return float(s[0] / s[-1])


def _divide(a: Any, b: float) -> Any:
    if b == 0:
        raise ZeroDivisionError
    return a / b


def _power(a: float, b: float) -> float:
    return math.pow(a, round(b) if abs(b - round(b)) < 1e-9 else b)


# Each takes the values of the term's arguments, followed by those of its sizes.
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "negate": operator.neg,
    "scale": operator.mul,
    "matmul": operator.matmul,
    "divide": _divide,
    "power": _power,
    "abs": abs,
    "size": float,
    "pi": lambda: math.pi,
    "item": lambda A: A.item(),
    "lift": np.atleast_2d,
    "transpose": lambda A: A.T,
    "inv": _inverse,
    "pinv": lambda A: linalg.pinv(A, 1e-9),
    "matrix_power": _matrix_power,
    "kron": np.kron,
    "vec": lambda A: A.T.reshape(-1, 1),
    "diag": np.diagflat,
    "eye": np.eye,
    "zeros": lambda *shape: np.zeros(shape),
    "ones": lambda *shape: np.ones(shape),
    "tr": np.trace,
    "det": linalg.det,
    "rank": lambda A: float(linalg.matrix_rank(A, 1e-8)),
    "cond": _condition,
    "eigmin": lambda A: numerics.real_eigenvalues(A).min(),
    "eigmax": lambda A: numerics.real_eigenvalues(A).max(),
    "svmin": lambda A: linalg.svdvals(A)[-1],
    "svmax": lambda A: linalg.svdvals(A)[0],
    "spectral": lambda A: linalg.svdvals(A)[0],
    "frobenius": linalg.norm,
    "norm1": lambda A: abs(A).sum(axis=0).max(),
    "norminf": lambda A: abs(A).sum(axis=1).max(),
    "sqrt": lambda a: math.sqrt(0.0 if -1e-13 < a < 0 else a),
    "sqrtm": numerics.sqrtm,
    "exp": math.exp,
    "expm": numerics.expm,
    "ln": math.log,
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "factorial": lambda a: float(math.factorial(numerics.whole(a))),
    "binomial": numerics.binomial,
    "slice": lambda A, top, bottom, left, right: A[top:bottom, left:right],
    "qr_q": lambda A: linalg.qr(A, mode="complete")[0],
    "qr_r": lambda A: linalg.qr(A, mode="complete")[1],
    "svd_u": lambda A: linalg.svd(A)[0],
    "svd_s": lambda A: np.diag(linalg.svd(A)[1]),
    "svd_v": lambda A: linalg.svd(A)[2].T,
    "eig_v": lambda A: linalg.eigh(numerics.symmetric(A))[1],
    "eig_d": lambda A: np.diag(linalg.eigh(numerics.symmetric(A))[0]),
    "chol": lambda A: linalg.cholesky(numerics.symmetric(A)),
}
_GATHERERS: dict[str, Callable[[list[Any]], Any]] = {
    "stack": np.vstack,
    "join": np.hstack,
    "block_diagonal": numerics.block_diagonal,
}


@dataclass
class _Frame:
    """The variables that have been given other values, and the definitions that follow them."""

    varied: dict[str, Any]
    definitions: dict[Any, Any] = field(default_factory=dict)


def show_sizes(sizes: dict[str, int]) -> str:
    """Sizes as text for a message."""
    return ", ".join(f"{name} = {value}" for name, value in sizes.items()) or "-"


class Evaluator:
    """Evaluates terms. With `noise`, every result is disturbed as if by coarser round-off."""

    def __init__(self, table: Table, draw: Draw, noise: np.random.Generator | None = None) -> None:
        self.table = table
        self.draw = draw
        self.noise = noise
        self.work = 0
        self.calls = 0
        self.root = _Frame({}, {} if noise else draw.definitions)

    def __call__(self, term: Term) -> Any:
        """The value of `term`: a float or a 2-D array, finite in either case."""
        try:
            with np.errstate(all="raise", under="ignore"):
                value = self._value(term, self.root, self.draw.sizes)
        except RecursionError:
            raise FormulaError("too_large") from None
        if not np.abs(value).max(initial=0) < 1e150:
            raise self._failure("undefined", term)
        return value

    def _failure(self, code: str, term: Term) -> FormulaError:
        return FormulaError(code, place=term.place, sizes=show_sizes(self.draw.sizes))

    def _value(self, term: Term, frame: _Frame, integers: dict[str, int]) -> Any:
        op = term.op
        self.work += 1
        if self.work > MAX_WORK:
            raise FormulaError("too_large")
        if op == "number":
            return float(term.data)
        sizes = [size.at(integers) for size in term.sizes]
        try:
            if op in _OPERATIONS:
                if op in ("eye", "zeros", "ones", "kron", "vec", "diag"):
                    self._afford(term)
                args = [self._value(arg, frame, integers) for arg in term.args]
                value = _OPERATIONS[op](*args, *sizes)
            else:
                value = self._special(term, frame, integers, sizes)
        except FormulaError:
            raise
        except (ZeroDivisionError, linalg.LinAlgError):
            raise self._failure("undefined" if op == "chol" else "singular", term) from None
        except (ArithmeticError, ValueError):
            raise self._failure("undefined", term) from None
        if isinstance(value, float):
            if not math.isfinite(value):
                raise self._failure("undefined", term)
        elif value.size > 400:
            self.work += value.size // 20
        if self.noise and op != "size":
            return value * (1 + JITTER * self.noise.standard_normal(np.shape(value) or None))
        return value

    def _afford(self, term: Term) -> None:
        sides = [size.at(self.draw.sizes) for size in term.shape]
        if max(sides) > MAX_SIDE:
            raise FormulaError("too_large")
        if min(sides) < 1:
            raise self._failure("undefined", term)

    def _special(
        self, term: Term, frame: _Frame, integers: dict[str, int], sizes: list[int]
    ) -> Any:
        """The operations that bind a variable, or that need more than their arguments' values."""
        op = term.op
        if op == "variable":
            return frame.varied[term.data]
        if op in ("sum", "prod") or op in _GATHERERS:
            return self._series(term, frame, integers, range(sizes[0], sizes[1] + 1))
        binds = op in ("derivative", "integral", "at")
        args = [self._value(arg, frame, integers) for arg in term.args[binds:]]
        if op == "symbol":
            return self._symbol(term.data, sizes[0] if sizes else 0, args, frame, term)
        if op == "block":
            self._afford(term)
            width = term.data
            return np.block([args[at : at + width] for at in range(0, len(args), width)])
        if op == "entry":
            for index, length in zip(sizes, args[0].shape, strict=True):
                if not 1 <= index <= length:
                    raise FormulaError("index", place=term.place, index=str(index))
            return args[0][sizes[0] - 1, sizes[1] - 1]

        def body(value: Any) -> Any:
            return self._value(term.args[0], _Frame(frame.varied | {term.data: value}), integers)

        # A noisy run is also coarser, so that its distance from the plain one covers truncation.
        if op == "derivative":
            return numerics.derivative(body, args[0], 1.3e-3 if self.noise else 1e-3)
        if op == "integral":
            return numerics.integral(body, args[0], args[1], 22 if self.noise else 24)
        return body(args[0])

    def _series(self, term: Term, frame: _Frame, integers: dict[str, int], span: range) -> Any:
        if span.stop - span.start > MAX_TERMS:
            raise FormulaError("too_large")
        self._afford(term)
        values = [self._value(term.args[0], frame, integers | {term.data: i}) for i in span]
        if term.op in _GATHERERS:
            return _GATHERERS[term.op](values)
        if term.scalar:
            return sum(values, 0.0) if term.op == "sum" else math.prod(values, start=1.0)
        shape = [size.at(integers) for size in term.shape]
        if term.op == "sum":
            return sum(values, np.zeros(shape))
        return reduce(operator.matmul, values, np.eye(shape[0]))

    def _symbol(self, symbol: Symbol, index: int, args: list[Any], frame: _Frame, use: Term) -> Any:
        integers, span = self.draw.sizes, symbol.span
        if span is None and symbol.name.key in frame.varied:
            return frame.varied[symbol.name.key]
        if span:
            if not span.first.at(integers) <= index <= span.last.at(integers):
                for place, end in symbol.ends:
                    if place.at(integers) == index:
                        return self._symbol(end, 0, args, frame, use)
                raise FormulaError("index", place=use.place, index=str(index))
            integers = integers | {bound(span.index): index}
        if symbol.body is None:
            return self.draw.value(symbol, index)
        if args:
            frame = _Frame(frame.varied | dict(zip(symbol.parameters, args, strict=True)))
        elif frame.varied and self.table.inputs(symbol).isdisjoint(frame.varied):
            frame = self.root
        if (symbol, index) not in frame.definitions:
            self.calls += 1
            if self.calls > MAX_CALLS:
                raise FormulaError("too_early", place=use.place)
            frame.definitions[symbol, index] = self._value(symbol.body, frame, integers)
            self.calls -= 1
        return frame.definitions[symbol, index]
