"""Points from which to search for the largest likelihood; each function returns them as rows."""

import numpy as np

from estim._checks import Array
from estim._numerics.delays import monic
from estim.timeseries._likelihood import Series
from estim.timeseries._polynomials import delayed, from_partial, padded, product
from estim.timeseries._structure import Structure, unconstrained
from estim.timeseries.correlation import autocovariance, yule_walker


def regressions(series: Series, structure: Structure) -> Array:
    """Return a pure autoregression, and Hannan and Rissanen's regression on its residuals.

    Differences that touch a gap count as zero, unless that leaves too few: then the filled record
    stands in.
    """
    p, _, P, Q = structure.orders
    w, whole = series.W[-1], np.convolve(~series.seen, np.abs(series.D), "valid") == 0
    if 2 * (whole[1:] & whole[:-1]).sum() < series.n_used:
        whole[:] = True
    w = np.where(whole, w - w[whole].mean(), 0.0)
    if not w.any():
        return np.zeros((1, structure.count))
    long = min(int(10 * np.log10(len(w))) + structure.period * (P + Q), len(w) // 3)
    gamma = autocovariance(w, max(long, p))
    plain = padded(yule_walker(gamma[: p + 1])[0], structure.count)
    e = np.convolve(w, monic(-yule_walker(gamma[: long + 1])[0]))[: len(w)] * whole
    past = [
        delayed(values, max(structure.degrees) + 1, len(w))[lags.astype(int)]
        for values, lags in zip((w, e, w, e), structure.lags, strict=True)
    ]
    mixed = np.linalg.lstsq(np.vstack(past).T, w)[0]
    return unconstrained(structure.split(np.array([mixed, plain])))


def scattered(structure: Structure, count: int) -> Array:
    """Return models spread evenly over all that are stationary and invertible."""
    # The multiples of these powers fill a cube evenly, as those of the golden ratio do a line.
    ratio = 2.0
    for _ in range(30):
        ratio = (1 + ratio) ** (1 / (structure.count + 1))
    cube = (
        0.5 + np.outer(np.arange(1, count + 1), ratio ** -np.arange(1.0, structure.count + 1))
    ) % 1
    ar, ma, sar, sma = structure.split(0.995 * np.cos(np.pi * cube))
    return np.hstack([np.arctanh(ar), -from_partial(ma), np.arctanh(sar), -from_partial(sma)])


def with_factors(smaller: Structure, x: Array, part: int, poles: Array, zeros: Array) -> Array:
    """Multiply the AR `part` of a smaller model by each of `poles`, and its MA part by `zeros`."""
    parts = [np.tile(values, (len(poles), 1)) for values in smaller.coefficients(x)]
    parts[part] = -product(poles, monic(-parts[part]))[:, 1:]
    parts[part + 1] = product(zeros, monic(parts[part + 1]))[:, 1:]
    return unconstrained(parts)


def cancelling_factors(degree: int, count: int) -> tuple[Array, Array]:
    """Return poles and zeros that nearly cancel, and so add a narrow peak or dip to a spectrum.

    A model with terms to spare has a peak of its likelihood for each such feature in the data.
    Factors of degree 1 put it at either end of the spectrum, and of degree 2 at `count` places.
    """
    if degree == 1:
        radii = np.array([[0.99, 0.95], [0.9, 0.8], [0.6, 0.5], [0.7, 0.8], [0.9, 0.99], [0.98, 1]])
        poles, zeros = np.vstack([radii, -radii]).T
        return monic(-poles[:, None]), monic(-zeros[:, None])
    angles = np.pi * (np.arange(count) + 0.5) / count
    radii = 1 - np.minimum(np.array([[1, 3], [2, 0.2]]) / count, 0.5)
    poles, zeros = (
        np.column_stack([-2 * np.outer(r, np.cos(angles)).ravel(), np.repeat(r**2, count)])
        for r in radii.T
    )
    return monic(poles), monic(zeros)
