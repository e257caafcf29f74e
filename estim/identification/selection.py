"""Choosing the order and the delay of a model from a grid."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import EPS, Array, as_count
from estim._frozen import ReadOnly
from estim._numerics.precision import warn
from estim.identification._conclusion import announce, failure, fit_of
from estim.identification._descent import Descent
from estim.identification._minimum import Minima
from estim.identification._record import as_record, blank_plant
from estim.identification.arx import fit_arx
from estim.identification.model import PlantFit, as_signals, unknowns
from estim.identification.search import ConvergenceWarning

# An order and a delay.
Place = tuple[int, int]

# The polynomials of each family.
_FAMILIES = {"arx": "ab", "armax": "abc", "output-error": "bf", "box-jenkins": "bcdf"}
_ITERATIONS = 100
_CRITERIA = ("aic", "bic", "fpe", "validation")


@dataclass(frozen=True, eq=False)
class PlantSelection(ReadOnly):
    """The scores of a grid of models, and the winner.

    Attributes
    ----------
    orders, delays : tuple of int
    scores : (len(orders), len(delays)) array
        Lower is better. NaN marks a model that was dropped.
    order, delay : int
        Where the score is least.
    model : PlantFit
        That model, as it was scored: for "validation", fitted to the first half only.
    dropped : dict
        For each (order, delay) that could not be fitted, the cause.
    unconverged : dict
        For each (order, delay) that was scored where its search had stopped short, the cause.

    Examples
    --------
    >>> from estim import Plant
    >>> u, e = np.random.default_rng(0).standard_normal((2, 300))
    >>> select_plant(u, Plant(a=[-0.8], b=[1]).simulate(u, e), [1, 2], [1, 2, 3]).scores.shape
    (2, 3)
    """

    orders: tuple[int, ...]
    delays: tuple[int, ...]
    scores: Array
    order: int
    delay: int
    model: PlantFit
    dropped: dict[Place, str] = field(default_factory=dict)
    unconverged: dict[Place, str] = field(default_factory=dict)


def select_plant(
    u: ArrayLike,
    y: ArrayLike,
    orders: Iterable[int] = (1, 2, 3, 4),
    delays: Iterable[int] = (1, 2, 3, 4, 5),
    *,
    family: str = "arx",
    criterion: str = "bic",
) -> PlantSelection:
    """Fit a model for every order and delay, and choose the one with the least score.

    Each is fitted as its own function would fit it, and all are scored on the same M samples. With
    V their mean squared prediction error and n the number of unknowns::

        aic = M ln V + 2 n        bic = M ln V + n ln M        fpe = V (M + n) / (M - n)

    "validation" fits the first half of the record, and is V on the second half. For the other
    criteria, a model can always do as well as one of the grid that it contains, by setting its
    further coefficients to zero, and its score is never worse than that.

    Parameters
    ----------
    u, y : (N,) arrays
        NaN marks a missing output, for the families that allow it.
    orders : iterable of int
        Every polynomial of a model has this many coefficients.
    delays : iterable of int
    family : {"arx", "armax", "output-error", "box-jenkins"}
    criterion : {"bic", "aic", "fpe", "validation"}
        The first three assume that the best model leaves white residuals.

    Returns
    -------
    PlantSelection

    Raises
    ------
    ValueError
        If no model of the grid can be fitted, with the reason for the first.

    Warns
    -----
    ConvergenceWarning
        If models were dropped, naming each with its cause, unless they could not have won because
        a smaller one fits exactly. Also if the search for the winner stopped short.

    Examples
    --------
    >>> from estim import Plant
    >>> u, e = np.random.default_rng(0).standard_normal((2, 500))
    >>> best = select_plant(u, Plant(a=[-1.5, 0.7], b=[1, 0.5], delay=3).simulate(u, e))
    >>> best.order, best.delay
    (2, 3)
    """
    u, y = as_signals(u, y, gaps=True)
    orders, delays = _as_grid("orders", orders, 1), _as_grid("delays", delays, 0)
    if family not in tuple(_FAMILIES):
        raise ValueError(f"family must be one of {', '.join(_FAMILIES)}, got {family!r}")
    if criterion not in _CRITERIA:
        raise ValueError(f"criterion must be one of {', '.join(_CRITERIA)}, got {criterion!r}")
    end = len(y) // 2 if criterion == "validation" else len(y)
    grid = [(order, delay) for order in orders for delay in delays]
    models, searches, dropped = _fit_grid(u[:end], y[:end], grid, family)
    unconverged = {place: failure(s) for place, s in searches.items() if not s.converged}
    if all(place in searches and searches[place].undamped == "F" for place in models):
        causes = dropped | {p: f"the fit did not converge: {why}" for p, why in unconverged.items()}
        raise ValueError(
            f"u and y support no model of the grid: {_listed({grid[0]: causes[grid[0]]})}"
        )

    errors = {place: y - model.predict(u, y) for place, model in models.items()}
    scored = np.arange(len(y)) >= (end if criterion == "validation" else 0)
    common = scored & ~np.isnan(sum(errors.values()))
    count = int(np.count_nonzero(common))
    n = {place: len(model.theta) for place, model in models.items()}
    states = {place: unknowns(model, model.at_rest) - n[place] for place, model in models.items()}
    most = max(n.values()) + max(states.values())
    if count <= most:
        raise ValueError(
            f"y has too few samples for this grid: {most} parameters need at least {most + 1} "
            f"that every model can predict, got {count}"
        )
    # Exact fits all count as round-off, so that the penalty decides between them.
    floor = float(EPS * np.mean(y[common] ** 2))
    V = {place: max(float(np.mean(eps[common] ** 2)), floor) for place, eps in errors.items()}

    def score(place: Place) -> float:
        if criterion == "validation":
            return V[place]
        within = (p for p in models if _contains(place, p))
        return min(_score(criterion, V[p], count, n[place] + states[p]) for p in within)

    scores = np.array([score(place) if place in models else np.nan for place in grid])
    best = grid[int(np.nanargmin(scores))]
    if best in searches:
        announce(models[best], searches[best])
    if rivals := {p: why for p, why in dropped.items() if V[best] > floor or p[0] <= best[0]}:
        warn(f"models were dropped from the grid: {_listed(rivals)}", ConvergenceWarning)
    scores = scores.reshape(len(orders), len(delays))
    scores.flags.writeable = False
    return PlantSelection(orders, delays, scores, *best, models[best], dropped, unconverged)


def _fit_grid(
    u: Array, y: Array, grid: list[Place], family: str
) -> tuple[dict[Place, PlantFit], dict[Place, Descent], dict[Place, str]]:
    """Return the fits, the searches behind them, and the causes of those that were refused."""
    models, searches, dropped = {}, dict[Place, Descent](), {}
    minima = Minima(u, y, _ITERATIONS)
    for order, delay in sorted(set(grid)):
        shape = blank_plant(delay=delay, **{f"n{letter}": order for letter in _FAMILIES[family]})
        try:
            if family == "arx":
                models[order, delay] = fit_arx(u, y, order, order, delay)
                continue
            as_record(u, y, shape, gaps=family == "output-error")
            found = minima.least(shape, None)
            inside = [s for place, s in searches.items() if _contains((order, delay), place)]
            found = minima.damped(minima.no_worse_than(found, inside))
            models[order, delay], searches[order, delay] = fit_of(found, doubt_rest=True), found
        except ValueError as cause:
            dropped[order, delay] = str(cause)
    return models, searches, dropped


def _contains(large: Place, small: Place) -> bool:
    """Tell whether the inputs of the small model, and so its polynomials, fit into the large."""
    return large[1] <= small[1] and sum(small) <= sum(large)


def _listed(causes: dict[Place, str]) -> str:
    return "; ".join(f"at order {n} and delay {k}, {cause}" for (n, k), cause in causes.items())


def _score(criterion: str, V: float, count: int, n: int) -> float:
    if criterion == "fpe":
        return V * (count + n) / (count - n)
    return count * np.log(V) + n * (2 if criterion == "aic" else np.log(count))


def _as_grid(name: str, values: Iterable[int], least: int) -> tuple[int, ...]:
    grid = tuple(as_count(name, v, least) for v in values) if isinstance(values, Iterable) else ()
    if not grid:
        raise ValueError(f"{name} must list at least one whole number, got {values!r}")
    return grid
