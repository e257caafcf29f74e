"""Turn printed atoms into the grammar's tokens.

What a context-free grammar cannot decide is settled here: where a name ends, whether a bar opens
or closes, whether a fraction is a derivative, and where one statement ends and the next begins.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from lark import Token

from .atoms import (
    CLOSING_SIZES,
    GAPS,
    LAYOUTS,
    MAX_NESTING,
    OPENING_SIZES,
    Atom,
    Atoms,
    commands,
    spell,
    split,
    unreadable,
)
from .errors import FormulaError
from .names import Name, is_letter, read_name, starts_increment, whole_name
from .table import Table

RELATIONS = commands("le ge succeq preceq succ prec") | {"=", "<", ">"}
PUNCTUATION = (",", ";", ".", "，", "；", "。")
_FUNCTIONS = ("tr", "det", "ln", "log", "exp", "sin", "cos", "tan", "diag", "rank", "vec")
_FUNCTIONS_BY_TEX = (
    {rf"\{name}": name for name in _FUNCTIONS if name != "vec"}
    | {rf"\mathrm{{{name}}}": name for name in _FUNCTIONS}
    | {rf"\lambda_{{{s}{end}}}": f"eig{end}" for end in ("min", "max") for s in ("", "\\")}
    | {rf"\sigma_{{{s}{end}}}": f"sv{end}" for end in ("min", "max") for s in ("", "\\")}
    | {r"\kappa": "cond", r"\kappa_{2}": "cond", r"\mathrm{cond}": "cond"}
)
_MARKS = {"^{\\T}": "T", "^{T}": "T", "^{-\\T}": "-T", "^{-T}": "-T"}
_MARKS |= {"^{+}": "+", "^{\\dagger}": "+"}
_SIMPLE = {"+": "SIGN", "-": "SIGN", "/": "SLASH", ",": "COMMA", "!": "BANG", "&": "CELL"}
_SIMPLE |= {r"\cdot": "TIMES", r"\times": "TIMES", r"\otimes": "KRON", "\\\\": "ROW"}
_SIMPLE |= dict.fromkeys(RELATIONS, "RELATION")
_FENCES = {
    "(": ("OPEN", ")"),
    "[": ("OPEN", "]"),
    r"\{": ("OPEN", r"\}"),
    "|": ("ABS", "|"),
    r"\|": ("NORM", r"\|"),
    r"\langle": ("ANGLE", r"\rangle"),
    r"\begin{bmatrix}": ("MATRIX", r"\end{bmatrix}"),
    r"\begin{pmatrix}": ("MATRIX", r"\end{pmatrix}"),
}
_BARS = {r"\lvert": "|", r"\rvert": "|", r"\lVert": r"\|", r"\rVert": r"\|"}
_OPERAND_ENDS = ("NAME", "NUMBER", "CLOSE", "MARK", "BANG", "SUB")
_DIFFERENTIALS = ("d", r"\mathrm{d}", r"\partial")


def statements(atoms: Atoms) -> Iterator[Atoms]:
    """Split a step at commas, wide gaps and new rows that start a statement of their own."""
    runs: list[tuple[str, list[Atom]]] = [("", [])]
    depth = 0
    for position, atom in enumerate(atoms):
        text = atom.text
        if text in LAYOUTS or (text == "&" and depth == 0):
            continue
        digit_follows = any(a.text.isdigit() for a in atoms[position + 1 : position + 2])
        if depth == 0 and text in PUNCTUATION and not (text == "." and digit_follows):
            runs.append((",", []))
        elif depth == 0 and (text in GAPS or text == "\\\\"):
            if runs[-1][1]:
                runs.append((text, []))
        else:
            depth += text in ("(", "[", r"\{", r"\langle") or text.startswith(r"\begin")
            depth -= text in (")", "]", r"\}", r"\rangle") or text.startswith(r"\end")
            runs[-1][1].append(atom)
    current: list[Atom] = []
    for separator, run in runs:
        if current and run and (separator == "," or _stands_alone(current, separator, run)):
            yield current
            current = []
        current += run
    yield current


def _stands_alone(before: Atoms, separator: str, run: Atoms) -> bool:
    if not all(any(atom.text in RELATIONS for atom in part) for part in (before, run)):
        return False
    if _SIMPLE.get(before[-1].text, "BANG") != "BANG":
        return False
    return run[0].text not in _SIMPLE or (run[0].text == "-" and separator in GAPS)


class Tokenizer:
    """Collects the tokens of one formula."""

    def __init__(self, tex: str, table: Table) -> None:
        self.tex = tex
        self.table = table
        self.tokens: list[Token] = []
        self.closers: list[str] = []
        self.integrals = 0

    def emit(self, kind: str, atom: Atom, value: Any = None, end: int | None = None) -> None:
        """Add a token that carries `value`."""
        token = Token(kind, atom.text, start_pos=atom.start, end_pos=end or atom.end)
        token.value = atom.text if value is None else value
        self.tokens.append(token)

    def run(self, atoms: Atoms) -> list[Token]:
        """Add the tokens of `atoms`."""
        atoms = [atom for atom in atoms if atom.text not in GAPS]
        position = 0
        while position < len(atoms):
            position = self._next(atoms, position)
        return self.tokens

    def _group(self, atoms: Atoms, owner: Atom) -> None:
        self.emit("ARG", owner)
        self.closers.append("")
        self.run(atoms)
        if self.closers.pop():
            raise unreadable(self.tex, owner.start)
        self.emit("CLOSE", owner)

    def _next(self, atoms: Atoms, position: int) -> int:
        atom = atoms[position]
        text = atom.text
        if text in "0123456789.":
            return self._number(atoms, position)
        if is_letter(atom) or text in _FUNCTIONS_BY_TEX:
            return self._name(atoms, position)
        if text in (r"\sum", r"\prod", r"\int", r"\nabla"):
            return self._operator(atoms, position)
        if text == "|" and self._evaluation_bar(atoms, position):
            return position + 2
        if text == "^":
            self._superscript(atom)
        elif text == "_":
            self.emit("SUB", atom, atom.args[0])
        elif text in (r"\frac", r"\binom", r"\sqrt"):
            if text != r"\frac" or not self._derivative(atom):
                self.emit(text[1:].upper(), atom)
                for arg in atom.args:
                    self._group(arg, atom)
        elif text in _SIMPLE:
            last_row = text == "\\\\" and spell(atoms[position + 1 : position + 2])[:4] == r"\end"
            if not last_row:
                self.emit(_SIMPLE[text], atom)
        else:
            self._fence(atom)
        return position + 1

    def _number(self, atoms: Atoms, position: int) -> int:
        end = position + 1
        while end < len(atoms) and atoms[end].text in "0123456789.":
            end += 1
        digits = spell(atoms[position:end])
        if not re.fullmatch(r"\d{1,15}|\d{0,15}\.\d{1,15}", digits):
            raise unreadable(self.tex, atoms[position].start)
        self.emit("NUMBER", atoms[position], float(digits), atoms[end - 1].end)
        return end

    def _fence(self, atom: Atom) -> None:
        text = _BARS.get(atom.text, atom.text)
        opens = atom.sizing in OPENING_SIZES or atom.text in (r"\lvert", r"\lVert")
        closes = atom.sizing in CLOSING_SIZES or atom.text in (r"\rvert", r"\rVert")
        if self.closers[-1:] == [text] and not opens and self.tokens[-1].type in _OPERAND_ENDS:
            self.closers.pop()
            self.emit("CLOSE", atom)
        elif text in _FENCES and not closes:
            kind, closer = _FENCES[text]
            self.closers.append(closer)
            self.emit(kind, atom)
            if len(self.closers) > MAX_NESTING:
                raise FormulaError("too_large")
        else:
            raise unreadable(self.tex, atom.start)

    def _superscript(self, atom: Atom) -> None:
        mark = _MARKS.get(spell([atom], fonts=False))
        self.emit("MARK" if mark else "POWER", atom, mark)
        if not mark:
            self._group(atom.args[0], atom)

    def _name(self, atoms: Atoms, position: int) -> int:
        atom = atoms[position]
        if self._ends_integral(atoms, position):
            variable, end = read_name(atoms, position + 1)
            self.integrals -= 1
            self.emit("DIFFERENTIAL", atom, variable, atoms[end - 1].end)
            return end
        name, end = read_name(atoms, position)
        if starts_increment(atoms, position):
            longer, after = read_name(atoms, position, 2)
            if self.table.knows(longer) or self.table.knows(replace(longer, sup=None)):
                name, end = longer, after
        power = None
        if name.sup and not self.table.knows(name):
            name, power = replace(name, sup=None), name.sup
        kind, value = "NAME", name
        if name.key in _FUNCTIONS_BY_TEX and name.key not in self.table.symbols:
            kind = "FUNCTION"
        elif any(symbol.parameters for symbol in self.table.candidates(name)):
            kind = "CALL" if spell(atoms[end : end + 1]) == "(" else "NAME"
        payload = _FUNCTIONS_BY_TEX[name.key] if kind == "FUNCTION" else value
        self.emit(kind, atom, payload, atoms[end - 1].end)
        if power:
            self._superscript(power)
        return end

    def _ends_integral(self, atoms: Atoms, position: int) -> bool:
        atom = atoms[position]
        if not self.integrals or spell([atom]) not in _DIFFERENTIALS:
            return False
        if not any(map(is_letter, atoms[position + 1 : position + 2])):
            return False
        spaced = self.tex[: atom.start].rstrip().endswith((r"\,", r"\;"))
        return spaced or not self.table.knows(Name(spell([atom])))

    def _operator(self, atoms: Atoms, position: int) -> int:
        atom = atoms[position]
        scripts, end = read_name(atoms, position)
        below, above = scripts.subscript, scripts.sup.args[0] if scripts.sup else ()
        stop = atoms[end - 1].end
        if scripts.base != atom.text:
            raise unreadable(self.tex, atom.start)
        if atom.text == r"\int":
            self.integrals += 1
            self.emit("INTEGRAL", atom, end=stop)
            self._group(below, scripts.sub or atom)
            self._group(above, scripts.sup or atom)
        elif atom.text == r"\nabla":
            variable = whole_name(below)
            if spell(above) not in ("", "2") or (below and not variable):
                raise unreadable(self.tex, atom.start)
            self.emit("NABLA", atom, [(variable, False)] * (2 if above else 1), stop)
        else:
            self.emit("SERIES", atom, (atom.text[1:], below, above), stop)
        return end

    def _evaluation_bar(self, atoms: Atoms, position: int) -> bool:
        script = atoms[position + 1] if position + 1 < len(atoms) else None
        if not script or script.text != "_":
            return False
        left, *right = split(script.args[0], ("=",))
        variable = whole_name(left)
        if not variable or len(right) != 1:
            return False
        self.emit("AT", atoms[position], variable)
        self._group(right[0], script)
        return True

    def _derivative(self, atom: Atom) -> bool:
        """Read a fraction of differentials as an operator, applied to the rest of its numerator."""
        above, below = atom.args
        sign = spell(above[:1])
        if sign not in _DIFFERENTIALS or spell(below[:1]) != sign:
            return False
        order = 2 if spell(above[1:2]) == "^{2}" else 1
        operand = above[order:]
        variables = []
        for run in list(split(below, (below[0].text,)))[1:]:
            name = whole_name(run)
            if not name:
                return False
            script = spell([name.sup], fonts=False) if name.sup else ""
            if script and not self.table.knows(name):
                if script != "^{2}" and _MARKS.get(script) != "T":
                    return False
                name = replace(name, sup=None)
                variables += [(name, False)] * 2 if script == "^{2}" else [(name, True)]
            else:
                variables.append((name, False))
        if len(variables) != order:
            return False
        if operand and self.table.knows(Name(sign)):
            raise FormulaError("ambiguous", place=self.tex[atom.start : atom.end])
        self.emit("QUOTIENT" if operand else "DERIVATIVE", atom, variables)
        if operand:
            self._group(operand, atom)
        return True
