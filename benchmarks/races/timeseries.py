"""ARMA fits against statsmodels, with standard errors on both sides.

The answer compared is the log-likelihood. Either side may stop on a lower peak, so ours is capped
at the peer's: a difference shows only if ours is the lower.
"""

import warnings
from functools import cache

import numpy as np
from statsmodels.datasets import sunspots
from statsmodels.tsa.arima.model import ARIMA

import estim
from estim._checks import Array
from timing import Race


def races() -> list[Race]:
    rng = np.random.default_rng(0)
    y = 10 + estim.transfer([1, 0.6], [1, -1.2, 0.5], rng.normal(size=10_000))
    gaps = np.where(rng.random(len(y)) < 0.1, np.nan, y)
    spots = sunspots.load_pandas().data["SUNACTIVITY"].to_numpy()
    return [
        arma("300 samples", y[:300], 2, 1),
        arma("10,000 samples", y, 2, 1),
        arma("10,000 samples, 10% gaps", gaps, 2, 1),
        arma("the sunspots", spots, 3, 3),
    ]


def arma(data: str, y: Array, p: int, q: int) -> Race:
    def theirs() -> Array:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return np.array([ARIMA(y, order=(p, 0, q)).fit().llf])

    reached = cache(theirs)  # Filled in the round of warming up.

    def ours() -> Array:
        return np.minimum(estim.fit_arma(y, p, q).loglik, reached())

    return Race(f"ARMA({p}, {q}), {data}", "statsmodels", ours, theirs)
