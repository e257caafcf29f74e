"""The symbols of one derivation, and the draws on which its steps are tested."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property

from .declarations import Declaration
from .declarer import Declarer, check_symbol, link_families
from .draws import Draw, Sizes, covering, size_choices
from .errors import FormulaError
from .evaluation import MAX_SIDE, Evaluator
from .sizes import Size
from .table import Table
from .terms import Term

PLAIN_DRAWS = 4
EXTRA_DRAWS = 12
WILD_DRAWS = 48


@contextmanager
def _blame(position: int) -> Iterator[None]:
    try:
        yield
    except FormulaError as error:
        error.index = position
        raise


class Symbols:
    """What a derivation has declared. Make one with `Symbols.parse`."""

    def __init__(self, entries: tuple[Declaration, ...], table: Table) -> None:
        self.entries = entries
        self.table = table

    @classmethod
    def parse(cls, declarations: Sequence[str]) -> "Symbols":
        """Read declarations, each the text after `let`. An error has the position as `index`."""
        table = Table()
        pending, entries = [], []
        for position, text in enumerate(declarations):
            with _blame(position):
                pending.append(Declarer(table, position, text).enter())
        link_families(table)
        for position, finish in enumerate(pending):
            with _blame(position):
                entries.append(finish())
        symbols = cls(tuple(entries), table)
        symbols._validate()
        return symbols

    def _validate(self) -> None:
        """Refuse constraints that cannot be met and definitions that have no value."""
        table = self.table
        for position in range(len(self.entries)) if not self._choices else ():
            so_far = [constraint for constraint in table.constraints if constraint[1] <= position]
            if not size_choices(replace(table, constraints=so_far), small=False):
                with _blame(position):
                    raise FormulaError("impossible")
        for symbol in table.symbols.values():
            with _blame(symbol.position):
                check_symbol(table, symbol)
                if any(
                    s.at(sizes) > MAX_SIDE for s in symbol.shape or () for sizes in self._choices
                ):
                    raise FormulaError("too_large")
        for symbol in table.symbols.values():
            span = symbol.span
            for draw in self.plain_draws if symbol.body and not symbol.parameters else ():
                first, last = (
                    (span.first.at(draw.sizes), span.last.at(draw.sizes)) if span else (0, 0)
                )
                for index in range(first, last + 1):
                    use = Term(
                        "symbol", data=symbol, sizes=(Size.of(index),), place=symbol.name.key
                    )
                    with _blame(symbol.position):
                        Evaluator(table, draw)(use)

    @cached_property
    def _choices(self) -> list[Sizes]:
        return size_choices(self.table, small=False)

    @cached_property
    def _small_choices(self) -> list[Sizes]:
        return size_choices(self.table, small=True) or self._choices

    @cached_property
    def plain_draws(self) -> list[Draw]:
        """The well-conditioned draws on which every relation is tested."""
        cases = covering(self._choices, PLAIN_DRAWS)
        return [Draw(sizes, seed) for seed, sizes in enumerate(cases)]

    @cached_property
    def extra_draws(self) -> list[Draw]:
        """Further draws for inequalities and for what depends on signs: plain, then wild."""
        choices = self._choices
        return [
            Draw(choices[number % len(choices)], 100 + number, wild=number >= EXTRA_DRAWS)
            for number in range(EXTRA_DRAWS + WILD_DRAWS)
        ]

    def small_draw(self, seed: int) -> Draw:
        """A draw that is small enough to show."""
        return Draw(self._small_choices[seed % len(self._small_choices)], seed)
