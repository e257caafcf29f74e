"""The table of what a derivation has declared."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from .atoms import spell, split
from .errors import FormulaError
from .names import Name
from .sizes import ZERO, Size, read_size
from .terms import Shape, Term

# Operations that give the variable in their `data` other values than its own.
BINDERS = ("derivative", "integral", "at")


def bound(index: str) -> str:
    """The name under which a running index is kept apart from a size with the same letter."""
    return index + "#"


@dataclass(frozen=True)
class Span:
    """A running index and its first and last value."""

    index: str
    first: Size
    last: Size


@dataclass(eq=False)
class Symbol:
    """A drawn or defined name. With `span` it is a family, and with `parameters` a function.

    `ends` are the symbols, such as x_0, that continue a family beyond its span.
    """

    name: Name
    position: int
    kind: str = "definition"
    shape: Shape | None = None
    rank: Size | None = None
    limits: tuple[float, float] | None = None
    body: Term | None = None
    parameters: tuple[str, ...] = ()
    span: Span | None = None
    ends: list[tuple[Size, "Symbol"]] = field(default_factory=list)

    def member(self, name: Name, indices: Mapping[str, Size]) -> Size | None:
        """The value of this family's index that `name` stands for, if it fits the pattern."""
        if self.span is None or name.stem != self.name.stem:
            return None
        if _separators(name) != _separators(self.name):
            return None
        pattern = _parts(self.name, {self.span.index: Size.of("@")})
        differences = [a - b for a, b in zip(pattern, _parts(name, indices), strict=True)]
        for difference in differences:
            value = difference.root("@")
            if value and all(other.substitute({"@": value}) == ZERO for other in differences):
                return value
        return None


def _separators(name: Name) -> list[str]:
    return [atom.text for atom in name.subscript if atom.text in ("|", ",")]


def _parts(name: Name, indices: Mapping[str, Size]) -> list[Size]:
    runs = list(split(name.subscript, ("|", ",")))
    parts = []
    for run in runs + [()] * (len(_separators(name)) + 1 - len(runs)):
        try:
            parts.append(read_size(run).substitute(indices))
        except FormulaError:
            parts.append(Size.of(f"“{spell(run)}”"))
    return parts


@dataclass
class Table:
    """Symbols by key, the free sizes, sizes defined by others, and sizes that must be >= 0."""

    symbols: dict[str, Symbol] = field(default_factory=dict)
    sizes: list[str] = field(default_factory=list)
    aliases: dict[str, Size] = field(default_factory=dict)
    constraints: list[tuple[Size, int]] = field(default_factory=list)
    _inputs: dict[Symbol, frozenset[str]] = field(default_factory=dict)

    def knows(self, name: Name) -> bool:
        """Whether `name` is declared, or looks like a member of a declared family."""
        key = name.key
        return key in self.sizes or key in self.aliases or bool(self.candidates(name))

    def candidates(self, name: Name) -> list[Symbol]:
        """The symbol called `name`, or else the families that it may belong to."""
        if name.key in self.symbols:
            return [self.symbols[name.key]]
        stem = name.stem
        return [s for s in self.symbols.values() if s.span and s.name.stem == stem]

    def reach(self, terms: Iterable[Term]) -> tuple[list[Symbol], list[Term]]:
        """The symbols that `terms` need, in the order declared, and every term on the way."""
        symbols: set[Symbol] = set()
        found: list[Term] = []
        waiting = list(terms)

        def visit(symbol: Symbol) -> None:
            if symbol not in symbols:
                symbols.add(symbol)
                waiting.extend([symbol.body] if symbol.body else [])
                for _, end in symbol.ends:
                    visit(end)

        while waiting:
            for term in waiting.pop().walk():
                found.append(term)
                if term.op == "symbol":
                    visit(term.data)
        order = {symbol: number for number, symbol in enumerate(self.symbols.values())}
        return sorted(symbols, key=lambda symbol: (symbol.position, order[symbol])), found

    def inputs(self, symbol: Symbol) -> frozenset[str]:
        """The keys of the other symbols on which `symbol` depends, however indirectly."""
        if symbol not in self._inputs:
            symbols, _ = self.reach([Term("symbol", data=symbol)])
            self._inputs[symbol] = frozenset(s.name.key for s in symbols if s is not symbol)
        return self._inputs[symbol]
