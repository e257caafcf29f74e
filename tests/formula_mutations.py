"""Spoil a true step in small ways, and demand that the checker notices."""

import re
from collections import Counter

import numpy as np

from estim_formula import FormulaError, check, trial
from estim_formula.atoms import ACCENTS, FONTS, SPACES, commands, pieces
from estim_formula.names import is_letter
from formula_listing import run_sides

_WRAPPERS = commands("truth meas est pred gain resid alt underbrace overbrace boxed sqrt")
_TRANSPOSE = r"(?:\\T|T|\\top|\\intercal|\\math(?:sf|rm)\s*(?:T|\{T\}))"
_DROPS = [
    ("inverse", r"\^\s*\{\s*-\s*1\s*\}", ""),
    ("inverse", rf"(?<=\^\{{)-(?=\s*(?:{_TRANSPOSE}|1/2)\s*\}})", ""),
    ("transpose", rf"\^\s*(?:\{{\s*{_TRANSPOSE}\s*\}}|\\T\b|\\top\b|T)", ""),
    ("transpose", rf"(?<=\^\{{-){_TRANSPOSE}(?=\}})", "1"),
]
_PAIRS = {"{": "}", "(": ")", "[": "]"}


def _after_unit(found, at):
    """The position after the piece or bracketed group at `at`."""
    depth = 0
    while at < len(found):
        text = found[at].text
        depth += text in _PAIRS or text.startswith(r"\begin")
        depth -= text in _PAIRS.values() or text.startswith(r"\end")
        at += 1
        if depth <= 0:
            break
    return at


def _factor(found, at):
    """The position after the factor that starts at `at`, scripts and all, or None."""
    text = found[at].text
    if text in (r"\left", r"\bigl", r"\Bigl") and found[at + 1].text in "([":
        at = _after_unit(found, at + 1)
    elif text in ("(", "[", r"\begin{bmatrix}", r"\begin{pmatrix}"):
        at = _after_unit(found, at)
    elif text in ACCENTS | FONTS | _WRAPPERS:
        at = _after_unit(found, at + 1)
    elif is_letter(found[at]):
        at += 1
    else:
        return None
    while at < len(found) and found[at].text in ("^", "_", "'"):
        at = at + 1 if found[at].text == "'" else _after_unit(found, at + 1)
    return at


def _swaps(tex, found, hidden):
    ends = {at: _factor(found, at) for at in range(len(found)) if at not in hidden}
    for at, middle in ends.items():
        if ends.get(middle) and not (at and found[at - 1].text in ("^", r"\left", r"\bigl")):
            a, b, c = found[at].start, found[middle].start, found[ends[middle] - 1].end
            first, second = tex[a : found[middle - 1].end], tex[b:c]
            if first != second:
                yield f"{tex[:a]} {second} {first} {tex[c:]}"


def mutations(tex):
    """Each (kind, TeX) with one "sign" flipped, "inverse" or "transpose" dropped, or "swap"."""
    found = [piece for piece in pieces(tex) if piece.text not in SPACES]
    # Subscripts and the insides of accents belong to names, so they are left alone.
    hidden = set()
    for at, piece in enumerate(found):
        if piece.text == "_" or piece.text in ACCENTS | FONTS | {r"\textcolor", r"\color"}:
            hidden.update(range(at + 1, _after_unit(found, at + 1)))
    texts = ["", *(piece.text for piece in found), ""]
    for at, piece in enumerate(found):
        script = texts[at] == "^" or texts[at - 1 : at + 1] == ["^", "{"]
        if piece.text in "+-" and at not in hidden and not script:
            yield "sign", tex[: piece.start] + "+-"[piece.text == "+"] + tex[piece.end :]
    for kind, pattern, replacement in _DROPS:
        for match in re.finditer(pattern, tex):
            yield kind, f"{tex[: match.start()]}{replacement} {tex[match.end() :]}"
    for swapped in _swaps(tex, found, hidden):
        yield "swap", swapped


def _differ(a, b):
    if np.ndim(a) and np.ndim(b) and np.shape(a) != np.shape(b):
        return True
    return not np.allclose(a, b, rtol=1e-6, atol=1e-6)


def _violated(sign, larger, smaller):
    if sign == "=":
        return _differ(larger, smaller)
    difference = np.atleast_2d(larger - smaller)
    lowest = np.linalg.eigvalsh(difference + difference.T)[0]
    return _differ(difference, difference.T) or lowest < -1e-6 * max(1, abs(difference).max())


def assert_mutations_caught(symbols, tex):
    """Fail if `check` passes a mutation of the true step `tex` that makes it false.

    What a mutation does is found by running its NumPy code on draws that `check` does not use.
    The outcomes counted are "caught" (found false both ways), "refused" (ill-shaped or
    unreadable), "unchanged" (the same value), "still true" (a changed inequality that holds) and
    "caught by check alone" (false in a corner that these few draws missed).
    """
    check(symbols, tex)
    originals = {}

    def effect(mutant, seeds):
        changed = False
        for seed in range(1000, 1000 + seeds):
            if seed not in originals:
                originals[seed] = run_sides(trial(symbols, tex, seed))
            result = trial(symbols, mutant, seed)
            pairs = zip(result["relations"], run_sides(result), originals[seed], strict=True)
            for relation, sides, before in pairs:
                if any(map(_differ, sides, before)):
                    changed = True
                    if _violated(relation["relation"], *sides):
                        return "caught"
        return "still true" if changed else "unchanged"

    outcomes = Counter()
    for kind, mutant in mutations(tex):
        try:
            check(symbols, mutant)
        except FormulaError as error:
            if error.code not in ("false", "asymmetric"):
                outcomes["refused"] += 1
            else:
                outcomes[
                    "caught" if effect(mutant, 4) == "caught" else "caught by check alone"
                ] += 1
        else:
            outcome = effect(mutant, 2)
            outcome = effect(mutant, 8) if outcome == "still true" else outcome
            assert outcome != "caught", f"a false {kind} mutation of {tex} passed: {mutant}"
            outcomes[outcome] += 1
    return outcomes
