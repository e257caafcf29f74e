"""Plots of series of any length. A long one is thinned, for drawing only."""

import numpy as np
from numpy.typing import NDArray

from estim_demos.kit import Array, Axis, Colour, Plot, T
from estim_demos.kit.text import Label

STRETCHES = 1500
MEASURED, BAND = T("measured", "量测"), T("±2 standard errors", "±2 倍标准误差")


def thin(y: Array) -> NDArray[np.intp]:
    """Return the indices of each stretch's least and greatest value, so that no spike is lost."""
    if len(y) <= 2 * STRETCHES:
        return np.arange(len(y))
    length = -(-len(y) // STRETCHES)
    rows = np.append(y, np.full(-len(y) % length, np.nan)).reshape(-1, length)
    low = np.where(np.isnan(rows), np.inf, rows).argmin(axis=1)
    high = np.where(np.isnan(rows), -np.inf, rows).argmax(axis=1)
    return np.unique(np.arange(len(rows)) * length + [low, high])


def points(plot: Plot, t: Array, y: Array, colour: Colour, label: Label) -> None:
    shown = thin(y)
    size = 7 if len(y) < 150 else 4 if len(y) < 1000 else 2.5
    plot.points(t[shown], y[shown], colour, label, size=size, alpha=0.7)


def line(plot: Plot, t: Array, y: Array, colour: Colour, label: Label, width: float = 2) -> None:
    shown = thin(y)
    plot.line(t[shown], y[shown], colour, label, width=width)


def curve(plot: Plot, t: Array, y: Array, std: Array, colour: Colour, label: Label) -> None:
    """A line with its band."""
    lower, upper = y - 2 * std, y + 2 * std
    shown = np.union1d(thin(lower), thin(upper))
    plot.band(t[shown], lower[shown], upper[shown], colour, BAND, alpha=0.2)
    line(plot, t, y, colour, label)


def data_plot(x_label: Label, name: str, t: Array, z: Array, *also: Array) -> Plot:
    """The measurements, on axes that hold them and `also`. An early, wide band may run off."""
    values = np.concatenate([z, *also])
    low, high = np.nanmin(values), np.nanmax(values)
    margin = 0.1 * (high - low) or 1.0
    plot = Plot(x_label, Axis(name, (low - margin, high + margin)), height=320)
    points(plot, t, z, "meas", MEASURED)
    return plot
