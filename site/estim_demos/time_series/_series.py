"""The real series of the chapter, read once."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from estim_demos.kit import dataset

Array = NDArray[np.float64]


@cache
def sunspots() -> tuple[Array, Array]:
    """Return the years and their sunspot numbers."""
    table = dataset("sunspots")
    return table["year"], table["sunspots"]


@cache
def monthly_co2() -> tuple[Array, Array]:
    """Return the middles of the months from 1980 to 2001, in years, and their mean CO₂ in ppm."""
    table = dataset("co2")
    month = (table["date"].astype("datetime64[M]") - np.datetime64("1980-01")).astype(int)
    kept = (month >= 0) & np.isfinite(table["co2"])
    means = np.bincount(month[kept], table["co2"][kept]) / np.bincount(month[kept])
    return 1980 + (np.arange(len(means)) + 0.5) / 12, means
