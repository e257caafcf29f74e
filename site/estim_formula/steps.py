"""Make each step of a derivation a statement of its own. This works on text alone."""

from collections.abc import Sequence

from .atoms import GAPS, LAYOUTS, SPACES, Atom, commands, pieces
from .tokens import PUNCTUATION, RELATIONS

_RELATIONS = RELATIONS | commands(
    "approx sim simeq equiv propto ne neq to coloneqq triangleq doteq ll gg"
)
_BLANK = SPACES | GAPS | LAYOUTS | {"&", "\\\\"}


def _outermost(tex: str) -> list[tuple[Atom, bool]]:
    """Each piece of `tex`, and whether it stands outside all groups. A box is left out."""
    found = []
    braces: list[bool] = []
    depth, previous = 0, ""
    for piece in pieces(tex):
        text, boxed = piece.text, piece.text == r"\boxed"
        if text == "{":
            boxed = previous == r"\boxed"
            braces.append(boxed)
        elif text == "}" and braces:
            boxed = braces.pop()
        elif text not in LAYOUTS:
            depth += text in ("(", "[", r"\{", r"\langle") or text.startswith(r"\begin")
            depth -= text in (")", "]", r"\}", r"\rangle") or text.startswith(r"\end")
        if not boxed:
            fence = text == "." and previous in (r"\left", r"\right")
            found.append((piece, depth <= 0 and all(braces) and text != "}" and not fence))
        previous = text
    return found


def _last_side(tex: str) -> str:
    found = _outermost(tex)
    signs = [at for at, (piece, outer) in enumerate(found) if outer and piece.text in _RELATIONS]
    side = found[signs[-1] + 1 :] if signs else found
    text, end = "", 0
    for at, (piece, outer) in enumerate(side):
        decimal = piece.text == "." and tex[piece.end : piece.end + 1].isdigit()
        if outer and piece.text in PUNCTUATION and not decimal:
            break
        if outer and piece.text in _BLANK and (piece.text not in SPACES or at == 0):
            continue
        text += " " * (piece.start > end) + tex[piece.start : piece.end]
        end = piece.end
    return text.strip() + " " * text.endswith("\\ ")


def complete(steps: Sequence[str]) -> list[str]:
    """Put the last side of the step before in front of each step that starts with a relation."""
    statements: list[str] = []
    for step in steps:
        first = next((piece for piece, _ in _outermost(step) if piece.text not in _BLANK), None)
        if statements and first and first.text in _RELATIONS:
            lead = step[: first.start]
            opening = next((p for p in pieces(lead) if p.text in LAYOUTS), None)
            if opening:
                lead, step = step[: opening.end].lstrip() + " ", step[opening.end :]
            else:
                lead, step = "", step if r"\boxed" in lead else step[first.start :]
            step = f"{lead}{_last_side(statements[-1])} {step.strip()}"
        statements.append(step)
    return statements
