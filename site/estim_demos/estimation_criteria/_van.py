"""A van on a road: three priors with the same mean and variance, and a noisy position fix."""

import numpy as np

import estim
from estim_demos.kit import Array, Choice, Slider, T

MEAN, VARIANCE = 4.4, 4.0
ROAD = np.linspace(-8, 28, 3601)
POSITION = T("position x (km)", "位置 x (km)")


def bell(x: Array, centre: float | Array, sigma: float) -> Array:
    return np.asarray(np.exp(-(((x - centre) / sigma) ** 2) / 2) / (sigma * np.sqrt(2 * np.pi)))


_PAST = np.maximum(ROAD - MEAN + np.sqrt(8), 0) / np.sqrt(2)
PRIORS = {
    "humps": 0.65 * bell(ROAD, 3, 0.6) + 0.35 * bell(ROAD, 7, 0.6),
    "skewed": _PAST * np.exp(-_PAST) / np.sqrt(2),
    "gaussian": bell(ROAD, MEAN, 2),
}
SHAPE = Choice(
    T("Prior", "验前分布"),
    {
        "humps": T("Two depots", "两个货站"),
        "skewed": T("Skewed", "偏态"),
        "gaussian": T("Gaussian", "高斯"),
    },
)
NOISE = Slider(T("Noise σ (km)", "噪声 σ (km)"), 0.5, 3.0, value=1.5, step=0.1)


def best_line(sigma: float) -> estim.LinearEstimator:
    """It needs only the mean and the variance, so it is the same for all three priors."""
    P = [[VARIANCE]]
    return estim.linear_minimum_variance([MEAN], [MEAN], P, P, [[VARIANCE + sigma**2]])
