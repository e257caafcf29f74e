"""Take the text of a declaration apart, and typeset it for the reader."""

import re
from dataclasses import dataclass

from .atoms import PIECE, pieces
from .errors import FormulaError
from .wording import DESCRIPTIONS, choose

_SPAN = re.compile(r"(.*?),?\s+for\s+(\S+?)\s*=\s*(.+?)\s*\.\.\.?\s*(.+)", re.DOTALL)
_CALL = re.compile(r"([a-z]+)\s*(?:\((.*)\))?", re.DOTALL)


@dataclass(frozen=True)
class Declaration:
    """One declaration as the reader sees it: its kind, the names it brings in, and its TeX."""

    kind: str
    names: tuple[str, ...]
    tex: str

    def describe(self, lang: str) -> str:
        """A few words in "en" or "zh" for what the TeX leaves unsaid; none for a definition."""
        return choose(DESCRIPTIONS[self.kind], lang)


def cut(text: str, separators: str) -> list[str]:
    """Split `text` at the separating characters that stand outside all brackets."""
    parts, depth, begin = [], 0, 0
    for match in PIECE.finditer(text):
        piece = match.group()
        depth += (piece in ("(", "[", "{")) - (piece in (")", "]", "}"))
        if depth == 0 and piece in separators:
            parts.append(text[begin : match.start()].strip())
            begin = match.end()
    return [*parts, text[begin:].strip()]


def cut_span(text: str) -> tuple[str, tuple[str, str, str] | None]:
    """Take "for i = 1..N" off the end of `text`, as (index, first, last)."""
    match = _SPAN.fullmatch(text)
    if not match or match[1].count("(") != match[1].count(")"):
        return text, None
    return match[1], (match[2], match[3], match[4])


def cut_call(text: str) -> tuple[str, list[str], str | None]:
    """Read "word(a, b, rank=k)" as the word, its arguments and the rank. Other text has no word."""
    match = _CALL.fullmatch(text)
    if not match:
        return "", [], None
    arguments = cut(match[2], ",") if match[2] else []
    rank = re.fullmatch(r"rank\s*=(.*)", arguments[-1]) if arguments else None
    return match[1], arguments[: -1 if rank else None], rank[1].strip() if rank else None


def cut_head(text: str) -> tuple[str, list[str]]:
    """Read "f(x, y)" as the name and its parameters."""
    depth = 0
    for piece in pieces(text):
        depth += (piece.text == "{") - (piece.text == "}")
        if depth == 0 and piece.text == "(":
            if not text.endswith(")"):
                raise FormulaError("name", place=text)
            return text[: piece.start].strip(), cut(text[piece.end : -1], ",")
    return text, []


def span_tex(span: tuple[str, str, str] | None) -> str:
    """What follows a family's declaration in print."""
    return rf", \quad {span[0]} = {span[1]}, \dots, {span[2]}" if span else ""


def with_index(tex: str, index: str, value: str) -> str:
    """`tex` with `value` written for `index`, bracketed where it would otherwise be misread."""
    found = pieces(tex)
    texts = ["{", *(piece.text for piece in found), "}"]
    upright = [m.span() for m in re.finditer(r"\\(mathrm|text|operatorname)\s*\{[^}]*\}", tex)]
    for place, piece in reversed(list(enumerate(found))):
        if piece.text != index or any(start < piece.start < end for start, end in upright):
            continue
        before, after = texts[place], texts[place + 2]
        loose = before in "{(,|+" or (before == "-" and value.isalnum())
        if before in "_^":
            written = f"{{{value}}}"
        else:
            written = value if loose and after in "}),|+-" else f"({value})"
        tex = tex[: piece.start] + written + tex[piece.end :]
    return tex
