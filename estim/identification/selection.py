"""Choosing the order and the delay of a model from a grid."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estim._checks import EPS, Array, as_count
from estim._frozen import ReadOnly
from estim.identification.arx import fit_arx
from estim.identification.model import PlantFit, as_signals
from estim.identification.prediction_error import fit_armax, fit_box_jenkins, fit_output_error
from estim.identification.search import ConvergenceWarning

_FAMILIES: dict[str, Callable[[Array, Array, int, int], PlantFit]] = {
    "arx": lambda u, y, n, delay: fit_arx(u, y, n, n, delay),
    "armax": lambda u, y, n, delay: fit_armax(u, y, n, n, n, delay),
    "output-error": lambda u, y, n, delay: fit_output_error(u, y, n, n, delay),
    "box-jenkins": lambda u, y, n, delay: fit_box_jenkins(u, y, n, n, n, n, delay),
}
_CRITERIA = ("aic", "bic", "fpe", "validation")


@dataclass(frozen=True, eq=False)
class PlantSelection(ReadOnly):
    """The scores of a grid of models, and the winner.

    Attributes
    ----------
    orders, delays : tuple of int
    scores : (len(orders), len(delays)) array
        Lower is better. NaN marks a model that was refused or did not converge.
    order, delay : int
        Where the score is least.
    model : PlantFit
        That model, as it was scored: for "validation", fitted to the first half only.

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

    All are scored on the same M samples. With V their mean squared prediction error and n the
    number of parameters::

        aic = M ln V + 2 n        bic = M ln V + n ln M        fpe = V (M + n) / (M - n)

    "validation" fits the first half of the record, and is V on the second half.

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
    models, reasons = {}, []
    common = ~np.isnan(y) & (np.arange(len(y)) >= end if end < len(y) else True)
    for i, j in np.ndindex(len(orders), len(delays)):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", ConvergenceWarning)
                model = _FAMILIES[family](u[:end], y[:end], orders[i], delays[j])
            common &= ~np.isnan(model.predict(u, y))
            models[i, j] = model
        except (ValueError, ConvergenceWarning) as reason:
            reasons.append(f"at order {orders[i]} and delay {delays[j]}, {reason}")
    if not models:
        raise ValueError(f"u and y support no model of the grid: {reasons[0]}")
    count, most = np.count_nonzero(common), max(len(model.theta) for model in models.values())
    if count <= most:
        raise ValueError(
            f"y has too few samples for this grid: {most} parameters need at least {most + 1} "
            f"that every model can predict, got {count}"
        )
    scores = np.full((len(orders), len(delays)), np.nan)
    for place, model in models.items():
        # Exact fits all count as round-off, so that the penalty decides between them.
        V = max(np.mean((y - model.predict(u, y))[common] ** 2), EPS * np.mean(y[common] ** 2))
        scores[place] = _score(criterion, float(V), int(count), len(model.theta))
    i, j = min(models, key=lambda place: scores[place])
    scores.flags.writeable = False
    return PlantSelection(orders, delays, scores, orders[i], delays[j], models[i, j])


def _score(criterion: str, V: float, count: int, n: int) -> float:
    if criterion == "validation":
        return V
    if criterion == "fpe":
        return V * (count + n) / (count - n)
    return count * np.log(V) + n * (2 if criterion == "aic" else np.log(count))


def _as_grid(name: str, values: Iterable[int], least: int) -> tuple[int, ...]:
    grid = tuple(as_count(name, v, least) for v in values) if isinstance(values, Iterable) else ()
    if not grid:
        raise ValueError(f"{name} must list at least one whole number, got {values!r}")
    return grid
