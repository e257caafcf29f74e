"""Drawing an estimate with its uncertainty."""

import numpy as np

from estim_demos.kit import Array, Colour, Plot, T

FILTER, SMOOTHER = T("filter", "滤波"), T("smoother", "平滑")


def with_band(plot: Plot, t: Array, x: Array, variance: Array, colour: Colour, label: T) -> None:
    """A curve, and a band of two standard deviations to either side."""
    spread = 2 * np.sqrt(np.maximum(variance, 0))
    plot.band(t, x - spread, x + spread, colour, alpha=0.14)
    plot.line(t, x, colour, label)
