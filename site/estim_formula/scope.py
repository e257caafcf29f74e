"""Find what a name means at some point of a formula."""

from .algebra import Algebra, number
from .atoms import Atoms, spell, split
from .errors import FormulaError
from .names import Name, whole_name
from .sizes import ONE, Size, read_size
from .table import Span, Symbol, Table, bound
from .terms import Term

_ONES = (r"\mathbf{1}", r"\boldsymbol{1}")
_ZEROS = (r"\mathbf{0}", r"\boldsymbol{0}")


class Scope:
    """The declared symbols, and the indices and integration variables now running."""

    def __init__(self, table: Table, algebra: Algebra) -> None:
        self.table = table
        self.algebra = algebra
        self.indices: dict[str, Size] = {}
        self.variables: list[str] = []

    def enter(self, index: str) -> None:
        """Start a running index. The caller restores `indices` when it ends."""
        self.indices = self.indices | {index: Size.of(bound(index))}

    def _undeclared(self, name: str) -> FormulaError:
        return FormulaError("undeclared", place=self.algebra.place, name=name)

    def _declared(self, size: Size) -> Size:
        size = size.substitute(self.table.aliases)
        for name in sorted(size.names - {*self.table.sizes, *map(bound, self.indices)}):
            raise self._undeclared(name)
        return size

    def size(self, atoms: Atoms) -> Size:
        """A dimension, which no running index may change."""
        return self._declared(read_size(atoms))

    def index(self, atoms: Atoms) -> Size:
        """An integer made of sizes and running indices."""
        return self._declared(read_size(atoms).substitute(self.indices))

    def span(self, below: Atoms, above: Atoms) -> Span:
        """The limits of a sum. Without any, those of the families declared with that index."""
        left, *first = split(below, ("=",))
        name = whole_name(left)
        if name and len(first) == 1 and above:
            return Span(name.key, self.index(first[0]), self.index(above))
        spans = {s.span for s in self.table.symbols.values() if s.span}
        fitting = [span for span in spans if name and span.index == name.key]
        if first or above or len(fitting) != 1:
            raise self.algebra.error("unreadable")
        return fitting[0]

    def variable(self, name: Name | None) -> Term:
        """The present value of a symbol that is about to be varied."""
        symbol = self.table.symbols.get(name.key) if name else None
        plain = symbol and not symbol.span and not symbol.parameters
        term = self.meaning(name) if name and (plain or name.key in self.variables) else None
        if not term or term.op == "size" or term.sizes or term.args:
            raise self.algebra.error("variable")
        return term

    def meaning(self, name: Name, arguments: list[Term] | None = None) -> Term:
        """The term for `name`, called with `arguments` if it is a function."""
        algebra, table, key = self.algebra, self.table, name.key
        if key in self.indices:
            return algebra.make("size", sizes=(self.indices[key],))
        if key in self.variables and key not in table.symbols:
            return algebra.make("variable", data=key)
        if key in table.sizes or key in table.aliases:
            return algebra.make("size", sizes=(self._declared(Size.of(key)),))
        running = [atom.text for atom in name.subscript if atom.text in self.indices]
        symbol = table.symbols.get(key)
        if symbol and not symbol.span and not running:
            return self._use(symbol, (), arguments)
        for family in table.symbols.values():
            if index := family.member(name, self.indices):
                return self._use(family, (self._declared(index),), arguments)
        if symbol:
            raise FormulaError("not_family", place=algebra.place, index=running[0])
        return self._standard(name)

    def _use(self, symbol: Symbol, index: tuple[Size, ...], arguments: list[Term] | None) -> Term:
        algebra = self.algebra
        shape = symbol.shape or next((end.shape for _, end in symbol.ends if end.shape), None)
        if shape is None:
            raise algebra.error("too_early")
        own = [self._use(self.table.symbols[key], (), None) for key in symbol.parameters]
        if arguments is not None:
            if len(arguments) != len(own):
                raise FormulaError("arguments", place=algebra.place, count=str(len(own)))
            own = [algebra.alike(*pair)[0] for pair in zip(arguments, own, strict=True)]
        return algebra.make("symbol", *own, shape=shape, data=symbol, sizes=index)

    def _standard(self, name: Name) -> Term:
        """A name that needs no declaration: a constant, or an entry of a declared array."""
        algebra = self.algebra
        if name.key == r"\pi":
            return algebra.make("pi")
        if name.base in _ZEROS:
            return self.zeros(name.subscript) if name.sub else number(0)
        whole = self.table.symbols.get(Name(name.base, None, name.sup).key)
        if name.base in _ONES or (name.base == "I" and not whole):
            n = self.size(name.subscript) if name.sub else algebra.unknown()
            return algebra.filled(*(("eye", (n, n)) if name.base == "I" else ("ones", (n, ONE))))
        if whole and name.sub:
            array = self._use(whole, (), None)
            try:
                return self.entry(array, name.subscript)
            except FormulaError:
                pass
        raise self._undeclared(name.key)

    def zeros(self, subscript: Atoms) -> Term:
        """The zero matrix with a subscript such as n \\times m."""
        sizes = [self.size(run) for run in split(subscript, (r"\times",))]
        if len(sizes) != 2:
            raise self.algebra.error("unknown_size")
        return self.algebra.filled("zeros", (sizes[0], sizes[1]))

    def entry(self, array: Term, subscript: Atoms) -> Term:
        """An entry of a vector or matrix, counted from 1."""
        runs = list(split(subscript, (",",)))
        vector = array.shape[1] == ONE
        if not vector and len(runs) == 1 and len(subscript) == 2:
            runs = [subscript[:1], subscript[1:]]
        if array.scalar or len(runs) != 2 - vector or spell(subscript) == "0":
            raise self.algebra.error("unreadable")
        indices = [*map(self.index, runs), ONE]
        return self.algebra.make("entry", array, sizes=tuple(indices[:2]))
