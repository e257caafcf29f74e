"""Reduce TeX to what is printed: atoms with their arguments, without spacing, colour or sizing.

Braces that print nothing group nothing, so `{a + b} c` and `\\est{a + b} c` are `a + b c`.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .errors import FormulaError

MAX_LENGTH = 4000
MAX_NESTING = 24

PIECE = re.compile(
    r"\\(?:begin|end)\s*\{[a-zA-Z*]+\}|\\\\(?:\[[-\d.]+[a-z]{2}\])?|\\[a-zA-Z]+|\\.|\S", re.DOTALL
)


def commands(names: str) -> frozenset[str]:
    """The commands with the given space-separated names."""
    return frozenset("\\" + name for name in names.split())


ACCENTS = commands("hat tilde bar dot ddot check breve vec underline")
FONTS = commands("mathrm mathbf mathcal mathsf mathit mathbb mathscr mathfrak boldsymbol")
SPACES = commands(", ; : ! > thinspace enspace displaystyle textstyle limits nolimits") | {"~"}
SPACES |= commands("nonumber notag") | {"\\ ", "\\\n"}
GAPS = commands("quad qquad")
LAYOUTS = frozenset(
    f"\\{edge}{{{name}}}" for edge in ("begin", "end") for name in ("aligned", "gathered", "split")
)
OPENING_SIZES = commands("left bigl Bigl biggl Biggl")
CLOSING_SIZES = commands("right bigr Bigr biggr Biggr")
_SIZES = OPENING_SIZES | CLOSING_SIZES | commands("big Big bigg Bigg middle")
_TRANSPARENT = commands("truth meas est pred gain resid alt boxed mathop smash")
_LABELLED = commands("underbrace overbrace")
_HIDDEN = commands("color textcolor tag label phantom hphantom vphantom hspace")
_ARITY = dict.fromkeys(ACCENTS | FONTS | {"^", "_", r"\sqrt"}, 1) | {r"\frac": 2, r"\binom": 2}
_SPELLINGS = {
    r"\frac": "tfrac dfrac",
    r"\binom": "tbinom dbinom",
    r"\hat": "widehat",
    r"\tilde": "widetilde",
    r"\bar": "overline",
    r"\mathrm": "text textrm operatorname",
    r"\boldsymbol": "bm",
    r"\le": "leq leqslant",
    r"\ge": "geq geqslant",
    r"\|": "Vert",
    r"\T": "top intercal",
    "|": "mid vert",
    "*": "ast",
    "<": "lt",
    ">": "gt",
    "[": "lbrack",
    "]": "rbrack",
    r"\{": "lbrace",
    r"\}": "rbrace",
}
_CANONICAL = {other: text for text, others in _SPELLINGS.items() for other in commands(others)}


@dataclass(frozen=True)
class Atom:
    """A character or command, its arguments, and where it stands in the source."""

    text: str
    start: int
    end: int
    args: tuple[tuple["Atom", ...], ...] = ()
    sizing: str = ""


Atoms = Sequence[Atom]


def pieces(tex: str) -> list[Atom]:
    """The characters and commands of `tex`, each in its canonical spelling."""
    found = []
    for match in PIECE.finditer(tex):
        text = match.group()
        if text.startswith("\\\\"):
            text = "\\\\"
        elif text.endswith("}"):
            text = "".join(text.split())
        found.append(Atom(_CANONICAL.get(text, text), match.start(), match.end()))
    return found


def spell(atoms: Atoms, *, fonts: bool = True) -> str:
    """Canonical TeX for `atoms`; without `fonts`, upright and italic letters are the same."""
    parts = []
    for atom in atoms:
        if not fonts and atom.text in (r"\mathrm", r"\mathsf"):
            parts.append(spell(atom.args[0], fonts=False))
        elif atom.args:
            parts.append(atom.text + "".join(f"{{{spell(a, fonts=fonts)}}}" for a in atom.args))
        else:
            parts.append(atom.text + " " * (len(atom.text) > 1))
    return "".join(parts).strip()


def split(atoms: Atoms, separators: Sequence[str]) -> Iterator[Atoms]:
    """The runs of `atoms` between separators that stand outside all brackets."""
    depth = begin = 0
    for position, atom in enumerate(atoms):
        depth += (atom.text in ("(", "[")) - (atom.text in (")", "]"))
        if depth == 0 and atom.text in separators:
            yield atoms[begin:position]
            begin = position + 1
    yield atoms[begin:]


def unreadable(tex: str, start: int) -> FormulaError:
    """The error that quotes `tex` from `start` on."""
    rest = " ".join(tex[start:].split())
    return FormulaError("unreadable", place=rest[:40] + "…" * (len(rest) > 40))


def incomplete(tex: str) -> FormulaError:
    """The error for a formula that ends too soon."""
    return FormulaError("incomplete", place=" ".join(tex.split())[-40:])


def scan(tex: str) -> list[Atom]:
    """The printed atoms of `tex`."""
    if len(tex) > MAX_LENGTH:
        raise FormulaError("too_large")
    waiting = [piece for piece in reversed(pieces(tex)) if piece.text not in SPACES]
    consumed = 0

    def take() -> Atom:
        nonlocal consumed
        if not waiting:
            raise incomplete(tex)
        consumed = waiting[-1].end
        return waiting.pop()

    def unit(depth: int) -> list[Atom]:
        if depth > MAX_NESTING:
            raise FormulaError("too_large")
        piece = take()
        text = piece.text
        if text == "{":
            inside = []
            while not waiting or waiting[-1].text != "}":
                inside += unit(depth + 1)
            take()
            return inside
        if text == "}" or (text == r"\sqrt" and waiting and waiting[-1].text == "["):
            raise unreadable(tex, piece.start)
        if text in _SIZES:
            fence = take()
            if fence.text in ("{", "}") or fence.text in _ARITY:
                raise unreadable(tex, piece.start)
            return [] if fence.text == "." else [Atom(fence.text, piece.start, fence.end, (), text)]
        if text in _HIDDEN:
            unit(depth + 1)
            return unit(depth + 1) if text == r"\textcolor" else []
        if text in _TRANSPARENT or text in _LABELLED:
            inside = unit(depth + 1)
            if text in _LABELLED and waiting:
                label = "_" if text == r"\underbrace" else "^"
                if waiting[-1].text == label:
                    unit(depth + 1)
            return inside
        if text in _ARITY:
            args = tuple(tuple(unit(depth + 1)) for _ in range(_ARITY[text]))
            return [Atom(text, piece.start, consumed, args)]
        return [] if text in (r"\rm", r"\sf") else [piece]

    atoms = []
    while waiting:
        atoms += unit(0)
    return atoms
