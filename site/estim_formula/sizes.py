"""Sizes and indices as polynomials in named integers, such as N - n or 2 n m."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from math import prod

from .atoms import Atoms, spell
from .errors import FormulaError
from .names import is_letter, read_name

Monomial = tuple[str, ...]


@dataclass(frozen=True)
class Size:
    """An integer polynomial. `parts` remembers the partition of a block matrix."""

    terms: tuple[tuple[Monomial, int], ...]
    parts: tuple["Size", ...] = field(default=(), compare=False)

    @staticmethod
    def of(value: int | str) -> "Size":
        """A constant, or one named integer."""
        return Size.collect([((value,), 1) if isinstance(value, str) else ((), value)])

    @staticmethod
    def collect(terms: Iterable[tuple[Monomial, int]]) -> "Size":
        """The sum of the given terms."""
        total: dict[Monomial, int] = {}
        for monomial, factor in terms:
            total[monomial] = total.get(monomial, 0) + factor
        if len(total) > 32 or any(len(m) > 8 or abs(f) > 10**6 for m, f in total.items()):
            raise FormulaError("too_large")
        return Size(tuple(sorted(term for term in total.items() if term[1])))

    @staticmethod
    def joined(parts: Iterable["Size"]) -> "Size":
        """The size of blocks laid end to end."""
        parts = tuple(parts)
        return Size(sum(parts, ZERO).terms, parts)

    def __add__(self, other: "Size") -> "Size":
        return Size.collect(self.terms + other.terms)

    def __sub__(self, other: "Size") -> "Size":
        return Size.collect(self.terms + tuple((m, -factor) for m, factor in other.terms))

    def __mul__(self, other: "Size") -> "Size":
        return Size.collect(
            (tuple(sorted(m + n)), a * b) for m, a in self.terms for n, b in other.terms
        )

    @property
    def names(self) -> set[str]:
        """The named integers that occur."""
        return {name for monomial, _ in self.terms for name in monomial}

    def at(self, values: Mapping[str, int]) -> int:
        """The value for the given integers."""
        return sum(factor * prod([values[name] for name in m]) for m, factor in self.terms)

    def substitute(self, values: Mapping[str, "Size"]) -> "Size":
        """The polynomial with some names replaced."""
        if not values or self.names.isdisjoint(values):
            return self
        total = ZERO
        for monomial, factor in self.terms:
            term = Size.of(factor)
            for name in monomial:
                term *= values.get(name, Size.of(name))
            total += term
        return Size(total.terms, self.parts)

    def root(self, name: str) -> "Size | None":
        """What to put for `name` to make this zero, if plain division finds it."""
        holding = [(m, factor) for m, factor in self.terms if name in m]
        if len(holding) != 1 or holding[0][0].count(name) != 1:
            return None
        divisor, scale = holding[0]
        quotient = []
        for monomial, factor in self.terms:
            if name in monomial:
                continue
            rest = [*monomial, name]
            for other in divisor:
                if other not in rest or factor % scale:
                    return None
                rest.remove(other)
            quotient.append((tuple(rest), -factor // scale))
        return Size.collect(quotient)

    def show(self, rename: Callable[[str], str] = str, times: str = " ") -> str:
        """The polynomial as text, positive terms first."""
        text = ""
        for monomial, factor in sorted(self.terms, key=lambda term: (term[1] < 0, not term[0])):
            number = [str(abs(factor))] if abs(factor) != 1 or not monomial else []
            sign = (" - " if text else "-") if factor < 0 else (" + " if text else "")
            text += sign + times.join([*number, *map(rename, monomial)])
        return text or "0"


ZERO = Size.of(0)
ONE = Size.of(1)


def read_size(atoms: Atoms) -> Size:
    """Read sums and products of whole numbers and names."""
    refusal = FormulaError("unreadable", place=spell(atoms))
    outer: list[tuple[Size, Size]] = []
    total, term, expecting, position = ZERO, ONE, True, 0
    while position < len(atoms):
        text = atoms[position].text
        end = position + 1
        if text in ("+", "-"):
            total += ZERO if expecting else term
            term = (term if expecting else ONE) * Size.of(1 if text == "+" else -1)
        elif text == "(":
            outer.append((total, term))
            total, term = ZERO, ONE
        elif text == ")" and outer and not expecting:
            inside = total + term
            total, term = outer.pop()
            term *= inside
        elif text in "0123456789":
            while end < len(atoms) and atoms[end].text in "0123456789":
                end += 1
            term *= Size.of(int(spell(atoms[position:end])))
        elif is_letter(atoms[position]):
            name, end = read_name(atoms, position)
            if name.sup:
                raise refusal
            term *= Size.of(name.key)
        else:
            raise refusal
        expecting = text in ("+", "-", "(")
        position = end
    if expecting or outer:
        raise refusal
    return total + term
