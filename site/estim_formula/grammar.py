"""The LALR grammar of formulas. Its terminals come from `tokens`."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from lark import Lark, Token, Tree
from lark.exceptions import UnexpectedToken
from lark.lexer import Lexer

from .atoms import Atoms, incomplete, unreadable
from .errors import FormulaError
from .table import Table
from .terms import MAX_DEPTH
from .tokens import Tokenizer

# A product is a flat list, since how far an operator reaches depends on what follows it.
GRAMMAR = """
start: sum (RELATION sum)*
sum: SIGN? term (SIGN term)*
?term: product | term AT arg -> at
product: _item+
_item: factor | prefix | TIMES | SLASH | KRON
prefix: FUNCTION exponent? | SERIES | NABLA | DERIVATIVE
?factor: atom
    | factor exponent -> raised
    | factor SUB -> subscripted
    | factor BANG -> factorial
exponent: MARK | POWER arg
arg: ARG sum CLOSE
?atom: NAME -> name
    | NUMBER -> number
    | CALL exponent? OPEN _list CLOSE -> call
    | OPEN _list CLOSE -> brackets
    | ABS sum CLOSE -> absolute
    | NORM sum CLOSE -> norm
    | ANGLE sum COMMA sum CLOSE -> inner
    | MATRIX row (ROW row)* CLOSE -> matrix
    | FRAC arg arg -> fraction
    | BINOM arg arg -> binomial
    | SQRT arg -> root
    | QUOTIENT arg -> quotient
    | INTEGRAL arg arg sum? DIFFERENTIAL -> integral
row: sum (CELL sum)*
_list: sum (COMMA sum)*

%declare RELATION SIGN AT TIMES SLASH KRON FUNCTION SERIES NABLA DERIVATIVE SUB BANG MARK POWER
%declare ARG CLOSE NAME NUMBER CALL OPEN ABS NORM ANGLE COMMA MATRIX ROW CELL FRAC BINOM SQRT
%declare QUOTIENT INTEGRAL DIFFERENTIAL
"""

Node = Tree[Token]


class _Ready(Lexer):
    """Hands Lark tokens that are already made."""

    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, tokens: Any) -> Iterator[Token]:  # type: ignore[override]
        return iter(tokens)


@cache
def _parser() -> Lark:
    return Lark(GRAMMAR, parser="lalr", lexer=_Ready, maybe_placeholders=False)


def parse(tex: str, atoms: Atoms, table: Table) -> Node:
    """The syntax tree of `atoms`, which were scanned from `tex`."""
    tokens: Any = Tokenizer(tex, table).run(atoms)
    try:
        tree = _parser().parse(tokens)
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise incomplete(tex[: atoms[-1].end] if atoms else tex) from None
        raise unreadable(tex, error.token.start_pos or 0) from None
    if _depth(tree) > MAX_DEPTH:
        raise FormulaError("too_large")
    return tree


def _depth(tree: Node) -> int:
    """How deep the tree nests, counting each operator as holding the rest of its product."""
    deepest, waiting = 0, [(tree, 1)]
    while waiting:
        node, depth = waiting.pop()
        deepest = max(deepest, depth)
        for child in node.children:
            if isinstance(child, Tree):
                depth += child.data == "prefix"
                waiting.append((child, depth + 1))
            else:
                depth += child.type == "KRON"
    return deepest


def quote(tex: str, first: Node | Token, last: Node | Token) -> str:
    """The source from the start of `first` to the end of `last`."""
    while isinstance(first, Tree):
        first = first.children[0]
    while isinstance(last, Tree):
        last = last.children[-1]
    text = " ".join(tex[first.start_pos : last.end_pos].split())
    return text + "}" * (text.count("{") - text.count("}"))
