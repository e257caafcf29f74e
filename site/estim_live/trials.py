"""Tries a derivation's step on fresh random numbers, for the reader."""

from collections.abc import Sequence
from typing import Any

from estim_formula import FormulaError, Symbols, trial


def try_step(declarations: Sequence[str], tex: str, seed: int, lang: str) -> dict[str, Any]:
    """Return the trial, or `error` in the reader's language if the formula cannot be read."""
    try:
        return trial(Symbols.parse(declarations), tex, seed)
    except FormulaError as error:
        return {"error": error.message(lang)}
