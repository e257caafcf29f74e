"""Formulas once they are understood: operations with symbolic shapes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from .errors import FormulaError
from .sizes import ONE, Size

Shape = tuple[Size, Size]
SCALAR: Shape = (ONE, ONE)
MAX_DEPTH = 80


@dataclass(eq=False)
class Term:
    """An operation on terms. One of shape 1 x 1 is a float, and any other a 2-D array.

    `sizes` are the integers that the operation needs, `data` is whatever else it needs, and
    `place` is the source to quote if it fails.
    """

    op: str
    args: tuple["Term", ...] = ()
    shape: Shape = SCALAR
    data: Any = None
    sizes: tuple[Size, ...] = ()
    place: str = ""
    depth: int = field(init=False)

    def __post_init__(self) -> None:
        self.depth = 1 + max([arg.depth for arg in self.args], default=0)
        if self.depth > MAX_DEPTH:
            raise FormulaError("too_large")

    @property
    def scalar(self) -> bool:
        """Whether the shape is 1 x 1 for all sizes."""
        return self.shape == SCALAR

    def walk(self) -> Iterator["Term"]:
        """This term and all below it."""
        waiting = [self]
        while waiting:
            term = waiting.pop()
            yield term
            waiting += term.args


@dataclass(frozen=True)
class Relation:
    """Two sides and the sign between them, in its canonical TeX."""

    sign: str
    left: Term
    right: Term
    place: str

    @property
    def strict(self) -> bool:
        """Whether equality is excluded."""
        return self.sign in ("<", ">", r"\prec", r"\succ")

    @property
    def ascending(self) -> bool:
        """Whether the left side is said to be the smaller."""
        return self.sign in ("<", r"\le", r"\prec", r"\preceq")


def show_shape(shape: Shape, times: str = " × ") -> str:
    """A shape as text, with ? for a size that is not known yet."""
    texts = [size.show(lambda name: "?" if name[0] == "?" else name) for size in shape]
    return times.join(
        f"({text})" if len(size.terms) > 1 else text
        for size, text in zip(shape, texts, strict=True)
    )
