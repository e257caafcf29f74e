"""The spectrum of the noise behind a fit's residuals, and the covariance that it causes.

The spectrum is that of a predictor made of Laguerre filters. With the pole at zero this is an
autoregression; with a slow pole, one or two terms catch a drift that lies under white noise.
Predictors of all poles and orders are averaged with Akaike's weights.
"""

from functools import lru_cache

import numpy as np

from estim._checks import Array
from estim.response.bases import pole_ladder

_HIGHEST_ORDER = 16
# Noise counts as white unless some predictor gains this much in Akaike's criterion.
_EVIDENCE = 6.0
# Frequencies are pooled into this many equal bands, of which the lowest are split further.
_BANDS = 256
_CORRECTIONS = 4
_COLUMNS_AT_ONCE = 16


def is_coloured(residuals: Array) -> bool:
    """Tell whether the residuals (N,) can clearly be predicted from their own past."""
    if not residuals.any():
        return False
    bands = _bands(len(residuals))
    criteria = bands.predictors(bands.power(residuals / np.abs(residuals).max()))[1]
    return bool(criteria.min() < criteria[0] - _EVIDENCE)


def noise_covariance(gain: Array, residuals: Array) -> Array:
    """Return K R K' for an estimate whose error is K v, where v has the covariance R.

    The residuals (N,) lack the part of v that lies along the n rows of K, which is just the part
    that matters. It is restored at each frequency, in proportion to the fit's leverage there.
    """
    (n, N), size = gain.shape, np.abs(residuals).max()
    if not size:
        return np.zeros((n, n))
    Q, T = np.linalg.qr(gain.T)
    parts = np.array_split(Q, -(-n // _COLUMNS_AT_ONCE), axis=1)
    bands = _bands(N)
    seen, leverage = bands.power(residuals / size), N * sum(bands.power(part) for part in parts)
    spectrum = np.full(len(seen), bands.share @ seen * N / (N - n))
    for _ in range(_CORRECTIONS):
        spectra, criteria = bands.predictors(seen + leverage / N * spectrum)
        weights = np.exp((criteria.min() - criteria) / 2)
        spectrum = weights @ spectra / weights.sum()
    inner = np.hstack([Q.T @ bands.shaped(part, spectrum) for part in parts])
    return (size * T).T @ (inner + inner.T) @ (size * T) / 2


class _Bands:
    """Bands of frequency from 0 to pi for a record of N samples, and the filters' gains in them."""

    def __init__(self, N: int) -> None:
        self.N, self.length = N, 2 << (N - 1).bit_length()
        half = self.length // 2
        edges = np.r_[np.linspace(0, half + 1, _BANDS), np.geomspace(1, half + 1, _BANDS // 2)]
        edges = np.unique(edges.round().astype(int))
        self.first, self.width = edges[:-1], np.diff(edges)
        self.share = np.add.reduceat(np.r_[0.5, np.ones(half - 1), 0.5], self.first) / half
        delay = np.exp(-1j * np.pi * (self.first + (self.width - 1) / 2) / half)

        poles = np.r_[0.0, pole_ladder(2, N / 8, 3)][:, None]
        order = max(1, min(_HIGHEST_ORDER, N // 20))
        sections = np.repeat(((delay - poles) / (1 - poles * delay))[:, None], order, axis=1)
        sections[:, 0] = delay * np.sqrt(1 - poles**2) / (1 - poles * delay)
        self.filters = np.cumprod(sections, axis=1)
        self.unknowns = np.r_[0, (np.arange(1, order + 1) + (poles > 0)).ravel()]

    def power(self, signals: Array) -> Array:
        """Return the periodogram of a signal, or the sum of those of its columns, by band."""
        squares = np.abs(np.fft.rfft(signals.reshape(self.N, -1), self.length, axis=0)) ** 2
        return np.asarray(np.add.reduceat(squares.sum(axis=1), self.first) / self.width / self.N)

    def predictors(self, power: Array) -> tuple[Array, Array]:
        """Return the spectrum of each predictor and its criterion; the first is white noise."""
        # A complex gain is read as two real ones, so that sums over the bands are real.
        filters = self.filters.view(np.float64)
        weighted = filters * np.repeat(self.share * (power + 1e-11 * power.max()), 2)
        unmix = np.linalg.inv(np.linalg.cholesky(weighted @ filters.mT))
        terms = (
            np.tril(np.ones(unmix.shape[1:])) * (unmix @ weighted[..., ::2].sum(-1)[..., None]).mT
        )
        predicted = terms @ unmix @ filters
        real, imaginary = predicted[..., ::2], predicted[..., 1::2]
        whitening = ((1 - real) ** 2 + imaginary**2).reshape(-1, len(power))
        whitening = np.vstack([np.ones(len(power)), whitening])
        spectra = (whitening @ (self.share * power))[:, None] / whitening
        return spectra, self.N * np.log(spectra) @ self.share + 2 * self.unknowns

    def shaped(self, signals: Array, spectrum: Array) -> Array:
        """Return R times the columns of `signals`, for the covariance R of this spectrum."""
        transform = np.fft.rfft(signals, self.length, axis=0)
        transform *= np.repeat(spectrum, self.width)[:, None]
        return np.fft.irfft(transform, self.length, axis=0)[: self.N]


_bands = lru_cache(maxsize=4)(_Bands)
