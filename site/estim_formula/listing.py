"""Write a step as NumPy code for the reader. The checker itself never runs this code."""

import keyword
import re
from collections.abc import Sequence
from typing import Any

from .draws import Draw
from .sizes import ONE, ZERO, Size
from .spellings import IMPORTS, TEMPLATES, identifier
from .table import BINDERS, Symbol, Table, bound
from .terms import Relation, Term

SUM, PRODUCT, POWER, ATOM = range(4)
# The sign, its level, and the least level that each operand may have without brackets.
_INFIX = {
    "add": (" + ", SUM, SUM, SUM),
    "subtract": (" - ", SUM, SUM, PRODUCT),
    "scale": (" * ", PRODUCT, PRODUCT, PRODUCT),
    "matmul": (" @ ", PRODUCT, PRODUCT, POWER),
    "divide": (" / ", PRODUCT, PRODUCT, POWER),
    "power": (" ** ", POWER, ATOM, ATOM),
}
_GATHERERS = {"stack": "np.vstack", "join": "np.hstack", "block_diagonal": "block_diagonal"}
_RESERVED = {"np", "abs", "sum", "range", "round", "left", "right", *keyword.kwlist}


class Listing:
    """The code for some relations, and the `inputs` and `sizes` that it expects beside `np`.

    A relation's tolerance is None where the usual one will do.
    """

    def __init__(
        self,
        table: Table,
        relations: Sequence[Relation],
        draw: Draw,
        tolerances: Sequence[float | None],
    ) -> None:
        self.table = table
        self.draw = draw
        self.inputs: dict[str, Any] = {}
        self._names: dict[str, str] = {}
        self._local: frozenset[str] = frozenset()
        self.sizes = {self._name(name): value for name, value in draw.sizes.items()}
        symbols, terms = table.reach(side for r in relations for side in (r.left, r.right))
        self._varied = {term.data for term in terms if term.op in BINDERS}
        self._varied |= {key for symbol in symbols for key in symbol.parameters}
        for symbol in symbols:
            self._name(symbol.name.key, symbol.name.stem if symbol.span else None)
        # Drawn symbols and families come first, since a definition may precede them.
        symbols.sort(key=lambda symbol: bool(symbol.body and not symbol.span))
        lines = [line for symbol in symbols for line in self._declare(symbol)]
        self._local = frozenset()
        lines.append(" and ".join(map(self._relation, relations, tolerances)))
        words = set(re.findall(r"(?<![.\w])\w+", "\n".join(lines)))
        imports = [
            f"from {module} import {', '.join(sorted(names & words))}"
            for module, names in IMPORTS.items()
            if names & words
        ]
        self.code = "\n".join(imports + lines)

    def _name(self, key: str, like: str | None = None) -> str:
        if key not in self._names:
            name = identifier(like or key)
            taken = _RESERVED.union(self._names.values(), *IMPORTS.values())
            if name in taken and like:
                name = identifier(key)
            while name in taken:
                name += "_"
            self._names[key] = name
        return self._names[key]

    def _size(self, size: Size) -> str:
        return size.show(self._name, " * ")

    def _extras(self, symbol: Symbol) -> list[str]:
        """The varied symbols on which a definition depends. They become its arguments."""
        return sorted((self.table.inputs(symbol) & self._varied) - set(symbol.parameters))

    def _callee(self, symbol: Symbol) -> str:
        key = symbol.name.key
        return self._name(key + " of") if key in self._varied else self._name(key)

    def _declare(self, symbol: Symbol) -> list[str]:
        name, span, sizes = self._name(symbol.name.key), symbol.span, self.draw.sizes
        index = self._name(bound(span.index)) if span else ""
        keys = [*symbol.parameters, *self._extras(symbol)]
        self._local = frozenset(keys)
        if symbol.body:
            value = self._code(symbol.body)
        elif span:
            members = {}
            for i in range(span.first.at(sizes), span.last.at(sizes) + 1):
                members[i] = self._name(f"{symbol.name.key} {i}", f"{name}_{i}")
                self.inputs[members[i]] = self.draw.value(symbol, i)
            value = "{" + ", ".join(f"{i}: {member}" for i, member in members.items()) + "}"
            if not symbol.ends:
                return [f"{name} = {value}"]
            value += f"[{index}]"
        else:
            self.inputs[name] = self.draw.value(symbol)
            return []
        if not span and not keys:
            return [f"{name} = {value}"]
        for place, end in symbol.ends:
            if span and not span.first.at(sizes) <= place.at(sizes) <= span.last.at(sizes):
                start = self._use(end, [], [self._name(key) for key in end.parameters])
                value = f"{start} if {index} == {self._size(place)} else {value}"
        parameters = ", ".join(filter(None, [index, *map(self._name, keys)]))
        cached = ["@cache"] if symbol.ends and symbol.body and not keys else []
        return [*cached, f"def {self._callee(symbol)}({parameters}): return {value}"]

    def _use(self, symbol: Symbol, index: list[str], arguments: list[str]) -> str:
        key = symbol.name.key
        if key in self._local:
            return self._name(key)
        if symbol.span and not symbol.body and not symbol.ends:
            return f"{self._name(key)}[{index[0]}]"
        extras = [self._use(self.table.symbols[other], [], []) for other in self._extras(symbol)]
        everything = index + arguments + extras
        return f"{self._callee(symbol)}({', '.join(everything)})" if everything else self._name(key)

    def _code(self, term: Term, least: int = SUM) -> str:
        text, level = self._write(term)
        return text if level >= least else f"({text})"

    def _write(self, term: Term) -> tuple[str, int]:
        op, args = term.op, term.args
        sizes = [self._size(size) for size in term.sizes]
        if op in _INFIX:
            sign, level, left, right = _INFIX[op]
            return self._code(args[0], left) + sign + self._code(args[1], right), level
        if op == "negate":
            return "-" + self._code(args[0], PRODUCT), PRODUCT
        if op == "size":
            return sizes[0], ATOM if sizes[0].isidentifier() else SUM
        if op in BINDERS:
            return self._binder(term), ATOM
        if op in ("sum", "prod") or op in _GATHERERS:
            return self._series(term), ATOM
        if op in TEMPLATES:
            template = TEMPLATES[op]
            least = ATOM if template.startswith("{0}") else SUM
            return template.format(*(self._code(arg, least) for arg in args), *sizes), ATOM
        return self._leaf(term, sizes), ATOM

    def _leaf(self, term: Term, sizes: list[str]) -> str:
        if term.op == "number":
            return repr(float(term.data)).removesuffix(".0")
        if term.op == "variable":
            return self._name(term.data)
        if term.op == "entry":
            row, column = (self._size(size - ONE) for size in term.sizes)
            return f"{self._code(term.args[0], ATOM)}[{row}, {column}]"
        args = [self._code(arg) for arg in term.args]
        if term.op == "symbol":
            return self._use(term.data, sizes, args)
        if term.op == "matrix_power":
            whole = all(
                t.op in ("size", "add", "subtract", "negate")
                or (t.op == "number" and t.data % 1 == 0)
                for t in term.args[1].walk()
            )
            return f"matrix_power({args[0]}, {args[1] if whole else f'round({args[1]})'})"
        rows = [", ".join(args[at : at + term.data]) for at in range(0, len(args), term.data)]
        return "np.block([[" + "], [".join(rows) + "]])"

    def _binder(self, term: Term) -> str:
        others = ", ".join(self._code(arg) for arg in term.args[1:])
        outside = self._local
        self._local |= {term.data}
        function = f"lambda {self._name(term.data)}: {self._code(term.args[0])}"
        self._local = outside
        return f"({function})({others})" if term.op == "at" else f"{term.op}({function}, {others})"

    def _series(self, term: Term) -> str:
        first, last = term.sizes
        limits = [self._size(first)] * (first != ZERO) + [self._size(last + ONE)]
        loop = (
            f"{self._code(term.args[0])} for {self._name(term.data)} in range({', '.join(limits)})"
        )
        if term.op in _GATHERERS:
            return f"{_GATHERERS[term.op]}([{loop}])"
        if term.scalar:
            return f"{term.op}({loop})"
        rows, columns = map(self._size, term.shape)
        if term.op == "sum":
            return f"sum(({loop}), np.zeros(({rows}, {columns})))"
        return f"reduce(np.matmul, [{loop}], np.eye({rows}))"

    def _relation(self, relation: Relation, tolerance: float | None) -> str:
        left, right = (
            "0" if side.op == "zeros" and other.op != "zeros" else self._code(side)
            for side, other in ((relation.left, relation.right), (relation.right, relation.left))
        )
        slack = f"{tolerance or 1e-9:.0e}".replace("e-0", "e-")
        if relation.sign == "=":
            return f"np.allclose({left}, {right}{f', rtol=0, atol={slack}' if tolerance else ''})"
        strict, smaller = relation.strict, relation.ascending
        if relation.left.scalar:
            comparison = ("<" if smaller else ">") + "=" * (not strict)
            return f"{left} {comparison} {right} {'-' if smaller == strict else '+'} {slack}"
        sides = [("left", left), ("right", right)][:: -1 if smaller else 1]
        difference = " - ".join(
            "0" if code == "0" else f"({name} := {code})" for name, code in sides
        )
        names = ", ".join(name for name, code in sides if code != "0")
        limit = f"> {slack}" if strict else f">= -{slack}"
        return (
            f"eigvalsh({difference.removesuffix(' - 0')}).min() {limit} and is_symmetric({names})"
        )
