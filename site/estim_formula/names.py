"""Decorated names such as \\hat{x}_{k|k-1}, in a form where spacing and braces do not matter."""

from dataclasses import dataclass, replace
from functools import cached_property

from .atoms import ACCENTS, FONTS, Atom, Atoms, commands, spell

_LETTERS = commands(
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi "
    "pi rho varrho sigma tau upsilon phi varphi chi psi omega ell "
    "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
INCREMENTS = commands("Delta delta")


@dataclass(frozen=True)
class Name:
    """A letter with its accents and primes, and its scripts."""

    base: str
    sub: Atom | None = None
    sup: Atom | None = None

    @cached_property
    def key(self) -> str:
        """The canonical TeX, by which names are compared."""
        scripts = [script for script in (self.sub, self.sup) if script]
        return self.base + spell(scripts, fonts=False)

    @property
    def stem(self) -> str:
        """What the members of a family share."""
        return replace(self, sub=None).key + "_" * bool(self.sub)

    @property
    def subscript(self) -> Atoms:
        """The atoms of the subscript, if any."""
        return self.sub.args[0] if self.sub else ()


def is_letter(atom: Atom) -> bool:
    """Whether a name can start with `atom`."""
    text = atom.text
    if len(text) == 1:
        return text.isascii() and text.isalpha()
    return text in _LETTERS or text in ACCENTS or text in FONTS


def read_name(atoms: Atoms, position: int, letters: int = 1) -> tuple[Name, int]:
    """The name of so many letters at `position` with all its scripts, and the position after it."""
    base = spell(atoms[position : position + letters])
    position += letters
    sub = sup = None
    while position < len(atoms):
        atom = atoms[position]
        if atom.text == "'" or (atom.text == "^" and spell(atom.args[0]) == r"\prime"):
            if sup:
                break
            base += "'"
        elif atom.text == "_" and not sub:
            sub = atom
        elif atom.text == "^" and not sup:
            sup = atom
        else:
            break
        position += 1
    return Name(base, sub, sup), position


def starts_increment(atoms: Atoms, position: int) -> bool:
    """Whether two letters such as \\Delta t stand at `position`."""
    following = atoms[position + 1 : position + 2]
    return atoms[position].text in INCREMENTS and any(map(is_letter, following))


def whole_name(atoms: Atoms) -> Name | None:
    """The name that `atoms` spell, or None if they are anything else."""
    if not atoms or not is_letter(atoms[0]):
        return None
    name, end = read_name(atoms, 0, 1 + starts_increment(atoms, 0))
    return name if end == len(atoms) else None
