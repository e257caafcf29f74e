"""Build terms by the rules of matrix algebra, inferring the sizes of I and 0 on the way."""

from collections.abc import Sequence
from typing import Any

from .errors import FormulaError
from .sizes import ONE, ZERO, Size
from .terms import SCALAR, Shape, Term, show_shape

# Functions with a scalar value, of a square matrix and of any matrix.
_OF_SQUARE = ("tr", "det", "eigmin", "eigmax")
_OF_ANY = ("svmin", "svmax", "spectral", "frobenius")


def number(value: float) -> Term:
    """A literal."""
    return Term("number", data=value)


def is_zero(term: Term) -> bool:
    """Whether `term` is a written 0, which takes the shape that its context asks for."""
    return term.op == "number" and term.data == 0


def _constant(term: Term) -> float | None:
    values = [_constant(arg) for arg in term.args]
    match term.op, values:
        case "number", _:
            return float(term.data)
        case "negate", [float(value)]:
            return -value
        case "divide", [float(above), float(below)] if below:
            return above / below
    return None


class Algebra:
    """Makes the terms of one formula. `place` is the source that is being read."""

    def __init__(self) -> None:
        self.place = ""
        self._unknowns = 0
        self._solved: dict[str, Size] = {}

    def error(self, code: str, *terms: Term) -> FormulaError:
        """An error that quotes the current place and the shapes of one or two terms."""
        shapes = [show_shape(self._resolve(term.shape)) for term in terms]
        keys = ("left", "right") if len(terms) == 2 else ("shape",)
        return FormulaError(code, place=self.place, **dict(zip(keys, shapes, strict=False)))

    def make(self, op: str, *args: Term, shape: Shape = SCALAR, **more: Any) -> Term:
        """A term at the current place."""
        return Term(op, args, shape, place=self.place, **more)

    def array(self, op: str, *args: Term, shape: Shape, **more: Any) -> Term:
        """A term whose operation gives an array, turned into a float if it is 1 x 1."""
        term = self.make(op, *args, shape=shape, **more)
        return self.make("item", term) if term.scalar else term

    def filled(self, op: str, shape: Shape) -> Term:
        """A matrix of "zeros" or "ones", or the identity "eye"."""
        if shape == SCALAR:
            return number(float(op != "zeros"))
        return self.make(op, shape=shape, sizes=shape)

    def unknown(self) -> Size:
        """A size that the context has yet to settle."""
        self._unknowns += 1
        return Size.of(f"?{self._unknowns}")

    def _resolve(self, shape: Shape) -> Shape:
        return shape[0].substitute(self._solved), shape[1].substitute(self._solved)

    def _open(self, size: Size) -> list[str]:
        return sorted(name for name in size.substitute(self._solved).names if name[0] == "?")

    def unify(self, a: Size, b: Size) -> bool:
        """Make two sizes equal by settling unknown ones, if that can be done."""
        if a == b:
            return True
        if len(self._open(a - b)) > 1 and len(a.parts) == len(b.parts):
            for left, right in zip(a.parts, b.parts, strict=True):
                self.unify(left, right)
        difference = (a - b).substitute(self._solved)
        for name in self._open(difference):
            value = difference.root(name)
            if value and any(factor > 0 for _, factor in value.terms):
                solved = {key: old.substitute({name: value}) for key, old in self._solved.items()}
                self._solved = solved | {name: value}
                return True
        return difference == ZERO

    def finish(self, root: Term) -> Term:
        """Write the inferred sizes into `root`, and refuse it if any is left open."""
        for term in reversed(list(root.walk())) if self._unknowns else ():
            shape = self._resolve(term.shape)
            if any(map(self._open, shape)) or (shape == SCALAR and not term.scalar):
                if term.op != "zeros" or shape != SCALAR:
                    raise FormulaError("unknown_size", place=term.place)
                term.op, term.data, term.sizes = "number", 0.0, ()
            term.shape = shape
            term.sizes = tuple(size.substitute(self._solved) for size in term.sizes)
        return root

    def alike(self, a: Term, b: Term) -> tuple[Term, Term]:
        """The two terms, which must have one shape."""
        a = self.filled("zeros", b.shape) if is_zero(a) else a
        b = self.filled("zeros", a.shape) if is_zero(b) else b
        if a.scalar != b.scalar or not all(map(self.unify, a.shape, b.shape)):
            raise self.error("mismatch", a, b)
        return a, b

    def scalar(self, term: Term, code: str = "not_scalar") -> Term:
        """`term`, which must be a scalar."""
        if not term.scalar:
            raise self.error(code, term)
        return term

    def square(self, term: Term) -> Term:
        """`term`, which must be square."""
        if not self.unify(*term.shape):
            raise self.error("not_square", term)
        return term

    def column(self, term: Term) -> Term:
        """`term`, which must be a column."""
        if term.shape[1] != ONE:
            raise self.error("not_vector", term)
        return term

    def add(self, op: str, a: Term, b: Term) -> Term:
        """A sum ("add") or difference ("subtract")."""
        a, b = self.alike(a, b)
        return self.make(op, a, b, shape=a.shape)

    def divide(self, a: Term, b: Term) -> Term:
        """A quotient with a scalar denominator."""
        return self.make("divide", a, self.scalar(b, "denominator"), shape=a.shape)

    def _times(self, a: Term, b: Term) -> Term | None:
        if a.scalar or b.scalar:
            return self.make("scale", a, b, shape=b.shape if a.scalar else a.shape)
        inner = (a.shape[1], b.shape[0])
        if (ONE in inner and inner != SCALAR) or not self.unify(*inner):
            return None
        return self.array("matmul", a, b, shape=self._resolve((a.shape[0], b.shape[1])))

    def product(self, *factors: Term) -> Term:
        """A product from left to right, in which a run such as x^T y may act as a scalar."""
        stack = [factors[0]]
        for factor in factors[1:]:
            joined = self._times(stack[-1], factor)
            if joined:
                stack[-1] = joined
            elif factor.shape[0] == ONE:
                stack.append(factor)
            else:
                raise self.error("product", stack[-1], factor)
            if len(stack) > 1 and stack[-1].scalar:
                stack[-2:] = [self.product(*stack[-2:])]
        if len(stack) > 1:
            raise self.error("product", *stack[:2])
        return stack[0]

    def kronecker(self, a: Term, b: Term) -> Term:
        """The Kronecker product."""
        if a.scalar or b.scalar:
            return self.product(a, b)
        return self.make("kron", a, b, shape=(a.shape[0] * b.shape[0], a.shape[1] * b.shape[1]))

    def transpose(self, a: Term) -> Term:
        """The transpose."""
        return a if a.scalar else self.make("transpose", a, shape=(a.shape[1], a.shape[0]))

    def inverse(self, a: Term) -> Term:
        """The inverse."""
        if a.scalar:
            return self.divide(number(1), a)
        return self.make("inv", self.square(a), shape=a.shape)

    def mark(self, a: Term, mark: str) -> Term:
        """A transpose ("T"), inverse transpose ("-T") or pseudo-inverse ("+")."""
        if mark != "+":
            return self.transpose(self.inverse(a) if mark == "-T" else a)
        matrix = self.make("lift", a) if a.scalar else a
        return self.array("pinv", matrix, shape=(a.shape[1], a.shape[0]))

    def power(self, a: Term, exponent: Term) -> Term:
        """Any power of a scalar; whole and half powers of a matrix."""
        value = _constant(self.scalar(exponent))
        if value == -1:
            return self.inverse(a)
        if a.scalar:
            return self.make("power", a, exponent)
        if value in (0.5, -0.5):
            root = self.function("sqrt", a)
            return root if value == 0.5 else self.inverse(root)
        return self.make("matrix_power", self.square(a), exponent, shape=a.shape)

    def function(self, name: str, a: Term) -> Term:
        """A named function of one argument."""
        if name == "diag":
            n = self.column(a).shape[0]
            return a if a.scalar else self.make("diag", a, shape=(n, n))
        if name == "vec":
            return a if a.scalar else self.make("vec", a, shape=(a.shape[0] * a.shape[1], ONE))
        if name in ("exp", "sqrt") and not a.scalar:
            return self.make(name + "m", self.square(a), shape=a.shape)
        if name in _OF_SQUARE:
            return a if a.scalar else self.make(name, self.square(a))
        if name in _OF_ANY:
            return self.make("abs" if a.scalar else name, a)
        if name in ("rank", "cond"):
            return self.make(name, self.make("lift", a) if a.scalar else a)
        return self.make("ln" if name == "log" else name, self.scalar(a))

    def block(self, rows: Sequence[Sequence[Term]]) -> Term:
        """A block matrix."""
        if len({len(row) for row in rows}) > 1:
            raise self.error("unreadable")
        if len(rows) == len(rows[0]) == 1:
            return rows[0][0]
        heights = [self._extent(row, 0) for row in rows]
        widths = [self._extent(column, 1) for column in zip(*rows, strict=True)]
        if all(cell.scalar for row in rows for cell in row) and len(rows) > 1 < len(widths):
            heights, widths = [ONE] * len(heights), [ONE] * len(widths)
        cells = [
            self.filled("zeros", (height, width)) if is_zero(cell) else cell
            for row, height in zip(rows, heights, strict=True)
            for cell, width in zip(row, widths, strict=True)
        ]
        shape = self._resolve((Size.joined(heights), Size.joined(widths)))
        return self.make("block", *cells, shape=shape, data=len(widths))

    def _extent(self, cells: Sequence[Term], axis: int) -> Size:
        """The height or width that a line of blocks shares."""
        sized = [cell for cell in cells if not is_zero(cell)]
        for cell in sized[1:]:
            if not self.unify(sized[0].shape[axis], cell.shape[axis]):
                raise self.error("mismatch", sized[0], cell)
        return sized[0].shape[axis] if sized else self.unknown()

    def diagonal(self, blocks: Sequence[Term]) -> Term:
        """A block-diagonal matrix."""
        if len(blocks) > 16:
            raise FormulaError("too_large")
        places = range(len(blocks))
        return self.block([[blocks[i] if i == j else number(0) for j in places] for i in places])

    def derivative(self, body: Term, variable: Term, key: str) -> Term:
        """A gradient, the derivative by a scalar, or the Jacobian of a column by a column."""
        if body.scalar or variable.scalar:
            shape = variable.shape if body.scalar else body.shape
        else:
            shape = (self.column(body).shape[0], self.column(variable).shape[0])
        return self.make("derivative", body, variable, shape=shape, data=key)
