"""Enter declarations into a table: first every name and size, then each definition in order."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise, product

from .algebra import Algebra
from .atoms import scan, spell, split
from .declarations import Declaration, cut, cut_call, cut_head, cut_span, span_tex
from .errors import FormulaError
from .factors import FORMS, GATHERERS, gather, gathered_tex, take_apart
from .names import Name, whole_name
from .reader import Reader
from .sizes import ONE, Size, read_size
from .table import Span, Symbol, Table
from .terms import SCALAR, Shape, Term, show_shape

_SQUARE = "positive semidefinite symmetric invertible stable orthogonal upper lower diagonal"
_ARITIES = {"matrix": (2,), "orthonormal": (2,), "vector": (1,), "scalar": (0, 2), "integer": (0,)}
_ARITIES |= dict.fromkeys(_SQUARE.split(), (1,))
_KINDS = (
    "matrix(r, c), matrix(r, c, rank=k), orthonormal(r, c), vector(n), scalar, scalar(low, high), "
    "integer, " + ", ".join(f"{kind}(n)" for kind in _SQUARE.split())
)
_COMPARISONS = ("<", ">", r"\le", r"\ge")

SpanText = tuple[str, str, str] | None


class Declarer:
    """Enters the declaration at `position`. `enter` returns the work that needs all the names."""

    def __init__(self, table: Table, position: int, text: str) -> None:
        self.table = table
        self.position = position
        self.text = text.strip()

    def enter(self) -> Callable[[], Declaration]:
        """Register the names and sizes."""
        scan(self.text)
        text, span = cut_span(self.text)
        head, *kind = cut(text, ":")
        if len(kind) == 1 and not kind[0].startswith("="):
            entry = self._drawn(cut(head, ","), kind[0], span)
            return lambda: entry
        head, *body = cut(re.sub("[<>:]=", "", text), "=")
        if len(body) == 1:
            return self._defined(head, body[0], span)
        entry = self._constraint()
        return lambda: entry

    def _require(self, size: Size) -> None:
        self.table.constraints.append((size, self.position))

    def _size(self, text: str) -> Size:
        size = read_size(scan(text)).substitute(self.table.aliases)
        for name in sorted(size.names - set(self.table.sizes)):
            if name in self.table.symbols:
                raise FormulaError("duplicate", name=name)
            self.table.sizes.append(name)
        return size

    def _name(self, text: str) -> Name:
        name = whole_name(scan(text))
        script = spell(name.sup.args[0], fonts=False) if name and name.sup else ""
        if not name or script in ("-1", "T", r"\T", "-T", r"-\T"):
            raise FormulaError("name", place=text)
        return name

    def _span(self, text: tuple[str, str, str]) -> Span:
        span = Span(self._name(text[0]).key, self._size(text[1]), self._size(text[2]))
        self._require(span.last - span.first)
        return span

    def _add(self, text: str, span: SpanText, kind: str = "definition") -> Symbol:
        name, table = self._name(text), self.table
        if name.key in table.symbols or name.key in table.sizes or name.key in table.aliases:
            raise FormulaError("duplicate", name=text)
        symbol = Symbol(name, self.position, kind, span=self._span(span) if span else None)
        if span and not symbol.member(name, {}):
            raise FormulaError("name", place=text)
        table.symbols[name.key] = symbol
        return symbol

    def _constraint(self) -> Declaration:
        tex = self.text.replace(">=", r"\ge ").replace("<=", r"\le ")
        atoms = scan(tex)
        signs = [atom.text for atom in atoms if atom.text in _COMPARISONS]
        if not signs:
            raise FormulaError("declaration", place=self.text)
        sides = [self._size(spell(run)) for run in split(atoms, _COMPARISONS)]
        for sign, (a, b) in zip(signs, pairwise(sides), strict=True):
            difference = a - b if sign in (">", r"\ge") else b - a
            self._require(difference - ONE if sign in "<>" else difference)
        return Declaration("constraint", (), " ".join(tex.split()))

    def _drawn(self, names: list[str], text: str, span: SpanText) -> Declaration:
        kind, arguments, rank_text = cut_call(text)
        refusal = FormulaError("kind", place=text, forms=_KINDS)
        if len(arguments) not in _ARITIES.get(kind, ()) or (rank_text and kind != "matrix"):
            raise refusal
        shape, rank, limits = SCALAR, None, None
        if kind == "integer":
            if span:
                raise refusal
            for name in names:
                self._size(self._name(name).key)
            return Declaration(kind, tuple(names), rf"{', '.join(names)} \in \mathbb{{N}}")
        if kind == "scalar":
            limits = _limits(arguments, refusal) if arguments else None
            home = f"({', '.join(arguments)})" if arguments else r"\mathbb{R}"
        else:
            sizes = [self._size(argument) for argument in arguments]
            shape = (sizes[0], ONE if kind == "vector" else sizes[-1])
            rank = self._size(rank_text) if rank_text else None
            for size in (*sizes, rank or ONE):
                self._require(size - ONE)
            for size in sizes if rank else ():
                self._require(size - (rank or ONE))
            if kind == "orthonormal":
                self._require(sizes[0] - sizes[1])
            sides = [f"({a})" if re.search("[-+]", a) else a for a in arguments]
            extent = arguments[0] if kind == "vector" else rf"{sides[0]} \times {sides[-1]}"
            home = rf"\mathbb{{R}}^{{{extent}}}"
        for name in names:
            symbol = self._add(name, span, kind)
            symbol.shape, symbol.rank, symbol.limits = shape, rank, limits
        tex = rf"{', '.join(names)} \in {home}"
        if rank_text:
            ranks = " = ".join(rf"\operatorname{{rank}} {name}" for name in names)
            kind, tex = "deficient", rf"{tex}, \ {ranks} = {rank_text}"
        return Declaration(kind, tuple(names), tex + span_tex(span))

    def _defined(self, head: str, body: str, span: SpanText) -> Callable[[], Declaration]:
        word, arguments, rank = cut_call(body)
        names = cut(head, ",")
        if word in FORMS and arguments:
            symbols = [self._add(name, span) for name in names]
            sizes = [self._size(argument) for argument in arguments[1:]]
            order = self._size(rank) if rank else None

            def factorise() -> Declaration:
                A = self._read(arguments[0], symbols[0].span)
                algebra = Algebra()
                algebra.place = self.text
                parts, tex = take_apart(algebra, word, names, A, sizes, order, self._require)
                for symbol, part in zip(symbols, parts, strict=True):
                    self._set(symbol, part)
                return Declaration(word, tuple(names), f"{arguments[0]} = {tex}{span_tex(span)}")

            return factorise
        name, parameters = cut_head(head)
        entry = Declaration("definition", (name,), f"{head} = {body}{span_tex(span)}")
        if not span and not parameters and self._alias(name, body):
            return lambda: entry
        symbol = self._add(name, span)
        symbol.parameters = tuple(self._name(parameter).key for parameter in parameters)
        member, over = cut_span(", ".join(arguments)) if word in GATHERERS else (body, None)
        inner = self._span(over) if over else None

        def define() -> Declaration:
            self._declare_parameters(parameters, body, symbol)
            if not (over and inner):
                self._set(symbol, self._read(body, symbol.span))
                return entry
            algebra = Algebra()
            algebra.place = body
            self._set(symbol, gather(algebra, word, self._read(member, symbol.span, inner), inner))
            return replace(
                entry, tex=f"{head} = {gathered_tex(word, member, over)}{span_tex(span)}"
            )

        return define

    def _alias(self, text: str, body: str) -> bool:
        """Enter a definition such as p = n + m as a size, if it is made of sizes alone."""
        try:
            size = read_size(scan(body)).substitute(self.table.aliases)
        except FormulaError:
            return False
        name = self._name(text)
        if not size.names <= set(self.table.sizes) or self.table.knows(name):
            return False
        self.table.aliases[name.key] = size
        return True

    def _read(self, tex: str, *spans: Span | None) -> Term:
        reader = Reader(tex, self.table)
        for span in filter(None, spans):
            reader.scope.enter(span.index)
        return reader.algebra.finish(reader.expression(scan(tex)))

    def _set(self, symbol: Symbol, body: Term) -> None:
        symbol.body, symbol.shape = body, body.shape

    def _declare_parameters(self, parameters: list[str], body: str, function: Symbol) -> None:
        """Declare each new parameter with the one shape for which `body` makes sense."""
        if len(set(function.parameters)) < len(parameters):
            raise FormulaError("duplicate", name=parameters[-1])
        new = []
        for text, key in zip(parameters, function.parameters, strict=True):
            symbol = self.table.symbols.get(key)
            if symbol is None:
                new.append(self._add(text, None, "matrix"))
            elif symbol.span or symbol.parameters or not symbol.shape:
                raise FormulaError("parameter", name=text)
        if not new:
            return
        sides = {side for s in self.table.symbols.values() for side in s.shape or ()} | {ONE}
        shapes: list[Shape] = [(a, b) for a in sides for b in sides]
        fitting = []
        for choice in product(shapes, repeat=len(new)) if len(shapes) ** len(new) < 300 else ():
            for symbol, shape in zip(new, choice, strict=True):
                symbol.shape = shape
            try:
                fitting.append((choice, self._read(body, function.span).scalar))
            except FormulaError as error:
                if error.code in ("undeclared", "incomplete"):
                    raise
        # A cost such as (z - Hx)^T (z - Hx) may also fit a matrix x; the scalar reading is meant.
        fitting = [fit for fit in fitting if fit[1]] or fitting
        if len(fitting) != 1:
            raise FormulaError("parameter", name=new[0].name.key)
        for symbol, shape in zip(new, fitting[0][0], strict=True):
            symbol.shape = shape


def _limits(arguments: list[str], refusal: FormulaError) -> tuple[float, float]:
    try:
        low, high = map(float, arguments)
    except ValueError:
        raise refusal from None
    if not -math.inf < low < high < math.inf:
        raise refusal
    return low, high


def link_families(table: Table) -> None:
    """Let symbols such as x_0 continue the families whose pattern they fit."""
    for family, symbol in product(table.symbols.values(), repeat=2):
        index = None if symbol.span else family.member(symbol.name, table.aliases)
        if index and index.names <= set(table.sizes):
            family.ends.append((index, symbol))


def check_symbol(table: Table, symbol: Symbol) -> None:
    """Refuse a name that hides a power of another, and a family whose ends have other shapes."""
    name = symbol.name
    power = name.sup and re.fullmatch(r"-?[\d/]+", spell(name.sup.args[0]))
    if power and replace(name, sup=None).key in table.symbols:
        raise FormulaError("name", place=name.key)
    for _, end in symbol.ends:
        if end.shape != symbol.shape or end.parameters != symbol.parameters:
            left, right = (show_shape(s.shape or SCALAR) for s in (symbol, end))
            raise FormulaError(
                "mismatch", place=f"{name.key}, {end.name.key}", left=left, right=right
            )
