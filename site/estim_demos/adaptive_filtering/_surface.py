"""The Nile's log-likelihood over the standard deviations of its two noises."""

from functools import cache

import numpy as np

import estim
from estim_demos.kit import Array, Axis, Plot, T, dataset
from estim_demos.kit.contours import level_segments

YEARS, FLOW = dataset("nile")["year"], dataset("nile")["volume"]
DRIFT, NOISE = (0.0, 200.0), (0.0, 220.0)
# The 95% confidence region lies within this much of the top.
DROP = estim.chi_square_quantile(0.95, 2) / 2


def model(drift: float, noise: float) -> estim.StateSpace:
    return estim.StateSpace(F=1, H=1, Q=drift**2, R=noise**2)


@cache
def best() -> estim.NoiseLevels:
    return estim.fit_noise_levels(model(1, 1), FLOW)


def heights(drift: Array, noise: Array) -> Array:
    """One pass of the filter serves a whole ray from the origin; between rays, interpolate."""
    angles = np.pi / 2 * np.linspace(0, 1, 33) ** 2
    parts = []
    for angle in angles:
        filtered = estim.kalman_filter(model(np.sin(angle), np.cos(angle)), FLOW)
        squares = np.nansum(estim.nis(filtered.innovation, filtered.S))
        parts.append((filtered.loglik + squares / 2, np.log(squares)))
    place, c = np.sqrt(np.arctan2(drift, noise)), drift**2 + noise**2
    rest, log_squares = (np.interp(place, np.sqrt(angles), part) for part in np.transpose(parts))
    return np.asarray(rest - (len(FLOW) - 1) / 2 * np.log(c) - np.exp(log_squares) / (2 * c))


@cache
def _contours() -> list[tuple[Array, ...]]:
    x, y = np.linspace(0.5, DRIFT[1], 70), np.linspace(0.5, NOISE[1], 70)
    below = best().loglik - heights(*np.meshgrid(x, y))
    return [tuple(level_segments(x, y, below, drops)) for drops in ([10, 20, 40, 80], [DROP])]


def surface(height: int) -> Plot:
    plot = Plot(
        Axis(T("yearly drift √Q (10⁸ m³)", "年漂移 √Q (10⁸ m³)"), DRIFT),
        Axis(T("noise √R (10⁸ m³)", "量测噪声 √R (10⁸ m³)"), NOISE),
        height=height,
    )
    (x0, y0, x1, y1), region = _contours()
    plot.segments(x0, y0, x1, y1, "muted", T("10, 20, 40, 80 lower", "低 10、20、40、80"), width=1)
    x0, y0, x1, y1 = region
    plot.segments(x0, y0, x1, y1, "est", T("95% region", "95% 置信域"), width=2)
    top = np.sqrt([best().Q_scale, best().R_scale])
    plot.points(top[0], top[1], "est", T("maximum", "极大点"), size=8)
    return plot
