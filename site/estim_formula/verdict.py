"""Decide whether a step holds.

The tolerance is measured rather than guessed. When two sides are not plainly equal, they are
evaluated again with every intermediate result disturbed in its twelfth digit, and the gap must be
small against the movement that this causes. So `= 0` is judged by the size of the terms that
cancel, and a wrong term many orders of magnitude below the others is still caught.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .draws import Draw
from .errors import FormulaError
from .evaluation import Evaluator, show_sizes
from .listing import Listing
from .reader import read_step
from .symbols import Symbols
from .table import Table
from .terms import Relation

# These use fixed thresholds or step lengths, which suit values of ordinary size only.
_TAME = {"rank", "pinv", "derivative", "integral"}
# With these, an equation can hold for some signs of its symbols and fail for others.
_BRANCHING = {"abs", "sqrt", "sqrtm", "norm1", "norminf", "eigmin", "eigmax", "frobenius", "power"}


@dataclass(frozen=True)
class Outcome:
    """Both sides of a relation on one draw. `fault` is an error code, or None if it holds."""

    left: Any
    right: Any
    gap: float
    fault: str | None


def _largest(value: Any) -> float:
    return float(np.abs(value).max())


def _movement(table: Table, relation: Relation, draw: Draw, left: Any, right: Any) -> float:
    """How far the sides move, in all, when round-off is made ten thousand times coarser."""
    noise = np.random.default_rng(0)
    movement = 0.0
    for _ in range(2):
        evaluate = Evaluator(table, draw, noise)
        try:
            moved = _largest(evaluate(relation.left) - left)
            movement += moved + _largest(evaluate(relation.right) - right)
        except FormulaError:
            continue
    return movement


def judge(table: Table, relation: Relation, draw: Draw, *, rough: bool) -> Outcome:
    """Test one relation on one draw. `rough` says that it contains finite differences."""
    evaluate = Evaluator(table, draw)
    left, right = evaluate(relation.left), evaluate(relation.right)
    scale = max(_largest(left), _largest(right))
    asymmetry = 0.0
    if relation.sign == "=":
        gap = shortfall = _largest(left - right)
    else:
        difference = np.atleast_2d(right - left if relation.ascending else left - right)
        gap = float(np.linalg.eigvalsh(difference + difference.T)[0] / 2)
        shortfall = -gap
        if not relation.left.scalar:
            asymmetry = max(_largest(left - left.T), _largest(right - right.T))
    strict = relation.strict and not draw.wild
    tolerance = (1e-9 if rough else 1e-12) * scale
    if strict or max(shortfall, asymmetry) > tolerance:
        # Sides that are mere noise move by their own size, and must not excuse themselves by it.
        ceiling = np.inf if draw.wild else 1e-5 * max(scale, 1.0)
        if max(shortfall, asymmetry) <= ceiling:
            tolerance += min(10 * _movement(table, relation, draw, left, right), ceiling)
    if asymmetry > tolerance and asymmetry > 1e-6 * scale * (shortfall > tolerance):
        return Outcome(left, right, gap, "asymmetric")
    holds = gap > tolerance / 100 if strict else shortfall <= tolerance
    return Outcome(left, right, gap, None if holds else "false")


def _operations(table: Table, relation: Relation) -> set[str]:
    return {term.op for term in table.reach([relation.left, relation.right])[1]}


def _show(value: Any) -> str:
    return np.array2string(np.asarray(value), precision=6, max_line_width=120)


def check(symbols: Symbols, tex: str) -> None:
    """Raise FormulaError unless `tex` is readable, well shaped, and true on every draw."""
    table = symbols.table
    for relation in read_step(tex, table):
        operations = _operations(table, relation)
        draws = list(symbols.plain_draws)
        if relation.sign != "=":
            draws += [d for d in symbols.extra_draws if not (d.wild and operations & _TAME)]
        elif operations & _BRANCHING and not operations & {"derivative", "integral"}:
            draws += [draw for draw in symbols.extra_draws if not draw.wild]
        for draw in draws:
            try:
                outcome = judge(table, relation, draw, rough="derivative" in operations)
            except FormulaError as error:
                # Extreme scales may overflow, or make an invertible matrix look singular.
                if draw.wild and error.code in ("singular", "undefined"):
                    continue
                raise
            if outcome.fault:
                raise FormulaError(
                    outcome.fault,
                    place=relation.place,
                    sizes=show_sizes(draw.sizes),
                    left=_show(outcome.left),
                    right=_show(outcome.right),
                    gap=f"{outcome.gap:.3g}",
                )


def _written_tolerance(relation: Relation, outcome: Outcome) -> float | None:
    """A tolerance for the NumPy line, if its usual one would come near to another verdict."""
    gap, holds = abs(outcome.gap), outcome.fault is None
    if holds != relation.strict:
        excused = relation.sign == "=" or relation.strict or outcome.gap < 0
        return 10 * gap if excused and gap > 1e-10 and (holds or outcome.gap > 0) else None
    usual = 1e-8 + 1e-5 * _largest(outcome.right) * (relation.sign == "=")
    return gap / 10 if 0 < gap < 2 * usual else None


def trial(symbols: Symbols, tex: str, seed: int) -> dict[str, Any]:
    """Try `tex` on one small draw, and report inputs, sides and NumPy code, ready for JSON."""
    table, draw = symbols.table, symbols.small_draw(seed)
    relations = read_step(tex, table)
    results, tolerances = [], []
    for relation in relations:
        outcome = judge(table, relation, draw, rough="derivative" in _operations(table, relation))
        tolerances.append(_written_tolerance(relation, outcome))
        results.append(
            {
                "relation": relation.sign,
                "left": np.asarray(outcome.left).tolist(),
                "right": np.asarray(outcome.right).tolist(),
                "gap": outcome.gap,
                "holds": outcome.fault is None,
            }
        )
    listing = Listing(table, relations, draw, tolerances)
    return {
        "holds": all(result["holds"] for result in results),
        "sizes": listing.sizes,
        "inputs": [
            {"name": name, "value": np.asarray(value).tolist()}
            for name, value in listing.inputs.items()
        ],
        "relations": results,
        "numpy": listing.code,
    }
