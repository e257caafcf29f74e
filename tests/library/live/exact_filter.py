"""The Kalman filter in rational arithmetic, for uncorrelated measurements."""

from fractions import Fraction
from math import log, pi

import numpy as np

exact = np.vectorize(Fraction, otypes=[object])


def exact_filter(model, z, x0, P0):
    """Return x, P and the running log-likelihood; a component without variance is passed over."""
    F, H, Q, R, x, P = map(exact, (model.F, model.H, model.Q, model.R, x0, P0))
    rows, loglik = [], 0.0
    for reading in np.reshape(z, (len(z), -1)):
        x, P = F @ x, F @ P @ F.T + Q
        for value, h, var in zip(reading, H, R.diagonal(), strict=True):
            if not np.isnan(value) and (s := h @ P @ h + var):
                nu, K = Fraction(value) - h @ x, P @ h / s
                x, P = x + K * nu, P - np.outer(K, K) * s
                loglik -= (log(2 * pi * s) + nu**2 / s) / 2
        rows.append((x, P, loglik))
    return [np.array(column, float) for column in zip(*rows, strict=True)]


def run(live, z, u=None):
    """Return x, P, the running log-likelihood, the innovation and S after each row of z."""
    rows = []
    for k, reading in enumerate(z):
        live.predict(None if u is None else u[k])
        live.update(reading)
        rows.append((live.x, live.P, live.loglik, live.innovation, live.S))
    return [np.array(column) for column in zip(*rows, strict=True)]
