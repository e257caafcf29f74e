"""Cells as numbers, with either decimal mark and any usual thousands separator."""

import math
import re
from collections import Counter

import numpy as np

from estim._checks import Array

_GAP_WORDS = "na n/a n.a. nan #n/a <na> nat null none - -- — – ? . 缺失 缺测 无"
GAPS = frozenset(["", *_GAP_WORDS.split()])

NARROW = str.maketrans(
    "０１２３４５６７８９．，＋－−％：／ｅＥ。\u3000\xa0\u202f\u2009’",
    "0123456789.,+--%:/eE.    '",
)
"""Full-width and typographic characters, as their plain forms."""


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} '])\d{{3}}(?:(?P=mark)\d{{3}})*"
    digits = rf"(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)"
    return re.compile(rf"[-+]?[$€£¥￥]? ?{digits}(?:[eE][-+]?\d+)? ?[%€]?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("", "", ", '$€£¥￥%"),
    ",": str.maketrans(",", ".", ". '$€£¥￥%"),
}
_NOT_PLAIN = re.compile(r"[^-+.0-9eE\0]")


def is_gap(cell: str) -> bool:
    return cell.lower() in GAPS


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in _PATTERNS.values())


def decimal_evidence(cells: list[str]) -> tuple[str | None, int | None]:
    """Return the decimal mark that a column shows, and the first cell that fits either.

    "1.5" and "1,234.5" show a point. "1,234" shows nothing, and its value depends on the mark.
    """
    votes: Counter[str] = Counter()
    doubtful = None
    for index, cell in enumerate(cells):
        if "," not in cell and "." not in cell:
            continue
        fitting = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell)]
        if len(fitting) == 1:
            votes.update(fitting)
            if votes.total() == 200:
                break
        elif fitting and doubtful is None:
            doubtful = index
    return (votes.most_common(1)[0][0] if votes else None), doubtful


def to_numbers(cells: list[str], decimal: str) -> tuple[Array, list[int]]:
    """Return the values, NaN for a gap or a bad cell, and the indices of the bad cells."""
    if decimal == "." and not _NOT_PLAIN.search("\0".join(cells)):
        try:
            values = np.array([float(cell or "nan") for cell in cells])
            if not np.isinf(values).any():
                return values, []
        except ValueError:
            pass
    fits, to_plain = _PATTERNS[decimal].fullmatch, _TO_PLAIN[decimal]
    values, bad = np.full(len(cells), np.nan), []
    for index, cell in enumerate(cells):
        if fits(cell) and math.isfinite(value := float(cell.translate(to_plain))):
            values[index] = value / 100 if cell[-1] == "%" else value
        elif not is_gap(cell):
            bad.append(index)
    return values, bad
